import time
from concurrent.futures import CancelledError
from itertools import islice
from threading import get_ident

import pytest

from fxmodel.progress import ahead, alongside, one_thread, side_by_side, silent


def test_work_alongside_is_waited_for():
    def slow(report):
        time.sleep(0.05)
        report("last step", 1, 1)
        return 7

    with alongside(slow, silent) as future:
        pass
    assert future.result() == 7


def test_work_alongside_ends_when_the_block_fails():
    def endless(report):
        while True:
            report("step", 0, 1)

    with pytest.raises(KeyError), alongside(endless, silent) as future:
        raise KeyError
    assert isinstance(future.exception(), CancelledError)


def test_items_made_ahead_keep_their_order_and_their_error():
    def failing():
        yield from range(10)
        raise KeyError

    items = ahead(failing())
    assert list(islice(items, 10)) == list(range(10))
    with pytest.raises(KeyError):
        next(items)


def test_work_stays_in_the_callers_thread_only_while_that_is_asked():
    def threads():
        return {*ahead(get_ident() for _ in range(2)), *side_by_side([lambda _: get_ident()] * 2, silent)}

    with one_thread():
        assert threads() == {get_ident()}
    assert get_ident() not in threads()
