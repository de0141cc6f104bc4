"""What a row claims, set against what can be recomputed from its instance, setting and order."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from flowshop.config.plan import run_ids, run_seeds
from flowshop.instances.references import DEFAULT, shipped_value
from flowshop.problem.objectives import MAKESPAN
from flowshop.problem.problem import Problem, problem_of
from flowshop.problem.shops.factories import joined
from flowshop.problem.timetable import Integers
from flowshop.search.description import RANDOM
from flowshop.search.registry import built_in, is_ours
from flowshop.search.result import DONE, STATUSES, TIME_LIMIT, Trace
from flowshop.search.setting import Setting
from flowshop.search.stages import provable
from flowshop.verification.proving import Proofs
from flowshop.verification.timetables import clashes, timetable_values

Row = Any  # a named tuple of a stored row's columns
Values = tuple[float, float]  # the makespan and the objective's value
Faults = Iterator[str]

_COUNTERS = ("cpu_seconds", "moves", "nodes_evaluated", "nodes_pruned", "iterations", "certified_s")
_CLOCK_SLACK_SECONDS = 1e-6
_USERS_VALUES = "the values and certified_s of a user's objective, whose code --run-code would run"


def _differences(row: Row, **expected: object) -> Faults:
    for column, value in expected.items():
        if (stored := getattr(row, column)) != value:
            yield f"its {column} is {stored!r}, not {value!r}"


class Claims:
    """Of rows that have the same instance, objective, option columns and root seed.

    `unchecked` counts the rows by what could not be recomputed for them.
    """

    def __init__(
        self,
        problem: Problem,
        setting: Setting,
        proofs: Proofs | None,
        unchecked: Counter[str],
        can_evaluate: bool = True,
    ) -> None:
        self._can_evaluate = can_evaluate
        self._problem, self._setting, self._proofs = problem, setting, proofs
        self._is_built_in, self._unchecked = is_ours(setting.algorithm), unchecked
        self._lower_bound = problem.to_units(problem.floor)
        self._published_value = shipped_value(problem.instance, problem.objective.name, DEFAULT)
        self.least_value = math.inf  # of the orders, as recomputed

    def faults(self, rows: list[Row], traces: dict[Any, Trace]) -> Iterator[tuple[Row, str]]:
        """The first fault of each row that has one. The orders must be permutations."""
        instance, setting = self._problem.instance, self._setting
        orders = np.array(list(map(self._solution, rows)))
        starts = np.array([row.start for row in rows], np.int64)
        seeds = run_seeds(instance.fingerprint, setting, int(rows[0].root_seed), starts)
        identities = zip(run_ids(instance.fingerprint, setting.name, seeds), seeds, strict=True)
        lasts = self._recomputed(orders, [row.value for row in rows])
        firsts = self._firsts(rows, orders, seeds)
        if not self._can_evaluate:
            self._unchecked[_USERS_VALUES] += len(rows)
        clashing = clashes(self._problem.shop, orders)
        for row, identity, first, last, clash in zip(
            rows, identities, firsts, lasts, clashing, strict=True
        ):
            self.least_value = min(self.least_value, last[1])
            faults = [
                *["its timetable has a machine or a job do two things at once"] * clash,
                *self._values(row, last),
                *self._identity(row, *identity),
                *self._start(row, first),
                *self._trace(row, traces.get((row.run_id, row.invocation), [])),
            ]
            faults = faults or [*self._level(row), *self._bound(row), *self._status(row)]
            if faults:
                yield row, faults[0]

    def _solution(self, row: Row) -> Integers:
        return joined(row.order, row.factory_sizes, self._problem.shop.jobs)

    def _recomputed(self, orders: Any, stored: list[float]) -> Iterator[Values]:
        """Without the objective's code, the stored values stand."""
        if self._can_evaluate:
            return timetable_values(self._problem, orders)
        makespans = timetable_values(problem_of(self._problem.instance), orders)
        return ((makespan, value) for (makespan, _), value in zip(makespans, stored, strict=True))

    def _firsts(self, rows: list[Row], orders: Any, seeds: list[int]) -> Iterator[Values | None]:
        """Of the orders at which the runs began, where no search and no file gave those."""
        problem, setting = self._problem, self._setting
        if setting.init not in (None, RANDOM):
            self._unchecked["initial values of starts that a search or a file gave"] += len(seeds)
            return iter([None] * len(seeds))
        paired = problem.random_starts(seeds)
        starts = setting.description.begins_at(problem, paired, orders)
        stored = [row.initial_value for row in rows]
        return self._recomputed(np.broadcast_to(starts, orders.shape), stored)

    def _values(self, row: Row, last: Values) -> Faults:
        makespan, value = last
        if row.makespan != makespan:
            yield f"the stored makespan is {row.makespan:.16g}, but its order takes {makespan:.16g}"
        if row.value != value:
            yield f"the stored value is {row.value:.16g}, but its order has {value:.16g}"
        yield from _differences(row, lower_bound=self._lower_bound)
        rpd = 100 * (value - row.best_known) / (row.best_known or math.nan)
        are_missing = math.isnan(rpd) and math.isnan(row.rpd)
        if not (are_missing or math.isclose(rpd, row.rpd, abs_tol=1e-9)):
            yield f"its rpd is {row.rpd}, not {rpd}"
        shipped = shipped_value(self._problem.instance, row.objective, row.best_known_source)
        if not math.isnan(row.best_known) and row.best_known != shipped:
            self._unchecked["best-known values that today's built-in tables do not have"] += 1

    def _identity(self, row: Row, run_id: str, seed: int) -> Faults:
        instance = self._problem.instance
        if row.setting != self._setting.name:
            yield f"its option columns give the setting {self._setting.name!r}"
        facts = {
            name: getattr(instance, name) for name in ("jobs", "machines", "shop", "factories")
        }
        yield from _differences(
            row, **facts, instance=instance.name, s=self._setting.s, seed=seed, run_id=run_id
        )
        yield from (f"its {name} is negative" for name in _COUNTERS if getattr(row, name) < 0)

    def _start(self, row: Row, first: Values | None) -> Faults:
        if first:
            yield from _differences(row, initial_value=first[1], initial_makespan=first[0])
        elif row.objective == MAKESPAN:
            yield from _differences(row, initial_value=row.initial_makespan)
        if self._is_built_in and row.initial_value < row.value:
            yield f"its initial_value {row.initial_value:.16g} is below its value"

    def _trace(self, row: Row, trace: Trace) -> Faults:
        if not trace:
            return
        self._unchecked["points of traces before the last, whose orders are not stored"] += 1
        seconds, _, values = np.array(trace).T
        if not ((np.diff(values) <= 0).all() and (np.diff(seconds, prepend=0) >= 0).all()):
            yield "its trace does not fall as time goes on"
        if not seconds[-1] <= row.cpu_seconds + _CLOCK_SLACK_SECONDS:
            yield f"its trace goes on to {seconds[-1]:.6g} s, after its end"
        # A user's function may return an order that is worse than the one which `init` built.
        may_end_lower = not self._is_built_in and self._setting.init in built_in()
        if not (values[-1] == row.value or (may_end_lower and values[-1] < row.value)):
            yield f"its trace ends at {values[-1]:.16g}, not at its value"
        if self._is_built_in and values[0] > row.initial_value:
            yield f"its trace begins at {values[0]:.16g}, above its initial_value"

    def _level(self, row: Row) -> Faults:
        s = int(row.certified_s)
        if s and not self._proofs:
            self._unchecked["certified_s, which --prove proves again"] += 1
        elif s and self._proofs and not self._proofs.is_s_optimal(self._solution(row).tolist(), s):
            yield f"its order is not {s}-optimal"
        if s > (self._setting.s or math.inf if self._is_built_in else 0):
            yield f"its certified_s is {s}, which its setting cannot prove"

    def _bound(self, row: Row) -> Faults:
        # See `result_of` for a bound that lies one float below the value.
        least = min(self._lower_bound, math.nextafter(row.value, 0))
        if not least <= row.proved_bound <= row.value:
            yield f"its proved bound {row.proved_bound:.16g} is not between bound and value"
        elif row.proved_bound > (self._published_value or math.inf):
            yield f"its proved bound {row.proved_bound:.16g} is above a published schedule's value"
        elif self._problem.is_settled_at(row.certified_s):
            yield from _differences(row, proved_bound=row.value)
        elif row.proved_bound > self._lower_bound:
            if not self._setting.description.raises_bounds:
                yield f"its proved bound is {row.proved_bound:.16g}, which its search cannot prove"
            elif not (self._proofs and provable.is_provable(self._problem)):
                self._unchecked["bounds that a tree search proved; no order refutes them"] += 1
            elif not self._proofs.is_bound(
                round(row.proved_bound * self._problem.scale), row.order
            ):
                yield f"an order is shorter than its proved bound {row.proved_bound:.16g}"

    def _status(self, row: Row) -> Faults:
        setting = self._setting
        if row.status not in STATUSES:
            yield f"its status {row.status!r} is none of {', '.join(STATUSES)}"
        elif self._is_built_in and row.status == TIME_LIMIT:
            if setting.budget(self._problem.instance) is None:
                yield "the clock is said to have ended it, but it had no time limit"
        elif row.status == DONE and row.certified_s < setting.s:
            yield f"it is said to be done, but only s = {row.certified_s} is proved"
