import pytest

from landpest.ingest.files.spelling import number_readings


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("12.5", {".": 12.5}),
        ("1.2500", {".": 1.25}),
        ("1.250", {".": 1.25, ",": 1250}),
        ("0.250", {".": 0.25}),
        ("1.250.000", {",": 1_250_000}),
        ("1.2.3", {}),
    ],
)
def test_a_point_may_group_thousands_only_before_three_digits(text, readings):
    assert number_readings(text) == readings
