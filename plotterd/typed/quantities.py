"""Numbers with units. Each table gives its units' sizes in the unit that a bare number has."""

import re
from collections.abc import Callable, Mapping

from plotterd.errors import InputError
from plotterd.typed.numbers import LONGEST_NUMBER, number, plain_text

Units = Mapping[str, float]

MM_PER_INCH = 25.4
MM_PER_PX = MM_PER_INCH / 96  # the CSS pixel, which is the unit of SVG and of vpype

PAPER_MM: Units = {
    "mm": 1.0,
    "cm": 10.0,
    "m": 1000.0,
    "km": 1e6,
    "um": 0.001,
    "in": MM_PER_INCH,
    "ft": 304.8,
    "yd": 914.4,
    "mi": 1_609_344.0,
    "pt": MM_PER_INCH / 72,
    "pc": MM_PER_INCH / 6,
    "px": MM_PER_PX,
}
GROUND_M: Units = {
    **{unit: PAPER_MM[unit] / 1000 for unit in ("m", "km", "cm", "mm", "ft", "in", "yd", "mi")},
    "fathom": 1.8288,
}
SECONDS: Units = {"s": 1.0, "ms": 0.001, "min": 60.0, "h": 3600.0}
MILLISECONDS: Units = {"ms": 1.0, "s": 1000.0}
SPEED_MM_S: Units = {
    f"{length}/{time}": PAPER_MM[length] / SECONDS[time]
    for time in ("s", "min")
    for length in ("mm", "cm", "m", "in")
}
MEGABYTES: Units = {"mb": 1.0, "gb": 1000.0, "kb": 0.001, "mib": 1.048576, "gib": 1073.741824}
TIMES: Units = {"x": 1.0}

_PREFIXES = {"": "", "kilo": "k", "centi": "c", "milli": "m", "micro": "u"}
_SYMBOLS = {
    **{f"{name}{stem}": f"{symbol}m" for name, symbol in _PREFIXES.items() for stem in ("metre", "meter")},
    **dict.fromkeys(("micron", "\u03bcm"), "um"),
    **dict.fromkeys(("inch", "inches", '"', "''"), "in"),
    **dict.fromkeys(("foot", "feet", "'"), "ft"),
    **dict.fromkeys(("fm", "fath", "fathom"), "fathom"),
    **dict.fromkeys(("degree", "\u00b0"), "deg"),
    **dict.fromkeys(("sec", "second"), "s"),
    **dict.fromkeys(("msec", "millisecond"), "ms"),
    **dict.fromkeys(("min", "minute"), "min"),
    **dict.fromkeys(("hr", "hour"), "h"),
    "yard": "yd",
    "mile": "mi",
    "point": "pt",
    "pica": "pc",
    "pixel": "px",
    "ips": "in/s",
}
_FRACTION = re.compile(r"(?P<sign>[-+]?)(?:(?P<whole>\d+)[ -])?(?P<over>\d+)/(?P<under>[1-9]\d*)")


def split_unit(text: str) -> tuple[str, str]:
    """The number's text, and the symbol of the unit after it, which may be empty."""
    plain = plain_text(text[:LONGEST_NUMBER]).lower()
    digits = re.match(r".*\d\.?|", plain)
    assert digits
    words = re.split(" ?/ ?| per ", plain[digits.end() :].strip().removesuffix("."))
    symbols = (_SYMBOLS.get(word) or _SYMBOLS.get(word.removesuffix("s"), word) for word in words)
    return digits[0], "/".join(symbols)


def quantity(text: str, units: Units, kind: str, examples: str) -> float:
    """A number, bare or in one of the `units`. Before a unit it may be a fraction, as in 1/2in."""
    digits, unit = split_unit(text)
    if unit and (fraction := _FRACTION.fullmatch(digits)):
        size = number(fraction["whole"] or "0") + number(fraction["over"]) / number(fraction["under"])
        digits = f"{fraction['sign']}{size!r}"
    if len(text) > LONGEST_NUMBER or not re.fullmatch(r"[-+\d.,'_ e]+", digits):
        raise InputError(f'"{text[:LONGEST_NUMBER]}" is not {kind}. Write it like {examples}.')
    if unit and unit not in units:
        raise InputError(f'Unknown unit "{unit}". Use one of {", ".join(units)}.')
    return number(digits) * units.get(unit, 1.0)


def in_units(units: Units, kind: str, examples: str) -> Callable[[str], float]:
    """A parser of such quantities."""
    return lambda text: quantity(text, units, kind, examples)


speed_mm_s = in_units(SPEED_MM_S, "a speed", "30, 30mm/s or 1800mm/min")
angle_deg = in_units({"deg": 1.0}, "an angle", "45 or 45deg")
times = in_units(TIMES, "a number", "10 or 10x")


class Measure(float):
    """Metres that the user gave with a unit, for an option that is in the data's units.

    It waits for `pipeline/measures.py`, which converts it once the data has been read.
    """

    typed: str
    unit: str

    @classmethod
    def parse(cls, text: str) -> float:
        """A bare number is in the data's units already, and comes back as a plain float."""
        value = quantity(text, GROUND_M, "a number", "20, 20m or 50ft")
        if not (unit := split_unit(text)[1]):
            return value
        measure = cls(value)
        measure.typed = plain_text(text)
        measure.unit = unit
        return measure


class Height(Measure):
    """A height, or a difference in height."""


class Distance(Measure):
    """A length on the ground."""
