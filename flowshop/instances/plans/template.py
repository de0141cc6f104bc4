"""A small workbook with every sheet that a plan can have, for a planner to fill in."""

from datetime import datetime
from typing import Any


def _date(day: int, hour: int = 0) -> datetime:
    return datetime(2027, 3, day, hour)


# By sheet: a line of help, the headings, and the rows.
SHEETS: dict[str, list[list[Any]]] = {
    "Orders": [
        [
            "One row for each order. A higher weight makes its lateness count more. The dates and"
            " the weight are optional."
        ],
        ["Order", "Product", "Quantity", "Release date", "Due date", "Weight"],
        ["SO-1001", "Bracket", 120, _date(22, 6), _date(23, 14), 1],
        ["SO-1002", "Flange", 80, _date(22, 6), _date(23, 10), 3],
        ["SO-1003", "Housing", 60, _date(22, 6), _date(24, 14), 1],
        ["SO-1004", "Flange", 200, _date(23, 6), _date(25, 22), 1],
        ["SO-1005", "Bracket", 150, _date(23, 6), _date(24, 22), 2],
        ["SO-1006", "Housing", 140, _date(24, 6), _date(29, 14), 1],
        ["SO-1007", "Bracket", 240, _date(24, 14), _date(29, 10), 1],
    ],
    "Products": [
        [
            "One row for each product, and a column of times for each work centre, in the "
            "sequence in which they are visited."
        ],
        ["Product", "Saw (min/pc)", "Mill (min/pc)", "Coat (min/pc)"],
        ["Bracket", 2, 5, 3],
        ["Flange", 2.5, 6, 2],
        ["Housing", 4, 11, 4.5],
    ],
    "Changeovers": [
        [
            "The time that any machine needs between the product of a row and that of a column. "
            "This sheet is optional."
        ],
        ["from/to (min)", "Bracket", "Flange", "Housing"],
        ["Bracket", 0, 20, 45],
        ["Flange", 25, 0, 30],
        ["Housing", 40, 35, 0],
    ],
    "Machines": [
        [
            "One row for each machine. Those of a work centre are equally fast. Without this "
            "sheet, each has just one."
        ],
        ["Machine", "Work centre"],
        ["Band saw", "Saw"],
        ["Mill left", "Mill"],
        ["Mill right", "Mill"],
        ["Coating booth", "Coat"],
    ],
    "Shifts": [
        [
            "When the whole plant works. A shift may run over midnight. Without this sheet it "
            "works round the clock."
        ],
        ["Shift", "Days", "Start", "End", "Break start", "Break end"],
        ["Early", "Mon-Fri", "06:00", "14:00", "10:00", "10:30"],
        ["Late", "Mon-Thu", "14:00", "22:00", "18:00", "18:30"],
    ],
    "Holidays": [
        [
            "The days on which the plant is closed, from midnight to midnight. For a single day, "
            "leave the last one empty."
        ],
        ["First day", "Last day", "Name"],
        [_date(26), _date(26), "Works holiday"],
    ],
}
