"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from plotterd.readers.source import Source

MISSING = frozenset(
    {"", "-", "--", "---", "\u2013", "\u2014", "?", ".", "*", "na", "n/a", "n.a.", "nan", "-nan", "null"}
    | {"none", "nil", "nd", "nodata", "no data", "missing", "#n/a", "#nv", "<na>", "\\n", "inf", "-inf"}
)

_SPACES = " \u00a0\u202f\u2009'\u2019"
_DRESSING = re.compile(r"""^=?["']|"$|(?<=\d)\s?(?:m|ft|°)$""")
_PLAIN = str.maketrans({"\u2212": "-", "\u2013": "-", "d": "e", "D": "e"})


def _spelling(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{other}{_SPACES}]\d{{3}})+"
    return re.compile(rf"[-+]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?")


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", "," + _SPACES), ",": str.maketrans(",", ".", "." + _SPACES)}


def value_of(cell: str, decimal: str) -> float | None:
    """The number in a cell, NaN if it is marked as missing, or None if it is anything else."""
    text = cell.strip()
    if not _SPELLINGS[decimal].fullmatch(text):
        if text.lower() in MISSING:
            return math.nan
        if text[0].isalpha():
            return None
        text = _DRESSING.sub("", unicodedata.normalize("NFKC", text)).translate(_PLAIN)
        if not _SPELLINGS[decimal].fullmatch(text):
            return None
    return float(text.translate(_TO_PYTHON[decimal]))


@lru_cache(maxsize=4096)
def is_number(cell: str) -> bool:
    """With either decimal mark."""
    value = value_of(cell, ".")
    return value_of(cell, ",") is not None if value is None else not math.isnan(value)


def decimal_mark(rows: Sequence[Sequence[str]], separator: str, source: Source) -> str:
    """The mark that --decimal gives, or that these rows show. Only a cell like 1,234 can leave it open."""
    if source.options.decimal != "auto":
        return {"point": ".", "comma": ","}[source.options.decimal]
    votes = {".": 0, ",": 0}
    open_cells, open_columns, whole_columns = [], set(), set()
    for row in rows:
        for column, cell in enumerate(row):
            as_point, as_comma = value_of(cell, "."), value_of(cell, ",")
            if (as_point is None) != (as_comma is None):
                votes["." if as_comma is None else ","] += 1
            elif as_point is not None and as_comma is not None and not math.isnan(as_point):
                if as_point != as_comma:
                    open_cells.append(cell.strip())
                    if min(abs(as_point), abs(as_comma)) < 100:
                        open_columns.add(column)
                elif 100 <= abs(as_point) < 1000:
                    whole_columns.add(column)
    if any(votes.values()) or not open_cells:
        return max(votes, key=lambda mark: votes[mark])
    marks = {"," if "," in cell else "." for cell in open_cells}
    may_be_thousands = bool(open_columns & whole_columns)  # as in a column of 987 and 1.012
    if marks == {"."} and (separator == "," or not may_be_thousands):
        return "."
    if marks == {","} and separator == ";" and not may_be_thousands:
        return ","
    raise source.error(
        f'"{open_cells[0]}" may have a decimal mark or a thousands separator, and no other number tells. '
        "Give --decimal point or --decimal comma."
    )
