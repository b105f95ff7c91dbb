"""The options that choose contour levels."""

import math
from dataclasses import dataclass
from functools import partial

from plotterd.errors import InputError
from plotterd.options import option, whole_number
from plotterd.typed.lists import numbers_in
from plotterd.typed.quantities import Height

MAX_LEVELS = 10_000


@dataclass(frozen=True)
class LevelOptions:
    """At most one of `levels`, `interval` and `count`. With none, round numbers are chosen."""

    levels: tuple[float, ...] | None = option(
        None,
        "Heights to draw, separated by commas.",
        parse=partial(numbers_in, parse=Height.parse),
        metavar="Z,Z,...",
    )
    interval: float | None = option(None, "Height between contours.", parse=Height.parse, metavar="DZ")
    base: float = option(
        0.0, "A height that the intervals are counted from.", parse=Height.parse, metavar="Z"
    )
    count: int | None = option(
        None, "Draw about this many contours, at round heights.", parse=whole_number, metavar="N"
    )

    @property
    def is_default(self) -> bool:
        return self.levels is None and self.interval is None and self.count is None

    def __post_init__(self) -> None:
        given = [f"--{name}" for name in ("levels", "interval", "count") if getattr(self, name) is not None]
        if len(given) > 1:
            raise InputError(f"{' and '.join(given)} each choose the levels. Give only one of them.")
        numbers = [*(self.levels or ()), self.interval, self.base]
        if not all(value is None or math.isfinite(value) for value in numbers):
            raise InputError("--levels, --interval and --base must be finite numbers.")
        if self.levels is not None and self.base:
            raise InputError("--base has no effect on --levels. Use it with --interval, or leave it out.")
        if self.levels is not None and not 1 <= len(self.levels) <= MAX_LEVELS:
            raise InputError(f"--levels takes from 1 to {MAX_LEVELS:,} heights, not {len(self.levels):,}.")
        if self.interval is not None and self.interval <= 0:
            raise InputError(f"--interval must be greater than 0, not {self.interval:g}.")
        if self.count is not None and not 1 <= self.count <= MAX_LEVELS:
            raise InputError(f"--count must be from 1 to {MAX_LEVELS:,}, not {self.count:,}.")
