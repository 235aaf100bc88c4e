import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from landpest.cli import main


def invoke(arguments):
    return CliRunner().invoke(main, ["advise", *arguments.split()])


def test_json_gives_a_row_of_the_published_table():
    advice = json.loads(
        invoke("--aphids 140 --enemies 0 --preset zhang-swinton-2009 --yield-bu-ac 60 --json").stdout
    )
    assert advice["sprays"] == ["R1", "R2"]
    assert advice["aphids"] == pytest.approx([140, 8.8, 0.5, 1.8, 3.9], abs=0.05)
    assert (advice["yield_kg_ha"], advice["return_usd_ha"]) == pytest.approx((4032, 963), abs=2)


def test_prices_in_us_units_come_back_in_them():
    text = invoke("--aphids 0 --enemies 0 --yield-bu-ac 50 --price-usd-bu 10 --spray-cost-usd-ac 15").stdout
    assert "do not spray. It returns $492/ac" in text  # less $8 of scouting
    assert "for $15.00/ac less" in text and "not a spray recommendation" in text
    assert "3,280 kg/ha" in invoke("--aphids 0 --enemies 0 --units metric").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--aphids 4", "both --aphids and --enemies"),
        ("sheet.csv --aphids 4", "its own counts"),
        ("--aphids 4 --enemies 1 --field 7", "go together"),
        ("--aphids 4 --enemies 1 --run nowhere --field 7", "not a run's folder"),
        ("--aphids 4 --enemies 1 --yield-kg-ha 50", "yield_kg_ha"),
        ("--aphids 4 --enemies 1 --yield-kg-ha 3000 --yield-bu-ac 50", "not both"),
        ("--aphids 4 --enemies 1 --enemy-kill 20", "enemy_kill"),
        ("--aphids 4 --enemies 1 --set config=7", "no setting 'config'"),
    ],
)
def test_wrong_arguments_are_explained(arguments, message):
    result = invoke(arguments)
    assert result.exit_code == 2 and message in result.stderr


def test_one_count_loads_no_heavy_library():
    program = (
        "import sys; from landpest.cli import main;"
        "main(['advise', '--aphids', '4', '--enemies', '1'], standalone_mode=False);"
        "print({'pandas', 'scipy', 'rasterio', 'shapely', 'matplotlib'} & set(sys.modules))"
    )
    output = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True).stdout
    assert output.split()[-1] == b"set()"
