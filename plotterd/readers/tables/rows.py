"""A table's numbers, with what is needed to say where one of them is wrong."""

from dataclasses import dataclass, field

import numpy as np

from plotterd.paths import Floats
from plotterd.readers.source import Source, quotable


@dataclass(frozen=True)
class Fault:
    """A cell that holds something other than a number."""

    line: int
    text: str


@dataclass(frozen=True, eq=False)
class Table:
    """`values` has NaN wherever there is no number."""

    values: Floats
    names: tuple[str, ...] = ()
    faults: dict[int, list[Fault]] = field(default_factory=dict)  # the first two of each column
    short_lines: tuple[int, ...] = ()  # the first two that end early
    empty_line: int | None = None  # the first between the rows that has separators and nothing else

    def name(self, column: int) -> str:
        return self.names[column] if column < len(self.names) else ""

    def label(self, column: int) -> str:
        name = self.name(column)
        return f'column {column + 1}, "{quotable(name)}"' if name else f"column {column + 1}"

    def numeric_columns(self) -> list[int]:
        return [k for k, column in enumerate(self.values.T) if not np.isnan(column).all()]

    def require_numbers(self, columns: list[int], advice: str, source: Source) -> None:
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
