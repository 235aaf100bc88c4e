import numpy as np
import pytest
from scipy import ndimage

from landpest.landscape.regions import cores, patches, specks


def random_kinds(seed):
    random = np.random.default_rng(seed)
    shape, grain = random.integers(1, 40, 2), random.integers(1, 5)
    kinds = random.choice(3, shape, p=random.dirichlet([1, 1, 1])).astype(np.uint8)
    return kinds.repeat(grain, 0).repeat(grain, 1)


@pytest.mark.parametrize("seed", range(40))
def test_patches_and_specks_are_scipys(seed):
    kinds, small = random_kinds(seed), []
    for kind in (1, 2):
        labels = ndimage.label(kinds == kind)[0]
        np.testing.assert_array_equal(patches(kinds == kind), labels)
        few = (np.bincount(labels.ravel())[labels] < 7) & (labels > 0)
        np.testing.assert_array_equal(patches(kinds == kind, 7), ndimage.label((labels > 0) & ~few)[0])
        small += np.flatnonzero(few).tolist()
    assert specks(kinds, 7).tolist() == sorted(small)


@pytest.mark.parametrize("side", [0, 1, 2, 3, 6, 9, 14])
def test_cores_are_scipys_erosion(side):
    square = np.ones((side // 2 * 2 + 1,) * 2)
    for kinds in map(random_kinds, range(20)):
        eroded = ndimage.binary_erosion(kinds == 1, square) | ndimage.binary_erosion(kinds == 2, square)
        np.testing.assert_array_equal(cores(kinds, side), eroded)
