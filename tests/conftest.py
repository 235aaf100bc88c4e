import os
import socket
from pathlib import Path

import pytest
from hypothesis import settings

import landpest

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_network(monkeypatch, tmp_path_factory):
    """The services' real addresses are out of reach, and so is the user's cache."""
    look_up = socket.getaddrinfo

    def loopback_only(host, *args, **kwargs):
        if host not in ("127.0.0.1", "localhost"):
            pytest.fail(f"A test tried to reach {host}.")
        return look_up(host, *args, **kwargs)

    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
    for name in ("http_proxy", "https_proxy", "all_proxy", "no_proxy"):
        monkeypatch.delenv(name, raising=False)
        monkeypatch.delenv(name.upper(), raising=False)
    monkeypatch.setenv("LANDPEST_CACHE", str(tmp_path_factory.mktemp("cache")))
    with socket.socket() as refusing:  # bound but not listening
        refusing.bind(("127.0.0.1", 0))
        for name in ("LANDPEST_CROPSCAPE_URL", "LANDPEST_CROPLANDCROS_URL"):
            monkeypatch.setenv(name, f"http://127.0.0.1:{refusing.getsockname()[1]}/")
        yield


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


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """With LANDPEST_NO_SKIPS set, a missing program or data file fails the test that needs it."""
    report = yield
    if report.skipped and os.environ.get("LANDPEST_NO_SKIPS"):
        report.outcome = "failed"
    return report
