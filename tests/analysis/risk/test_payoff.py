import numpy as np
import pytest

from landpest.analysis.risk.payoff import PayoffMatrix, break_even_threshold

BLIGHT = np.array([[880.0, 1010], [1040, 1090], [1160, 1130], [1200, 1130]])


def test_nortons_threshold():
    assert break_even_threshold(100, 40, 0.1, 0.8) == pytest.approx(31.25)


@pytest.mark.parametrize(
    ("chances", "expected", "worst", "regret", "foresight"),
    [
        ((0.5, 0.5, 0, 0), (960, 1050), (880, 1010), (130, 0), 0),
        ((0.4, 0.2, 0.1, 0.3), (1036, 1074), (880, 1010), (130, 70), 24),
        ((0, 0.5, 0.2, 0.3), (1112, 1110), (1040, 1090), (50, 70), 25),
        ((0, 0, 0.5, 0.5), (1180, 1130), (1160, 1130), (0, 70), 0),
    ],
)
def test_nortons_matrix_ignores_seasons_that_cannot_occur(chances, expected, worst, regret, foresight):
    matrix = PayoffMatrix(BLIGHT, np.array(chances))
    assert matrix.expected == pytest.approx(expected)
    assert matrix.worst == pytest.approx(worst)
    assert matrix.greatest_regret == pytest.approx(regret)
    assert matrix.worth_of_foresight == pytest.approx(foresight)
