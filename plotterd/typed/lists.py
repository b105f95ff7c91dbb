"""Several numbers in one value, where a comma may part them, mark decimals or group thousands.

A semicolon, or a comma with a space after it, always parts numbers.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, TypeVar

from plotterd.errors import InputError
from plotterd.typed.numbers import plain_text, whole_number

T = TypeVar("T")

_WIDEST_RANGE = 1000
_USUAL_DECIMALS = r"(?:\d|25|75)"
_LIKE_A_DECIMAL = re.compile(rf"[-+]?\d+,{_USUAL_DECIMALS}(?![\d.])[^,]*")
_LIKE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(?: \d{3})+(?:[.,]\d+)?\D*")
_LEADING_ZERO = re.compile(r"0\d")
_BETWEEN_NUMBERS = re.compile(r" (?=[-+.\d])")
_WHOLE = re.compile(r"[-+]?\d+")


@dataclass(frozen=True)
class Echoed(Generic[T]):
    """What a parser returns for text that might have been meant otherwise."""

    value: T
    reading: str  # follows "--flag TEXT was read as"
    is_doubtful: bool = False  # the other meaning is as likely, so this earns a warning


def list_of(parse: Callable[[str], T]) -> Callable[[str], tuple[T, ...]]:
    """A parser for names, or other values with no comma of their own, separated by commas."""
    return lambda text: tuple(parse(part.strip()) for part in text.split(","))


def parts_of(text: str, count: int | None = None) -> list[str]:
    """Each number's text. `count` is how many there must be, if that is fixed."""
    text = plain_text(text).strip("[]() ").rstrip(",;")
    if ";" in text:
        return [part.strip() for part in text.split(";")]
    every = [part.strip() for part in text.split(",")]
    spaced = [part.strip() for part in text.split(", ")] if ", " in text else _BETWEEN_NUMBERS.split(text)
    if len(every) == count and all(" " not in part or _LIKE_THOUSANDS.fullmatch(part) for part in every):
        return every
    if len(spaced) == count:
        return spaced
    if _LIKE_THOUSANDS.fullmatch(text):
        raise InputError(f'"{text}" may be one number or several. Leave out the spaces, or put commas.')
    if len(spaced) > 1 and all(_LIKE_A_DECIMAL.fullmatch(part) for part in spaced if "," in part):
        return spaced
    if any(_LEADING_ZERO.match(part) for part in every[1:]):
        raise InputError(
            f'the commas in "{text}" cannot all part numbers. Write it like 0.05,1000, or like 0,05; 1000.'
        )
    return every


def numbers_in(text: str, parse: Callable[[str], T]) -> tuple[T, ...] | Echoed[tuple[T, ...]]:
    """Any count of numbers. A unit after the last alone belongs to them all."""
    parts = parts_of(text)
    values = tuple(map(parse, with_closing_unit(parts)))
    reading = f"{' and '.join(parts)}. Write decimals with a point"
    if ", " in text and any("," in part for part in parts):
        return Echoed(values, reading, is_doubtful=True)
    if len(parts) > 1 and re.search(r"\d,\d", text) and "." not in text and ";" not in text:
        is_disordered = all(map(_WHOLE.fullmatch, parts)) and not _is_monotonic(list(map(int, parts)))
        if is_disordered or _LIKE_A_DECIMAL.fullmatch(plain_text(text)):
            return Echoed(values, reading, is_doubtful=is_disordered and len(set(parts)) < len(parts))
    return values


def spacings_in(text: str, parse: Callable[[str], float]) -> tuple[float, ...] | Echoed[tuple[float, ...]]:
    """One step for both axes, or two: "30", "30,25" or "30x25"."""
    plain = plain_text(text).lower()
    if re.fullmatch(r"0,\d+\D*", plain):
        return (parse(plain),)
    parts = re.split(" ?[x*] ?", plain) if re.search("[x*]", plain) else parts_of(plain)
    values = tuple(map(parse, with_closing_unit(parts)))
    if not (pair := re.fullmatch(r"(\d+),(\d+) ?(\D*)", plain)) or pair[1] == pair[2]:
        return values
    across, up, unit = pair.groups()
    if unit:
        raise InputError(
            f'"{text}" may be one step or two. Write {across}.{up}{unit}, or {across}x{up}{unit}.'
        )
    reading = f"{across} across and {up} up. For one step, write {across}.{up}"
    return Echoed(values, reading, is_doubtful=len(up) == 1 or int(up) > 4 * int(across))


def whole_numbers_in(text: str) -> tuple[int, ...]:
    """Numbers and ranges, such as "1-3,5"."""
    numbers: list[int] = []
    joined = re.sub(r"(?<=\d) ?(?:-|\.\.+|to) ?(?=\d)", "-", plain_text(text).lower())
    for part in re.split(" ?[,;] ?| ", joined):
        if not (ends := re.fullmatch(r"(\d{1,9})-(\d{1,9})", part)):
            numbers.append(whole_number(part))
        elif 0 <= int(ends[2]) - int(ends[1]) < _WIDEST_RANGE:
            numbers += range(int(ends[1]), int(ends[2]) + 1)
        else:
            raise InputError(f'"{part}" is not a range. Write it upwards, like 1-3.')
    return tuple(numbers)


def with_closing_unit(parts: list[str]) -> list[str]:
    """["10 ft", "20 ft"] for ["10", "20 ft"]."""
    unit = re.search(r"(?<=\d)[^\d.]+$", parts[-1])
    if unit and all(part[-1:].isdigit() for part in parts[:-1]):
        return [*(part + unit[0] for part in parts[:-1]), parts[-1]]
    return parts


def _is_monotonic(values: list[int]) -> bool:
    return all(a < b for a, b in pairwise(values)) or all(a > b for a, b in pairwise(values))
