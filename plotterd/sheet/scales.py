"""A map's scale. Each is given as the N of 1:N."""

import math

from plotterd.errors import InputError
from plotterd.heights import Ground
from plotterd.sheet.options import Scale, SheetOptions

INCHES_A_FOOT = 12

_METRIC_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5)  # times a power of ten
_FEET_TO_AN_INCH = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
_MOST_SHRINKING = 200.0  # by --scale, from the size that fills the page


def least_scale(ground_m: tuple[float, float], room_mm: tuple[float, float]) -> float:
    """The scale at which ground of that width and height just fits the room."""
    return 1000 * max(ground_m[0] / room_mm[0], ground_m[1] / room_mm[1])


def choose_scale(
    ground_m: tuple[float, float],
    room_mm: tuple[float, float],
    options: SheetOptions,
    *,
    may_round: bool,
    in_feet: bool,
) -> Scale:
    """The user's scale if the map then fits the room, or else the one that fills the room."""
    filling = Scale(1000 * ground_m[0] / room_mm[0], 1000 * ground_m[1] / room_mm[1])
    least = least_scale(ground_m, room_mm)
    asked = options.scale
    if options.stretch:
        return filling
    if asked is None:
        fitting = round_scale(least, in_feet) if may_round else least
        return Scale(fitting, fitting)
    if asked.is_uniform:
        _require_fit(asked.x, least, "the map", f"1:{round_scale(least, in_feet):.10g}")
    else:
        remedy = f"1:{round_scale(filling.x, in_feet):.10g},1:{round_scale(filling.y, in_feet):.10g}"
        _require_fit(asked.x, filling.x, "the map's width", remedy)
        _require_fit(asked.y, filling.y, "the map's height", remedy)
    return asked


def _require_fit(asked: float, least: float, what: str, remedy: str) -> None:
    if asked > _MOST_SHRINKING * least:
        raise InputError(
            f"At 1:{asked:.10g} {what} would be a speck. It fills the page at"
            f" --scale {remedy}; check --coordinates and --cell-size."
        )
    if asked < least * (1 - 1e-9):
        raise InputError(
            f"At 1:{asked:.10g} {what} is {least / asked:.3g} times too large"
            f" for the page. Use --scale {remedy}, larger --paper, or --crop."
        )


def is_in_feet(ground: Ground) -> bool:
    """Whether distances are to be given in feet: as the user asks, or as x and y are, or else the heights."""
    return (ground.bar_unit or ground.xy_unit or ground.z_unit) == "ft"


def round_scale(scale: float, in_feet: bool = False) -> float:
    """The next one that people use, such as 1:25 000 or an inch to 40 feet. A map loses up to a quarter."""
    if not 0 < scale < math.inf:
        return scale
    unit, steps = (INCHES_A_FOOT, _FEET_TO_AN_INCH) if in_feet else (1, _METRIC_SCALES)
    power = math.floor(math.log10(scale / unit))
    scales = (unit * float(f"{step}e{power + decade}") for decade in (0, 1) for step in steps)
    return next(each for each in scales if each >= scale * (1 - 1e-9))
