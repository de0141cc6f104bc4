"""Instances as the rows of instances.parquet. No shop is known here by name."""

import io
import json
from collections.abc import Iterator
from datetime import datetime, timedelta
from fractions import Fraction
from typing import Any

import numpy as np
import pyarrow as pa

from flowshop.problem.calendar import Calendar, WorkingTime
from flowshop.problem.instance import (
    Description,
    Instance,
    checked,
    description_of,
    instance_of,
    numbers_of,
)
from flowshop.problem.numbers import Numbers
from flowshop.problem.shops import shop_with
from flowshop.problem.units import Exact, to_ticks
from flowshop.store import schema


def shop_data_cell(data: dict[str, Any]) -> list[dict[str, Any]]:
    cell = []
    for name, value in data.items():
        np.save(file := io.BytesIO(), value, allow_pickle=False)
        cell.append({"name": name, "npy": file.getvalue()})
    return cell


def _details_cell(described: Description) -> str | None:
    def plain(value: datetime | timedelta) -> str | float:
        return value.isoformat() if isinstance(value, datetime) else value.total_seconds()

    details: dict[str, Any] = {
        "families": described.families,
        "machine_names": described.machine_names,
        "drawn": dict(described.drawn),
    }
    if calendar := described.calendar:
        details["calendar"] = calendar._asdict() | {"working_time": calendar.working_time._asdict()}
    return json.dumps(details, default=plain) if any(details.values()) else None


def _details_in(cell: str | None) -> dict[str, Any]:
    """As fields of a `Description`."""
    details, date = json.loads(cell or "{}"), datetime.fromisoformat
    fields: dict[str, Any] = {
        name: tuple(details.get(name, ())) for name in ("families", "machine_names")
    }
    fields["drawn"] = details.get("drawn", {})
    if stored := details.get("calendar"):
        week, closed = stored["working_time"]["week"], stored["working_time"]["closed"]
        working_time = WorkingTime(
            tuple((timedelta(0, a), timedelta(0, b)) for a, b in week),
            tuple((date(a), date(b)) for a, b in closed),
        )
        dates = (tuple(map(date, stored[name])) for name in ("due_dates", "release_dates"))
        fields["calendar"] = Calendar(date(stored["origin"]), stored["unit"], working_time, *dates)
    return fields


def _row_of(instance: Instance) -> dict[str, Any]:
    numbers = numbers_of(instance)
    cells = {
        "ticks": instance.ticks.ravel(),
        "due_dates": numbers.due_dates and numbers.due_dates.texts,
        "weights": numbers.weights and numbers.weights.texts,
        "shop_data": shop_data_cell(numbers.shop.data),
        "details": _details_cell(description_of(instance)),
    }
    return cells | {
        name: getattr(instance, name) for name in schema.INSTANCES.names if name not in cells
    }


def table_of(instances: list[Instance]) -> pa.Table:
    return pa.Table.from_pylist(list(map(_row_of, instances)), schema.INSTANCES)


def _exact(texts: list[str] | None) -> Exact | None:
    return to_ticks(np.array(list(map(Fraction, texts)))) if texts else None


def instances_in(table: pa.Table) -> Iterator[Instance]:
    for row in table.to_pylist():
        data = {}
        for entry in row["shop_data"]:
            array = np.load(io.BytesIO(entry["npy"]), allow_pickle=False)
            data[entry["name"]] = array if array.ndim else array.item()
        ticks = np.array(row["ticks"], np.int64).reshape(row["jobs"], -1)
        shop = checked(shop_with(row["shop"], ticks, row["scale"], data))
        labels = tuple(row["job_labels"]), tuple(row["machine_labels"])
        numbers = Numbers(shop, _exact(row["due_dates"]), _exact(row["weights"]))
        yield instance_of(
            numbers, Description(row["name"], labels[0], labels[1], **_details_in(row["details"]))
        )
