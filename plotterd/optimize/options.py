"""What the user can set about optimizing."""

from dataclasses import dataclass

from plotterd.errors import InputError
from plotterd.options import number, option
from plotterd.units import length_mm

MAX_EFFORT = 1000.0
SAME_LINE_MM = 0.05  # lines farther apart are never taken for one, however wide the gaps that are merged


@dataclass(frozen=True)
class OptimizeOptions:
    optimize: bool = option(True, "Keep the strokes, and their order, as they are.")
    merge_mm: float | None = option(
        0.05, "Join strokes whose ends are this close; 0 joins none.", parse=length_mm, metavar="LENGTH"
    )
    dedupe: bool = option(False, "Remove whatever a pen would draw twice, in whole or in part.")
    min_length_mm: float | None = option(
        None,
        "Drop dots, and strokes shorter than this once they are joined.",
        parse=length_mm,
        metavar="LENGTH",
    )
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
        if self.min_length_mm is not None and not self.min_length_mm >= 0:
            raise InputError(f"--min-length must be 0 or more, not {self.min_length_mm:g} mm.")
        if not 0 <= self.effort <= MAX_EFFORT:
            raise InputError(f"--effort must be from 0 to {MAX_EFFORT:g}, not {self.effort:g}.")
