"""Which pen draws what, and how an index contour is made heavy without a pen of its own."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from plotterd.drawing import PEN_COLORS, Layer
from plotterd.errors import Report
from plotterd.paths import Paths
from plotterd.sheet.contours import Contours
from plotterd.sheet.options import SheetOptions

# A pen that serves several roles takes its colour and width from the first.
COLORS = {
    "contours": PEN_COLORS[0],
    "index contours": PEN_COLORS[1],
    "lettering": PEN_COLORS[2],
    "coastline": "#0f4380",
    "depths": "#5aa5d8",
    "boundary": PEN_COLORS[2],
    "outline": PEN_COLORS[2],
    "points": PEN_COLORS[4],
    "mesh": "#9aa7b0",
}


@dataclass(frozen=True)
class Pens:
    """The pen for each role, and the widths of an ordinary line and of an index contour."""

    numbers: dict[str, int]
    width_mm: float
    index_width_mm: float

    def is_broad(self, pen: int) -> bool:
        """Whether this pen is the index contours' own."""
        return pen == self.numbers["index contours"] != self.numbers["contours"]

    def role_width_mm(self, role: str) -> float:
        return self.index_width_mm if self.is_broad(self.numbers[role]) else self.width_mm

    def layers(self, strokes: Iterable[tuple[str, Paths]]) -> tuple[Layer, ...]:
        """One layer for each pen that has something to draw."""
        drawn = sorted(
            (item for item in strokes if len(item[1])), key=lambda item: list(COLORS).index(item[0])
        )
        layers = []
        for pen in sorted({self.numbers[role] for role, _ in drawn}):
            roles = list(dict.fromkeys(role for role, _ in drawn if self.numbers[role] == pen))
            paths = Paths.concatenate(part for role, part in drawn if role in roles)
            layers.append(Layer(pen, paths, ", ".join(roles), COLORS[roles[0]], self.role_width_mm(roles[0])))
        return tuple(layers)


def choose_pens(held: int, options: SheetOptions, report: Report) -> Pens:
    """The pens that the user asked for and, for other roles, the first free ones in the machine."""
    index_width_mm = options.index_width_mm or 1.5 * options.pen_width_mm
    if options.plain:
        return Pens(dict.fromkeys(COLORS, 1), options.pen_width_mm, index_width_mm)
    asked = {
        pen for pen in (options.index_pen, options.text_pen, options.coast_pen, options.depth_pen) if pen
    }
    if max(asked, default=0) > held == 1:
        report.warn(f"Pen {max(asked)} was asked for, but the machine holds 1: it must be changed by hand.")
    free = (pen for pen in range(2, held + 1) if pen not in asked)
    index = options.index_pen or next(free, 1)
    text = options.text_pen or next(free, 1)
    numbers = {"contours": 1, "index contours": index, "lettering": text, "boundary": text, "outline": text}
    numbers |= {"coastline": options.coast_pen or 1, "depths": options.depth_pen or 1}
    numbers |= {"points": next(free, text), "mesh": next(free, text)}
    return Pens(numbers, options.pen_width_mm, index_width_mm)


def contour_roles(contours: Contours, options: SheetOptions) -> dict[str, NDArray[np.bool_]]:
    """Which lines play each role."""
    coast = (np.abs(contours.level) <= 1e-12 * np.abs(contours.level).max(initial=0)) & bool(
        options.coast_pen
    )
    depths = (contours.level < 0) & ~coast & bool(options.depth_pen)
    land = ~coast & ~depths
    return {
        "contours": land & ~contours.index,
        "index contours": land & contours.index,
        "coastline": coast,
        "depths": depths,
    }


def doubled(paths: Paths, apart_mm: float) -> Paths:
    """Two strokes `apart_mm` apart, one on either side of each line: out and back, or two rings."""
    if not len(paths) or apart_mm <= 0:
        return paths
    import shapely

    lines = paths.to_shapely_array()
    bands = shapely.buffer(lines, apart_mm / 2, cap_style="flat", join_style="mitre", mitre_limit=1.5)
    return Paths.from_shapely(bands)
