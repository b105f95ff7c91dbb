"""What the user can choose about the files that are written."""

from dataclasses import dataclass
from functools import partial

from plotterd.errors import InputError
from plotterd.options import option
from plotterd.typed.lists import spacings_in
from plotterd.typed.quantities import Distance


@dataclass(frozen=True)
class PreviewOptions:
    travel: bool = option(False, "Show pen-up travel in SVG and PNG output.")


@dataclass(frozen=True)
class RasterOptions:
    grid_step: tuple[float, ...] | None = option(
        None,
        "The node spacing of .asc and .tif output, in the data's units. Default: a grid's own, or round.",
        parse=partial(spacings_in, parse=Distance.parse),
        metavar="DX[,DY]",
    )

    def __post_init__(self) -> None:
        if self.grid_step is not None and not (len(self.grid_step) <= 2 and min(self.grid_step) > 0):
            raise InputError("--grid-step takes one or two positive numbers, like 5 or 5,2.")
