"""A map's scale. Each is given as the N of 1:N."""

import math

from plotterd.errors import InputError
from plotterd.sheet.options import Scale, SheetOptions

_MOST_SHRINKING = 200.0  # by --scale, from the size that fills the page


def least_scale(ground_m: tuple[float, float], room_mm: tuple[float, float]) -> float:
    """The scale at which ground of that width and height just fits the room."""
    return 1000 * max(ground_m[0] / room_mm[0], ground_m[1] / room_mm[1])


def choose_scale(
    ground_m: tuple[float, float], room_mm: tuple[float, float], options: SheetOptions, *, may_round: bool
) -> Scale:
    """The user's scale if the map then fits the room, or else the one that fills the room."""
    filling = Scale(1000 * ground_m[0] / room_mm[0], 1000 * ground_m[1] / room_mm[1])
    least = least_scale(ground_m, room_mm)
    asked = options.scale
    if options.stretch:
        return filling
    if asked is None:
        fitting = round_scale(least) if may_round else least
        return Scale(fitting, fitting)
    if asked.is_uniform:
        _require_fit(asked.x, least, "the map", f"1:{round_scale(least):.10g}")
    else:
        remedy = f"1:{round_scale(filling.x):.10g},1:{round_scale(filling.y):.10g}"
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


def round_scale(scale: float) -> float:
    """The next number of two digits, or of two and a half below 20: the map shrinks by 5% at most."""
    if not 0 < scale < math.inf:
        return scale
    step = 10.0 ** (math.floor(math.log10(scale)) - 1)
    if scale < 20 * step:
        step /= 2
    return math.ceil(scale / step - 1e-9) * step
