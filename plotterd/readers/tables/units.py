"""Lengths whose unit is written in their cells, or in a column beside them, brought to one unit."""

from collections import Counter

import numpy as np

from plotterd.errors import counted
from plotterd.paths import Floats
from plotterd.readers import ground
from plotterd.readers.headings import words_of
from plotterd.readers.numerals import MISSING, UNIT_SPELLINGS, unit_of
from plotterd.readers.source import Source
from plotterd.readers.tables.rows import Table

_UNITS_M = {
    "mm": 0.001,
    "cm": 0.01,
    "m": 1.0,
    "km": 1000.0,
    "ft": ground.FOOT_M,
    "fathoms": 6 * ground.FOOT_M,
}
_UNIT_HEADINGS = {"unit", "units", "uom", "einheit", "unite", "unidad"}


def in_one_unit(
    table: Table, columns: list[int], what: str, source: Source, unit_column: int | None = None
) -> tuple[Floats, str | None]:
    """Those columns and their unit: that of the first heading to name one, or else the commonest in cells."""
    values = table.values[:, columns]
    headed = [_heading_unit(table.name(k)) for k in columns]
    usual = next(filter(None, headed), None)
    if unit_column is None and not table.annotated.intersection(columns) and set(headed) <= {usual, None}:
        return values, usual

    written = [_written_units(table, k, unit_column) for k in columns]
    units = np.array(
        [[unit or own or "" for unit in cells] for cells, own in zip(written, headed, strict=True)]
    ).T
    counts = Counter(units[~np.isnan(values)].tolist())
    bare = counts.pop("", 0)
    if not counts:
        return values, usual
    is_in_doubt = usual is None and bare > 0 and (len(counts) > 1 or bare > counts.total())
    usual = usual or counts.most_common(1)[0][0]
    for unit in sorted(counts.keys() - {usual}):
        values[units == unit] *= _UNITS_M[unit] / _UNITS_M[usual]
        source.report.note(f"Converted {counts[unit]:,} of the {what} from {unit} to {usual}.")
    if is_in_doubt:
        source.report.warn(
            f"Only some of the {what} name their unit; {counted(bare, 'other')} were taken to be in {usual} "
            'too. If they are not, put their unit in the heading, like "Elevation (m)".'
        )
    return values, usual


def unit_column_of(table: Table, column: int) -> int | None:
    """The column that gives the unit of each of this one's values: headed so, or unheaded and next to it."""
    for other, faults in sorted(table.faults.items()):
        words = words_of(table.name(other))
        is_placed = bool(_UNIT_HEADINGS.intersection(words)) or (not words and other == column + 1)
        if is_placed and faults and faults[0].text.lower() in UNIT_SPELLINGS:
            texts = {text.lower() for text in set(table.texts(other))}
            if texts <= UNIT_SPELLINGS.keys() | MISSING:
                return other
    return None


def _written_units(table: Table, column: int, unit_column: int | None) -> list[str | None]:
    beside = table.texts(column if unit_column is None else unit_column)
    return [
        unit_of(text) or UNIT_SPELLINGS.get(word.lower())
        for text, word in zip(table.texts(column), beside, strict=True)
    ]


def _heading_unit(heading: str) -> str | None:
    if "/" in heading or "-1" in heading or "-2" in heading:  # the "m" of "m/s" or "kg m-2"
        return None
    others = (UNIT_SPELLINGS[word] for word in words_of(heading) if word in UNIT_SPELLINGS)
    return ground.unit_in(heading) or next(others, None)
