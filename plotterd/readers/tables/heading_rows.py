"""Which of the lines above a table's numbers heads its columns."""

import re
from collections import Counter

from plotterd.readers.headings import role_of, words_of
from plotterd.readers.numerals import is_number
from plotterd.readers.tables.splitting import COMMENT, COMMENT_MARKS, SPACES, split

MOST_HEADINGS_READ = 50  # of a row; a matrix may have thousands

_LINES_SEARCHED = 8
_UNIT = re.compile(r"[(\[]?(?:m|km|ft|feet|met(?:er|re)s?|deg|degrees?\w*|°|-|mgal)?[)\]]?", re.IGNORECASE)


def headings_above(above: list[str], separator: str, body: list[list[str]], width: int) -> tuple[str, ...]:
    """The most telling of the last lines above the numbers, with the units of a row beneath it."""
    rows = [_heading_cells(line, separator, width) for line in above[-_LINES_SEARCHED:] if words_of(line)]
    rows = [row for row in rows if len(row) - row.count("") >= 2]
    units = rows.pop() if len(rows) > 1 and all(map(_UNIT.fullmatch, rows[-1])) else []
    fitting = [row for row in rows if _count_roles(row) >= 2 or abs(len(row) - width) <= 1]
    if not fitting:
        return ()
    names = max(reversed(fitting), key=_count_roles)
    if len(units) == len(names):
        names = [_with_unit(name, unit) for name, unit in zip(names, units, strict=True)]
    if len(names) == width - 1 and _has_row_labels(body, width):
        names = ["", *names]
    if separator != SPACES:
        return tuple(names)
    # Words above space-aligned numbers head them only if there is one for each.
    used = max(commonest([_numeric_width(row) for row in body]), 1)
    return tuple(names) if used <= len(names) <= max(width, used + 1) else ()


def commonest(widths: list[int]) -> int:
    """The greater, if two are as common."""
    counts = Counter(widths)
    return max(counts, key=lambda width: (counts[width], width))


def _count_roles(row: list[str]) -> int:
    return len({role_of(cell) for cell in row[:MOST_HEADINGS_READ]} - {None})


def _with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit.strip('()[]')})" if unit else name


def _heading_cells(line: str, separator: str, width: int) -> list[str]:
    mark_is_heading = separator != SPACES and line.lstrip()[1:2] == separator  # as in "#,x,y,z"
    if COMMENT.match(line) and not mark_is_heading:
        line = line.lstrip().lstrip(COMMENT_MARKS)
    cells = split(line, separator)
    if separator == SPACES and len(cells) != width:
        phrases = re.split(r"\s{2,}|\t|\s*[,;]\s*", line.strip())
        with_units_attached = re.sub(r"\s+(?=[(\[])", "", line)
        cells = phrases if len(phrases) == width else split(with_units_attached, SPACES)
    elif len(cells) == 1 and len(line.split()) == width:
        cells = line.split()
    return [cell.strip().strip("'") for cell in cells]


def _numeric_width(row: list[str]) -> int:
    """The count of cells up to the end of the first run of at least two numbers."""
    run = re.search("nn+", "".join("n" if is_number(cell) else "-" for cell in row))
    return run.end() if run else 0


def _has_row_labels(body: list[list[str]], width: int) -> bool:
    """Whether a missing heading is the first, as R leaves it, and not that of a remark at the end."""
    full = [row for row in body if len(row) == width]
    return all(is_number(row[-1]) for row in full) and not any("." in row[0] for row in full)
