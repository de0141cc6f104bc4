"""Cells that know more than their text."""

from typing import Self

UNCALCULATED = "0e0"  # the text of a formula without a value, so that it is where a number would be


class Calculated(str):
    """A workbook's number. Its point is a decimal mark, whatever the text cells round it use."""


class Measured(str):
    """A time that was typed with its unit, written as h:mm:ss."""

    unit: int  # in seconds

    def __new__(cls, text: str, unit: int) -> Self:
        cell = super().__new__(cls, text)
        cell.unit = unit
        return cell


class Assigned(str):
    """A heading or a sheet's name to which an option has given a role."""

    role: str

    def __new__(cls, text: str, role: str) -> Self:
        cell = super().__new__(cls, text)
        cell.role = role
        return cell


def role_assigned(heading: str) -> str | None:
    return heading.role if isinstance(heading, Assigned) else None
