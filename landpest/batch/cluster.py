"""Run tasks on dask.distributed: a local cluster, or the user's own."""

import logging
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from landpest.errors import InputError, LandpestError
from landpest.progress import Progress
from landpest.version import __version__

Key = TypeVar("Key")

_WORKER_BYTES = 2 * 1024**3
_CONNECT_S = 10
_WAIT_FOR_WORKER_S = 120
# Dask has glibc hand back freed memory at once, which makes every temporary array a round of page faults.
_KEEP_FREED_MEMORY = {
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": 256 * 1024**2,
    "distributed.nanny.pre-spawn-environ.MALLOC_MMAP_THRESHOLD_": 32 * 1024**2,
}


class Cluster:
    """Workers must see the input files and the output folder under the same paths as this process."""

    def __init__(self, client: Any, progress: Progress) -> None:
        self._client, self.progress = client, progress

    def start(self, task: Callable[..., Any], arguments: Mapping[Key, tuple[Any, ...]]) -> dict[Any, Key]:
        # Bound up, so that Dask does not search the arguments for tasks of its own.
        return {
            self._client.submit(
                _Call(task, each), key=f"{task.__name__}-{os.urandom(8).hex()}", pure=False
            ): key
            for key, each in arguments.items()
        }

    def finish(self, stage: str, started: dict[Any, Key]) -> Iterator[tuple[Key, Any]]:
        """Each task's result as it ends, or its exception. Dask itself repeats the tasks of a worker that dies."""
        from distributed import KilledWorker, as_completed

        self.progress(stage, 0.0)
        for done, future in enumerate(as_completed(started, loop=self._client.loop), 1):
            try:
                result = future.result()
            except KilledWorker:
                result = LandpestError("Every worker that tried it died, probably for lack of memory.")
            except Exception as error:
                if future.status != "error":
                    raise LandpestError(
                        "The connection to the scheduler was lost. Run the same command again to resume."
                    ) from error
                result = error
            future.release()
            self.progress(stage, done / len(started))
            yield started[future], result

    def gather(self, stage: str, started: dict[Any, Key]) -> dict[Key, Any]:
        """All results, in the order in which the tasks were started. Any failure is raised."""
        results = dict(self.finish(stage, started))
        for result in results.values():
            if isinstance(result, Exception):
                raise result
        return {key: results[key] for key in started.values()}


class _Call:
    def __init__(self, task: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.task, self.arguments, self.version = task, arguments, __version__

    def __call__(self) -> Any:
        if self.version != __version__:
            return LandpestError(
                f"A worker has landpest {__version__}, not {self.version}. Install the same."
            )
        try:
            return self.task(*self.arguments)
        except LandpestError as error:  # returned, or the worker would log a traceback for a plain refusal
            return error.with_traceback(None)


@contextmanager
def open_cluster(
    scheduler: str | None, workers: int | None, tasks: int, progress: Progress
) -> Iterator[Cluster]:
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
            from dask.system import CPU_COUNT
            from distributed.system import MEMORY_LIMIT

            stack.enter_context(dask.config.set(_KEEP_FREED_MEMORY))
            local = distributed.LocalCluster(
                n_workers=workers or max(1, min(CPU_COUNT, MEMORY_LIMIT // _WORKER_BYTES, tasks)),
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            )
            client = distributed.Client(stack.enter_context(local), set_as_default=False)
        else:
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
