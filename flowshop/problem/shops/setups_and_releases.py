"""Release dates and set-up times, whatever the shop. Each may be absent.

Job j starts on the first machine no earlier than r[j]. If it follows job a, machine i is ready for
it s[i, a, j] after a has left. So a machine may be set up before the job arrives or is released.
The first job needs no set-up.
"""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from flowshop.problem.shops.base import DURATIONS, Shop
from flowshop.problem.timetable import Integers


@dataclass(frozen=True, eq=False)
class SetupsAndReleases(Shop):
    # [machine, previous job, next job], in the narrowest type
    setups: NDArray[Any] | None = field(default=None, metadata=DURATIONS)
    release_dates: Integers | None = field(default=None, metadata=DURATIONS)

    def __post_init__(self) -> None:
        if self.setups is not None:
            narrow = self.setups.astype(np.min_scalar_type(self.setups.max()), copy=False)
            object.__setattr__(self, "setups", narrow)
        super().__post_init__()

    @property
    def releases(self) -> Integers:
        return np.zeros(self.jobs, np.int64) if self.release_dates is None else self.release_dates

    def miniature(self, ticks: Integers) -> Self:
        small = {"setups": (ticks.T[:, :, None] * ticks[:, 0]) % 11, "release_dates": ticks[:, 0]}
        return replace(self, ticks=ticks, scale=1, **{name: small[name] for name in self.durations})

    def of_jobs(self, jobs: Integers) -> Self:
        setups = None if self.setups is None else self.setups[:, jobs[:, None], jobs]
        releases = None if self.release_dates is None else self.release_dates[jobs]
        return replace(self, ticks=self.ticks[jobs], setups=setups, release_dates=releases)
