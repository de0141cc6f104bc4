"""Checking stored rows with code that shares nothing with the kernels or the runner."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.problem.instance import Instance
from flowshop.search.algorithms.s_opt import is_s_optimal
from flowshop.store import reading
from flowshop.store.files import DamagedFileError, parts, read_table

_COLUMNS = [
    *("run_id", "instance", "fingerprint", "setting", "start", "order"),
    *("makespan", "certified_s", "best_known", "lower_bound", "rpd", "value", "proved_bound"),
]


def textbook_makespans(ticks: NDArray[np.int64], orders: NDArray[np.int64]) -> NDArray[np.int64]:
    """The recurrence as in any textbook, for all rows of `orders` in step."""
    free_at = [np.zeros(len(orders), np.int64) for _ in range(ticks.shape[1])]
    for jobs in orders.T:
        end = np.zeros(len(orders), np.int64)
        for machine, times in enumerate(ticks[jobs].T):
            end = free_at[machine] = np.maximum(end, free_at[machine]) + times
    return free_at[-1]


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
            for fingerprint, own in runs.groupby("fingerprint", dropna=False):
                instance, rows = instances.get(fingerprint), list(own.itertuples())
                if instance is None or instance.fingerprint != fingerprint:
                    found = [(row, "its stored instance is missing or altered") for row in rows]
                else:
                    found = list(self._check(instance, rows))
                for row, fault in found:
                    run = f"{row.instance}, {row.setting}, start {row.start}"
                    yield f"{row.run_id} ({run}): {fault}"

    def _check(self, instance: Instance, rows: list[Any]) -> Iterator[tuple[Any, str]]:
        jobs, valid = np.arange(instance.jobs), []
        for row in rows:
            if row.order is not None and np.array_equal(np.sort(row.order), jobs):
                valid.append(row)
            else:
                yield row, "its order is no permutation of the jobs"
        orders = np.array([row.order for row in valid], np.int64).reshape(-1, instance.jobs)
        for row, ticks in zip(valid, textbook_makespans(instance.ticks, orders), strict=True):
            if fault := self._fault(instance, row, int(ticks) / instance.scale):
                yield row, fault

    def _fault(self, instance: Instance, row: Any, makespan: float) -> str | None:
        if row.run_id in self._seen:
            return "it is stored twice"
        self._seen.add(row.run_id)
        if row.makespan != makespan:
            return (
                f"the stored makespan is {row.makespan:.16g}, but its order takes {makespan:.16g}"
            )
        if row.value != makespan:
            return f"the stored value is {row.value:.16g}, but its order has {makespan:.16g}"
        if not row.lower_bound <= row.proved_bound <= row.value:
            return f"its proved bound {row.proved_bound:.16g} is not between bound and value"
        if row.lower_bound != instance.lower_bound:
            return f"its lower bound is {row.lower_bound:.16g}, not {instance.lower_bound}"
        rpd = 100 * (makespan - row.best_known) / (row.best_known or math.nan)
        if not (
            math.isclose(rpd, row.rpd, abs_tol=1e-9) or (math.isnan(rpd) and math.isnan(row.rpd))
        ):
            return f"its rpd is {row.rpd}, not {rpd}"
        claims = self._prove and row.certified_s > 0
        if claims and not is_s_optimal(instance, row.order, int(row.certified_s)):
            return f"its order is not {row.certified_s}-optimal"
        return None
