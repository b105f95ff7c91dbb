"""Names of x and y that are not those of a position, such as Mach number against rpm."""

import re

from plotterd.readers.headings import role_of
from plotterd.readers.source import quotable

_LONGEST_NAME = 60
_QUANTITIES = re.compile(
    r"(?<![a-z])(time|date|day|hour|year|age|temp(erature)?|pressure|speed|velocity|mach|rpm|freq(uency)?"
    r"|wavelength|angle|alpha|aoa|torque|load|power|thrust|flow|voltage|current|mass|weight|density|salinity"
    r"|humidity|ratio|concentration|dose|ph|stress|strain|depth|altitude|chainage|throttle)s?(?![a-z])",
    re.IGNORECASE,
)
_BRACKETED_UNIT = re.compile(r"[(\[]([^)\]]+)[)\]]\s*$")


def axis_names(x_name: str, y_name: str) -> tuple[str, str] | None:
    """None where both are names of a position, such as "x" and "northing", or where one is missing."""
    names = x_name, y_name
    if not all(name.strip() for name in names) or all(role_of(name) in ("x", "y") for name in names):
        return None
    x_text, y_text = (" ".join(quotable(name, _LONGEST_NAME).replace("_", " ").split()) for name in names)
    return x_text, y_text


def are_different_quantities(x_name: str, y_name: str) -> bool:
    """Whether they name different units, or different quantities of which one is known to be no position."""
    x_unit, y_unit = (_BRACKETED_UNIT.search(name) for name in (x_name, y_name))
    if x_unit and y_unit and x_unit[1].lower() != y_unit[1].lower():
        return True
    x_words, y_words = (
        {match[1].lower() for match in _QUANTITIES.finditer(name)} for name in (x_name, y_name)
    )
    return x_words != y_words
