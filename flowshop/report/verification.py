"""Checking stored rows with code that shares nothing with the kernels or the runner."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.errors import InputError
from flowshop.instances.catalogue import load_instances
from flowshop.instances.orders import OrderFile
from flowshop.instances.reading.numbers import roughly
from flowshop.problem.objectives import Problem, problem_of
from flowshop.search.algorithms.s_opt import is_s_optimal
from flowshop.store import reading
from flowshop.store.files import DamagedFileError, parts, read_table
from flowshop.text import plain_number

_COLUMNS = [
    *("run_id", "instance", "fingerprint", "setting", "start", "order", "objective", "value"),
    *("makespan", "certified_s", "best_known", "lower_bound", "rpd", "proved_bound"),
]


def textbook_ends(ticks: NDArray[np.int64], passes: int, orders: NDArray[np.int64]) -> NDArray[Any]:
    """[order, position]: by the recurrence as in any textbook, for all orders in step."""
    ends = np.zeros(orders.shape[::-1], np.int64)
    free_at = [np.zeros(len(orders), np.int64) for _ in range(ticks.shape[1] // passes)]
    for one_pass in np.hsplit(ticks, passes):
        for position, jobs in enumerate(orders.T):
            end = ends[position]
            for machine, times in enumerate(one_pass[jobs].T):
                end = free_at[machine] = np.maximum(end, free_at[machine]) + times
            ends[position] = end
    return ends.T


def _textbook_values(problem: Problem, orders: NDArray[np.int64]) -> Iterator[tuple[float, float]]:
    """The makespan and the value of each order."""
    instance = problem.instance
    ends = textbook_ends(instance.ticks, instance.passes, orders)
    makespans = values = ends[:, -1].tolist()
    if problem.costs:
        due, weights = problem.costs
        finer = int(problem.ticks.max()) // max(1, int(instance.ticks.max()))
        values = (np.maximum(ends * finer - due[orders], 0) * weights[orders]).sum(axis=1).tolist()
    for makespan, value in zip(makespans, values, strict=True):
        yield makespan / instance.scale, value / problem.scale


class Verification:
    def __init__(self, folder: reading.Folder, prove: bool) -> None:
        self._folder, self._prove = reading.results_folder(folder), prove
        self._seen: set[str] = set()
        self.rows = 0

    def faults(self) -> Iterator[str]:
        files = parts(self._folder / "runs")  # listed first: their instances are stored by now
        try:
            instances = reading.stored_instances(self._folder)
        except DamagedFileError as error:
            yield str(error)
            return
        for part in files:
            try:
                runs = read_table(part, _COLUMNS).to_pandas()
            except DamagedFileError as error:
                yield str(error)
                continue
            self.rows += len(runs)
            by_problem = runs.groupby(["fingerprint", "objective"], dropna=False)
            for (fingerprint, objective), own in by_problem:
                instance, rows = instances.get(fingerprint), list(own.itertuples())
                if instance is None or instance.fingerprint != fingerprint:
                    found = [(row, "its stored instance is missing or altered") for row in rows]
                else:
                    found = list(self._check(problem_of(instance, objective), rows))
                for row, fault in found:
                    run = f"{row.instance}, {row.setting}, start {row.start}"
                    yield f"{row.run_id} ({run}): {fault}"

    def _check(self, problem: Problem, rows: list[Any]) -> Iterator[tuple[Any, str]]:
        instance = problem.instance
        jobs, valid = np.arange(instance.jobs), []
        for row in rows:
            if row.order is not None and np.array_equal(np.sort(row.order), jobs):
                valid.append(row)
            else:
                yield row, "its order is no permutation of the jobs"
        orders = np.array([row.order for row in valid], np.int64).reshape(-1, instance.jobs)
        for row, values in zip(valid, _textbook_values(problem, orders), strict=True):
            if fault := self._fault(problem, row, *values):
                yield row, fault

    def _fault(self, problem: Problem, row: Any, makespan: float, value: float) -> str | None:
        if row.run_id in self._seen:
            return "it is stored twice"
        self._seen.add(row.run_id)
        if row.makespan != makespan:
            return (
                f"the stored makespan is {row.makespan:.16g}, but its order takes {makespan:.16g}"
            )
        if row.value != value:
            return f"the stored value is {row.value:.16g}, but its order has {value:.16g}"
        if not row.lower_bound <= row.proved_bound <= row.value:
            return f"its proved bound {row.proved_bound:.16g} is not between bound and value"
        if row.lower_bound != (bound := problem.to_units(problem.floor)):
            return f"its lower bound is {row.lower_bound:.16g}, not {bound}"
        rpd = 100 * (value - row.best_known) / (row.best_known or math.nan)
        if not (
            math.isclose(rpd, row.rpd, abs_tol=1e-9) or (math.isnan(rpd) and math.isnan(row.rpd))
        ):
            return f"its rpd is {row.rpd}, not {rpd}"
        return self._refuted(problem, row) if self._prove else None

    @staticmethod
    def _refuted(problem: Problem, row: Any) -> str | None:
        s = int(row.certified_s)
        if s and not is_s_optimal(problem.instance, row.order, s, row.objective):
            return f"its order is not {s}-optimal"
        return None


class ListVerification:
    """Of a CSV file of instance,makespan,order, against instances that the user brings."""

    def __init__(self, path: str, selectors: list[str]) -> None:
        self._file, self._instances = OrderFile(Path(path)), load_instances(selectors)
        self.rows = len(self._file.rows)
        if any("makespan" not in row.cells for row in self._file.rows.values()):
            raise InputError(f"{path} has no column 'makespan' to check")

    def faults(self) -> Iterator[str]:
        owners = {row.line: own for own in self._instances if (row := self._file.row_of(own))}
        for line, cells in self._file.rows.values():
            if not (instance := owners.get(line)):
                yield f"{cells['instance']}: it is not among the instances given"
                continue
            try:
                orders = np.array([self._file.order_of(instance)])
            except InputError as error:
                yield str(error)
                continue
            ((makespan, _),) = _textbook_values(problem_of(instance), orders)
            if roughly(cells["makespan"]) != makespan:
                takes = f"its order takes {plain_number(makespan)}"
                yield f"{instance.name}: the listed makespan is {cells['makespan']}, but {takes}"
