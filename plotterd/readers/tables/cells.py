"""The cells of a text table, as numbers. Clean runs of lines go through NumPy, and the rest by columns."""

import csv
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, zip_longest

import numpy as np

from plotterd.errors import counted
from plotterd.paths import Floats
from plotterd.readers.numerals import value_of
from plotterd.readers.source import Source
from plotterd.readers.tables.dialect import COMMENT, SPACES, Dialect, sniff, split
from plotterd.readers.tables.rows import Fault, Table

MAX_ROWS = 20_000_000
MAX_CELLS = 200_000_000

_FIRST_RUN_CELLS, _RUN_CELLS = 300, 15_000
_LONGEST_CELL_LINES = 50


def parse_table(text: str, source: Source, separator: str = "") -> Table:
    if text.count("\n") > MAX_ROWS:
        raise source.error(f"has more than the limit of {MAX_ROWS:,} lines. Thin it, or grid it first.")
    lines = text.split("\n")
    if all(line.count('"') == 2 and line[0] == line[-1] == '"' for line in lines[:50] if line):
        lines = [line.strip('"') for line in lines]  # a table that a spreadsheet held in one column
    dialect = sniff(lines, source, separator)
    if (dialect.stop - dialect.start) * dialect.width > MAX_CELLS:
        raise source.error(
            f"has more than the limit of {MAX_CELLS:,} cells. Thin it, or save it as a raster."
        )
    above = sum(1 for line in lines[: dialect.start] if line.strip(" \t,;")) - bool(dialect.names)
    below = sum(1 for line in lines[dialect.stop :] if line.strip(" \t,;"))
    if above + below:
        source.report.note(f"Passed over {counted(above + below, 'line')} of text around the table.")
    return _Parser(dialect, source).parse(lines)


class _Parser:
    def __init__(self, dialect: Dialect, source: Source) -> None:
        self._dialect, self._source = dialect, source
        self._faults: dict[int, list[Fault]] = {}
        self._short_lines: list[int] = []
        self._empty_line: int | None = None
        self._has_numbers = np.zeros(dialect.width, dtype=bool)

    def parse(self, lines: list[str]) -> Table:
        parts: list[Floats] = []
        for start, run in self._runs(lines):
            values = self._at_once(run) if parts else None
            parts.append(self._by_columns(run, start) if values is None else values)
        return Table(
            np.concatenate(parts),
            self._dialect.names,
            self._faults,
            tuple(self._short_lines),
            self._empty_line,
        )

    def _runs(self, lines: list[str]) -> Iterator[tuple[int, list[str]]]:
        start, end, cells = self._dialect.start, self._dialect.stop, _FIRST_RUN_CELLS
        while start < end:
            stop = min(start + cells // self._dialect.width + 1, end)
            if "".join(lines[start:stop]).count('"') % 2:  # do not cut through a quoted line break
                later = range(stop, min(stop + _LONGEST_CELL_LINES, end))
                stop = next((k + 1 for k in later if lines[k].count('"') % 2), stop)
            yield start, lines[start:stop]
            start, cells = stop, _RUN_CELLS

    def _at_once(self, run: list[str]) -> Floats | None:
        """The run's values, if it has text only in the columns that have had nothing else so far."""
        separator, text = self._dialect.separator, "\n".join(run)
        if not text.strip() or text.count('"') % 2 or (not self._has_numbers[0] and "#" in text):
            return None
        if self._dialect.decimal == ",":
            if separator == ",":
                return None
            text = text.replace(".", "'").replace(",", ".")  # a point that groups thousands must not pass
            run = text.split("\n")
        values = self._through_numpy(run)
        if values is None and separator != SPACES:
            values = self._through_numpy(_with_gaps_as_nan(text, separator).split("\n"))
        if values is None or np.isnan(values).all(axis=1).any():  # which may be rows of empty cells
            return None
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
        lines, rows = self._rows(run, start)
        width = self._dialect.width
        values = np.full((len(rows), width + 1), np.nan)  # with room for a value too many
        for k, cells in enumerate(islice(zip_longest(*rows, fillvalue=""), width + 1)):
            values[:, k] = self._column(k, cells, lines)
        self._faults.pop(width, None)
        for row in np.flatnonzero(~np.isnan(values[:, width])):
            if value_of(rows[row][width - 1], self._dialect.decimal) is not None:
                problem = f"has {len(rows[row])} values where other lines have {width}. Correct it."
                raise self._source.error(problem, lines[row])
        values = values[:, :width]
        self._has_numbers |= ~np.isnan(values).all(axis=0)
        counts = np.array([len(row) for row in rows], dtype=np.int64)
        self._short_lines = [*self._short_lines, *(lines[k] for k in np.flatnonzero(counts < width)[:2])][:2]
        if self._dialect.separator == SPACES and len(rows):
            needed = max(
                (k + 1 for k in np.flatnonzero(self._has_numbers) if k not in self._faults), default=0
            )
            is_headed = int(start == self._dialect.start and _is_axis(values[0, :-1]))
            values[is_headed:][counts[is_headed:] < needed] = np.nan  # nothing shows which value is missing
        return values

    def _column(self, column: int, cells: tuple[str, ...], lines: list[int]) -> Floats:
        decimal, text = self._dialect.decimal, "\0".join(cells)
        if "_" not in text and not (decimal == "," and "." in text):
            with suppress(ValueError):
                plain = text.replace(",", ".").split("\0") if decimal == "," else cells
                return np.array(plain, dtype=np.float64).reshape(len(cells))
        known = {cell: value_of(cell, decimal) for cell in set(cells)}
        values = [known[cell] for cell in cells]
        if None in known.values():
            faults = (Fault(lines[k], cells[k].strip()) for k, value in enumerate(values) if value is None)
            self._faults[column] = [*self._faults.get(column, []), *islice(faults, 2)][:2]
        return np.array(values, dtype=np.float64)  # None becomes NaN

    def _rows(self, run: list[str], start: int) -> tuple[list[int], list[list[str]]]:
        """The line number and cells of each row, without blank rows, comments and repeated headings."""
        separator, names = self._dialect.separator, list(self._dialect.names)
        kept = ["" if COMMENT.match(line) else line for line in run]
        if separator == SPACES:
            found: Iterator[tuple[int, list[str]]] = enumerate((split(line, SPACES) for line in kept), 1)
        else:
            found = self._quoted_rows(kept, start)
        lines, rows = [], []
        for line, cells in found:
            if not "".join(cells).strip():
                self._empty_line = self._empty_line or (start + line if len(cells) > 1 else None)
            elif not (names and cells[0].strip() == names[0] and [cell.strip() for cell in cells] == names):
                lines.append(start + line)
                rows.append(cells)
        return lines, rows

    def _quoted_rows(self, run: list[str], start: int) -> Iterator[tuple[int, list[str]]]:
        reader = csv.reader([*run, "", ""], delimiter=self._dialect.separator, skipinitialspace=True)
        line = 0
        try:
            for cells in reader:
                if reader.line_num > line + 1 and reader.line_num > min(len(run), line + _LONGEST_CELL_LINES):
                    raise csv.Error
                yield line + 1, cells
                line = reader.line_num
        except csv.Error:
            raise self._source.error(
                "a quotation mark is never closed. Correct it.", start + line + 1
            ) from None


def _is_axis(values: Floats) -> bool:
    """Whether a row may be the coordinates above a matrix, whose blank corner leaves it one short."""
    return len(values) > 3 and abs(np.sign(np.diff(values)).sum()) == len(values) - 1


def _with_gaps_as_nan(text: str, separator: str) -> str:
    text = f"\n{text}\n"
    within = [(separator, separator)] * 2  # twice, since neighbouring gaps share a separator
    for gap in ("", "NA"):
        for before, after in (("\n", separator), (separator, "\n"), *within):
            text = text.replace(before + gap + after, f"{before}nan{after}")
    return text
