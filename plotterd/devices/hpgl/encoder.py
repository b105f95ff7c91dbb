"""A plan as HP-GL, in the form that every reader takes: upper case, integers, commas and semicolons.

Moves are relative, which halves the bytes; an absolute move now and then keeps a lost byte from shifting the
rest of the plot. A profile may ask for absolute moves throughout.
"""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from plotterd.devices.hpgl import framing
from plotterd.devices.hpgl.sequences import ESCAPE
from plotterd.devices.hpgl.settings import Settings
from plotterd.devices.lattice import to_steps
from plotterd.devices.plan import Leg, Plan
from plotterd.devices.profile import Profile
from plotterd.jit import inline, inner, kernel
from plotterd.paths import Ints, Point

LIFT = b";PU;"  # may follow any point of `strokes`
PUT_AWAY = b"SP0;"
PAUSE = b"NR;"
LINE_ENDS = {"lf": b"\n", "crlf": b"\r\n"}
FILE_ANCHOR_STROKES = 100
LARGEST_NUMBER = 32767
POINT_BYTES = 19  # the longest text of a point within an instruction, with the terminator

DOT = b";PD;PR0,0"  # a move of no length, since some readers draw nothing for a bare PD
_COMMA, _MINUS, _ZERO = b",-0"


class _Prefix(IntEnum):
    """What may stand before a point. An anchor starts a stroke with an absolute move."""

    NEXT = 0
    ANCHOR = 1
    DOWN_RELATIVE = 2
    RELATIVE = 3
    ABSOLUTE = 4
    DOWN_ABSOLUTE = 5
    UP = 6
    DOWN = 7
    DOT_THEN_ANCHOR = 8
    DOT_THEN_UP = 9


_PREFIX_TEXTS = {
    _Prefix.NEXT: b",",
    _Prefix.ANCHOR: b";PU;PA",
    _Prefix.DOWN_RELATIVE: b";PD;PR",
    _Prefix.RELATIVE: b";PR",
    _Prefix.ABSOLUTE: b";PA",
    _Prefix.DOWN_ABSOLUTE: b";PD;PA",
    _Prefix.UP: b";PU",
    _Prefix.DOWN: b";PD",
    _Prefix.DOT_THEN_ANCHOR: DOT + b";PU;PA",
    _Prefix.DOT_THEN_UP: b";PD0,0;PU",
}
_PREFIX_BYTES = 16  # at most
_PREFIX_TABLE = np.array([list(_PREFIX_TEXTS[key].ljust(_PREFIX_BYTES, b"\0")) for key in _Prefix], np.uint8)


def encode(plan: Plan[Settings]) -> bytes:
    profile = plan.profile
    settings = profile.settings
    parts = framing.file_start(profile, plan.bed)
    held_pen = None
    for leg in plan.legs:
        is_changed_by_hand = profile.pens == 1 and held_pen not in (None, leg.pen)
        if settings.file_can_pause and (leg.codes.pause or is_changed_by_hand):
            parts.append(PAUSE)
        parts += [select_pen(leg.pen), speed(leg, profile), strokes(leg, profile, FILE_ANCHOR_STROKES)[0]]
        held_pen = leg.pen
    parts += framing.file_end(profile, plan.bed)
    line_end = LINE_ENDS[settings.line_end]
    if settings.line_breaks:
        return b"".join(_on_lines(part, line_end) for part in parts)
    return b"".join([*parts, line_end])


def _on_lines(part: bytes, line_end: bytes) -> bytes:
    """An escape is one line, though it may have semicolons between its numbers."""
    return part + line_end if part.startswith(ESCAPE.encode()) else part.replace(b";", b";" + line_end)


def select_pen(pen: int) -> bytes:
    return b"SP%d;" % pen


def leg_preamble(leg: Leg, profile: Profile[Settings]) -> bytes:
    """What comes before a live leg. No job selects the pen of a one-pen machine, but it starts with none."""
    fetch = select_pen(1) if profile.pens == 1 else b""
    return fetch + speed(leg, profile)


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
    steps = to_steps(leg.paths.points, profile)
    offsets = leg.paths.offsets
    longest = profile.settings.instruction_bytes
    text = np.empty((len(steps) + len(offsets)) * (POINT_BYTES + _PREFIX_BYTES), np.uint8)
    ends = np.empty(len(steps), np.int64)
    ending = LIFT
    if profile.settings.absolute:
        _write_absolute_strokes(steps, offsets, longest, text, ends)
    else:
        _write_strokes(steps, offsets, anchor_strokes, longest, text, ends)
        if offsets[-1] - offsets[-2] == 1:
            ending = DOT + LIFT
    # The first prefix's semicolon ends nothing, and is left out.
    return text[1 : ends[-1]].tobytes() + ending, ends - 1


def points_begun(ends: Ints, sent: int) -> int:
    """The fewest points whose text surely starts with the first `sent` bytes, for stopping a leg early."""
    return min(int(ends.searchsorted(sent)) + 2, len(ends))


@kernel
def _write_strokes(
    steps: Ints, offsets: Ints, anchor_strokes: int, longest: int, text: NDArray[np.uint8], ends: Ints
) -> None:
    at = 0
    opened = 0  # where the present instruction began
    relative = False  # the plotter's mode
    after_dot = False
    for k in range(len(offsets) - 1):
        for i in range(offsets[k], offsets[k + 1]):
            x, y = steps[i, 0], steps[i, 1]
            dx, dy = x - steps[i - 1, 0], y - steps[i - 1, 1]
            near = max(abs(dx), abs(dy)) <= LARGEST_NUMBER
            if i == offsets[k]:
                relative = relative and near and k % anchor_strokes != 0
                prefix = _opening_prefix(relative, after_dot)
            else:
                fits = at - opened + POINT_BYTES <= longest
                prefix = _drawing_prefix(i == offsets[k] + 1, near, relative, fits)
                relative = near
            if prefix != _Prefix.NEXT:
                opened = at
            at = _write_point(text, at, prefix.value, dx if relative else x, dy if relative else y)
            ends[i] = at
        after_dot = offsets[k + 1] - offsets[k] == 1


@kernel
def _write_absolute_strokes(
    steps: Ints, offsets: Ints, longest: int, text: NDArray[np.uint8], ends: Ints
) -> None:
    """Each stroke is a PU and a PD. One too long for an instruction goes on with PA, which lowers no pen."""
    at = 0
    opened = 0  # where the present instruction began
    for k in range(len(offsets) - 1):
        first = offsets[k]
        for i in range(first, offsets[k + 1]):
            if i == first:
                prefix = _Prefix.ANCHOR if k == 0 else _Prefix.UP
            elif i == first + 1:
                prefix = _Prefix.DOWN
            else:
                prefix = _Prefix.NEXT if at - opened + POINT_BYTES <= longest else _Prefix.ABSOLUTE
            if prefix != _Prefix.NEXT:
                opened = at
            at = _write_point(text, at, prefix.value, steps[i, 0], steps[i, 1])
            if offsets[k + 1] - first == 1:  # a dot
                at = _write_point(text, at, _Prefix.DOWN.value, steps[i, 0], steps[i, 1])
            ends[i] = at


@inline
def _opening_prefix(relative: bool, after_dot: bool) -> _Prefix:
    """For the move to a stroke's first point."""
    if relative:
        return _Prefix.DOT_THEN_UP if after_dot else _Prefix.UP
    return _Prefix.DOT_THEN_ANCHOR if after_dot else _Prefix.ANCHOR


@inline
def _drawing_prefix(lowers_pen: bool, near: bool, was_relative: bool, fits: bool) -> _Prefix:
    """For a chord. One that is not `near` is too long for a relative move."""
    if not near:
        return _Prefix.DOWN_ABSOLUTE if lowers_pen else _Prefix.ABSOLUTE
    if lowers_pen:
        return _Prefix.DOWN if was_relative else _Prefix.DOWN_RELATIVE
    return _Prefix.NEXT if was_relative and fits else _Prefix.RELATIVE


@inner
def _write_point(text: NDArray[np.uint8], at: int, prefix: int, x: int, y: int) -> int:
    for column in range(_PREFIX_BYTES):
        if not _PREFIX_TABLE[prefix, column]:
            break
        text[at] = _PREFIX_TABLE[prefix, column]
        at += 1
    at = _write_number(text, at, x)
    text[at] = _COMMA
    return _write_number(text, at + 1, y)


@inner
def _write_number(text: NDArray[np.uint8], at: int, number: int) -> int:
    if number < 0:
        text[at] = _MINUS
        at += 1
        number = -number
    digits = 1
    rest = number
    while rest >= 10:
        digits += 1
        rest //= 10
    for place in range(digits):
        text[at + digits - 1 - place] = _ZERO + number % 10
        number //= 10
    return at + digits
