"""Quotation marks that quote nothing, such as ditto marks, and quoted cells that run over several lines."""

import re

from plotterd.errors import counted
from plotterd.readers.source import Source
from plotterd.readers.tables.dialect import Dialect
from plotterd.readers.tables.splitting import COMMENT, SPACES, split, split_literally

_LONGEST_CELL_LINES = 50
_DECIMAL = re.compile(r"\d[.,]\d")


def mend_quotes(lines: list[str], indices: range, dialect: Dialect, source: Source) -> None:
    """Make each of those rows one line that any CSV parser reads alike. Every line keeps its number."""
    separator = dialect.separator
    for k in indices:
        line = lines[k]
        if '"' not in line:
            continue
        literal = split_literally(line, separator)
        if separator != SPACES and ends_in_quotes(line, separator):
            if dialect.shape.fits(literal) or not COMMENT.match(line):
                _mend_open_quote(lines, k, dialect, source)
        elif len(literal) != len(split(line, separator)) and dialect.shape.fits(literal):
            lines[k] = _quoted(literal, separator)  # two stray marks, which seemed to quote what lay between


def _mend_open_quote(lines: list[str], first: int, dialect: Dialect, source: Source) -> None:
    """The quote opens a cell of several lines, unless that would swallow a row."""
    separator = dialect.separator
    is_whole_row = dialect.shape.fits(split_literally(lines[first], separator))
    row = lines[first]
    for last in range(first + 1, min(first + _LONGEST_CELL_LINES, len(lines))):
        if is_whole_row and dialect.shape.fits(split_literally(lines[last], separator)):
            break
        row = f"{row} {lines[last]}"
        if not ends_in_quotes(row, separator):
            _warn_of_swallowed_rows(lines, range(first + 1, last + 1), source)
            lines[first : last + 1] = [row] + [""] * (last - first)
            return
    if not is_whole_row:
        raise source.error("a quotation mark is never closed. Correct it.", first + 1)
    lines[first] = _quoted(split_literally(lines[first], separator), separator)


def ends_in_quotes(line: str, separator: str) -> bool:
    """Whether a cell begins with a quotation mark that the line does not close."""
    return '"' in line and split(f"{line}{separator}end", separator)[-1] != "end"


def _warn_of_swallowed_rows(lines: list[str], indices: range, source: Source) -> None:
    """A spreadsheet that has opened a table with ditto marks saves the rows between two as one cell."""
    swallowed = [k for k in indices[:-1] if len(_DECIMAL.findall(lines[k])) >= 3]
    if swallowed:
        source.report.warn(
            f"{source.name}, line {swallowed[0] + 1}: a quoted remark holds what may be "
            f"{counted(len(swallowed), 'row')} of the table. To have them read, remove its quotation marks."
        )


def _quoted(cells: list[str], separator: str) -> str:
    return separator.join('"' + cell.replace('"', "\u2033") + '"' for cell in cells)
