"""What the user can choose about a plot's pauses."""

from dataclasses import dataclass

from plotterd.errors import InputError
from plotterd.options import option
from plotterd.typed.quantities import GROUND_M, in_units


@dataclass(frozen=True)
class PlotOptions:
    pause_after_m: float | None = option(
        None,
        "Pause each time a pen has drawn this many metres, to refill or change it.",
        parse=in_units(GROUND_M, "a length", "50, 50m or 100ft"),
        flag="pause-after",
        metavar="METRES",
    )

    def __post_init__(self) -> None:
        if self.pause_after_m is not None and self.pause_after_m <= 0:
            raise InputError("--pause-after must be more than 0 metres.")
