"""A plan as HP-GL, in the form that every reader takes: upper case, integers, commas and semicolons.

Moves are relative, which halves the bytes; an absolute move now and then keeps a lost byte from shifting the
rest of the plot.
"""

import numpy as np
from numpy.typing import NDArray

from plotterd.devices.bed import Bed
from plotterd.devices.hpgl.settings import Settings
from plotterd.devices.lattice import to_steps
from plotterd.devices.plan import Leg, Plan
from plotterd.devices.profile import Profile
from plotterd.jit import inner, kernel
from plotterd.paths import Ints, Point

LIFT = b";PU;"  # may follow any point of `strokes`
PUT_AWAY = b"SP0;"
FILE_ANCHOR_STROKES = 100
LARGE_PAPERS = ("a3", "tabloid")
LARGEST_NUMBER = 32767
POINT_BYTES = 19  # the longest text of a point within an instruction, with the terminator

# What may stand before a point. A dot is a move of no length, since some readers draw nothing for a bare PD.
DOT = b";PD;PR0,0"
_NEXT, _ANCHOR, _DOWN_RELATIVE, _RELATIVE, _ABSOLUTE, _DOWN_ABSOLUTE, _UP, _DOWN = range(8)
_DOT_ANCHOR, _DOT_UP = 8, 9
_PREFIXES = (
    b",",
    b";PU;PA",
    b";PD;PR",
    b";PR",
    b";PA",
    b";PD;PA",
    b";PU",
    b";PD",
    DOT + b";PU;PA",
    b";PD0,0;PU",
)
_PREFIX_TABLE = np.array([list(prefix.ljust(16, b"\0")) for prefix in _PREFIXES], dtype=np.uint8)


def encode(plan: Plan[Settings]) -> bytes:
    parts = [preamble(plan.profile, plan.bed)]
    for leg in plan.legs:
        parts += [
            select_pen(leg.pen),
            speed(leg, plan.profile),
            strokes(leg, plan.profile, FILE_ANCHOR_STROKES)[0],
        ]
    return b"".join([*parts, PUT_AWAY, b"\n"])


def preamble(profile: Profile[Settings], bed: Bed) -> bytes:
    if not profile.settings.selects_paper:
        return b"IN;"
    return b"IN;PS0;" if bed.paper in LARGE_PAPERS else b"IN;PS4;"


def select_pen(pen: int) -> bytes:
    return b"SP%d;" % pen


def setting(leg: Leg, profile: Profile[Settings]) -> bytes:
    """What comes before a live leg. No job selects the pen of a one-pen machine, but it starts with none."""
    return select_pen(1) * (profile.pens == 1) + speed(leg, profile)


def travel(point: Point, profile: Profile[Settings], *, relative: bool = False) -> bytes:
    x, y = to_steps(point, profile)[0].tolist()
    return b"PU;%s%d,%d;" % (b"PR" if relative else b"PA", x, y)


def is_slowed(leg: Leg, profile: Profile[Settings]) -> bool:
    return leg.motion.draw_mm_s < (profile.settings.top_mm_s or profile.motion.draw_mm_s)


def speed(leg: Leg, profile: Profile[Settings]) -> bytes:
    """VS takes cm/s. Full speed is a bare VS, since any figure also cuts a 7475A's acceleration."""
    return b"VS%g;" % round(leg.motion.draw_mm_s / 10, 2) if is_slowed(leg, profile) else b"VS;"


def strokes(leg: Leg, profile: Profile[Settings], anchor_strokes: int = 1) -> tuple[bytes, Ints]:
    """A leg's text, which ends with the pen up, and its length up to the last digit of each point.

    Every `anchor_strokes`th stroke starts with an absolute move. With 1, a plotter that is reset in
    mid-stream draws nothing out of place.
    """
    steps, offsets = to_steps(leg.paths.points, profile), leg.paths.offsets
    text = np.empty(len(steps) * (POINT_BYTES + _PREFIX_TABLE.shape[1]), np.uint8)
    ends = np.empty(len(steps), np.int64)
    _write_strokes(steps, offsets, anchor_strokes, profile.settings.instruction_bytes, text, ends)
    last_is_dot = offsets[-1] - offsets[-2] == 1
    return text[1 : ends[-1]].tobytes() + (DOT if last_is_dot else b"") + LIFT, ends - 1


@kernel
def _write_strokes(
    steps: Ints, offsets: Ints, anchor_strokes: int, longest: int, text: NDArray[np.uint8], ends: Ints
) -> None:
    at = opened = 0  # `opened`: where the present instruction began
    relative = after_dot = False
    for k in range(len(offsets) - 1):
        for i in range(offsets[k], offsets[k + 1]):
            x, y = steps[i, 0], steps[i, 1]
            dx, dy = x - steps[i - 1, 0], y - steps[i - 1, 1]
            near = max(abs(dx), abs(dy)) <= LARGEST_NUMBER
            if i == offsets[k]:
                relative = relative and near and k % anchor_strokes != 0
                if relative:
                    prefix = _DOT_UP if after_dot else _UP
                else:
                    prefix = _DOT_ANCHOR if after_dot else _ANCHOR
            elif i == offsets[k] + 1:
                prefix = _DOWN_ABSOLUTE if not near else _DOWN if relative else _DOWN_RELATIVE
                relative = near
            else:
                fits = at - opened + POINT_BYTES <= longest
                prefix = _ABSOLUTE if not near else _NEXT if relative and fits else _RELATIVE
                relative = near
            if prefix != _NEXT:
                opened = at
            at = _write_point(text, at, prefix, dx if relative else x, dy if relative else y)
            ends[i] = at
        after_dot = offsets[k + 1] - offsets[k] == 1


@inner
def _write_point(text: NDArray[np.uint8], at: int, prefix: int, x: int, y: int) -> int:
    for column in range(_PREFIX_TABLE.shape[1]):
        if not _PREFIX_TABLE[prefix, column]:
            break
        text[at] = _PREFIX_TABLE[prefix, column]
        at += 1
    at = _write_number(text, at, x)
    text[at] = 44  # ,
    return _write_number(text, at + 1, y)


@inner
def _write_number(text: NDArray[np.uint8], at: int, number: int) -> int:
    if number < 0:
        text[at] = 45  # -
        at, number = at + 1, -number
    digits, rest = 1, number
    while rest >= 10:
        digits, rest = digits + 1, rest // 10
    for place in range(digits):
        text[at + digits - 1 - place] = 48 + number % 10
        number //= 10
    return at + digits
