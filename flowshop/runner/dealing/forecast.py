"""What the runs of a sweep will cost, corrected by those that are done."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from flowshop.config.plan import Group
from flowshop.runner.worker.rounds import Chunk
from flowshop.store.survey import Survey

_SECONDS_AROUND_A_RUN = 2e-5
_SECONDS_OF_GRACE = 2.0


class Work(NamedTuple):
    """In seconds of one worker."""

    done: float  # by this command
    left: float  # 0 if it is unknown
    longest: float  # of the runs that are left


class Situation(NamedTuple):
    work: Work
    workers: int  # that are ready
    activity: str  # empty while runs simply go on


class Forecast:
    def __init__(self, groups: list[Group], done: Survey) -> None:
        self._places = {group.key: place for place, group in enumerate(groups)}
        self._expected = np.array([g.setting.expected_seconds(g.problem) for g in groups])
        self._budgets = np.array([g.setting.budget(g.instance) or np.inf for g in groups])
        self._settings = np.unique([g.setting.name for g in groups], return_inverse=True)[1]
        self._measured, self._spent = np.zeros(len(groups)), 0.0
        self.left = np.array([len(done.missing_starts(g.key, g.starts)) for g in groups])

    def seconds(self, group: Group) -> float:
        place = self._places[group.key]
        return float(self._measured[place] or self._expected[place])

    def note(self, group: Group, runs: int, seconds: float = 0.0) -> None:
        """Take runs off the list: they were done in `seconds`, or failed, or were given up."""
        place = self._places[group.key]
        self.left[place] -= runs
        self._spent += seconds
        if runs and seconds:
            self._measured[place] = max(1e-6, seconds / runs)

    def work(self, under_way: Iterable[tuple[list[Chunk], float]]) -> Work:
        """`under_way` are the batches that workers have, with their ages."""
        # A setting's forecasts tend to be off by the same factor on every instance.
        factors = (np.bincount(self._settings, self._measured) + 1e-9) / (
            np.bincount(self._settings, self._expected * (self._measured > 0)) + 1e-9
        )
        scaled = np.minimum(self._expected * factors[self._settings], self._budgets)
        seconds = np.where(self._measured > 0, self._measured, scaled) + _SECONDS_AROUND_A_RUN
        unstarted, begun, overdue, rests = self.left.copy(), 0.0, 0.0, [0.0]
        for batch, age in under_way:
            places = [self._places[c.group.key] for c in batch]
            runs = [len(c.starts) for c in batch]
            unstarted[places] -= runs
            expected = float(seconds[places] @ runs)
            begun, overdue = begun + min(age, expected), max(overdue, age - expected)
            rests.append(max(0.0, expected - age))
        longest = max(*rests, seconds[unstarted > 0].max(initial=0))
        left = float(seconds @ unstarted.clip(0)) + sum(rests)
        # Until a run has ended, only time limits say anything.
        is_known = self._measured.any() or np.isfinite(self._budgets).all()
        is_known &= overdue <= max(_SECONDS_OF_GRACE, left)  # or the forecast has failed
        return Work(self._spent + begun, left if is_known else 0, longest)
