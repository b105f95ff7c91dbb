"""What a user can say about a drawing."""

import math
import re
from dataclasses import dataclass, replace

from plotterd.errors import InputError
from plotterd.options import option, require_within, whole_number
from plotterd.typed.lists import Echoed
from plotterd.typed.quantities import in_units, quantity
from plotterd.typed.scales import denominator
from plotterd.units import length_mm


def scale_factor(text: str) -> float | Echoed[float]:
    """0.5 from "0.5", "50%", "0.5x" or "1:2"."""
    if not re.search("[:/=]", text):
        return quantity(text, {"x": 1.0, "%": 0.01}, "a scale", "2, 50% or 1:4")
    ratio = denominator(text)
    return replace(ratio, value=1 / ratio.value) if isinstance(ratio, Echoed) else 1 / ratio


@dataclass(frozen=True)
class DrawingOptions:
    """How to read a drawing."""

    pens_by: str = option(
        "auto",
        "What gives paths their pens; auto is by layer or HP-GL pen, and by colour where there are none.",
        choices=("auto", "layer", "color", "none"),
    )
    scale: float | None = option(
        None,
        "Enlarge or reduce the drawing and its page: 2, 50% or 1:4.",
        parse=scale_factor,
        metavar="FACTOR",
    )
    dpi: float | None = option(
        None,
        "Pixels to the inch, for an SVG that is sized in pixels. Default: 96.",
        parse=in_units({"dpi": 1.0, "ppi": 1.0}, "a number", "72"),
        metavar="N",
    )
    page: int | None = option(None, "The page to draw, from 1.", parse=whole_number, metavar="N")
    text: bool = option(False, "Letter an SVG's text in the stroke font.")
    hpgl_unit_mm: float | None = option(
        None,
        "The plotter unit of an HP-GL input file. By default the HP-GL device's own, or 0.025mm.",
        parse=length_mm,
        metavar="LENGTH",
    )

    def __post_init__(self) -> None:
        require_within("scale", self.scale, 1e-12, 1e12)
        require_within("dpi", self.dpi, 1, 100_000)
        if self.page is not None and self.page < 1:
            raise InputError("--page counts from 1.")
        if self.hpgl_unit_mm is not None and not 0 < self.hpgl_unit_mm < math.inf:
            raise InputError("--hpgl-unit must be more than 0, like 0.025mm.")
