"""Which decimal mark each column of a table has. Only a cell like 1,234 can be read both ways."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from plotterd.readers.numerals import value_of
from plotterd.readers.source import Source

_MARKS = {"point": ".", "comma": ","}
_LEAST_VOTES_SHARE = 0.1  # of a column's open cells: fewer votes against the table's mark are slips


@dataclass
class _Evidence:
    """What the cells of one column show."""

    votes: Counter[str] = field(default_factory=Counter)  # by the cells that only one mark can read
    open_cells: list[str] = field(default_factory=list)  # those that both can, to different values
    groups_thousands: bool = False  # as 1.234,5 and 1.234.567 do
    has_small_open: bool = False
    has_hundreds: bool = False

    @property
    def open_mark(self) -> str:
        return "," if "," in self.open_cells[0] else "."

    @property
    def may_be_thousands(self) -> bool:
        """As in a column of 987 and 1.012."""
        return self.has_small_open and self.has_hundreds

    def add(self, cell: str) -> None:
        as_point = value_of(cell, ".")
        as_comma = value_of(cell, ",")
        if as_point is None and as_comma is None:
            return
        if as_point is None or as_comma is None:
            self.votes["," if as_point is None else "."] += 1
            self.groups_thousands |= cell.count(".") + cell.count(",") > 1
        elif as_point == as_comma:
            self.has_hundreds |= 100 <= abs(as_point) < 1000
        elif not math.isnan(as_point):
            self.open_cells.append(cell.strip())
            self.has_small_open |= min(abs(as_point), abs(as_comma)) < 100


def decimal_marks(
    rows: Sequence[Sequence[str]], width: int, separator: str, source: Source
) -> tuple[str, ...]:
    """A column whose cells show its mark has that one. The others follow --decimal, or else the table."""
    columns = [_Evidence() for _ in range(width)]
    for row in rows:
        for column, cell in zip(columns, row, strict=False):
            column.add(cell)
    is_given = source.options.decimal != "auto"
    usual = _MARKS[source.options.decimal] if is_given else _usual_mark(columns, separator, source)
    shown = {mark for column in columns for mark in column.votes}
    groups_thousands = any(column.groups_thousands for column in columns)

    def mark_of(column: _Evidence) -> str:
        other = "," if usual == "." else "."
        if column.votes[usual] == 0 and column.votes[other] > _LEAST_VOTES_SHARE * len(column.open_cells):
            return other
        is_in_doubt = not column.votes and column.open_cells and column.open_mark == other
        if not is_in_doubt or is_given or groups_thousands or column.may_be_thousands:
            return usual
        if other in shown:
            return other
        _warn_of_thousands(column, source)
        return usual

    return tuple(map(mark_of, columns))


def _usual_mark(columns: list[_Evidence], separator: str, source: Source) -> str:
    votes = sum((column.votes for column in columns), Counter[str]())
    open_cells = [cell for column in columns for cell in column.open_cells]
    if votes or not open_cells:
        return "," if votes[","] > votes["."] else "."
    marks = {"," if "," in cell else "." for cell in open_cells}
    may_be_thousands = any(column.may_be_thousands for column in columns)
    if marks == {"."} and (separator == "," or not may_be_thousands):
        return "."
    if marks == {","} and separator == ";" and not may_be_thousands:
        return ","
    raise source.error(
        f'"{open_cells[0]}" may have a decimal mark or a thousands separator, and no other number tells. '
        "Give --decimal point or --decimal comma."
    )


def _warn_of_thousands(column: _Evidence, source: Source) -> None:
    name = "comma" if column.open_mark == "," else "point"
    source.report.warn(
        f'In numbers like "{column.open_cells[0]}" the {name} was taken to group thousands, as other columns '
        f"have another decimal mark. If it is a decimal mark too, give --decimal {name}."
    )
