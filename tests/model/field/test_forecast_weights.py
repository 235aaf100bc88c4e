import numpy as np
import pytest
from scipy.special import softmax

from landpest.model.field.forecast import _weighted_means, _weights


@pytest.mark.parametrize("below_the_likeliest", [0, 5, 28, 200])
def test_means_of_some_seasons_do_not_depend_on_a_likelier_one_elsewhere(below_the_likeliest):
    random = np.random.default_rng(0)
    log_weight, outcome = -random.uniform(0, 6, (3, 500)), random.random(500)
    lowered = np.float32(log_weight - below_the_likeliest)
    means, _ = _weighted_means(lowered, _weights(lowered), np.float32([np.ones(500), outcome]))
    np.testing.assert_allclose(means[:, 0], softmax(log_weight, axis=1) @ outcome, rtol=1e-4)
