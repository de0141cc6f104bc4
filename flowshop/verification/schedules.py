"""Checking a CSV file of schedules."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from flowshop.errors import InputError
from flowshop.instances.catalogue import load_instance, load_instances
from flowshop.instances.orders import OrderFile
from flowshop.instances.reading.numbers import roughly
from flowshop.problem.instance import Instance
from flowshop.problem.problem import problem_of
from flowshop.problem.shops.base import ORDINARY
from flowshop.text import plain_number
from flowshop.verification.timetables import timetable_values


def _built_in(name: str) -> Instance | None:
    """One of Taillard's, in the shop that its name gives."""
    if not (
        match := re.fullmatch(r"(ta\d{3})(?:_factories_(\d+))?(?:_setups_(\d+))?(?:_(\w+))?", name)
    ):
        return None
    try:
        factories, setups = (number and int(number) for number in match.group(2, 3))
        return load_instance(
            match[1], factories=factories, setups=setups, shop=match[4] or ORDINARY
        )
    except InputError:
        return None


class ListVerification:
    """Of a CSV file of instance,makespan,order, against built-in instances and the user's own."""

    task = "checking the schedules"

    def __init__(self, path: str, selectors: list[str] | None) -> None:
        self._file = OrderFile(Path(path))
        self._instances = load_instances(selectors) if selectors else []
        self.rows, self.unchecked = len(self._file.rows), dict[str, int]()
        if any("makespan" not in row.cells for row in self._file.rows.values()):
            raise InputError(f"{path} has no column 'makespan' to check")

    def faults(self) -> Iterator[str]:
        owners = {
            row.line: instance
            for instance in self._instances
            if (row := self._file.row_of(instance))
        }
        for line, cells in self._file.rows.values():
            if not (instance := owners.get(line) or _built_in(cells["instance"].casefold())):
                yield f"{cells['instance']}: it is not among the instances given by --instances"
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
