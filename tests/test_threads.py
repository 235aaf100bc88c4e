from itertools import count, islice
from threading import Event, get_ident

import pytest

from landpest.threads import one_thread, side_threads, worked_ahead


def test_work_ahead_keeps_its_order_and_does_not_run_away():
    numbers = count()
    with side_threads(2) as pool:
        assert list(worked_ahead(pool, str, range(9))) == list("012345678")
        assert list(islice(worked_ahead(pool, str, numbers), 2)) == ["0", "1"]
    assert next(numbers) < 10


def test_a_stop_drops_the_work_that_has_not_begun():
    dropped, done = Event(), []
    with pytest.raises(KeyboardInterrupt), side_threads() as pool:
        pool.submit(dropped.wait, 60)
        pool.submit(done.append, 1).add_done_callback(lambda _: dropped.set())
        raise KeyboardInterrupt
    assert done == []


def test_side_work_stays_on_the_one_thread_only_within_the_block():
    with one_thread(), side_threads(2) as pool:
        assert pool.submit(get_ident).result() == get_ident()
        assert list(worked_ahead(pool, str, range(9))) == list("012345678")
    with side_threads() as pool:
        assert pool.submit(get_ident).result() != get_ident()
