"""Workers that die, as real processes, and how many are started."""

import os
import runpy
import signal
import textwrap
import time
from functools import partial

import psutil
import pytest
from distributed import LocalCluster

import landpest
from landpest import batch
from landpest.batch import dispatch, sizing
from landpest.batch.cluster import open_cluster
from landpest.batch.county import run_county
from landpest.errors import LandpestError
from landpest.ingest.places.counties import find_county
from landpest.ingest.raster.raster_files import find_rasters
from landpest.progress import silent
from landpest.settings import Settings
from tests.batch.conftest import COARSE, LOOPBACK, NEIGHBOURS

GB = 10**9


def die():
    os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))


def run_or_die(settings, folder):
    if folder.name == "19069":
        die()
    return run_county(settings, folder)


def test_only_the_county_that_kills_its_worker_is_blamed(region, tmp_path, monkeypatch):
    monkeypatch.setattr(batch, "run_county", run_or_die)
    ended = landpest.run_batch(region, tmp_path, counties=NEIGHBOURS[:2], workers=1, **COARSE)
    assert list(ended.counties.status) == ["failed", "done"]
    assert "ran it alone" in str(ended.failures["Franklin County, IA"])


def square_or_die(number, folder):
    """0 kills its worker while 1 is at work in another of its threads."""
    if number == 0:
        while not (folder / "started").exists():
            time.sleep(0.01)
        die()
    if number == 1 and not (folder / "started").exists():
        (folder / "started").touch()
        time.sleep(600)
    return number**2


def test_a_task_that_shares_a_killers_worker_is_cleared(tmp_path):
    with (
        LocalCluster(n_workers=1, threads_per_worker=2, **LOOPBACK) as own,
        open_cluster(own.scheduler_address, None, [], silent) as cluster,
    ):
        ended = cluster.finish("", cluster.start(square_or_die, {n: (n, tmp_path) for n in range(4)}))
    assert isinstance(ended.pop(0), LandpestError)
    assert ended == {1: 1, 2: 4, 3: 9}


@pytest.mark.parametrize("users_own", [False, True])
def test_the_work_ends_when_no_worker_is_left(users_own, monkeypatch):
    monkeypatch.setattr(dispatch, "_WITHOUT_WORKERS_S", 0.5)

    async def fail_to_restart(self):
        raise OSError("no memory for another process")

    with (
        LocalCluster(n_workers=int(users_own), threads_per_worker=1, **LOOPBACK) as own,
        open_cluster(own.scheduler_address if users_own else None, 1, [0], silent) as cluster,
    ):
        pid = cluster.gather("", cluster.start(os.getpid, {"pid": ()}))["pid"]
        monkeypatch.setattr("distributed.Nanny.instantiate", fail_to_restart)
        tasks = cluster.start(time.sleep, {"Polk": (600,), "Story": (600,)})
        psutil.Process(pid).kill()
        with pytest.raises(LandpestError, match=r"All workers have died.*running: Polk\. .*resume"):
            cluster.finish("", tasks)


def test_the_work_ends_when_the_scheduler_is_gone():
    with (
        LocalCluster(n_workers=1, processes=False, protocol="tcp", **LOOPBACK) as own,
        open_cluster(own.scheduler_address, None, [], silent) as cluster,
    ):
        tasks = cluster.start(time.sleep, dict.fromkeys(range(50), (0.2,)))
        own.close()
        with pytest.raises(LandpestError, match="scheduler was lost"):
            cluster.finish("", tasks)


def test_the_memory_of_a_county_follows_its_cells(pooled, region):
    county, grid = (
        find_county(NEIGHBOURS[0]),
        landpest.open_run(pooled[0] / NEIGHBOURS[0]).rasters["landcover"].grid,
    )
    (coarse,) = sizing.memory_needs([county], find_rasters([region]), Settings())
    (fine,) = sizing.memory_needs([county], [], Settings(cell_size_m=10))
    assert coarse - 300e6 == pytest.approx(70 * grid.size, rel=0.02)
    assert fine - 300e6 == pytest.approx(70 * grid.size * 144, rel=0.02)


@pytest.mark.parametrize(
    ("needs_gb", "asked", "workers", "warning"),
    [
        ([0.5] * 99, None, 8, ""),
        ([0.5] * 3, None, 3, ""),
        ([1, 4, 1, 3, 2, 1], None, 4, ""),
        ([3] * 99, 8, 8, "--workers 3"),
        ([12, 1], None, 1, "larger cell_size_m"),
    ],
)
def test_workers_on_eight_cores_and_ten_gigabytes(needs_gb, asked, workers, warning, monkeypatch, caplog):
    monkeypatch.setattr(sizing, "_cores_and_free_bytes", lambda: (8, 10 * GB))
    assert sizing.local_workers([need * GB for need in needs_gb], asked) == workers
    assert warning in caplog.text and bool(warning) == bool(caplog.text)


def test_the_example_of_run_batch(region, scheduler, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "2023_30m_cdls.tif").write_bytes(region.read_bytes())
    example = textwrap.dedent(landpest.run_batch.__doc__.partition("::\n")[2])
    (tmp_path / "example.py").write_text(example, encoding="utf-8")
    monkeypatch.setattr(landpest, "run_batch", partial(landpest.run_batch, scheduler=scheduler, **COARSE))
    runpy.run_path("example.py", run_name="__main__")
    assert capsys.readouterr().out.count(" done ") == 2


def test_bundled_tasks_give_each_key_its_own_result(scheduler):
    with open_cluster(scheduler, None, [], silent) as cluster:
        assert cluster.map("", pow, {n: (n, 2) for n in range(41)}) == {n: n * n for n in range(41)}
        assert cluster.map("", pow, {}) == {}
        with pytest.raises(ZeroDivisionError):
            cluster.map("", divmod, {n: (1, n - 20) for n in range(41)})
