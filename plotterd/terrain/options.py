"""What the user can choose about the surface that is made of the heights."""

from dataclasses import dataclass
from typing import Literal

from plotterd.options import option, require_within
from plotterd.surface.options import METHODS
from plotterd.units import length_mm

GRID_METHODS = ("wirth", "consys")
HEIGHT_UNITS = ("m", "ft")


@dataclass(frozen=True)
class TerrainOptions:
    method: str | None = option(
        None,
        "Grids: wirth (the default) or consys. Points: linear, akima or poly (default: smoothed linear).",
        choices=GRID_METHODS + METHODS,
    )
    full_resolution: bool = option(
        False, "Read every cell of a raster, even those finer than the pen can show."
    )
    refine: bool = option(True, "Contour the data as it is: no finer mesh, smoothing, filling or sunken sea.")
    blur_mm: float | None = option(
        None,
        "Blur a grid first, by this standard deviation on paper. Default: if it is too rough for the pen.",
        parse=length_mm,
        metavar="LENGTH",
    )
    height_unit: Literal["m", "ft"] | None = option(
        None, "Draw heights, and the scale bar, in this unit.", choices=HEIGHT_UNITS
    )
    data_height_unit: Literal["m", "ft"] | None = option(
        None, "The unit of the data's heights, if the file does not state it rightly.", choices=HEIGHT_UNITS
    )
    exact: bool = (
        False  # set by --plain: a grid in memory is never read more coarsely, nor its interval widened
    )

    def __post_init__(self) -> None:
        require_within("blur", self.blur_mm, 0, 100, " mm")
