"""Scales, as on maps and on engineers' drawings."""

import re

from plotterd.errors import InputError
from plotterd.typed.lists import Echoed
from plotterd.typed.numbers import figure, number, plain_text
from plotterd.typed.quantities import PAPER_MM, quantity, split_unit

_MULTIPLES = {"k": 1e3, "M": 1e6}
# No one writes a decimal with three places and a closing 0, but nearly every scale ends in one.
_POINTED_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d\d0")


def denominator(text: str) -> float | Echoed[float]:
    """25000 from "1:25000", "1:25,000", "1:25.000", "1/25 000", "1:25k", "4cm=1km" or "25000"."""
    sides = [side.strip() for side in re.split("[:/=]| (?:to|in) (?=[0-9])", plain_text(text))]
    try:
        paper, ground = _lengths(sides if len(sides) > 1 else ["1", *sides])
    except ValueError:
        paper = ground = 0.0
    if min(paper, ground) <= 0:
        raise InputError(f'"{text}" is not a scale. Write it like 1:25000.')
    value = float(f"{ground / paper:.15g}")
    if _POINTED_THOUSANDS.fullmatch(sides[-1]):
        return Echoed(value, f"1:{figure(value)}")
    return value


def _lengths(sides: list[str]) -> list[float]:
    if all(split_unit(side)[1] in PAPER_MM for side in sides):
        return [quantity(side, PAPER_MM, "a length", "1cm") for side in sides]
    return [_count(side) for side in sides]


def _count(text: str) -> float:
    if text[-1:] == "M" or text[-1:].lower() == "k":
        return number(text[:-1]) * _MULTIPLES[text[-1].replace("K", "k")]
    if _POINTED_THOUSANDS.fullmatch(text):
        return number(text.replace(".", ""))
    return number(re.sub(r"(?<=\d)[,_' ](?=\d{3}(?!\d))", "", text) if text[:1] != "0" else text)
