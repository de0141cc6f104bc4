"""A CSV file of `instance,order`: starts for a sweep, or schedules to check."""

import csv
import hashlib
import re
import warnings
from pathlib import Path
from typing import NamedTuple

from flowshop.errors import InputError, InputWarning
from flowshop.instances.formats.text import decode
from flowshop.instances.readers import content_of
from flowshop.problem.checks import permutation
from flowshop.problem.instance import Instance, numbers_of
from flowshop.problem.shops.factories import joined

_SYNONYMS = {"name": "instance", "permutation": "order", "sequence": "order", "ub": "makespan"}


def _words(text: str) -> list[str]:
    bare = re.sub(r"[A-Za-z_][\w.]*\(|dtype=\w+|-*>|→|(?<=\w) ?- ?(?=\w)", " ", text)
    return re.findall(r"""[^\s,;|'"\[\](){}]+""", bare)


def _labels(text: str) -> list[str]:
    """These may have hyphens."""
    return re.findall(r"""[^\s,;'"\[\]]+""", text)


def read_order(text: str, instance: Instance, source: str) -> list[int]:
    """As a search holds it. Bars part the factories' orders, or each has square brackets."""
    if instance.factories == 1:
        return _flat_order(text, instance, source)
    groups = text.split("|") if "|" in text else re.findall(r"\[([^\[\]]*)\]", text)
    if len(groups) != instance.factories:
        raise InputError(
            f"{instance.factories} factories need as many orders, parted by | or written as a "
            f"result's factory_orders is, and not {text!r:.60}"
        )
    order = _flat_order(" ".join(groups), instance, source)
    counts = ([len(parse(group)) for group in groups] for parse in (_words, _labels))
    return joined(
        order, next(sizes for sizes in counts if sum(sizes) == len(order)), instance.jobs
    ).tolist()


def _flat_order(text: str, instance: Instance, source: str) -> list[int]:
    """Indices from 0 or 1, or the jobs' labels, however a program may have printed them."""
    labels, words = {label: job for job, label in enumerate(instance.job_labels)}, _words(text)
    if len(labels) == instance.jobs and not all(map(str.isdecimal, words)):
        for entry in (words, _labels(text)):
            if {*entry} <= labels.keys():
                return permutation([labels[word] for word in entry], instance.jobs).tolist()
    jobs = [int(word) if re.fullmatch(r"-?\d{1,9}", word) else word for word in words]
    if len(jobs) == instance.jobs and {*jobs} == {*range(1, instance.jobs + 1)}:
        warnings.warn(f"{source}: an order counts its jobs from 1, and is read so", InputWarning, 2)
        return [int(job) - 1 for job in jobs]
    return permutation(jobs, instance.jobs).tolist()


class Listed(NamedTuple):
    line: int
    cells: dict[str, str]  # by heading


class OrderFile:
    """An instance goes by its name or fingerprint."""

    def __init__(self, path: Path) -> None:
        self.content = content = content_of(path)
        self.path, self.rows = path, dict[str, Listed]()
        self.label = f"{path.name}#{hashlib.sha256(content).hexdigest()[:8]}"
        lines = decode(str(path), content, None)[0].splitlines(keepends=True)
        separator = re.search(r"[,;\t]", next(filter(str.strip, lines), ""))
        reader = csv.reader(lines, delimiter=separator[0] if separator else ",")
        try:
            rows = [(reader.line_num, cells) for cells in reader if "".join(cells).strip()]
        except csv.Error as error:
            raise InputError(f"{path} is not readable as CSV: {error}") from error
        headings = [cell.strip().casefold() for cell in rows[0][1]] if rows else []
        headings = [
            name if _SYNONYMS.get(name) in (None, *headings) else _SYNONYMS[name]
            for name in headings
        ]
        if not {"instance", "order"} <= set(headings):
            raise InputError(f"{path} must begin with a line that names the columns instance,order")
        for line, cells in rows[1:]:
            last = len(headings) - 1  # an order with commas but no quotes runs on
            cells = [*cells[:last], " ".join(cells[last:])]
            row = Listed(
                line,
                dict.fromkeys(headings, "")
                | dict(zip(headings, map(str.strip, cells), strict=False)),
            )
            if self.rows.setdefault(row.cells["instance"].casefold(), row).cells != row.cells:
                raise InputError(f"{path}, line {line}: {row.cells['instance']!r} has two orders")

    def row_of(self, instance: Instance) -> Listed | None:
        keys = instance.fingerprint, numbers_of(instance).shop_fingerprint, instance.name.casefold()
        return next((self.rows[key] for key in keys if key in self.rows), None)

    def order_of(self, instance: Instance) -> list[int]:
        if not (row := self.row_of(instance)):
            raise InputError(f"{self.path} has no order for {instance.name}")
        try:
            return read_order(row.cells["order"], instance, str(self.path))
        except InputError as error:
            raise InputError(f"{self.path}, line {row.line} ({instance.name}): {error}") from error
