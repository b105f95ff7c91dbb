"""What a user can say about a drawing's filled shapes."""

from dataclasses import dataclass

from plotterd.options import option, require_within
from plotterd.typed.quantities import angle_deg
from plotterd.units import length_mm


@dataclass(frozen=True)
class FillOptions:
    """Lengths are on paper, after any --fit or --scale."""

    fill: str = option(
        "outline", "How to draw an SVG's filled shapes.", choices=("outline", "hatch", "cross", "concentric")
    )
    fill_spacing_mm: float | None = option(
        None,
        "The distance between a fill's lines, on paper. Default: the pen's width.",
        parse=length_mm,
        metavar="LENGTH",
    )
    fill_angle: float = option(
        45.0, "The hatching's direction, anticlockwise from level.", parse=angle_deg, metavar="DEGREES"
    )
    fill_by_darkness: bool = option(
        False, "Space the lines of paler fills wider, so that one pen gives every tone."
    )
    fill_links: bool = option(True, "Lift the pen after each line of a fill, and link none to the next.")
    fill_edges: bool = option(True, "Draw no line round a hatched or ringed shape that has no stroke.")
    hide_covered: bool = option(False, "Cut away the ink that later fills cover.")
    pen_width_mm: float | None = option(
        None,
        "The pen's line width, for fills and previews. Default: that of the file's strokes, or 0.3mm.",
        parse=length_mm,
        metavar="LENGTH",
    )

    def __post_init__(self) -> None:
        require_within("fill-spacing", self.fill_spacing_mm, 0.01, 1000, " mm")
        require_within("fill-angle", self.fill_angle, -360, 360)
        require_within("pen-width", self.pen_width_mm, 0.01, 10, " mm")

    @property
    def inks_fills(self) -> bool:
        """Whether there is more to a fill than its outline."""
        return self.fill != "outline"
