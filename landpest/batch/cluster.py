"""Run tasks on dask.distributed: a local cluster, or the user's own."""

import gc
import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from itertools import chain
from typing import Any

from landpest.batch.dispatch import LESS_MEMORY, Key, Tasks, Workers
from landpest.batch.sizing import local_workers
from landpest.errors import InputError, LandpestError
from landpest.ingest.files.gdal_environment import own_gdal
from landpest.progress import Progress
from landpest.threads import one_thread
from landpest.version import __version__

_POLL_S = 0.5
_CONNECT_S = 10
_WAIT_FOR_WORKER_S = 120
# Dask has glibc hand back freed memory at once, which makes every temporary array a round of page faults.
_KEEP_FREED_MEMORY = {
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": 256 * 1024**2,
    "distributed.nanny.pre-spawn-environ.MALLOC_MMAP_THRESHOLD_": 32 * 1024**2,
}
# Dask watches itself for a dashboard that a local batch does not have, at a tenth of a core for each process.
_UNWATCHED = {
    "distributed.worker.profile.enabled": False,
    "distributed.worker.memory.monitor-interval": "60s",
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "60s",
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.scheduler.work-stealing": False,
    "distributed.scheduler.active-memory-manager.start": False,
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
}
_BUNDLES_PER_THREAD = 6  # enough for the workers to finish together


class Cluster:
    """Workers must see the input files and the output folder under the same paths as this process."""

    def __init__(self, client: Any, progress: Progress) -> None:
        self._workers, self.progress = Workers(client), progress

    def start(self, task: Callable[..., Any], arguments: Mapping[Key, tuple[Any, ...]]) -> Tasks[Key]:
        """Each key names its task in messages."""
        tasks = Tasks(self._workers, {key: _Call(task, each) for key, each in arguments.items()})
        tasks.advance()
        return tasks

    def finish(self, stage: str, tasks: Tasks[Key]) -> dict[Key, Any]:
        """Each task's result or its exception, in the order in which the tasks were given."""
        while True:
            self.progress(stage, len(tasks.results) / max(len(tasks.calls), 1))
            if len(tasks.results) == len(tasks.calls):
                return {key: tasks.results[key] for key in tasks.calls}
            tasks.advance(_POLL_S)

    def gather(self, stage: str, tasks: Tasks[Key]) -> dict[Key, Any]:
        """As ``finish``, but any failure is raised."""
        results = self.finish(stage, tasks)
        for key, result in results.items():
            if isinstance(result, Exception):
                raise LandpestError(f"{stage} failed at {key}. {result}") if key in tasks.fatal else result
        return results

    def map(
        self, stage: str, task: Callable[..., Any], arguments: Mapping[Key, tuple[Any, ...]]
    ) -> dict[Key, Any]:
        """``gather`` for short tasks. They go in bundles, since Dask takes a while over each thing that it sends."""
        keys = list(arguments)
        size = 1 + len(keys) // (_BUNDLES_PER_THREAD * max(self._workers.threads().total(), 1))
        bundles = {
            ", ".join(map(str, bundle)): (task, [arguments[key] for key in bundle])
            for bundle in (keys[first : first + size] for first in range(0, len(keys), size))
        }
        results = self.gather(stage, self.start(_in_turn, bundles))
        return dict(zip(keys, chain.from_iterable(results.values()), strict=True))


def _in_turn(task: Callable[..., Any], arguments: list[tuple[Any, ...]]) -> list[Any]:
    return [task(*each) for each in arguments]


class _Call:
    """Bound up, so that Dask does not search the arguments for tasks of its own."""

    def __init__(self, task: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.task, self.arguments, self.version = task, arguments, __version__
        self.__name__ = task.__name__  # for Dask's dashboard

    @own_gdal()
    def __call__(self) -> Any:
        if self.version != __version__:
            return LandpestError(
                f"A worker has landpest {__version__}, not {self.version}. Install the same."
            )
        try:
            with _collecting_afterwards(), one_thread():
                return self.task(*self.arguments)
        except LandpestError as error:  # returned, or the worker would log a traceback for a plain refusal
            return error.with_traceback(None)
        except MemoryError:
            return LandpestError(f"Its worker ran out of memory. {LESS_MEMORY}")


@contextmanager
def _collecting_afterwards() -> Iterator[None]:
    """A task makes many objects and few cycles, so one search for cycles at its end is enough."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


@contextmanager
def open_cluster(
    scheduler: str | None, workers: int | None, needs_bytes: Sequence[int], progress: Progress
) -> Iterator[Cluster]:
    """``needs_bytes`` is the memory that each task will take."""
    try:
        import dask
        import distributed
    except ImportError:
        raise LandpestError(
            'Batches need Dask. Install it with: python -m pip install "dask[distributed]"'
        ) from None

    progress("Starting the workers", None)
    with ExitStack() as stack:
        if scheduler is None:
            stack.enter_context(dask.config.set(_KEEP_FREED_MEMORY | _UNWATCHED))
            local = distributed.LocalCluster(
                n_workers=local_workers(needs_bytes, workers),
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            )
            client = distributed.Client(stack.enter_context(local), set_as_default=False)
        else:
            log = logging.getLogger("distributed.client")  # it logs tracebacks when a scheduler is lost
            stack.callback(log.setLevel, log.level)
            log.setLevel(logging.CRITICAL)
            client = _connect(distributed, scheduler)
        yield Cluster(stack.enter_context(client), progress)


def _connect(distributed: Any, scheduler: str) -> Any:
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler} ({error}). Give the address that `dask scheduler` prints, "
            "or leave out --scheduler to work on this computer."
        ) from None
    try:
        client.wait_for_workers(1, timeout=_WAIT_FOR_WORKER_S)
    except TimeoutError:
        client.close()
        raise InputError(
            f"The scheduler at {scheduler} has no workers. Start some with `dask worker`."
        ) from None
    return client
