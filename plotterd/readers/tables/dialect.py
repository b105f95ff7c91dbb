"""How a text table is laid out: its separator and decimal mark, its headings, and where its numbers lie."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

from plotterd.readers.headings import role_of, words_of
from plotterd.readers.numerals import MISSING, decimal_mark, is_number
from plotterd.readers.source import Source

SPACES = " "  # as a separator, any run of blanks
COMMENT = re.compile(r"\s*(?:#(?!N/A|NV|[A-Z]+(?:/0)?[!?])|//|[%!>])")

_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 400, 30_000
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
_DIGIT = re.compile(r"\d")
_FRACTION = re.compile(r"\d[.,]\d")
_TOTAL = re.compile(r"(totals?|sum|mean|average|count|min(imum)?|max(imum)?):?", re.IGNORECASE)
_UNIT = re.compile(r"[(\[]?(?:m|km|ft|feet|met(?:er|re)s?|deg|degrees?\w*|°|-|mgal)?[)\]]?", re.IGNORECASE)


@dataclass(frozen=True)
class Dialect:
    """The rows of numbers are `lines[start:stop]`."""

    separator: str
    decimal: str
    names: tuple[str, ...]
    width: int
    start: int
    stop: int


def split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        if line.isascii() and '"' not in line:
            return line.split()
        return [quoted or bare for quoted, bare in _WORD.findall(line.strip())]
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def sniff(lines: list[str], source: Source, separator: str = "") -> Dialect:
    sample = _sample(lines)
    separator = separator or max(_SEPARATORS, key=lambda mark: _fitness([lines[k] for k in sample], mark))
    rows = {k: split(lines[k], separator) for k in sample}
    numbers = {k: sum(map(is_number, row)) for k, row in rows.items()}
    filled = [k for k in rows if numbers[k] >= 2]
    if not filled:
        raise source.error(
            "has no rows of numbers. A table needs x, y and z columns or a matrix of heights, parted by "
            "commas, semicolons, tabs or spaces."
        )
    usual = _commonest([len(rows[k]) for k in filled])
    due = [k for k, cell in enumerate(rows[filled[-1]]) if is_number(cell)]
    title_end = _last_title_line(rows, usual)
    starts = (k for k in rows if k > title_end and numbers[k] and _is_data(rows[k], usual, due, separator))
    start = min(next(starts, filled[0]), filled[-1])
    body = [rows[k] for k in filled if k >= start]
    while start and _is_void(split(lines[start - 1], separator)):
        start -= 1
    names = _headings(lines[:start], separator, body, usual)
    if separator == "," and 3 <= len(names) < usual - 1 <= 2 * len(names) and _all_whole(body):
        raise source.error(
            f"has {usual} values under {len(names)} headings, as if commas were both the separator and the "
            "decimal mark. Save it with semicolons between the values.",
            start + 1,
        )
    decimal = decimal_mark(body + _first_fractions(lines, start, body, separator), separator, source)
    stop = len(lines)
    while stop > start + 1 and _is_footer(lines[stop - 1], usual, due, separator):
        stop -= 1
    return Dialect(separator, decimal, names, max(usual, len(names)), start, stop)


def _sample(lines: list[str]) -> list[int]:
    """The first lines that are neither blank nor comments, nor the void margin of a matrix."""
    sample: list[int] = []
    characters = 0
    for k, line in enumerate(lines):
        if line.strip(" \t,;") and not COMMENT.match(line) and (len(sample) < 8 or _DIGIT.search(line)):
            sample.append(k)
            characters += len(line) * bool(_DIGIT.search(line))
        if len(sample) >= _SAMPLE_LINES or (characters > _SAMPLE_CHARACTERS and len(sample) >= 12):
            break
    return sample


def _last_title_line(rows: dict[int, list[str]], width: int) -> int:
    """The line that heads x and y, if only titles stand above it, which may hold dates and job numbers."""
    for k, row in islice(rows.items(), 40):
        if len(row) == width and _heads_position(row) and not any(map(is_number, row)):
            return k
        if len(row) == width and sum(map(is_number, row)) >= min(3, width):
            break
    return -1


def _heads_position(row: list[str]) -> bool:
    return {"x", "y"} <= {role_of(cell) for cell in row[:50]}


def _is_void(row: list[str]) -> bool:
    return len(row) > 1 and {cell.strip().lower() for cell in row} - {""} in ({"nan"}, {"na"})


def _first_fractions(lines: list[str], start: int, body: list[list[str]], separator: str) -> list[list[str]]:
    """Later rows that may show the decimal mark, if the first ones are all whole, as a sea's zeros are."""
    if any(_FRACTION.search(cell) and is_number(cell) for row in body for cell in row):
        return []
    sign = '"' if separator == "," else ","
    marked = (line for line in islice(lines, start, None) if sign in line or "." in line)
    return [split(line, separator) for line in islice(marked, _SAMPLE_CHARACTERS // len(body[0]) // 20 + 12)]


def _commonest(widths: list[int]) -> int:
    return max(Counter(widths).items(), key=lambda item: (item[1], item[0]))[0]


def _fitness(lines: list[str], separator: str) -> float:
    """How many digits this separator puts into numbers. The right one accounts for the most."""
    digits, widths = 0, []
    for line in lines:
        row = split(line[:2000], separator)
        # In "1,500 200,5" the space parts two numbers, and groups no thousands.
        numbers = [cell for cell in row if is_number(cell) and not (separator == "," and _is_spaced(cell))]
        if len(numbers) >= 2:
            digits += sum(map(str.isdigit, "".join(numbers)))
            widths.append((len(row), len(numbers)))
    if separator == "\t" and len({count for _, count in widths}) == 1 < len(set(widths)):
        return 0.8 * digits if any("\t\t" in line.strip() for line in lines) else digits  # tabs that align
    return 0.9 * digits if separator == SPACES else digits  # spaces also find the numbers in remarks


def _is_spaced(cell: str) -> bool:
    return "." not in cell and re.search(r"\d \d", cell) is not None


def _is_data(row: list[str], width: int, due: list[int], separator: str) -> bool:
    """Whether a row has most of the numbers that are `due`, unlike a title such as "Survey 12 2024"."""
    cells = [row[k].strip() for k in due if k < len(row)]
    numbers = sum(map(is_number, cells))
    met = numbers + sum(cell.lower() in MISSING for cell in cells)
    if met == len(due):
        return True
    if separator == SPACES:
        is_labelled = len(row) == width and met == len(due) - 1 >= 3
        return 2 * met > len(due) and (is_labelled or any(map(str.isdigit, cells[0])))
    return 2 * numbers >= len(due) and not _heads_position(row)


def _headings(above: list[str], separator: str, body: list[list[str]], width: int) -> tuple[str, ...]:
    """The most telling of the last lines above the numbers, with the units of a row beneath it."""
    rows = [_heading_cells(line, separator, width) for line in above[-8:] if words_of(line)]
    rows = [row for row in rows if sum(map(bool, row)) >= 2]
    units = rows.pop() if len(rows) > 1 and all(map(_UNIT.fullmatch, rows[-1])) else []
    roles = [len({role_of(cell) for cell in row[:50]} - {None}) for row in rows]
    fitting = [(n, k) for k, n in enumerate(roles) if n >= 2 or abs(len(rows[k]) - width) <= 1]
    if not fitting:
        return ()
    names = rows[max(fitting)[1]]
    if len(units) == len(names):
        names = [
            f"{name} ({unit.strip('()[]')})" if unit else name
            for name, unit in zip(names, units, strict=True)
        ]
    if len(names) == width - 1 and _has_row_labels(body, width):
        names = ["", *names]
    # Words above space-aligned numbers head them only if there is one for each.
    used = max(_commonest([_numeric_width(row) for row in body]), 1)
    return tuple(names) if separator != SPACES or used <= len(names) <= max(width, used + 1) else ()


def _heading_cells(line: str, separator: str, width: int) -> list[str]:
    if COMMENT.match(line) and not (separator != SPACES and line.lstrip()[1:2] == separator):
        line = line.lstrip().lstrip("#/%!> ")
    cells = split(line, separator)
    if separator == SPACES and len(cells) != width:
        phrases = re.split(r"\s{2,}|\t|\s*[,;]\s*", line.strip())
        cells = phrases if len(phrases) == width else split(re.sub(r"\s+(?=[(\[])", "", line), SPACES)
    elif len(cells) == 1 and len(line.split()) == width:
        cells = line.split()
    return [cell.strip().strip("'") for cell in cells]


def _numeric_width(row: list[str]) -> int:
    """The count of cells up to the end of the first run of at least two numbers."""
    run = re.search("11+", "".join("01"[is_number(cell)] for cell in row))
    return run.end() if run else 0


def _has_row_labels(body: list[list[str]], width: int) -> bool:
    """Whether a missing heading is the first, as R leaves it, and not that of a remark at the end."""
    full = [row for row in body if len(row) == width]
    return all(is_number(row[-1]) for row in full) and not any("." in row[0] for row in full)


def _all_whole(body: list[list[str]]) -> bool:
    return all(re.fullmatch(r"-?\d+", cell.strip()) for row in body for cell in row)


def _is_footer(line: str, width: int, due: list[int], separator: str) -> bool:
    """Whether a last line is blank, a total or a remark."""
    row = split(line, separator)
    first = next((cell.strip() for cell in row if cell.strip()), "")
    if not first or _TOTAL.fullmatch(first):
        return True
    ends_a_quote = line.count('"') % 2
    return not (ends_a_quote or is_number(first) or _is_data(row, width, due, separator))
