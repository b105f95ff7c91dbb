"""What the user can choose about the files that are written."""

from dataclasses import dataclass

from plotterd.errors import InputError
from plotterd.options import list_of, number, option


@dataclass(frozen=True)
class PreviewOptions:
    travel: bool = option(False, "Show pen-up travel in SVG and PNG output.")


@dataclass(frozen=True)
class RasterOptions:
    grid_step: tuple[float, ...] | None = option(
        None,
        "The node spacing of .asc and .tif output, in the data's units. Default: a grid's own, or round.",
        parse=list_of(number),
        metavar="DX[,DY]",
    )

    def __post_init__(self) -> None:
        if self.grid_step is not None and not (len(self.grid_step) <= 2 and min(self.grid_step) > 0):
            raise InputError("--grid-step takes one or two positive numbers, like 5 or 5,2.")
