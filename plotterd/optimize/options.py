"""What the user can set about optimizing."""

from dataclasses import dataclass

from plotterd.errors import InputError
from plotterd.options import number, option
from plotterd.units import length_mm

MAX_EFFORT = 1000.0


@dataclass(frozen=True)
class OptimizeOptions:
    optimize: bool = option(True, "Keep the strokes, and their order, as they are.")
    merge_mm: float | None = option(
        0.05, "Join strokes whose ends are this close; 0 joins none.", parse=length_mm, metavar="LENGTH"
    )
    dedupe: bool = option(False, "Remove segments that are drawn twice.")
    effort: float = option(
        1.0,
        "How hard to search for less pen-up travel: 0 is quickest, 20 thorough.",
        parse=number,
        metavar="N",
    )
    keep_direction: bool = option(False, "Draw every stroke in the direction it was given.")
    spread_seams: bool = option(False, "Start rings at scattered points, so that their seams do not line up.")

    def __post_init__(self) -> None:
        if self.merge_mm is not None and not self.merge_mm >= 0:
            raise InputError(f"--merge must be 0 or more, not {self.merge_mm:g} mm.")
        if not 0 <= self.effort <= MAX_EFFORT:
            raise InputError(f"--effort must be from 0 to {MAX_EFFORT:g}, not {self.effort:g}.")
