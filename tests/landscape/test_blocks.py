import numpy as np
import pytest
from scipy.signal import convolve2d
from scipy.sparse import random_array

from landpest.landscape.blocks import Blocks
from landpest.landscape.convolve import Neighbourhood

SHAPE = (61, 47)
WEIGHTS = np.outer([1, 2, 3, 4, 3, 2, 1], [1, 2, 5, 2, 1]).astype(float)


@pytest.mark.parametrize("side", [1, 3])
@pytest.mark.parametrize("cells", [[], [0], [61 * 47 - 1], [30 * 47 + 20, 33 * 47 + 25], [46, 60 * 47]])
def test_sums_and_means_are_those_of_a_plain_convolution_of_the_blocks(side, cells):
    blocks, cells = Blocks(side, SHAPE, Neighbourhood(WEIGHTS)), np.array(cells, int)
    amounts, layer = np.arange(1.0, cells.size + 1), np.zeros(blocks.shape)
    np.add.at(layer, (cells // SHAPE[1] // side, cells % SHAPE[1] // side), amounts)
    expected = np.kron(convolve2d(layer, WEIGHTS, "same"), np.ones((side, side)))[: SHAPE[0], : SHAPE[1]]
    sampling = random_array((5, expected.size), density=0.3, format="csr", rng=np.random.default_rng(0))
    np.testing.assert_allclose(blocks.sums_around(cells, amounts), expected, atol=1e-4)
    np.testing.assert_allclose(
        blocks.means_around(sampling, cells, amounts), sampling @ expected.ravel(), rtol=1e-5
    )
