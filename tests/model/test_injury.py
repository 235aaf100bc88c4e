import pytest

from landpest.model.injury import economic_threshold, injury_level


def test_a_colony_at_the_injury_level_has_cost_as_much_as_a_spray():
    level, aphids, aphid_days = injury_level(25.0, 700.0), 1.0, 0.0
    while aphids < level:
        before = 700 * (1 - (0.9985 - 6.88e-6 * aphid_days))
        aphid_days += aphids
        aphids *= 1.138
    assert before < 25 <= 700 * (1 - (0.9985 - 6.88e-6 * (aphid_days + aphids)))


def test_the_threshold_reaches_the_injury_level_in_a_week():
    assert economic_threshold(25.0, 700.0) * 1.138**7 == pytest.approx(injury_level(25.0, 700.0))


def test_a_free_spray_gives_no_negative_level():
    assert 0 < injury_level(0.0, 700.0) < 1
