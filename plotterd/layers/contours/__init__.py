"""The contour lines: cleaned up for the pen, with index contours, labels and ticks; or bare."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from plotterd.errors import InputError
from plotterd.layers.layer import Canvas, MapLayer
from plotterd.options import number, option, pen_option, require_within, whole_number
from plotterd.sheet.marks import AtLabels, Marks, Role, lettering
from plotterd.sheet.options import SheetOptions
from plotterd.typed.lists import numbers_in
from plotterd.units import length_mm

if TYPE_CHECKING:
    from plotterd.paths import Paths
    from plotterd.terrain.terrain import Terrain

CONTOURS = Role("contours", "#9c5a21", takes_free_pen=False, shares_with=None)
INDEX = Role("index contours", "#3d2410", shares_with=None)
COASTLINE = Role("coastline", "#0f4380", takes_free_pen=False, shares_with=None)
DEPTHS = Role("depths", "#5aa5d8", takes_free_pen=False, shares_with=None)

_INDEX_PEN_WIDTHS = 1.5
_LEAST_INK_IN_SIDES = 0.5  # of the frame's shorter side
_LEAST_INK_A_LEVEL_MM = 6.0
_LEAST_SIDE_PEN_WIDTHS = 15.0  # of the frame

_guides = partial(numbers_in, parse=number)


@dataclass(frozen=True)
class ContourLayer(MapLayer):
    heading = "Contours"
    places_labels = True

    contours: bool = option(True, "Leave out the contours, to show only the other layers.")
    index_width_mm: float | None = option(
        None, "The index contours' line width. Default: 1.5 pen widths.", parse=length_mm, metavar="LENGTH"
    )
    index_every: int = option(
        5, "Make every Nth level an index contour; 0 for none.", parse=whole_number, metavar="N"
    )
    index_pen: int | None = pen_option("Pen for index contours; 1 doubles their stroke. Default: 2.")
    coast_pen: int | None = pen_option("A pen for the level 0.")
    depth_pen: int | None = pen_option("A pen for levels below 0.")

    labels: str = option(
        "auto",
        "Which contours get labels. auto: index contours, and others where those are far away.",
        choices=("auto", "index", "all", "none"),
    )
    label_top: str = option(
        "upright", "Keep labels readable, or turn their tops uphill.", choices=("upright", "uphill")
    )
    label_height_mm: float | None = option(
        None,
        "The height of a label's digits. Default: suits paper and pen.",
        parse=length_mm,
        metavar="LENGTH",
    )
    label_spacing_mm: float | None = option(
        None,
        "Least distance between labels of one level or, on guide lines, between any two.",
        parse=length_mm,
        metavar="LENGTH",
    )
    guides_x: tuple[float, ...] = option(
        (), "Label only where contours cross these values of x.", parse=_guides, metavar="X,..."
    )
    guides_y: tuple[float, ...] = option(
        (), "Label only where contours cross these values of y.", parse=_guides, metavar="Y,..."
    )
    label_gaps: bool = option(True, "Never break a neighbouring contour to make room for a label.")
    depression_ticks: bool = option(True, "Leave out the downhill ticks on closed depressions.")

    despeckle: bool = option(True, "Keep specks that are too small for the pen to draw.")
    thinning: bool = option(True, "Keep contours whole where they run closer than the pen is wide.")

    def __post_init__(self) -> None:
        require_within("index-width", self.index_width_mm, 0.01, 15, " mm")
        require_within("index-every", self.index_every, 0, 1000)
        require_within("label-height", self.label_height_mm, 0.5, 100, " mm")
        require_within("label-spacing", self.label_spacing_mm, 0, 100_000, " mm")

    @property
    def has_guides(self) -> bool:
        return bool(self.guides_x or self.guides_y)

    def index_line_mm(self, pen_width_mm: float) -> float:
        """How wide an index contour is to look."""
        return self.index_width_mm or _INDEX_PEN_WIDTHS * pen_width_mm

    def roles(self, sheet: SheetOptions) -> list[Role]:
        return [
            CONTOURS,
            replace(INDEX, pen=self.index_pen, width_mm=self.index_line_mm(sheet.pen_width_mm)),
            lettering(sheet),
            replace(COASTLINE, pen=self.coast_pen),
            replace(DEPTHS, pen=self.depth_pen),
        ]

    def draw(self, canvas: Canvas) -> list[Marks]:
        from plotterd.layers.contours.face import finished_contours

        if not (self.contours and len(canvas.terrain.levels.values)):
            return []
        marks = finished_contours(_lines(canvas.terrain), self, canvas)
        _warn_if_nearly_empty(marks, canvas)
        return marks

    def when_plain(self) -> MapLayer | None:
        return BareContourLayer() if self.contours else None

    @property
    def needs_levels(self) -> bool:
        return self.contours


@dataclass(frozen=True)
class BareContourLayer(MapLayer):
    """Every line as it was traced."""

    def roles(self, sheet: SheetOptions) -> list[Role]:
        return [CONTOURS]

    def draw(self, canvas: Canvas) -> list[Marks]:
        from plotterd.paths import Paths

        marks = [Marks(CONTOURS, Paths.concatenate(_lines(canvas.terrain).values()), AtLabels.ERASE)]
        if len(canvas.terrain.levels.values):
            _warn_if_nearly_empty(marks, canvas)
        return marks

    @property
    def needs_levels(self) -> bool:
        return True


def _lines(terrain: Terrain) -> dict[float, Paths]:
    if terrain.lines and not any(map(len, terrain.lines.values())):
        heights = terrain.height_range
        raise InputError(
            f"No contour crosses the data, which runs from {heights.low:g} to {heights.high:g}. "
            "Choose other levels."
        )
    return terrain.lines


def _warn_if_nearly_empty(marks: list[Marks], canvas: Canvas) -> None:
    from plotterd.geometry.clip import clip

    frame = canvas.placement.frame
    ink_mm = sum(clip(each.strokes, frame).lengths().sum() for each in marks)
    level_count = len(canvas.terrain.levels.values)
    least_ink_mm = max(_LEAST_INK_A_LEVEL_MM * level_count, _LEAST_INK_IN_SIDES * min(frame.size))
    if min(frame.size) < _LEAST_SIDE_PEN_WIDTHS * canvas.pen_width_mm:
        canvas.report.warn(
            f"The map is only {frame.width:.3g} x {frame.height:.3g} mm. Check the coordinates, "
            "or use --stretch or --crop."
        )
    elif level_count and ink_mm < least_ink_mm:
        canvas.report.warn(
            f"The map is nearly empty: its contours come to {ink_mm:.0f} mm. The relief may lie in a few "
            "spots, or the data far apart. Use --crop or other levels; --nodata names heights that are none."
        )
