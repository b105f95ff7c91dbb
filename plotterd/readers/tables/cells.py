"""The cells of a text table, as numbers. Clean runs of lines go through NumPy, and the rest by columns."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import islice, zip_longest

import numpy as np

from plotterd.errors import counted
from plotterd.paths import Floats, Ints
from plotterd.readers.angles import without_inner_blanks
from plotterd.readers.numerals import is_plain, value_of
from plotterd.readers.rasters.band import is_monotonic
from plotterd.readers.source import Source
from plotterd.readers.tables.dialect import Dialect, sniff
from plotterd.readers.tables.quotes import ends_in_quotes, mend_quotes
from plotterd.readers.tables.rows import Fault, Table
from plotterd.readers.tables.splitting import COMMENT, SPACES, split

MAX_ROWS = 20_000_000
MAX_CELLS = 200_000_000

_FIRST_RUN_CELLS = 300  # the first run always goes by columns, which shows which of them hold text
_RUN_CELLS = 15_000
_LINES_JUDGED = 50
_KEPT_FAULTS = 2  # of each kind: the first may be excused, as a matrix's corner is


def parse_table(text: str, source: Source, separator: str | None = None) -> Table:
    if text.count("\n") > MAX_ROWS:
        raise source.error(f"has more than the limit of {MAX_ROWS:,} lines. Thin it, or grid it first.")
    if not text.isascii():
        text = without_inner_blanks(text)
    lines = text.split("\n")
    if all(line.count('"') == 2 and line[0] == line[-1] == '"' for line in lines[:_LINES_JUDGED] if line):
        lines = [line.strip('"') for line in lines]  # a table that a spreadsheet held in one column
    dialect = sniff(lines, source, separator)
    if (dialect.stop - dialect.start) * dialect.width > MAX_CELLS:
        raise source.error(
            f"has more than the limit of {MAX_CELLS:,} cells. Thin it, or save it as a raster."
        )
    table = _Parser(lines, dialect, source).parse()
    _report_surroundings(lines, dialect, source)
    return table


def _report_surroundings(lines: list[str], dialect: Dialect, source: Source) -> None:
    around = sum(1 for line in lines[: dialect.start] + lines[dialect.stop :] if line.strip(" \t,;"))
    if dialect.names:
        around -= 1
    if not around:
        return
    passed_over = f"Passed over {counted(around, 'line')} of text around the table"
    if around > max(dialect.stop - dialect.start, _LINES_JUDGED // 2):
        source.report.warn(f"{passed_over}, which is most of {source.name}. Is it a table of heights?")
    else:
        source.report.note(f"{passed_over}.")


class _Parser:
    """Reads the rows a run of lines at a time, and notes what is odd about them."""

    def __init__(self, lines: list[str], dialect: Dialect, source: Source) -> None:
        self._lines = lines
        self._dialect = dialect
        self._source = source
        self._has_numbers = np.zeros(dialect.width, dtype=bool)
        self._line_numbers: list[range | list[int]] = []  # of the rows of each run
        self._faults: dict[int, list[Fault]] = {}
        self._annotated: set[int] = set()
        self._short_lines: list[int] = []
        self._commented_lines: list[int] = []
        self._empty_line: int | None = None
        self._remarks = 0

    def parse(self) -> Table:
        parts: list[Floats] = []
        for start, run in self._runs():
            values = self._at_once(run, start) if parts else None
            if values is None:
                mend_quotes(self._lines, range(start, start + len(run)), self._dialect, self._source)
                values = self._by_columns(self._lines[start : start + len(run)], start)
            parts.append(values)
        if self._remarks:
            self._source.report.note(
                f"Passed over {counted(self._remarks, 'line')} of comments or headings among the rows."
            )
        line_numbers = np.concatenate([_as_array(numbers) for numbers in self._line_numbers])
        lines = self._lines
        separator = self._dialect.separator
        return Table(
            np.concatenate(parts),
            self._dialect.names,
            faults=self._faults,
            annotated=frozenset(self._annotated),
            line_numbers=line_numbers,
            short_lines=tuple(self._short_lines[:_KEPT_FAULTS]),
            commented_lines=tuple(self._commented_lines),
            empty_line=self._empty_line,
            cells=cache(lambda: [split(lines[number - 1], separator) for number in line_numbers.tolist()]),
        )

    def _runs(self) -> Iterator[tuple[int, list[str]]]:
        """Each run of lines, after the index of its first."""
        start = self._dialect.start
        cells = _FIRST_RUN_CELLS
        while start < self._dialect.stop:
            stop = min(start + cells // self._dialect.width + 1, self._dialect.stop)
            yield start, self._lines[start:stop]
            start = stop
            cells = _RUN_CELLS

    def _at_once(self, run: list[str], start: int) -> Floats | None:
        """The run's values, if it has text only in the columns that have had nothing else so far."""
        separator = self._dialect.separator
        marks = set(self._dialect.decimals)
        text = "\n".join(run)
        if not text.strip() or (marks != {"."} and (separator == "," or "." in marks)):
            return None
        if separator != SPACES and ends_in_quotes(text.rstrip().rpartition("\n")[2], separator):
            return None
        if marks == {","}:
            text = text.replace(".", "'").replace(",", ".")  # a point that groups thousands must not pass
            run = text.split("\n")
        values = self._through_numpy(run)
        if values is None and separator != SPACES:
            values = self._through_numpy(_with_gaps_as_nan(text, separator).split("\n"))
        if values is None or np.isnan(values).all(axis=1).any():  # which may be rows of empty cells
            return None
        line_numbers: range | list[int] = range(start + 1, start + 1 + len(run))
        if len(values) < len(run):
            line_numbers = [number for number, line in enumerate(run, start + 1) if line.strip()]
        if len(values) != len(line_numbers):  # a quotation mark has swallowed some
            return None
        self._line_numbers.append(line_numbers)
        if not self._has_numbers.all():
            self._has_numbers |= ~np.isnan(values).all(axis=0)
        return values

    def _through_numpy(self, run: list[str]) -> Floats | None:
        numeric = self._has_numbers.copy()
        numeric[[k for k in np.flatnonzero(~numeric) if k not in self._faults]] = True
        delimiter = None if self._dialect.separator == SPACES else self._dialect.separator
        fields = [(str(k), "f8" if has_numbers else "U1") for k, has_numbers in enumerate(numeric)]
        try:
            rows = np.loadtxt(
                run, np.dtype(fields), comments=None, delimiter=delimiter, quotechar='"', ndmin=1
            )
        except ValueError:
            return None
        if numeric.all():
            return rows.view(np.float64).reshape(len(rows), -1)
        values = np.full((len(rows), len(numeric)), np.nan)
        for k in np.flatnonzero(numeric):
            values[:, k] = rows[str(k)]
        return values

    def _by_columns(self, run: list[str], start: int) -> Floats:
        line_numbers, rows = self._rows(run, start)
        self._line_numbers.append(line_numbers)
        width = self._dialect.width
        values = np.full((len(rows), width), np.nan)
        for k, cells in enumerate(islice(zip_longest(*rows, fillvalue=""), width)):
            values[:, k] = self._column(k, cells, line_numbers)
        self._has_numbers |= ~np.isnan(values).all(axis=0)
        for number, row in zip(line_numbers, rows, strict=True):
            if len(row) > width:
                self._refuse_extra_value(row, number)
            elif len(row) < width and len(self._short_lines) < _KEPT_FAULTS:
                self._short_lines.append(number)
        if self._dialect.separator == SPACES and rows:
            self._blank_short_rows(values, rows, is_first_run=start == self._dialect.start)
        return values

    def _refuse_extra_value(self, row: list[str], line_number: int) -> None:
        """A row may run on in a remark, but not in one more number."""
        width = self._dialect.width
        last, extra = (value_of(cell, self._dialect.decimals[-1]) for cell in row[width - 1 : width + 1])
        if last is not None and extra is not None and not math.isnan(extra):
            problem = f"has {len(row)} values where other lines have {width}. Correct it."
            raise self._source.error(problem, line_number)

    def _blank_short_rows(self, values: Floats, rows: list[list[str]], is_first_run: bool) -> None:
        """Among blanks, nothing shows which of a short row's values is the missing one."""
        numeric = [k for k in np.flatnonzero(self._has_numbers) if k not in self._faults]
        is_short = np.array([len(row) <= max(numeric, default=-1) for row in rows])
        if is_first_run and _may_be_axis(values[0, :-1]):
            is_short[0] = False
        values[is_short] = np.nan

    def _column(self, column: int, cells: tuple[str, ...], line_numbers: list[int]) -> Floats:
        decimal = self._dialect.decimals[column]
        text = "\0".join(cells)
        if "_" not in text and not (decimal == "," and "." in text):  # Python would read 1_000 and 1.000
            with suppress(ValueError):
                plain = text.replace(",", ".").split("\0") if decimal == "," else cells
                return np.array(plain, dtype=np.float64).reshape(len(cells))
        known = {cell: value_of(cell, decimal) for cell in set(cells)}
        numbers = (cell for cell, value in known.items() if value is not None and not math.isnan(value))
        if column not in self._annotated and not all(is_plain(cell, decimal) for cell in numbers):
            self._annotated.add(column)
        values = [known[cell] for cell in cells]
        if None in known.values():
            found = (
                Fault(line_numbers[k], cells[k].strip()) for k, value in enumerate(values) if value is None
            )
            earlier = self._faults.setdefault(column, [])
            earlier += islice(found, _KEPT_FAULTS - len(earlier))
        return np.array(values, dtype=np.float64)  # None becomes NaN

    def _rows(self, run: list[str], start: int) -> tuple[list[int], list[list[str]]]:
        """The line number and cells of each row, without blank rows, comments and repeated headings."""
        separator = self._dialect.separator
        shape = self._dialect.shape
        line_numbers = []
        rows = []
        for number, line in enumerate(run, start + 1):
            cells = split(line, separator)
            if COMMENT.match(line) and not shape.only_seems_a_comment(line, separator):
                if shape.is_commented_out(line, separator):
                    self._commented_lines.append(number)
                else:
                    self._remarks += 1
            elif not "".join(cells).strip():
                if len(cells) > 1 and self._empty_line is None:
                    self._empty_line = number
            elif self._repeats_headings(cells):
                self._remarks += 1
            else:
                line_numbers.append(number)
                rows.append(cells)
        return line_numbers, rows

    def _repeats_headings(self, cells: list[str]) -> bool:
        names = self._dialect.names
        return bool(names) and cells[0].strip() == names[0] and tuple(cell.strip() for cell in cells) == names


def _as_array(numbers: range | list[int]) -> Ints:
    if isinstance(numbers, range):
        return np.arange(numbers.start, numbers.stop)
    return np.array(numbers, dtype=np.int64)


def _may_be_axis(values: Floats) -> bool:
    """Whether a row may be the coordinates above a matrix, whose blank corner leaves it one short."""
    return len(values) > 3 and is_monotonic(values)


def _with_gaps_as_nan(text: str, separator: str) -> str:
    text = f"\n{text}\n"
    within = [(separator, separator)] * 2  # twice, since neighbouring gaps share a separator
    for gap in ("", "NA"):
        for before, after in (("\n", separator), (separator, "\n"), *within):
            text = text.replace(before + gap + after, f"{before}nan{after}")
    return text
