import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real USDA files."""
    folder = os.environ.get("LANDPEST_TEST_DATA")
    if not folder:
        pytest.skip("LANDPEST_TEST_DATA does not name the folder of real USDA files")
    return Path(folder).resolve()
