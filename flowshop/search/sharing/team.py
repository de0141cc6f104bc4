"""Threads that work on one search.

The calling thread leads, and works too. Its clock is put forward to that of the busiest thread, so
a time limit holds for each of them.
"""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

from flowshop.kernel.loops.meter import (
    DEADLINE,
    EVALUATED,
    EXPIRED,
    MOVES,
    PRUNED,
    STARTED,
    STOPPED,
)
from flowshop.problem.problem import Problem
from flowshop.search.local import new_local_search
from flowshop.search.local.base import LocalSearch
from flowshop.search.sharing.work import Work

Answer = TypeVar("Answer")

PIECE_SECONDS = 0.02
SECONDS_ALONE = 0.002  # work that ends sooner is not worth waking a thread for
_COUNTERS = [MOVES, EVALUATED, PRUNED]


class Team:
    def __init__(self, problem: Problem, leader: LocalSearch, threads: int) -> None:
        self._problem, self._leader, self.threads = problem, leader, threads
        self._members = [leader]
        self._executor: ThreadPoolExecutor | None = None  # its threads end with it

    @property
    def members(self) -> list[LocalSearch]:
        """A local search for each thread. The first is the leader's."""
        while len(self._members) < self.threads:
            self._members.append(self._leader.off_the_clock(new_local_search, self._problem))
        return self._members

    def _as_helper(
        self, function: Callable[[int], Answer], number: int, clock: tuple[int, int]
    ) -> tuple[Answer, int]:
        """The answer, and its nanoseconds. `clock` is the leader's time spent, and time left."""
        meter, now = self._members[number].meter, time.thread_time_ns()
        meter[[*_COUNTERS, EXPIRED]] = 0
        meter[STARTED], meter[DEADLINE] = now - clock[0], now + clock[1]
        answer = function(number)
        return answer, time.thread_time_ns() - int(meter[STARTED]) - clock[0]

    def stop(self, first: int = 0) -> None:
        """Within `each`: end the time of the members from this number on."""
        for member in self._members[first:] if self.threads > 1 else ():
            member.meter[STOPPED] = 1

    def each(self, function: Callable[[int], Answer]) -> list[Answer]:
        """Call the function in each thread with the number of its member."""
        if self.threads == 1:
            return [function(0)]
        (leader, *helpers), now = self.members, time.thread_time_ns()
        self._executor = self._executor or ThreadPoolExecutor(len(helpers), "flowshop")
        clock = now - int(leader.meter[STARTED]), int(leader.meter[DEADLINE]) - now
        futures = []
        try:
            for number in range(1, self.threads):
                futures.append(self._executor.submit(self._as_helper, function, number, clock))
            first = function(0)
            answers, spent = zip(*(future.result() for future in futures), strict=True)
        except BaseException:
            self.stop()
            raise
        finally:
            wait(futures)
            for member in self._members:
                member.meter[STOPPED] = 0
        lag = max(0, max(spent) + clock[0] + int(leader.meter[STARTED]) - time.thread_time_ns())
        leader.put_forward(lag)
        leader.other_threads_seconds += (sum(spent) - lag) / 1e9
        for helper in helpers:
            leader.meter[_COUNTERS] += helper.meter[_COUNTERS]
            leader.meter[EXPIRED] |= helper.meter[EXPIRED]
        return [first, *answers]

    def work_off(self, work: Work[Any], watch: Callable[[], bool]) -> None:
        """Until the work is done or the time is up.

        The leader calls `watch` after each of its pieces and at the end; if that is true, all stop.
        """
        turn, has_ended = threading.Condition(), False

        def do_pieces(number: int, workers: int, until: float) -> None:
            nonlocal has_ended
            local = self._members[number]
            seconds = PIECE_SECONDS if workers == self.threads else SECONDS_ALONE / 2
            while local.seconds < until:
                with turn:
                    while not (work.waiting or work.is_done or has_ended):
                        turn.wait()
                    if work.is_done or has_ended:
                        return
                    piece = work.take(seconds, workers)
                report = piece.do(self._problem, local, lambda: math.inf)
                with turn:
                    work.settle(piece, report)
                    has_ended |= (number == 0 and watch()) or local.expired
                    turn.notify_all()

        def do_all_pieces(number: int) -> None:
            nonlocal has_ended
            try:
                do_pieces(number, self.threads, math.inf)
            finally:
                with turn:
                    has_ended = True
                    turn.notify_all()

        do_pieces(0, 1, self._leader.seconds + SECONDS_ALONE)
        if not (work.is_done or has_ended):
            self.each(do_all_pieces)
            watch()
