"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from functools import lru_cache

from plotterd.readers.angles import angle_of

MISSING = frozenset(
    {"", "-", "--", "---", "\u2013", "\u2014", "?", ".", "*", "na", "n/a", "n.a.", "nan", "-nan", "null"}
    | {"none", "nil", "nd", "nodata", "no data", "missing", "#n/a", "#nv", "<na>", "\\n", "inf", "-inf"}
)
# The units of length that may close a number, and the one spelling of each.
UNIT_SPELLINGS = {
    **{unit: unit for unit in ("mm", "cm", "m", "km")},
    **dict.fromkeys(("meter", "meters", "metre", "metres"), "m"),
    **dict.fromkeys(("ft", "ft.", "foot", "feet", "usft", "ftus", "'", "\u2032"), "ft"),
    **dict.fromkeys(("fm", "fath", "fathom", "fathoms"), "fathoms"),
}

_GROUPING_SPACES = " \u00a0\u202f\u2009'\u2019"
_UNIT = re.compile(rf"(?<=\d)\s?({'|'.join(map(re.escape, UNIT_SPELLINGS))})$", re.IGNORECASE | re.ASCII)
_SPREADSHEET_QUOTES = re.compile(r"""^=?["']|"$""")
_TO_ASCII = str.maketrans({"\u2212": "-", "\u2013": "-", "d": "e", "D": "e"})  # Fortran's exponent is a D


def _spelling(mark: str, other: str) -> re.Pattern[str]:
    """A number with that decimal mark, in which the other mark or a space may group thousands."""
    grouped = rf"[1-9]\d{{0,2}}(?:[{other}{_GROUPING_SPACES}]\d{{3}})+"
    return re.compile(rf"[-+]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?")


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans("", "", "," + _GROUPING_SPACES),
    ",": str.maketrans(",", ".", "." + _GROUPING_SPACES),
}


def value_of(cell: str, decimal: str) -> float | None:
    """The number in a cell, NaN if it is marked as missing, or None if it is anything else.

    A length is in its own unit, which `unit_of` tells. An angle is in degrees.
    """
    text = cell.strip()
    if not _SPELLINGS[decimal].fullmatch(text):
        if text.lower() in MISSING:
            return math.nan
        if text[0].isalpha() and text[0] not in "NSEW":
            return None
        text = _UNIT.sub("", _unquoted(text)).translate(_TO_ASCII)
        if not _SPELLINGS[decimal].fullmatch(text):
            angle = angle_of(cell)
            return None if angle is None else angle.degrees
    return float(text.translate(_TO_PYTHON[decimal]))


def unit_of(cell: str) -> str | None:
    """The unit of length that closes a number, in its one spelling."""
    unit = _UNIT.search(_unquoted(cell.strip()))
    return UNIT_SPELLINGS[unit[1].casefold()] if unit else None


def is_plain(cell: str, decimal: str) -> bool:
    """Whether a cell is a bare number, with no unit and no sign of an angle."""
    return _SPELLINGS[decimal].fullmatch(cell.strip()) is not None


@lru_cache(maxsize=4096)
def is_number(cell: str) -> bool:
    """With either decimal mark, or as an angle in any form."""
    value = value_of(cell, ".")
    if value is not None:
        return not math.isnan(value)
    return value_of(cell, ",") is not None or angle_of(cell, is_expected=True) is not None


def _unquoted(text: str) -> str:
    if text.startswith("'"):  # then a closing one is a quotation mark too, and not feet
        text = text.removesuffix("'")
    return _SPREADSHEET_QUOTES.sub("", unicodedata.normalize("NFKC", text))
