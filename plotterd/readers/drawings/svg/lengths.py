"""Numbers, lengths and angles as CSS writes them. Each parser raises ValueError on what it cannot read."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

import tinycss2
from tinycss2.ast import Node as Token

from plotterd.units import MM_PER_PX

Axis: TypeAlias = Literal["x", "y", "diagonal"]  # what a percentage is of
Terms: TypeAlias = dict[str, float]  # a sum, by unit; a bare number has the unit ""

USUAL_FONT_PX = 16.0

_NUMBER = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?")
_QUANTITY = re.compile(rf"\s*({_NUMBER.pattern})([a-zA-Z]*|%)\s*")
_WORD = re.compile(r"(?:[^\s,()]|\((?:[^()]|\([^()]*\))*\))+")
_MM_PER_UNIT = {"mm": 1.0, "cm": 10.0, "q": 0.25, "in": 25.4, "pt": 25.4 / 72, "pc": 25.4 / 6}
_EMS_IN_A_USUAL_FONT = {"ex": 0.5, "ch": 0.5, "cap": 0.7, "ic": 1.0, "lh": 1.2}
_FONT_UNITS = {*_EMS_IN_A_USUAL_FONT, *(f"r{unit}" for unit in _EMS_IN_A_USUAL_FONT)}
_PAGE_UNITS = {"vw", "vh", "vi", "vb", "vmin", "vmax"}
_UNITS = {"", "px", "%", "em", "rem", *_MM_PER_UNIT, *_FONT_UNITS, *_PAGE_UNITS}
_DEGREES_PER_UNIT = {"": 1.0, "deg": 1.0, "grad": 0.9, "rad": 180 / math.pi, "turn": 360.0}
_LONGEST_CALCULATION = 500


class Length(NamedTuple):
    """A sum of amounts in several units, as calc() may give."""

    terms: tuple[tuple[str, float], ...]

    @classmethod
    def of(cls, amount: float, unit: str = "") -> Length:
        return cls(((unit, amount),))

    @property
    def units(self) -> set[str]:
        return {unit for unit, _ in self.terms}

    @property
    def is_physical(self) -> bool:
        return self.units <= _MM_PER_UNIT.keys()

    @property
    def depends_on_viewer(self) -> bool:
        return not self.units.isdisjoint(_FONT_UNITS | _PAGE_UNITS)

    @property
    def is_negative(self) -> bool:
        return all(amount < 0 for _, amount in self.terms)

    def in_font(self, font_px: float) -> Length:
        """With its ems fixed, as they are before a length is inherited."""
        return Length(
            tuple(("", size * font_px) if unit == "em" else (unit, size) for unit, size in self.terms)
        )


class Ruler(NamedTuple):
    """What relative lengths are measured against: the nearest viewport, the page and the outer font."""

    width: float
    height: float
    page_width_px: float
    page_height_px: float
    root_font_px: float = USUAL_FONT_PX

    def px(self, length: Length, font_px: float, axis: Axis = "diagonal") -> float:
        return sum(amount * self._unit_px(unit, font_px, axis) for unit, amount in length.terms)

    def within(self, width: float, height: float) -> Ruler:
        return self._replace(width=width, height=height)

    def _unit_px(self, unit: str, font_px: float, axis: Axis) -> float:
        match unit:
            case "" | "px":
                return 1.0
            case "%" if axis == "diagonal":
                return math.hypot(self.width, self.height) / math.sqrt(2) / 100
            case "%":
                return (self.width if axis == "x" else self.height) / 100
            case "em":
                return font_px
            case "rem":
                return self.root_font_px
            case "vw" | "vi":
                return self.page_width_px / 100
            case "vh" | "vb":
                return self.page_height_px / 100
            case "vmin":
                return min(self.page_width_px, self.page_height_px) / 100
            case "vmax":
                return max(self.page_width_px, self.page_height_px) / 100
        if unit in _MM_PER_UNIT:
            return _MM_PER_UNIT[unit] / MM_PER_PX
        if unit in _EMS_IN_A_USUAL_FONT:
            return _EMS_IN_A_USUAL_FONT[unit] * font_px
        return _EMS_IN_A_USUAL_FONT[unit.removeprefix("r")] * self.root_font_px


def words(text: str) -> list[str]:
    """The items of a list that is separated by blanks or commas. A function is one item."""
    return _WORD.findall(text)


def quantity(text: str) -> tuple[float, str]:
    """A finite number and its unit."""
    match = _QUANTITY.fullmatch(text)
    if not match or not math.isfinite(float(match[1])):
        raise ValueError(text)
    return float(match[1]), match[2].lower()


def number(text: str) -> float:
    amount, unit = quantity(text)
    if unit:
        raise ValueError(text)
    return amount


def numbers(text: str) -> list[float]:
    """A list, in which a sign or a point may also begin the next number."""
    values = [float(word) for word in _NUMBER.findall(text)]
    if _NUMBER.sub("", text).strip(", \t\r\n") or not all(map(math.isfinite, values)):
        raise ValueError(text)
    return values


def fraction(text: str) -> float:
    """A number or a percentage."""
    return number(text.strip()[:-1]) / 100 if text.strip().endswith("%") else number(text)


def angle_degrees(text: str) -> float:
    amount, unit = quantity(text)
    if unit not in _DEGREES_PER_UNIT:
        raise ValueError(text)
    return amount * _DEGREES_PER_UNIT[unit]


@lru_cache(maxsize=4096)
def length(text: str) -> Length:
    if "(" in text and len(text) <= _LONGEST_CALCULATION:
        terms = _operand(tinycss2.parse_one_component_value(text, skip_comments=True))
    else:
        amount, unit = quantity(text)
        terms = {unit: amount}
    if not (terms.keys() <= _UNITS and all(map(math.isfinite, terms.values()))):
        raise ValueError(text)
    return Length(tuple(terms.items()))


def _operand(token: Token) -> Terms:
    if token.type == "function" and token.lower_name == "calc":
        return _sum(token.arguments)
    if token.type == "() block":
        return _sum(token.content)
    if token.type not in ("number", "dimension", "percentage"):
        raise ValueError(token.type)
    amount, unit = quantity(token.serialize())
    return {unit: amount}


def _sum(tokens: Sequence[Token]) -> Terms:
    """The inside of calc(): operands with +, -, * or / between them."""
    items = [token for token in tokens if token.type not in ("whitespace", "comment")]
    if len(items) % 2 == 0:
        raise ValueError("calc")
    products = [_operand(items[0])]
    for operator, token in zip(items[1::2], items[2::2], strict=True):
        operand = _operand(token)
        if operator == "+":
            products.append(operand)
        elif operator == "-":
            products.append(_times(operand, -1.0))
        elif operator == "*" and operand.keys() == {""}:
            products[-1] = _times(products[-1], operand[""])
        elif operator == "*" and products[-1].keys() == {""}:
            products[-1] = _times(operand, products[-1][""])
        elif operator == "/" and operand.keys() == {""} and operand[""]:
            products[-1] = _times(products[-1], 1 / operand[""])
        else:
            raise ValueError("calc")
    units = dict.fromkeys(unit for product in products for unit in product)
    return {unit: sum(product.get(unit, 0.0) for product in products) for unit in units}


def _times(terms: Terms, factor: float) -> Terms:
    return {unit: amount * factor for unit, amount in terms.items()}
