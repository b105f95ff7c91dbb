"""A layer's "+H" on a G-code machine.

It counts in percent of an AxiDraw's lift, which draws at 30 and travels at 60. Those two stand for the
profile's own heights here. The pen is never pressed lower than the profile presses it.
"""

import re

AXIDRAW_DOWN_PERCENT = 30
AXIDRAW_UP_PERCENT = 60
OFF_PAPER_PERCENT = 45  # the pen is taken to meet the paper halfway
USABLE_PERCENTS = range(AXIDRAW_DOWN_PERCENT, OFF_PAPER_PERCENT)

_LEVEL = re.compile(r"(M\d+(?: ?P\d+)?) ?S([\d.]+)")


def range_hindrance(percent: int) -> str | None:
    """Why no machine with two stated heights can draw at this one, if it cannot."""
    if percent < AXIDRAW_DOWN_PERCENT:
        return f"the lowest height in its profile stands for {AXIDRAW_DOWN_PERCENT}"
    if percent >= OFF_PAPER_PERCENT:
        return f"its pen is taken to be off the paper from a height of {OFF_PAPER_PERCENT}"
    return None


def between(down: float, up: float, percent: int) -> float:
    """A height on the machine's own scale."""
    share = (percent - AXIDRAW_DOWN_PERCENT) / (AXIDRAW_UP_PERCENT - AXIDRAW_DOWN_PERCENT)
    return down + share * (up - down)


def servo_lines(pen_down: tuple[str, ...], pen_up: tuple[str, ...], percent: int) -> tuple[str, ...] | None:
    """A servo's `pen_down` for this height. None unless it and `pen_up` differ in an S value alone."""
    down = _LEVEL.fullmatch(pen_down[-1])
    up = _LEVEL.fullmatch(pen_up[-1])
    has_earlier_level = any("S" in line for line in pen_down[:-1])
    if not down or not up or down[1] != up[1] or has_earlier_level:
        return None
    level = round(between(float(down[2]), float(up[2]), percent))
    return (*pen_down[:-1], f"{down[1]} S{level}")
