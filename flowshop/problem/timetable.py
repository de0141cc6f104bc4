"""When and where each operation is done. Charts, workbooks and checks read nothing else."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Spans = dict[str, tuple[Integers, Integers]]  # by name: the starts and the ends


@dataclass(frozen=True)
class Timetable:
    """The arrays are [row, operation], with a row for each job. Times are in ticks."""

    jobs: Integers  # [row]
    factories: Integers  # [row]
    resources: Integers  # the machine, as the shop's `resource_labels` count them
    starts: Integers
    ends: Integers
    spans: Spans  # in which the operation holds its machine without work, such as a set-up

    @property
    def completions(self) -> Integers:
        """[row]: when the job leaves the shop."""
        return self.ends[:, -1]

    @property
    def makespan(self) -> int:
        return int(self.ends.max(initial=0))
