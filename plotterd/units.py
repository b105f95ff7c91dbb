"""Lengths and paper sizes as users type them, in millimetres."""

import re

from plotterd.errors import InputError
from plotterd.typed.numbers import LONGEST_NUMBER, plain_text
from plotterd.typed.quantities import MM_PER_INCH as MM_PER_INCH
from plotterd.typed.quantities import MM_PER_PX as MM_PER_PX
from plotterd.typed.quantities import PAPER_MM, quantity, split_unit
from plotterd.typed.words import squashed

USUAL_PAPERS = ("a4", "a3", "a2", "a1", "a0", "letter", "tabloid")  # in the order in which they are offered

_PAPERS_MM = {
    "a0": (1189.0, 841.0),
    "a1": (841.0, 594.0),
    "a2": (594.0, 420.0),
    "a3": (420.0, 297.0),
    "a4": (297.0, 210.0),
    "a5": (210.0, 148.0),
    "a6": (148.0, 105.0),
    "letter": (279.4, 215.9),
    "legal": (355.6, 215.9),
    "executive": (266.7, 184.15),
    "tabloid": (431.8, 279.4),
    "ansi-c": (558.8, 431.8),
    "ansi-d": (863.6, 558.8),
    "ansi-e": (1117.6, 863.6),
    "arch-a": (304.8, 228.6),
    "arch-b": (457.2, 304.8),
    "arch-c": (609.6, 457.2),
    "arch-d": (914.4, 609.6),
    "arch-e": (1219.2, 914.4),
}
_PAPER_NAMES = {
    **{squashed(name): name for name in _PAPERS_MM},
    **dict.fromkeys(("a", "ansia"), "letter"),
    **dict.fromkeys(("b", "ansib", "ledger"), "tabloid"),
}
_LEAST_BARE_SIDE = 50  # a longer side below this, without a unit, is more likely in inches or centimetres


def length_mm(text: str) -> float:
    """Read "10mm", "1,5 cm", "1/2in" or any other unit of vpype's. A bare number is in millimetres."""
    return quantity(text, PAPER_MM, "a length", "10mm, 1.5cm or 0.5in")


def length_text(mm: float) -> str:
    """A length of line, for people to read."""
    return f"{mm:.0f} mm" if mm < 999.5 else f"{mm / 1000:,.2f} m"


def paper_name(text: str) -> str:
    """A paper's one spelling: "letter" for "US Letter" or "A", and "300x200mm" for "300 X 200 mm"."""
    plain = plain_text(text[:LONGEST_NUMBER]).lower()
    word = re.sub("^(us|din|iso)|(paper|size)$", "", squashed(plain))
    return _PAPER_NAMES.get(word) or re.sub(r"(?<!p) ?(?:x|\*|by) ?(?=[\d.])", "x", plain).replace(
        " mm", "mm"
    )


def paper_mm(text: str) -> tuple[float, float]:
    """Width and height of a named paper, long side first, or of a size like "300x200mm" as written."""
    name = paper_name(text)
    if name in _PAPERS_MM:
        return _PAPERS_MM[name]
    if not (sides := re.fullmatch(r"([-+\d.].*?) ?(?<!p)x ?([-+\d.].*)", name)):
        turning = " --portrait turns the page." if re.search("portrait|landscape", name) else ""
        raise InputError(
            f'Unknown paper "{text}". Use {", ".join(_PAPERS_MM)}, or a size like 300x200mm.{turning}'
        )
    across, across_unit = split_unit(sides[1])
    up, up_unit = split_unit(sides[2])
    width = length_mm(across + (across_unit or up_unit))
    height = length_mm(up + (up_unit or across_unit))
    if not (across_unit or up_unit) and 0 < max(width, height) < _LEAST_BARE_SIDE:
        raise InputError(f'Paper "{text}" needs a unit. Write {name}in, {name}cm or {name}mm.')
    if not (min(width, height) >= 10 and max(width, height) <= 50_000):
        raise InputError(f'Paper "{text}" is out of range: each side must be from 10 mm to 50 m.')
    return width, height


def is_paper_size(text: str) -> bool:
    """Whether a paper is given by its sides, and so lies one way, rather than by its name."""
    return paper_name(text) not in _PAPERS_MM


def duration(seconds: float) -> str:
    """A span of time in words, to the second or to the minute."""
    if seconds < 89.5:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02d} min" if hours else f"{minutes} min"
