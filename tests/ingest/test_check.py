from pathlib import Path

from click.testing import CliRunner

from landpest.cli import main
from tests.ingest.makers import raster, square, vector, written


def invoke(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments])


def test_good_inputs_pass_and_nothing_is_written():
    result = invoke("check", raster(), "--county", "Polk, IA", "--out", "polk")
    assert result.exit_code == 0 and result.stdout.startswith("No problems found.")
    assert "maps only 2.3% of Polk County" in result.stderr
    assert not Path("polk").exists()


def test_all_problems_come_at_once():
    written("classes.csv", "code,class\n1,maize")
    result = invoke(
        "check", raster(crs=None), "--county", 19153, "--out", written("taken", "x"), "--existing", "gone.shp",
        "--fields", vector("far.gpkg", [square(south_m=-30_000)]), "--budget", "lots", "--set", "radius_m=2.5",
        "--set", "kernal=disc", "--set", "class_table=classes.csv",
    )  # fmt: skip
    assert result.exit_code == 2 and "8 problems" in result.stderr
    for cause in (
        "no CRS",
        "is a file",
        "gone.shp",
        "Story County",
        "'lots'",
        "kilometres",
        "mean kernel",
        "'maize'",
    ):
        assert cause in result.stderr


def test_an_unreadable_settings_file_is_one_problem():
    result = invoke("check", "--config", written("s.toml", "county = Polk"))
    assert result.exit_code == 2 and result.stderr.count("line 1") == 1


def test_run_makes_the_same_checks():
    arguments = [raster(), "--county", "Plok, IA", "--fields", "gone.shp", "--out", "out"]
    errors = [invoke(command, *arguments).stderr.partition("Error:")[2] for command in ("check", "run")]
    assert errors[0] == errors[1] and "2 problems" in errors[0]


def test_no_land_cover():
    assert "--county and --year" in invoke("check", "--county", 19153).stderr
