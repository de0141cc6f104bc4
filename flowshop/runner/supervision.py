"""Running a pool: it works on a thread, while the main thread saves and hears signals."""

from collections.abc import Callable
from contextlib import suppress
from threading import Event
from typing import Any

from flowshop.errors import SweepError
from flowshop.runner.cluster.connection import head_address, is_listening
from flowshop.runner.pool.pool import Limits, Pool
from flowshop.runner.pool.thread import PoolThread
from flowshop.runner.pool.work_source import WorkSource
from flowshop.text import say

# Ray ends the whole process after a minute without its head.
_SUSPICIOUS_SECONDS, _HOPELESS_SECONDS, _CLOSING_SECONDS = 3, 45, 2


def _check_head(head: str, silence: float) -> None:
    if silence > _HOPELESS_SECONDS or (silence > _SUSPICIOUS_SECONDS and not is_listening(head)):
        raise SweepError(f"the head of the Ray cluster at {head} has died or cannot be reached")


def supervise(
    source: WorkSource[Any],
    limits: Limits,
    thread: PoolThread,
    stop: Event,
    between_calls: Callable[[], None] = lambda: None,
) -> dict[str, str]:
    """Until the work is done or `stop` is set. Returns the CPU models of the hosts."""

    def work() -> None:
        try:
            while pool.has_work and not closing.is_set():
                pool.step()
        finally:
            pool.close()

    pool, closing, head = Pool(source, limits, thread.to_main(say)), Event(), head_address()
    thread.start(work)
    try:
        while not (thread.is_over or stop.is_set()):
            thread.serve()
            between_calls()
            _check_head(head, thread.silence)
    except Exception:
        _check_head(head, _SUSPICIOUS_SECONDS + 1)  # which would be the cause
        raise
    finally:
        closing.set()
        with suppress(Exception):  # the reason for stopping is known already
            thread.finish(_CLOSING_SECONDS)
    return pool.hosts
