"""How a text table is laid out: its separator and decimal marks, its headings, and where its numbers lie."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

from plotterd.readers.headings import role_of
from plotterd.readers.numerals import MISSING, is_number
from plotterd.readers.source import Source
from plotterd.readers.tables.decimals import decimal_marks
from plotterd.readers.tables.heading_rows import MOST_HEADINGS_READ, commonest, headings_above
from plotterd.readers.tables.splitting import COMMENT, COMMENT_MARKS, SPACES, split, split_literally

_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_SAMPLE_LINES = 400
_SAMPLE_CHARACTERS = 30_000
_LEAST_SAMPLE_LINES = 12  # however long they are
_HEADING_LINES = 8  # at the top, which are sampled even if they have no digit
_MOST_TITLE_LINES = 40
_JUDGED_CHARACTERS = 2000  # of a line, in choosing the separator
_DIGIT = re.compile(r"\d")
_FRACTION = re.compile(r"\d[.,]\d")
_TOTAL = re.compile(r"(totals?|sum|mean|average|count|min(imum)?|max(imum)?):?", re.IGNORECASE)


@dataclass(frozen=True)
class RowShape:
    """What the table's rows look like, by which one is told from a comment or from a quoted remark."""

    numeric_columns: tuple[int, ...]  # those in which nearly every row has a number

    def fits(self, cells: list[str]) -> bool:
        """Whether the cells have their numbers where the table's rows do. A point's name may be any text."""
        columns = [k for k in self.numeric_columns if k > 0 or len(self.numeric_columns) <= 3]
        if not columns or len(cells) <= columns[-1]:
            return False
        numbers = sum(is_number(cells[k]) for k in columns)
        gaps = sum(cells[k].strip().lower() in MISSING for k in columns)
        return numbers >= 2 and numbers + gaps == len(columns)

    def is_commented_out(self, line: str, separator: str) -> bool:
        """Whether a line is a row with a comment's mark put before it."""
        cells = split(line.lstrip(COMMENT_MARKS), separator)
        return self.fits(cells) and (0 not in self.numeric_columns or is_number(cells[0]))

    def only_seems_a_comment(self, line: str, separator: str) -> bool:
        """Whether a line is a row whose first cell is text that begins with such a mark, like "#4 rebar"."""
        if not self.fits(split(line, separator)):
            return False
        return 0 not in self.numeric_columns or not self.is_commented_out(line, separator)


@dataclass(frozen=True)
class Dialect:
    """The rows of numbers are `lines[start:stop]`."""

    separator: str
    decimals: tuple[str, ...]  # each column's mark
    names: tuple[str, ...]
    shape: RowShape
    start: int
    stop: int

    @property
    def width(self) -> int:
        return len(self.decimals)


def sniff(lines: list[str], source: Source, separator: str | None = None) -> Dialect:
    """The layout that the first few hundred lines show."""
    separator, rows = _sample_rows(lines, separator, source)
    filled = [k for k, row in rows.items() if _count_numbers(row) >= 2]
    usual_width = commonest([len(rows[k]) for k in filled])
    due = [k for k, cell in enumerate(rows[filled[-1]]) if is_number(cell)]  # where a row has its numbers

    title_end = _last_title_line(rows, usual_width)
    candidates = (k for k, row in rows.items() if k > title_end and _count_numbers(row))
    start = next((k for k in candidates if _is_data(rows[k], usual_width, due, separator)), filled[0])
    start = min(start, filled[-1])
    body = [rows[k] for k in filled if k >= start]
    shape = _shape_of(body, usual_width)
    while start and _belongs_to_body(lines[start - 1], shape, separator):
        start -= 1
    stop = len(lines)
    while stop > start + 1 and _is_footer(lines[stop - 1], usual_width, due, separator):
        stop -= 1

    names = headings_above(lines[:start], separator, body, usual_width)
    if separator == "," and len(names) >= 3:
        _check_decimal_commas(names, body, usual_width, start + 1, source)
    samples = body + _first_fractions(lines, start, body, separator)
    decimals = decimal_marks(samples, max(usual_width, len(names)), separator, source)
    return Dialect(separator, decimals, names, shape, start, stop)


def _sample_rows(lines: list[str], separator: str | None, source: Source) -> tuple[str, dict[int, list[str]]]:
    """The separator, and some rows by the index of their line. Comments count if there is nothing else."""
    for with_comments in (False, True):
        sample = _sample(lines, with_comments)
        best = separator or max(_SEPARATORS, key=lambda mark: _fitness([lines[k] for k in sample], mark))
        rows = {k: _cells(lines[k], best) for k in sample}
        least_numbers = 3 if with_comments else 2
        if any(_count_numbers(row) >= least_numbers for row in rows.values()):
            return best, rows
    raise source.error(
        "has no rows of numbers. A table needs x, y and z columns or a matrix of heights, parted by "
        "commas, semicolons, tabs or spaces."
    )


def _sample(lines: list[str], with_comments: bool) -> list[int]:
    """The first lines that are neither blank nor the void margin of a matrix."""
    sample: list[int] = []
    characters = 0
    for k, line in enumerate(lines):
        if not line.strip(" \t,;") or (COMMENT.match(line) and not with_comments):
            continue
        if _DIGIT.search(line):
            sample.append(k)
            characters += len(line)
        elif len(sample) < _HEADING_LINES:
            sample.append(k)
        is_long_enough = characters > _SAMPLE_CHARACTERS and len(sample) >= _LEAST_SAMPLE_LINES
        if is_long_enough or len(sample) >= _SAMPLE_LINES:
            break
    return sample


def _cells(line: str, separator: str) -> list[str]:
    """Those of a line whose quotation marks are yet to be mended, and may have swallowed its numbers."""
    cells = split(line, separator)
    return split_literally(line, separator) if '"' in line and _count_numbers(cells) < 2 else cells


def _count_numbers(row: list[str]) -> int:
    return sum(1 for cell in row if is_number(cell))


def _shape_of(body: list[list[str]], width: int) -> RowShape:
    counts = Counter(k for row in body for k, cell in enumerate(row[:width]) if is_number(cell))
    return RowShape(tuple(sorted(k for k, count in counts.items() if count > 0.8 * len(body))))


def _last_title_line(rows: dict[int, list[str]], width: int) -> int:
    """The line that heads x and y, if only titles stand above it, which may hold dates and job numbers.

    Without one, it is -1: the line before the first.
    """
    for k, row in islice(rows.items(), _MOST_TITLE_LINES):
        if len(row) == width and _heads_position(row) and not _count_numbers(row):
            return k
        if len(row) == width and _count_numbers(row) >= min(3, width):
            break
    return -1


def _heads_position(row: list[str]) -> bool:
    return {"x", "y"} <= {role_of(cell) for cell in row[:MOST_HEADINGS_READ]}


def _belongs_to_body(line: str, shape: RowShape, separator: str) -> bool:
    """Whether a line above the first row is a row too: one of voids, or one that looks like a comment."""
    if COMMENT.match(line):
        may_be_name = 0 not in shape.numeric_columns or line[1:2].isalnum()
        return may_be_name and shape.only_seems_a_comment(line, separator)
    row = split(line, separator)
    return len(row) > 1 and {cell.strip().lower() for cell in row} - {""} in ({"nan"}, {"na"})


def _check_decimal_commas(
    names: tuple[str, ...], body: list[list[str]], width: int, line: int, source: Source
) -> None:
    """Look for numbers that a decimal comma has cut in two, in a table that commas part."""

    def are_whole(first_column: int) -> bool:
        return all(re.fullmatch(r"-?\d+", cell.strip()) for row in body for cell in row[first_column:])

    problem = (
        f"has {width} values under {len(names)} headings, as if commas were both the separator and the "
        "decimal mark."
    )
    if len(names) + 1 < width <= 2 * len(names) + 1 and are_whole(0):
        raise source.error(f"{problem} Save it with semicolons between the values.", line)
    if width == len(names) + 1 and role_of(names[-1]) == "z" and are_whole(width - 2):
        source.report.warn(
            f"{source.name} {problem} If so, the heights have lost their fractions: save it with semicolons "
            "between the values."
        )


def _first_fractions(lines: list[str], start: int, body: list[list[str]], separator: str) -> list[list[str]]:
    """Later rows that may show the decimal mark, if the first ones are all whole, as a sea's zeros are."""
    if any(_FRACTION.search(cell) and is_number(cell) for row in body for cell in row):
        return []
    sign_of_comma = '"' if separator == "," else ","
    marked = (line for line in islice(lines, start, None) if sign_of_comma in line or "." in line)
    most_lines = _SAMPLE_CHARACTERS // len(body[0]) // 20 + _LEAST_SAMPLE_LINES
    return [split(line, separator) for line in islice(marked, most_lines)]


def _fitness(lines: list[str], separator: str) -> float:
    """How many digits this separator puts into numbers. The right one accounts for the most."""
    digits = 0
    shapes = set()  # of the rows: their count of cells, and of numbers
    for line in lines:
        row = _cells(line[:_JUDGED_CHARACTERS], separator)
        # In "1,500 200,5" the space parts two numbers, and groups no thousands.
        numbers = [cell for cell in row if is_number(cell) and not (separator == "," and _is_spaced(cell))]
        if len(numbers) >= 2:
            digits += len(_DIGIT.findall("".join(numbers)))
            shapes.add((len(row), len(numbers)))
    if separator == SPACES:
        return 0.9 * digits  # spaces also find the numbers in remarks
    only_gaps_differ = len(shapes) > 1 and len({count for _, count in shapes}) == 1
    if separator == "\t" and only_gaps_differ and any("\t\t" in line.strip() for line in lines):
        return 0.8 * digits  # these tabs align the columns, as blanks would
    return digits


def _is_spaced(cell: str) -> bool:
    return "." not in cell and re.search(r"\d \d", cell) is not None


def _is_data(row: list[str], width: int, due: list[int], separator: str) -> bool:
    """Whether a row has most of the numbers that are `due`, unlike a title such as "Survey 12 2024"."""
    cells = [row[k].strip() for k in due if k < len(row)]
    numbers = _count_numbers(cells)
    numbers_and_gaps = numbers + sum(1 for cell in cells if cell.lower() in MISSING)
    if numbers_and_gaps == len(due):
        return True
    if separator != SPACES:
        return 2 * numbers >= len(due) and not _heads_position(row)
    if 2 * numbers_and_gaps <= len(due):
        return False
    has_a_name_for_a_number = len(row) == width and len(due) > 3 and numbers_and_gaps == len(due) - 1
    return has_a_name_for_a_number or _DIGIT.search(cells[0]) is not None


def _is_footer(line: str, width: int, due: list[int], separator: str) -> bool:
    """Whether a last line is blank, a total or a remark."""
    row = _cells(line, separator)
    first = next((cell.strip() for cell in row if cell.strip()), "")
    if not first or _TOTAL.fullmatch(first):
        return True
    may_end_a_quote = line.count('"') % 2 == 1
    return not (may_end_a_quote or is_number(first) or _is_data(row, width, due, separator))
