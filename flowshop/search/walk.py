"""One search in progress: its order, clock and counters, and the only door to the kernels."""

import math
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.kernel import construction, descent, greedy, meter, neighbourhood, relaxation
from flowshop.kernel.compilation import compile_for
from flowshop.kernel.insertion import new_scan
from flowshop.kernel.sequence import current_makespan, new_sequence, set_order
from flowshop.problem.checks import LARGEST_STORED_INTEGER
from flowshop.problem.instance import Instance
from flowshop.search.result import DONE, TIME_LIMIT, Result

_compiled: set[tuple[Any, np.dtype[Any]]] = set()


class Walk:
    """Takes checked input only, and owns `order`. Makespans are in ticks."""

    def __init__(
        self, instance: Instance, order: NDArray[np.int64], time_limit: float | None
    ) -> None:
        self._started = time.thread_time_ns()
        self.instance = instance
        self.meter = meter.new_meter(
            self._started + 1e9 * (math.inf if time_limit is None else time_limit)
        )
        self.sequence = new_sequence(instance.ticks, instance._lane_type, order)
        self.scan = new_scan(self.sequence)
        self.floor = instance._lower_bound_ticks
        self.makespan: int = self.call(current_makespan, self.sequence)
        self._initial_makespan = self.makespan
        self._levels: dict[int, neighbourhood.Level] = {}
        self._tables: dict[int, relaxation.Relaxation] = {}

    @property
    def seconds(self) -> float:
        return (time.thread_time_ns() - self._started) / 1e9

    @property
    def expired(self) -> bool:
        return bool(self.meter[meter.EXPIRED])

    @property
    def is_optimal(self) -> bool:
        return self.makespan <= self.floor

    def call(self, kernel: Any, *arguments: Any) -> Any:
        """Run a kernel; the clock stands still while it is compiled or loaded."""
        key = (kernel, self.sequence.times.dtype)
        if key not in _compiled:
            before = time.thread_time_ns()
            compile_for(kernel, *arguments)
            _compiled.add(key)
            pause = time.thread_time_ns() - before
            self._started += pause
            self.meter[meter.DEADLINE] += pause
        return kernel(*arguments)

    def descend(self, strategy: str) -> None:
        """Go down to a 1-optimal order, to the floor, or until the time is up."""
        arguments = (self.sequence, self.scan, self.meter, self.floor)
        if strategy == "gradient":
            rows = np.empty(self.instance.jobs + 1, np.int64)
            self.makespan = self.call(descent.gradient, *arguments, rows)
        else:
            kernel = descent.best_improvement if strategy == "best" else descent.first_improvement
            self.makespan = self.call(kernel, *arguments)

    def improve(self, level: int, take_best: bool, pruning: bool) -> bool:
        """Look for a better order at distance `level` from one that has none nearer."""
        if level not in self._levels:
            self._levels[level] = neighbourhood.new_level(self.sequence, level)
        if level not in self._tables:
            self._tables.clear()  # only one level's tables at a time: they are the bulk of memory
            self._tables[level] = relaxation.new_relaxation(self.sequence, level if pruning else 0)
        before = self.makespan
        workspace = (self.sequence, self._tables[level], self._levels[level], self.meter)
        self.makespan = self.call(
            neighbourhood.improve_level, *workspace, before, take_best, pruning
        )
        return self.makespan < before

    def construct(self, jobs: NDArray[np.int64]) -> None:
        """Replace the order by NEH's for this sequence of jobs."""
        self.makespan = self.call(construction.construct, self.sequence, self.meter, jobs)

    def go_to(self, order: NDArray[np.int64], makespan: int) -> None:
        self.call(set_order, self.sequence, order)
        self.makespan = makespan

    def iterate_greedily(
        self,
        seed: int,
        removed: int,
        temperature: float,
        iterations: int | None,
        trace: list[tuple[float, int, int]],
    ) -> int:
        """Go on from a 1-optimal order to the best one met; return the iterations done."""
        chain = greedy.new_chain(self.sequence.order, self.makespan, removed, seed)
        workspace = (self.sequence, self.scan, self.meter, chain)
        limit = LARGEST_STORED_INTEGER if iterations is None else iterations
        while not self.is_optimal and self.call(
            greedy.iterate_until_better, *workspace, temperature, limit
        ):
            self.makespan = int(chain.tally[greedy.BEST])
            trace.append((self.seconds, int(chain.tally[greedy.ITERATIONS]), self.makespan))
        self.go_to(chain.best_order, self.makespan)
        return int(chain.tally[greedy.ITERATIONS])

    def result(self, certified_s: int, cut_short: bool, **more: Any) -> Result:
        return Result(
            order=self.sequence.order.tolist(),
            makespan=self.instance.to_units(self.makespan),
            initial_makespan=self.instance.to_units(self._initial_makespan),
            certified_s=certified_s,
            status=TIME_LIMIT if cut_short else DONE,
            cpu_seconds=self.seconds,
            moves=int(self.meter[meter.MOVES]),
            nodes_evaluated=int(self.meter[meter.EVALUATED]),
            nodes_pruned=int(self.meter[meter.PRUNED]),
            **more,
        )
