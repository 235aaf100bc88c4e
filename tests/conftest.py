import os
from pathlib import Path

import pytest
from hypothesis import settings

import landpest

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real USDA files."""
    folder = os.environ.get("LANDPEST_TEST_DATA")
    if not folder:
        pytest.skip("LANDPEST_TEST_DATA does not name the folder of real USDA files")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def sample(tmp_path_factory):
    """The settings file of the synthetic county, beside its files."""
    return landpest.write_sample(tmp_path_factory.mktemp("sample"))


@pytest.fixture(scope="session")
def sample_run(sample):
    return landpest.run(config=sample)


@pytest.fixture(scope="session")
def polk(data):
    return landpest.run(data / "cdl" / "cdl_2023_19153.tif", county="19153")
