"""Lengths and paper sizes as users type them, in millimetres.

The everyday names are answered here, and the rest by vpype, which takes most of a second to import.
"""

import math
import re

from plotterd.errors import InputError

MM_PER_INCH = 25.4
MM_PER_PX = MM_PER_INCH / 96  # the CSS pixel, which is the unit of SVG and of vpype

USUAL_PAPERS = ("a4", "a3", "a2", "a1", "a0", "letter", "tabloid")  # in the order in which they are offered

_UNITS_MM = {"": 1.0, "mm": 1.0, "cm": 10.0, "in": MM_PER_INCH}
_PAPERS_MM = {
    "a0": (1189.0, 841.0),
    "a1": (841.0, 594.0),
    "a2": (594.0, 420.0),
    "a3": (420.0, 297.0),
    "a4": (297.0, 210.0),
    "letter": (279.4, 215.9),
    "tabloid": (431.8, 279.4),
}
_ANSI_NAMES = {"a": "letter", "b": "tabloid"}
_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z]*)"


def length_mm(text: str) -> float:
    """Read "10mm", "0.5in" or any other unit of vpype's. A bare number is in millimetres."""
    match = re.fullmatch(_NUMBER, text.strip().lower())
    if not match or not math.isfinite(float(match[1])):
        raise InputError(f'"{text}" is not a length. Write it like 10mm, 1.5cm or 0.5in.')
    return float(match[1]) * _unit_mm(match[2])


def length_text(mm: float) -> str:
    """A length of line, for people to read."""
    return f"{mm:.0f} mm" if mm < 999.5 else f"{mm / 1000:,.2f} m"


def paper_name(text: str) -> str:
    """The one spelling of a paper's name: ANSI "A" and "B" are "letter" and "tabloid"."""
    name = text.strip().lower()
    return _ANSI_NAMES.get(name, name)


def paper_mm(text: str) -> tuple[float, float]:
    """Width and height of a named paper, long side first, or of a size like "300x200mm" as written."""
    name = paper_name(text)
    if name in _PAPERS_MM:
        return _PAPERS_MM[name]
    if match := re.fullmatch(rf"{_NUMBER}\s*x\s*{_NUMBER}", name):
        width = float(match[1]) * _unit_mm(match[2] or match[4])
        height = float(match[3]) * _unit_mm(match[4] or match[2])
        if not (min(width, height) >= 10 and max(width, height) <= 50_000):
            raise InputError(f'Paper "{text}" is out of range: each side must be from 10 mm to 50 m.')
        return width, height
    from vpype import PAGE_SIZES

    if name not in PAGE_SIZES:
        raise InputError(f'Unknown paper "{text}". Use {", ".join(PAGE_SIZES)}, or a size like 300x200mm.')
    short, long = sorted(round(side * MM_PER_PX, 3) for side in PAGE_SIZES[name])
    return long, short


def duration(seconds: float) -> str:
    """A span of time in words, to the second or to the minute."""
    if seconds < 89.5:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02d} min" if hours else f"{minutes} min"


def _unit_mm(unit: str) -> float:
    if unit in _UNITS_MM:
        return _UNITS_MM[unit]
    from vpype import UNITS

    if unit not in UNITS:
        raise InputError(f'Unknown unit "{unit}". Use one of {", ".join(UNITS)}.')
    return float(UNITS[unit]) * MM_PER_PX
