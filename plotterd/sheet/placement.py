"""Where the map lies on the page, and at what scale."""

import math
from dataclasses import dataclass

from plotterd.drawing import Page
from plotterd.errors import InputError, Report
from plotterd.heights import Ground
from plotterd.paths import Box, Floats, affine
from plotterd.sheet.options import SheetOptions

# Room for lettering, in heights of the small text.
COORDINATE_BAND = 2.6
TICK_BAND = 0.7
FOOTER_BAND = 6.8

_WGS84_RADIUS_M = 6_378_137.0
_WGS84_ECCENTRICITY_SQUARED = 0.00669437999014
_A4_AREA_MM2 = 277.0 * 190.0  # inside the usual margin
_LEAST_PAGE_IN_TEXT_HEIGHTS = 24
_LEAST_SIDE_MM = 1.0
_WORTH_TURNING = 1.2
_MOST_SHRINKING = 200.0  # by --scale, from the size that fills the page


@dataclass(frozen=True, eq=False)
class Placement:
    """`to_paper` takes `window`, in data coordinates, to `frame`, in millimetres on the page."""

    to_paper: Floats
    window: Box
    frame: Box
    page: Page
    ground: Ground
    usable: Box  # inside both the margin and the pen's reach
    scale: float | None  # the N of 1:N, where the ground's units are known
    text_mm: float  # the height of small lettering
    lettered: bool  # whether room was kept around the frame


def place(extent: Box, ground: Ground, page: Page, options: SheetOptions, report: Report) -> Placement:
    """Centre the data, or the cropped part of it, on the page, north up and in true proportion."""
    window = _window(extent, options, report)
    usable = _usable(page, options.margin_mm)
    text_mm = _text_height_mm(usable, options.pen_width_mm)
    lettered = not options.plain and min(usable.size) >= _LEAST_PAGE_IN_TEXT_HEIGHTS * text_mm
    if not options.plain and not lettered:
        report.warn("The page is too small for a title or coordinates. Use larger paper or a finer pen.")
    room = _room_for_map(usable, text_mm, options) if lettered else usable

    unit_m = _ground_unit_m(ground, window)
    if options.scale and not unit_m:
        report.warn(
            "The data does not state the unit of x and y, so --scale took it as metres (see --coordinates)."
        )
        unit_m = (1.0, 1.0)
    unit_x, unit_y = unit_m or (1.0, 1.0)
    (data_x, data_y), (room_x, room_y) = window.size, room.size
    tightest = 1000 * max(data_x * unit_x / room_x, data_y * unit_y / room_y)
    scale = _scale(tightest, unit_m is not None, options)
    gain = tightest / (1000 * max(data_x * unit_x / room_y, data_y * unit_y / room_x) or math.inf)
    if gain > _WORTH_TURNING and page.width_mm > page.height_mm and not options.scale and not options.plain:
        report.note("This map is tall: --portrait would draw it larger.")
    scale_x, scale_y = 1000 * unit_x / scale, 1000 * unit_y / scale
    if not all(0 < factor < math.inf for factor in (scale_x, scale_y)):
        raise InputError(f"The coordinates ({_described(window)}) are too extreme to draw. Rescale them.")

    spare_x, spare_y = (
        max(spare, 0.0) / 2 for spare in (room_x - data_x * scale_x, room_y - data_y * scale_y)
    )
    frame = Box(room.left + spare_x, room.bottom + spare_y, room.right - spare_x, room.top - spare_y)
    to_paper = affine(
        scale_x, scale_y, frame.left - window.left * scale_x, frame.bottom - window.bottom * scale_y
    )
    return Placement(
        to_paper, window, frame, page, ground, usable, scale if unit_m else None, text_mm, lettered
    )


def numbered_sides(options: SheetOptions) -> tuple[str, ...]:
    """The sides that carry coordinates: the bottom and the left or, failing those, the sides opposite."""
    pairs = (("bottom", "top"), ("left", "right")) if options.frame_ticks else ()
    drawn = ([side for side in pair if side in options.frame] for pair in pairs)
    return tuple(sides[0] for sides in drawn if sides)


def band_mm(side: str, text_mm: float, options: SheetOptions) -> float:
    """How far ticks and coordinates reach beyond a side of the frame."""
    if side in numbered_sides(options):
        return COORDINATE_BAND * text_mm
    return TICK_BAND * text_mm if options.frame_ticks and side in options.frame else 0.0


def _described(box: Box) -> str:
    return f"x from {box.left:.10g} to {box.right:.10g}, y from {box.bottom:.10g} to {box.top:.10g}"


def _window(extent: Box, options: SheetOptions, report: Report) -> Box:
    if not all(0 < side < math.inf for side in extent.size):
        raise InputError(f"The data covers no area that can be drawn: it has {_described(extent)}.")
    if options.crop is None:
        return extent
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
    usable = page.reach.intersection(
        Box(margin_mm, margin_mm, page.width_mm - margin_mm, page.height_mm - margin_mm)
    )
    if min(usable.size) < _LEAST_SIDE_MM:
        raise InputError(
            f"A margin of {margin_mm:g} mm leaves no room on {page.width_mm:g} x {page.height_mm:g} mm."
            " Use a smaller --margin or larger --paper."
        )
    return usable


def _text_height_mm(usable: Box, pen_width_mm: float) -> float:
    """2 mm on A4, growing slowly with the paper, and never so small that the pen fills the letters in."""
    return max(2.0 * (math.prod(usable.size) / _A4_AREA_MM2) ** 0.2, 6 * pen_width_mm)


def _room_for_map(usable: Box, text_mm: float, options: SheetOptions) -> Box:
    left, bottom, right, top = (
        band_mm(side, text_mm, options) for side in ("left", "bottom", "right", "top")
    )
    if options.legend or options.title != "":
        bottom += FOOTER_BAND * text_mm
    return Box(usable.left + left, usable.bottom + bottom, usable.right - right, usable.top - top)


def _ground_unit_m(ground: Ground, window: Box) -> tuple[float, float] | None:
    """Metres in a unit of x and of y. Degrees are measured on WGS 84, at the window's middle latitude."""
    if not ground.geographic:
        return (ground.unit_m, ground.unit_m) if ground.unit_m else None
    latitude = math.radians(min(abs(window.bottom + window.top) / 2, 89.9))
    w_squared = 1 - _WGS84_ECCENTRICITY_SQUARED * math.sin(latitude) ** 2
    normal_radius_m = _WGS84_RADIUS_M / math.sqrt(w_squared)
    meridian_radius_m = normal_radius_m * (1 - _WGS84_ECCENTRICITY_SQUARED) / w_squared
    return math.radians(normal_radius_m * math.cos(latitude)), math.radians(meridian_radius_m)


def _scale(tightest: float, units_known: bool, options: SheetOptions) -> float:
    """The N of 1:N, given the least that fits."""
    if options.scale is None:
        return _round_scale(tightest) if units_known and not options.plain else tightest
    if options.scale > _MOST_SHRINKING * tightest:
        raise InputError(
            f"At 1:{options.scale:.10g} the map would be a speck. It fills the page at"
            f" --scale 1:{_round_scale(tightest):.10g}; check --coordinates and --cell-size."
        )
    if options.scale < tightest * (1 - 1e-9):
        raise InputError(
            f"At 1:{options.scale:.10g} the map is {tightest / options.scale:.3g} times too large"
            f" for the page. Use --scale 1:{_round_scale(tightest):.10g}, larger --paper, or --crop."
        )
    return options.scale


def _round_scale(scale: float) -> float:
    """The next number of two digits, or of two and a half below 20: the map shrinks by 5% at most."""
    if not 0 < scale < math.inf:
        return scale
    step = 10.0 ** (math.floor(math.log10(scale)) - 1)
    if scale < 20 * step:
        step /= 2
    return math.ceil(scale / step - 1e-9) * step
