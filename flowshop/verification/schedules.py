"""Checking a CSV file of schedules."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from flowshop.errors import InputError
from flowshop.instances.catalogue import load_instances
from flowshop.instances.orders import OrderFile
from flowshop.instances.reading.numbers import roughly
from flowshop.problem.problem import problem_of
from flowshop.text import plain_number
from flowshop.verification.timetables import timetable_values


class ListVerification:
    """Of a CSV file of instance,makespan,order, against instances that the user brings."""

    def __init__(self, path: str, selectors: list[str]) -> None:
        self._file, self._instances = OrderFile(Path(path)), load_instances(selectors)
        self.rows, self.unchecked = len(self._file.rows), dict[str, int]()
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
            ((makespan, _),) = timetable_values(problem_of(instance), orders)
            if roughly(cells["makespan"]) != makespan:
                takes = f"its order takes {plain_number(makespan)}"
                yield f"{instance.name}: the listed makespan is {cells['makespan']}, but {takes}"
