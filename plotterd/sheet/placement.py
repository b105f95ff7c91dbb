"""Where the map lies on the page, and at what scale."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from plotterd.drawing import Page
from plotterd.errors import InputError, Report
from plotterd.heights import Direction, Ground
from plotterd.paths import Box, Floats, affine, transform_points
from plotterd.sheet.ground_measure import GroundMeasure, measure_ground
from plotterd.sheet.marks import FrameText, Margins
from plotterd.sheet.options import CROP_ORDER, Scale, SheetOptions
from plotterd.sheet.scales import choose_scale, is_in_feet, least_scale

_A4_AREA_MM2 = 277.0 * 190.0  # inside the usual margin
_A4_TEXT_MM = 2.0
_LEAST_TEXT_PEN_WIDTHS = 6
_LEAST_PAGE_IN_TEXT_HEIGHTS = 24
_LEAST_SIDE_MM = 1.0
_WORTH_TURNING = 1.2  # how much larger a turned page must draw the map, for that to be suggested
_ON_PAGE: dict[Direction, tuple[float, float]] = {
    "east": (1.0, 0.0),
    "north": (0.0, 1.0),
    "west": (-1.0, 0.0),
    "south": (0.0, -1.0),
}


class PageAxis(NamedTuple):
    """Which of the data's coordinates runs along one of the page's axes, and where its values fall."""

    data_axis: int
    mm_per_unit: float  # negative if the coordinate grows to the left, or downwards
    shift_mm: float

    def on_page(self, values: Floats) -> Floats:
        return values * self.mm_per_unit + self.shift_mm


@dataclass(frozen=True, eq=False)
class Placement:
    """`to_paper` takes `window`, in data coordinates, to `frame`, in millimetres on the page."""

    to_paper: Floats
    window: Box
    frame: Box
    page: Page
    ground: Ground
    usable: Box  # inside both the margin and the pen's reach
    scale: Scale | None  # where the ground's units are known
    text_mm: float  # the height of small lettering
    lettered: bool  # whether room was kept around the frame
    is_stretched: bool = False  # x and y have different scales
    measure: GroundMeasure | None = None  # of the ground, where its units are known
    is_projected_anew: bool = False  # into a projection that the user chose

    def along(self, page_axis: int) -> PageAxis:
        """0 is across the page, and 1 is up it."""
        row = self.to_paper[page_axis]
        data_axis = 0 if row[0] else 1
        return PageAxis(data_axis, float(row[data_axis]), float(row[2]))

    @property
    def north_deg(self) -> float | None:
        """Clockwise from the top of the page, at the centre of a projection. None at a pole."""
        if self.measure is None or self.measure.north is None:
            return None
        return math.degrees(math.atan2(*(self.to_paper[:2, :2] @ self.measure.north)))

    @property
    def frame_text(self) -> FrameText:
        return _frame_text(self.text_mm, self.ground, self.is_stretched)


def place(
    extent: Box,
    ground: Ground,
    page: Page,
    options: SheetOptions,
    margins: Callable[[FrameText], Margins],
    report: Report,
) -> Placement:
    """Put the data, or the cropped part of it, on the page: north up and, unless asked, centred and true.

    `margins` gives the room that the layers need round the frame.
    """
    window = _window(extent, options, report)
    usable = _usable(page, options.margin_mm)
    text_mm = _text_height_mm(usable, options.pen_width_mm)
    lettered = not options.plain and min(usable.size) >= _LEAST_PAGE_IN_TEXT_HEIGHTS * text_mm
    room = usable
    if lettered:
        room = _inside(usable, margins(_frame_text(text_mm, ground, options.has_two_scales)))
    elif not options.plain:
        report.warn("The page is too small for a title or coordinates. Use larger paper or a finer pen.")
    if options.origin_mm:
        room = _from_origin(room, *options.origin_mm)

    measure = measure_ground(ground, window, keeps_projection=options.crs is not None)
    unit_m = measure.unit_m if measure else None
    if options.scale and not unit_m:
        report.warn(
            "The data does not state the unit of x and y, so --scale took it as metres (see --coordinates)."
        )
        unit_m = (1.0, 1.0)
    turn = _north_up(ground)
    upright = Box.around(transform_points(window.corners, turn))
    unit_x, unit_y = (np.abs(turn[:2, :2]) @ (unit_m or (1.0, 1.0))).tolist()
    size_m = upright.width * unit_x, upright.height * unit_y
    may_round = unit_m is not None and not options.plain
    scale = choose_scale(size_m, room.size, options, may_round=may_round, in_feet=is_in_feet(ground))
    if not (options.plain or options.scale or options.stretch or options.origin_mm):
        _suggest_turning(size_m, room, page, report)

    if not all(0 < each < math.inf for each in scale):
        raise _too_extreme(window)
    scale_x, scale_y = 1000 * unit_x / scale.x, 1000 * unit_y / scale.y
    if not all(0 < factor < math.inf for factor in (scale_x, scale_y)):
        raise _too_extreme(window)
    frame = _framed(upright.width * scale_x, upright.height * scale_y, room, centred=not options.origin_mm)
    shift_x = frame.left - upright.left * scale_x
    shift_y = frame.bottom - upright.bottom * scale_y
    return Placement(
        to_paper=affine(scale_x, scale_y, shift_x, shift_y) @ turn,
        window=window,
        frame=frame,
        page=page,
        ground=ground,
        usable=usable,
        scale=scale if unit_m else None,
        text_mm=text_mm,
        lettered=lettered,
        is_stretched=options.has_two_scales,
        measure=measure,
        is_projected_anew=options.crs is not None,
    )


def _north_up(ground: Ground) -> Floats:
    """From the data's axes to ones that grow east and north."""
    turn = np.eye(3)
    turn[:2, :2] = np.transpose([_ON_PAGE[direction] for direction in ground.axis_directions])
    return turn


def _frame_text(text_mm: float, ground: Ground, is_stretched: bool) -> FrameText:
    usual_names = ("longitude", "latitude") if ground.geographic else ("x", "y")
    x_name, y_name = ground.axis_names or usual_names
    names = (x_name, y_name) if ground.axis_directions[0] in ("east", "west") else (y_name, x_name)
    has_odd_axes = ground.crs is not None and ground.axis_names is not None
    return FrameText(text_mm, names if is_stretched or has_odd_axes else None)


def _too_extreme(window: Box) -> InputError:
    return InputError(f"The coordinates ({_described(window)}) are too extreme to draw. Rescale them.")


def _described(box: Box) -> str:
    return f"x from {box.left:.10g} to {box.right:.10g}, y from {box.bottom:.10g} to {box.top:.10g}"


def _window(extent: Box, options: SheetOptions, report: Report) -> Box:
    if not all(0 < side < math.inf for side in extent.size):
        raise InputError(f"The data covers no area that can be drawn: it has {_described(extent)}.")
    if options.crop is None:
        return extent
    if options.crop[0] > options.crop[2]:
        raise InputError(CROP_ORDER)
    window = extent.intersection(Box(*options.crop))
    if min(window.size) <= 0:
        raise InputError(
            f"--crop lies outside the data, which has {_described(extent)}."
            " Give it as W,S,E,N in the data's coordinates."
        )
    if window != options.crop:
        report.note(f"--crop reaches beyond the data, so the map shows {_described(window)}.")
    return window


def _usable(page: Page, margin_mm: float) -> Box:
    inside_margin = Box(0.0, 0.0, page.width_mm, page.height_mm).grown(-margin_mm)
    usable = page.reach.intersection(inside_margin)
    if min(usable.size) < _LEAST_SIDE_MM:
        raise InputError(
            f"A margin of {margin_mm:g} mm leaves no room on {page.width_mm:g} x {page.height_mm:g} mm."
            " Use a smaller --margin or larger --paper."
        )
    return usable


def _text_height_mm(usable: Box, pen_width_mm: float) -> float:
    """It grows slowly with the paper, and is never so small that the pen fills the letters in."""
    for_paper_mm = _A4_TEXT_MM * (math.prod(usable.size) / _A4_AREA_MM2) ** 0.2
    return max(for_paper_mm, _LEAST_TEXT_PEN_WIDTHS * pen_width_mm)


def _inside(box: Box, margins: Margins) -> Box:
    return Box(
        box.left + margins.left, box.bottom + margins.bottom, box.right - margins.right, box.top - margins.top
    )


def _from_origin(room: Box, x_mm: float, y_mm: float) -> Box:
    """The part of the room that lies above and to the right of a corner."""
    corners = room._replace(right=room.right - _LEAST_SIDE_MM, top=room.top - _LEAST_SIDE_MM)
    if Box(x_mm, y_mm, x_mm, y_mm).overhang(corners) > 1e-9:
        raise InputError(
            f"--origin must lie from {math.ceil(corners.left)},{math.ceil(corners.bottom)} to "
            f"{math.floor(corners.right)},{math.floor(corners.top)} mm on this page, inside the margin, "
            "the pen's reach and the room for lettering."
        )
    return Box(x_mm, y_mm, room.right, room.top)


def _framed(width_mm: float, height_mm: float, room: Box, *, centred: bool) -> Box:
    """A frame in the middle of the room, or else in its lower left corner."""
    if not centred:
        return Box(room.left, room.bottom, room.left + width_mm, room.bottom + height_mm)
    spare_x = max(room.width - width_mm, 0.0) / 2
    spare_y = max(room.height - height_mm, 0.0) / 2
    return _inside(room, Margins(spare_x, spare_y, spare_x, spare_y))


def _suggest_turning(size_m: tuple[float, float], room: Box, page: Page, report: Report) -> None:
    as_it_lies = least_scale(size_m, room.size)
    turned = least_scale(size_m, (room.height, room.width))
    if page.width_mm > page.height_mm and as_it_lies > _WORTH_TURNING * turned > 0:
        report.note("This map is tall: --portrait would draw it larger.")
