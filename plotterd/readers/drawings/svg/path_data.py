"""Path data, parsed in a kernel into moves, lines, cubic curves and arcs in absolute coordinates."""

# ruff: noqa: SIM109  (numba takes longer to compile `in`)

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from plotterd.jit import inline, inner, kernel
from plotterd.paths import Bools, Floats, Ints

Bytes: TypeAlias = NDArray[np.uint8]

# What a shape's text is: path data, or the points of a polyline or a polygon.
PATH, POLYLINE, POLYGON = range(3)

# A segment is its verb and then its numbers, of which the last two are the point where it ends.
# A cubic's begin with its two controls. An arc is centre + u cos(t) + v sin(t), and its numbers begin with
# the centre, u, v, the first t and the sweep.
MOVE, LINE, CLOSE, CUBIC, ARC = range(5)
SEGMENT_SIZES = (3, 3, 3, 7, 11)

_MOST_DIGITS = 10**17  # further digits are beyond a float's precision
_POWERS_OF_TEN = np.array([float(f"1e{exponent}") for exponent in range(309)])
_LOWER_CASE = 32  # the bit that makes a letter small
_BLANK, _COMMA, _PLUS, _MINUS, _POINT, _ZERO, _NINE = b" ,+-.09"
_A, _C, _E, _H, _L, _M, _Q, _S, _T, _V, _Z = b"acehlmqstvz"


class Segments(NamedTuple):
    """Shape `k` is `stream[offsets[k]:offsets[k + 1]]`. One that is malformed ends where the fault is."""

    stream: Floats
    offsets: Ints
    is_malformed: Bools


def parse_paths(texts: Sequence[str], syntaxes: Sequence[int], most_numbers: int) -> Segments | None:
    """None if the stream would be longer than `most_numbers`."""
    text = np.frombuffer("\0".join([*texts, "\0"]).encode("ascii", "replace"), np.uint8)
    starts = np.cumsum([0, *(len(each) + 1 for each in texts)])
    offsets = np.zeros(len(texts) + 1, np.int64)
    is_malformed = np.zeros(len(texts), np.bool_)
    room = len(text) // 2 + 64  # enough for most
    while room <= most_numbers or not offsets[-1]:
        stream = np.empty(room)
        _parse_all(text, starts, np.array(syntaxes, np.int64), np.empty(7), stream, offsets, is_malformed)
        if offsets[-1] <= room:
            return Segments(stream[: offsets[-1]], offsets, is_malformed)
        room = int(offsets[-1])
    return None


@kernel
def _parse_all(
    text: Bytes,
    starts: Ints,
    syntaxes: Ints,
    given: Floats,
    stream: Floats,
    offsets: Ints,
    is_malformed: Bools,
) -> None:
    """The offsets are right even if the stream is too short, so that the caller can try again."""
    for shape in range(len(syntaxes)):
        end, is_whole = _parse_one(text, starts[shape], syntaxes[shape], given, stream, offsets[shape])
        offsets[shape + 1] = end
        is_malformed[shape] = not is_whole


@inner
def _parse_one(
    text: Bytes, at: int, syntax: int, given: Floats, stream: Floats, end: int
) -> tuple[int, bool]:
    """Returns the stream's new end, and whether all of the text was read."""
    first = end
    x = y = 0.0
    start_x = start_y = 0.0  # of the subpath
    control_x = control_y = 0.0  # the last curve's last control, which S and T mirror
    command = previous = _Z if syntax == PATH else _M
    is_relative = False
    at = _past_blanks(text, at)
    while text[at] != 0:
        if syntax == PATH and _argument_count(text[at] | _LOWER_CASE) >= 0 and text[at] > _NINE:
            command = text[at] | _LOWER_CASE
            is_relative = text[at] == command
            at += 1
        elif command == _Z:
            break
        if end == first and command != _M:
            return end, False
        after = _read_arguments(text, at, command, given)
        if after < 0:
            if syntax == PATH:
                return end, False
            break
        at = after
        _make_absolute(command, is_relative, x, y, given)

        if previous == _Z and command != _M and command != _Z:
            end = _put_point(stream, end, MOVE, x, y)
        count = _argument_count(command)
        if command == _Z:
            to_x, to_y = start_x, start_y
        elif count == 1:
            to_x, to_y = given[0], given[1]
        else:
            to_x, to_y = given[count - 2], given[count - 1]

        if command == _M:
            end = _put_point(stream, end, MOVE, to_x, to_y)
            start_x, start_y = to_x, to_y
        elif command == _Z:
            end = _put_point(stream, end, CLOSE, to_x, to_y)
        elif command == _A:
            end = _put_arc(stream, end, x, y, given)
        elif command == _C or command == _S:
            if command == _C:
                near_x, near_y = given[0], given[1]
            elif previous == _C or previous == _S:
                near_x, near_y = 2 * x - control_x, 2 * y - control_y
            else:
                near_x, near_y = x, y
            control_x, control_y = given[count - 4], given[count - 3]
            end = _put_cubic(stream, end, near_x, near_y, control_x, control_y, to_x, to_y)
        elif command == _Q or command == _T:
            if command == _Q:
                control_x, control_y = given[0], given[1]
            elif previous == _Q or previous == _T:
                control_x, control_y = 2 * x - control_x, 2 * y - control_y
            else:
                control_x, control_y = x, y
            near_x, near_y = x + (control_x - x) * 2 / 3, y + (control_y - y) * 2 / 3
            far_x, far_y = to_x + (control_x - to_x) * 2 / 3, to_y + (control_y - to_y) * 2 / 3
            end = _put_cubic(stream, end, near_x, near_y, far_x, far_y, to_x, to_y)
        else:
            end = _put_point(stream, end, LINE, to_x, to_y)
        x, y = to_x, to_y
        previous = command
        if command == _M:
            command = _L
    if syntax == POLYGON and end > first:
        end = _put_point(stream, end, CLOSE, start_x, start_y)
    return end, text[at] == 0


@inner
def _argument_count(command: int) -> int:
    """Negative for a letter that is no command."""
    if command == _M or command == _L or command == _T:
        return 2
    if command == _H or command == _V:
        return 1
    if command == _S or command == _Q:
        return 4
    if command == _C:
        return 6
    if command == _A:
        return 7
    return 0 if command == _Z else -1


@inline
def _make_absolute(command: int, is_relative: bool, x: float, y: float, given: Floats) -> None:
    """A horizontal or vertical line is given its other coordinate too."""
    origin_x, origin_y = (x, y) if is_relative else (0.0, 0.0)
    if command == _H:
        given[0], given[1] = origin_x + given[0], y
    elif command == _V:
        given[0], given[1] = x, origin_y + given[0]
    else:
        for k in range(5 if command == _A else 0, _argument_count(command), 2):
            given[k] += origin_x
            given[k + 1] += origin_y


@inner
def _read_arguments(text: Bytes, at: int, command: int, given: Floats) -> int:
    """Returns the place after them, or a negative one if they are not all there."""
    at = _past_blanks(text, at)
    for k in range(_argument_count(command)):
        if command == _A and 3 <= k <= 4:  # a flag is one digit, and needs nothing after it
            if not _ZERO <= text[at] <= _ZERO + 1:
                return -1
            given[k] = text[at] - _ZERO
            at += 1
        else:
            given[k], at = _read_number(text, at)
            if not math.isfinite(given[k]):
                return -1
        at = _past_blanks(text, at)
        if text[at] == _COMMA:
            at = _past_blanks(text, at + 1)
    return at


@inline
def _past_blanks(text: Bytes, at: int) -> int:
    while 0 < text[at] <= _BLANK:
        at += 1
    return at


@inline
def _read_number(text: Bytes, at: int) -> tuple[float, int]:
    """The number, or NaN if there is none, and the place after it."""
    sign = -1.0 if text[at] == _MINUS else 1.0
    if text[at] == _MINUS or text[at] == _PLUS:
        at += 1
    digits = exponent = 0
    has_digit = has_point = False
    while _ZERO <= text[at] <= _NINE or (text[at] == _POINT and not has_point):
        if text[at] == _POINT:
            has_point = True
        elif digits < _MOST_DIGITS:
            has_digit = True
            digits = 10 * digits + (text[at] - _ZERO)
            if has_point:
                exponent -= 1
        elif not has_point:
            exponent += 1
        at += 1
    if not has_digit:
        return math.nan, at
    if text[at] | _LOWER_CASE == _E:
        power, at = _read_exponent(text, at + 1)
        exponent += power
    if exponent < 0:
        return sign * digits / _POWERS_OF_TEN[min(-exponent, len(_POWERS_OF_TEN) - 1)], at
    return sign * digits * (_POWERS_OF_TEN[exponent] if exponent < len(_POWERS_OF_TEN) else math.inf), at


@inline
def _read_exponent(text: Bytes, at: int) -> tuple[int, int]:
    """One without digits is too great for any number."""
    too_great = 100_000
    sign = -1 if text[at] == _MINUS else 1
    if text[at] == _MINUS or text[at] == _PLUS:
        at += 1
    if not _ZERO <= text[at] <= _NINE:
        return too_great, at
    power = 0
    while _ZERO <= text[at] <= _NINE:
        power = min(10 * power + (text[at] - _ZERO), too_great)
        at += 1
    return sign * power, at


@inner
def _put_pair(stream: Floats, end: int, first: float, second: float) -> int:
    if end + 2 <= len(stream):
        stream[end] = first
        stream[end + 1] = second
    return end + 2


@inline
def _put_point(stream: Floats, end: int, verb: int, x: float, y: float) -> int:
    if end < len(stream):
        stream[end] = verb
    return _put_pair(stream, end + 1, x, y)


@inner
def _put_cubic(
    stream: Floats, end: int, near_x: float, near_y: float, far_x: float, far_y: float, x: float, y: float
) -> int:
    end = _put_point(stream, end, CUBIC, near_x, near_y)
    end = _put_pair(stream, end, far_x, far_y)
    return _put_pair(stream, end, x, y)


@inner
def _put_arc(stream: Floats, end: int, x: float, y: float, given: Floats) -> int:
    """From its ends to its centre, worked out where the ellipse is a unit circle."""
    rx, ry = abs(given[0]), abs(given[1])
    to_x, to_y = given[5], given[6]
    cos, sin = math.cos(math.radians(given[2])), math.sin(math.radians(given[2]))
    half_x = (cos * (x - to_x) + sin * (y - to_y)) / (2 * rx)
    half_y = (cos * (y - to_y) - sin * (x - to_x)) / (2 * ry)
    half_chord = math.hypot(half_x, half_y)
    if not 0 < half_chord < math.inf:  # a radius of 0, or ends that meet
        return _put_point(stream, end, LINE, to_x, to_y)
    if half_chord > 1:  # radii that are too small grow until they reach
        rx, ry = rx * half_chord, ry * half_chord
        half_x, half_y = half_x / half_chord, half_y / half_chord
        half_chord = 1.0
    is_large = given[3] != 0
    is_forward = given[4] != 0
    offset = math.sqrt(1 - half_chord * half_chord) / half_chord
    if is_large == is_forward:
        offset = -offset
    centre_x, centre_y = offset * half_y, -offset * half_x
    sweep = 2 * math.asin(half_chord)
    if is_large:
        sweep = 2 * math.pi - sweep
    end = _put_point(
        stream,
        end,
        ARC,
        (x + to_x) / 2 + cos * rx * centre_x - sin * ry * centre_y,
        (y + to_y) / 2 + sin * rx * centre_x + cos * ry * centre_y,
    )
    end = _put_pair(stream, end, cos * rx, sin * rx)
    end = _put_pair(stream, end, -sin * ry, cos * ry)
    start = math.atan2(half_y - centre_y, half_x - centre_x)
    end = _put_pair(stream, end, start, sweep if is_forward else -sweep)
    return _put_pair(stream, end, to_x, to_y)
