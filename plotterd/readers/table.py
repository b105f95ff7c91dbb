"""Tables of numbers."""

from dataclasses import dataclass

from plotterd.paths import Floats


@dataclass(frozen=True, eq=False)
class Table:
    values: Floats
    names: tuple[str, ...] = ()
