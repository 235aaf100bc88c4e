"""Work beside the main thread. NumPy, SciPy, GEOS and GDAL let go of the interpreter's lock while they compute.

Only the main thread reports progress, so it is the one that a request to stop reaches.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_AHEAD = 3
_alone = ContextVar("alone", default=False)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def one_thread() -> Iterator[None]:
    """Side work is done at once, by the thread that asks. Where no core is free, threads only slow it."""
    before = _alone.set(True)
    try:
        yield
    finally:
        _alone.reset(before)


class _AtOnce(Executor):
    def submit(self, function: Callable[..., Result], /, *arguments: Any, **keywords: Any) -> Future[Result]:
        done: Future[Result] = Future()
        done.set_result(function(*arguments, **keywords))
        return done


@contextmanager
def side_threads(count: int = 1) -> Iterator[Executor]:
    """At the end of the block, work that has begun is waited for, and the rest is dropped."""
    pool = _AtOnce() if _alone.get() else ThreadPoolExecutor(count)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def worked_ahead(
    pool: Executor, function: Callable[[Item], Result], items: Iterable[Item]
) -> Iterator[Result]:
    """Like ``pool.map``, but with only a few results in memory at a time."""
    waiting: deque[Future[Result]] = deque()
    for item in items:
        waiting.append(pool.submit(function, item))
        if len(waiting) > _AHEAD:
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()


def nothing() -> None:
    """Work to do meanwhile, when there is none."""


def beside(work: Callable[[], Result], meanwhile: Callable[[], object]) -> Result:
    """``work`` should let go of the lock, and ``meanwhile`` may hold it."""
    with side_threads() as pool:
        working = pool.submit(work)
        meanwhile()
        return working.result()
