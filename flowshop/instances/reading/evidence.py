"""What numbers show about themselves, whatever they are called. Each line is a row of `values`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.instances.reading.numbers import roughly

Values = NDArray[np.float64]
_FAR = 3


def values_of(rows: Sequence[Sequence[str]]) -> Values:
    return np.array([list(map(roughly, row)) for row in rows], np.float64)


def find_total(values: Values) -> tuple[int | None, int]:
    """The last line that is the sum of the others, and how many real sums confirm that."""
    if len(values) > 2:
        matches = np.isclose(2 * values, values.sum(axis=0), 1e-12, 0).all(axis=1)
        for line in np.flatnonzero(matches)[::-1]:
            return int(line), int(((values > 0).sum(axis=0) > 2).sum())
    return None, 0


def is_out_of_scale(line: Values, others: Values) -> bool:
    """Whether the line lies far above or far below each of the others."""
    if len(line) < 3 or others.size < 3:
        return False
    ours, theirs, typical = np.median(line), np.median(others, axis=1), np.median(others)
    above = ours > _FAR * theirs.max() and np.quantile(line, 0.25) > 2 * typical > 0
    return bool(above or (0 < (_FAR + 1) * ours < theirs.min() and 2 * line.max() < typical))


def are_counts(values: Values) -> bool:
    """Such as machines per stage."""
    return bool(np.isin(values, range(1, 11)).all())


def is_routing(rows: Sequence[Sequence[Any]]) -> bool:
    """Each row, perhaps after its own number, names every machine once; not all in one order."""
    if len(rows) < 2 or len(set(map(len, rows))) > 1 or not 1 < len(rows[0]) <= 1001:
        return False
    values = values_of(rows[:1000])
    for routes in (values, values[:, 1:]):
        steps = np.sort(routes, axis=1) - np.arange(routes.shape[1])
        if ((steps == 0).all() or (steps == 1).all()) and (routes != routes[0]).any():
            return True
    return False
