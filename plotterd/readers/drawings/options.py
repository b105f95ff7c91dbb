"""What a user can say about a drawing."""

import math
from dataclasses import dataclass

from plotterd.errors import InputError
from plotterd.options import option
from plotterd.units import length_mm


@dataclass(frozen=True)
class DrawingOptions:
    """How to read a drawing."""

    pens_by: str = option(
        "auto",
        "What gives an SVG's paths their pens; auto is by layer, or by colour if there is only one layer.",
        choices=("auto", "layer", "color", "none"),
    )
    hpgl_unit_mm: float | None = option(
        None,
        "The plotter unit of an HP-GL input file. By default the HP-GL device's own, or 0.025mm.",
        parse=length_mm,
        metavar="LENGTH",
    )

    def __post_init__(self) -> None:
        if self.hpgl_unit_mm is not None and not 0 < self.hpgl_unit_mm < math.inf:
            raise InputError("--hpgl-unit must be more than 0, like 0.025mm.")
