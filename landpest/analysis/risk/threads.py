"""Independent pieces of work, side by side. Results come in order, so they do not depend on the threads."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from landpest.progress import Progress
from landpest.threads import side_threads, usable_cores

Item = TypeVar("Item")
Result = TypeVar("Result")

THREADS = min(usable_cores(), 2)  # more would only wait for Python's lock


def each_of(
    work: Callable[[Item], Result], items: Sequence[Item], stage: str, progress: Progress
) -> Iterator[Result]:
    progress(stage, 0)
    with side_threads(THREADS) as pool:
        for done, result in enumerate(pool.map(work, items), 1):
            progress(stage, done / len(items))
            yield result
