"""Timing and memory of functions and of whole commands."""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import psutil

import landpest

LANDPEST = [sys.executable, "-m", "landpest"]


@dataclass
class Cost:
    seconds: float
    peak_mb: float  # of the largest single process

    def __str__(self):
        return f"{self.seconds:.2f} s, {self.peak_mb:.0f} MB"


def real_file(name):
    folder = os.environ.get("LANDPEST_TEST_DATA") or sys.exit(
        "Set LANDPEST_TEST_DATA to the folder of real files."
    )
    return Path(folder).resolve() / "cdl" / name


def released():
    """The command of the first release. Both it and this source are compiled first, as an installation is."""
    release = os.environ.get("LANDPEST_RELEASE", "")
    if not (release and Path(release, "landpest").is_dir()):
        sys.exit("Set LANDPEST_RELEASE to a checkout of commit 51751d2.")
    for package in (Path(release, "landpest"), Path(landpest.__file__).parent):
        compileall.compile_dir(package, quiet=1)
    start = f"import runpy, sys; sys.path.insert(0, {release!r}); runpy.run_module('landpest', run_name='__main__')"
    return [sys.executable, "-c", start]


def seconds(function, repeats=7):
    """The median time of a call."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return median(times)


def command_cost(*command, repeats=3):
    """The median time of a command, start-up included, and the highest memory seen."""
    return _typical([_once([str(word) for word in command]) for _ in range(repeats)])


def in_turns(*jobs, rounds=7):
    """The cost of each command or function. They take turns, so that a slow spell of the machine meets them all."""
    costs = [
        [Cost(seconds(job, 1), 0) if callable(job) else command_cost(*job, repeats=1) for job in jobs]
        for _ in range(rounds)
    ]
    return [_typical(each) for each in zip(*costs, strict=True)]


def _typical(costs):
    return Cost(median(cost.seconds for cost in costs), max(cost.peak_mb for cost in costs))


def _once(command):
    with tempfile.TemporaryFile() as log:
        start, peak, family, polls = time.perf_counter(), 0, [], 0
        process = psutil.Popen(command, stdout=log, stderr=subprocess.STDOUT)
        while process.poll() is None:
            with suppress(psutil.Error):
                if polls % 50 == 0:
                    family = [process, *process.children(recursive=True)]
                peak = max(peak, *(member.memory_info().rss for member in family))
            polls += 1
            time.sleep(0.02)
        elapsed = time.perf_counter() - start
        if process.returncode:
            log.seek(0)
            sys.exit(log.read().decode(errors="replace"))
    return Cost(elapsed, peak / 1e6)


def verdict(work, figures, met):
    print(f"{'met   ' if met else 'MISSED'}  {work}: {figures}", flush=True)
