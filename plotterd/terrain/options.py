"""What the user can choose about the surface that is made of the heights."""

from dataclasses import dataclass

from plotterd.options import option, require_within
from plotterd.surface.options import METHODS
from plotterd.units import length_mm

GRID_METHODS = ("wirth", "consys")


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
    refine: bool = option(True, "Contour the grid as it is: no finer mesh, smoothing, filling or sunken sea.")
    blur_mm: float = option(
        0.0, "Blur a grid first, by this standard deviation on paper.", parse=length_mm, metavar="LENGTH"
    )
    exact: bool = False  # set by --plain: a grid that fits in memory is never read more coarsely

    def __post_init__(self) -> None:
        require_within("blur", self.blur_mm, 0, 100, " mm")
