"""Affine maps, and the attributes and properties that state them."""

from __future__ import annotations

import math
import re
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from plotterd.readers.drawings.svg import lengths
from plotterd.readers.drawings.svg.lengths import Length

_FUNCTION = re.compile(r"[\s,]*([a-zA-Z3]+)\s*\(((?:[^()]|\([^()]*\))*)\)")
_SIDES = {"left": 0.0, "center": 50.0, "right": 100.0, "top": 0.0, "bottom": 100.0}
_ALIGNMENTS = {"Min": 0.0, "Mid": 0.5, "Max": 1.0}
_NO_LENGTH = Length.of(0.0)


class Matrix(NamedTuple):
    """(x, y) goes to (a x + c y + e, b x + d y + f), as in SVG's matrix()."""

    a: float = 1.0
    b: float = 0.0
    c: float = 0.0
    d: float = 1.0
    e: float = 0.0
    f: float = 0.0

    def __matmul__(self, inner: Matrix) -> Matrix:
        a, b, c, d, e, f = self
        return Matrix(
            a * inner.a + c * inner.b,
            b * inner.a + d * inner.b,
            a * inner.c + c * inner.d,
            b * inner.c + d * inner.d,
            a * inner.e + c * inner.f + e,
            b * inner.e + d * inner.f + f,
        )

    @property
    def determinant(self) -> float:
        return self.a * self.d - self.b * self.c

    @property
    def stretch(self) -> float:
        """The most that any length grows."""
        a, b, c, d, _, _ = self
        return (math.hypot(a + d, b - c) + math.hypot(a - d, b + c)) / 2


class Rectangle(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def from_unit_square(self) -> Matrix:
        return Matrix(self.width, 0.0, 0.0, self.height, self.x, self.y)

    def grown(self, margin: float) -> Rectangle:
        return Rectangle(self.x - margin, self.y - margin, self.width + 2 * margin, self.height + 2 * margin)


class Offset(NamedTuple):
    """A translation or a point, in lengths that may be shares of a box."""

    x: Length
    y: Length


Transform: TypeAlias = tuple[Matrix | Offset, ...]  # outermost first

IDENTITY = Matrix()


def translation(x: float, y: float) -> Matrix:
    return Matrix(1.0, 0.0, 0.0, 1.0, x, y)


def scaling(x: float, y: float) -> Matrix:
    return Matrix(x, 0.0, 0.0, y)


def rotation(degrees: float) -> Matrix:
    """Quarter turns are exact."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    if degrees % 90 == 0:
        cos, sin = float(round(cos)), float(round(sin))
    return Matrix(cos, sin, -sin, cos)


def _skew(x_degrees: float, y_degrees: float) -> Matrix:
    return Matrix(1.0, math.tan(math.radians(y_degrees)), math.tan(math.radians(x_degrees)), 1.0)


@lru_cache(maxsize=4096)
def transform_attribute(text: str) -> Matrix:
    """SVG's own syntax, in which numbers have no units."""
    matrix = IDENTITY
    for name, arguments in _functions(text):
        match name, lengths.numbers(arguments):
            case "matrix", [a, b, c, d, e, f]:
                matrix @= Matrix(a, b, c, d, e, f)
            case "translate", [x]:
                matrix @= translation(x, 0.0)
            case "translate", [x, y]:
                matrix @= translation(x, y)
            case "scale", [factor]:
                matrix @= scaling(factor, factor)
            case "scale", [x, y]:
                matrix @= scaling(x, y)
            case "rotate", [degrees]:
                matrix @= rotation(degrees)
            case "rotate", [degrees, x, y]:
                matrix @= translation(x, y) @ rotation(degrees) @ translation(-x, -y)
            case "skewX", [degrees]:
                matrix @= _skew(degrees, 0.0)
            case "skewY", [degrees]:
                matrix @= _skew(0.0, degrees)
            case _:
                raise ValueError(text)
    return matrix


def transform_property(text: str) -> Transform:
    """CSS's syntax, in which angles need units."""
    return tuple(_css_step(name.lower(), lengths.words(arguments)) for name, arguments in _functions(text))


def single_transform(name: str, text: str) -> Transform:
    """The properties translate, rotate and scale."""
    return () if text.lower() == "none" else (_css_step(name, lengths.words(text)),)


def _functions(text: str) -> list[tuple[str, str]]:
    functions = []
    position = 0
    while match := _FUNCTION.match(text, position):
        functions.append((match[1], match[2]))
        position = match.end()
    if text[position:].strip() and text.strip().lower() != "none":
        raise ValueError(text)
    return functions


def _css_step(name: str, arguments: list[str]) -> Matrix | Offset:
    match name, arguments:
        case "matrix", [_, _, _, _, _, _]:
            return Matrix(*map(lengths.number, arguments))
        case "translate" | "translatex", [x]:
            return Offset(lengths.length(x), _NO_LENGTH)
        case "translatey", [y]:
            return Offset(_NO_LENGTH, lengths.length(y))
        case ("translate", [x, y]) | ("translate3d", [x, y, _]):
            return Offset(lengths.length(x), lengths.length(y))
        case "translatez" | "scalez", [_]:
            return IDENTITY
        case "scale", [factor]:
            return scaling(lengths.fraction(factor), lengths.fraction(factor))
        case ("scale", [x, y]) | ("scale3d", [x, y, _]):
            return scaling(lengths.fraction(x), lengths.fraction(y))
        case "scalex", [x]:
            return scaling(lengths.fraction(x), 1.0)
        case "scaley", [y]:
            return scaling(1.0, lengths.fraction(y))
        case "rotate" | "rotatez", [angle]:
            return rotation(_css_degrees(angle))
        case "rotatex", [angle]:
            return scaling(1.0, rotation(_css_degrees(angle)).a)
        case "rotatey", [angle]:
            return scaling(rotation(_css_degrees(angle)).a, 1.0)
        case "skew" | "skewx", [x]:
            return _skew(_css_degrees(x), 0.0)
        case "skewy", [y]:
            return _skew(0.0, _css_degrees(y))
        case "skew", [x, y]:
            return _skew(_css_degrees(x), _css_degrees(y))
    raise ValueError(name)


def _css_degrees(text: str) -> float:
    amount, unit = lengths.quantity(text)
    if amount and not unit:
        raise ValueError(text)
    return lengths.angle_degrees(text)


def position(text: str) -> Offset:
    """A point in a box, as transform-origin gives it: by lengths, or by the names of sides."""
    match lengths.words(text.lower()):
        case [only]:
            x, y = only, "center"
        case [x, y] | [x, y, _]:
            pass
        case _:
            raise ValueError(text)
    if (x in ("top", "bottom") or y in ("left", "right")) and x in _SIDES and y in _SIDES:
        x, y = y, x
    if x in ("top", "bottom") or y in ("left", "right"):
        raise ValueError(text)
    return Offset(
        *(Length.of(_SIDES[word], "%") if word in _SIDES else lengths.length(word) for word in (x, y))
    )


def view_box(text: str) -> Rectangle | None:
    """None if it is absent or malformed. One with a side of 0 is valid, and shows nothing."""
    try:
        box = lengths.numbers(text)
    except ValueError:
        return None
    return Rectangle(*box) if len(box) == 4 and min(box[2:]) >= 0 else None


def view_transform(box: Rectangle, width: float, height: float, aspect: str) -> Matrix:
    """From a view box to a viewport at the origin. `aspect` is the attribute preserveAspectRatio."""
    x_scale, y_scale = width / box.width, height / box.height
    match = re.fullmatch(r"\s*(?:none|x(Min|Mid|Max)Y(Min|Mid|Max))(?:\s+(meet|slice))?\s*", aspect)
    x_word, y_word, fitting = match.groups() if match else ("Mid", "Mid", "meet")
    if x_word is None:
        return scaling(x_scale, y_scale) @ translation(-box.x, -box.y)
    scale = max(x_scale, y_scale) if fitting == "slice" else min(x_scale, y_scale)
    x = _ALIGNMENTS[x_word] * (width - scale * box.width) - scale * box.x
    y = _ALIGNMENTS[y_word] * (height - scale * box.height) - scale * box.y
    return Matrix(scale, 0.0, 0.0, scale, x, y)
