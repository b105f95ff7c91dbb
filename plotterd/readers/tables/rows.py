"""A table's numbers, with what is needed to say where one of them is wrong."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from plotterd.paths import Floats, Ints
from plotterd.readers.source import Source, quotable


@dataclass(frozen=True)
class Fault:
    """A cell that holds something other than a number."""

    line: int
    text: str


@dataclass(frozen=True, eq=False)
class Table:
    """`values` has NaN wherever there is no number. Columns count from 0, and lines from 1."""

    values: Floats
    names: tuple[str, ...] = ()
    meanings: dict[int, str] = field(default_factory=dict)  # where the cells tell more than the heading
    faults: dict[int, list[Fault]] = field(default_factory=dict)  # the first two of each column
    annotated: frozenset[int] = frozenset()  # the columns in which some number has a unit, or is an angle
    line_numbers: Ints | None = None  # of each row; None, like the cells, if the table never was text
    short_lines: tuple[int, ...] = ()  # the first two that end early
    commented_lines: tuple[int, ...] = ()  # rows that are not among the values, being commented out
    empty_line: int | None = None  # the first between the rows that has separators and nothing else
    cells: Callable[[], list[list[str]]] | None = None  # each row's text, split only when it is asked for

    def name(self, column: int) -> str:
        """Its heading, as the file has it."""
        return self.names[column] if column < len(self.names) else ""

    def meaning(self, column: int) -> str:
        """A heading that says what the column holds, such as "latitude" for values that end in N."""
        return self.meanings.get(column, self.name(column))

    def texts(self, column: int) -> list[str]:
        assert self.cells is not None
        return [row[column].strip() if column < len(row) else "" for row in self.cells()]

    def with_column(
        self, column: int, values: Floats, meaning: str, faulty_rows: list[int] | None = None
    ) -> Table:
        """With a column read anew. It keeps its faults, unless `faulty_rows` says where they now are."""
        changed = self.values.copy()
        changed[:, column] = values
        faults = dict(self.faults)
        if faulty_rows is not None:
            faults.pop(column, None)
        if faulty_rows and self.line_numbers is not None:
            texts = self.texts(column)
            faults[column] = [Fault(int(self.line_numbers[row]), texts[row]) for row in faulty_rows[:2]]
        meanings = {**self.meanings, column: meaning}
        return replace(
            self, values=changed, meanings=meanings, faults=faults, annotated=self.annotated - {column}
        )

    def without_column(self, column: int) -> Table:
        """With that column emptied. The others keep their numbers."""
        return self.with_column(column, np.full(len(self.values), np.nan), "", faulty_rows=[])

    def label(self, column: int) -> str:
        name = self.name(column)
        return f'column {column + 1}, "{quotable(name)}"' if name else f"column {column + 1}"

    def numeric_columns(self) -> list[int]:
        return [k for k, column in enumerate(self.values.T) if not np.isnan(column).all()]

    def filled_columns(self) -> list[int]:
        """Those with numbers or with text."""
        return sorted({*self.numeric_columns(), *self.faults})

    def require_numbers(self, columns: list[int], advice: str, source: Source) -> None:
        """Refuse the first cell of those columns that holds anything else."""
        found = [(self.faults[column][0], column) for column in columns if self.faults.get(column)]
        if found:
            fault, column = min(found, key=lambda item: item[0].line)
            problem = f'"{quotable(fault.text)}" is not a number ({self.label(column)}). {advice}'
            raise source.error(problem, fault.line)

    def complete(self, columns: list[int], source: Source) -> Floats:
        """Those columns, in which a gap is an error."""
        self.require_numbers(columns, "Correct it.", source)
        values = self.values[:, columns]
        gaps = np.argwhere(~np.isfinite(values))
        if len(gaps):
            row, k = gaps[0]
            raise source.error(
                f"row {row + 1} of the numbers has no value in {self.label(columns[k])}. Fill it in."
            )
        return values
