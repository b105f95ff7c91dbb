"""Longitudes and latitudes in degrees, minutes and seconds, or with the letter of their hemisphere."""

import re
from typing import NamedTuple

NEGATIVE_HEMISPHERES = ("S", "W")

_NUMBER = r"\d+(?:[.,]\d+)?"
_DEGREE = "[°\u00ba\u02da]"
_MINUTE = "['\u2032\u2019\u00b4]"
_SECOND = f'(?:["\u2033\u201d]|{_MINUTE}{{2}})'
_LETTERED = re.compile(r"([NSEW])?\s*([-+\u2212])?\s*(\d.*?)([NSEW])?", re.IGNORECASE)
_HEMISPHERE_NAME = re.compile(r"(?i)(?=north|south|east|west)([nsew])(?:orth|outh|ast|est)")
_FORMS = (
    re.compile(rf"({_NUMBER})\s*{_DEGREE}\s*(?:({_NUMBER})\s*{_MINUTE}?\s*(?:({_NUMBER})\s*{_SECOND}?)?)?"),
    re.compile(rf"(\d{{1,3}})d\s*({_NUMBER})(?:m|{_MINUTE})\s*(?:({_NUMBER})(?:s|{_SECOND})?)?"),
)
_WITHOUT_SIGNS = (
    re.compile(rf"(\d{{1,3}})[: ]+(\d\d?)[: ]+({_NUMBER})"),
    re.compile(r"(\d{1,3})[: ]+(\d\d?\.\d+)"),
)
_ONLY_WITH_LETTER = (
    re.compile(rf"(\d{{1,3}})-({_NUMBER})(?:-({_NUMBER}))?"),
    re.compile(rf"(\d{{1,3}})[: ]+({_NUMBER})"),
    re.compile(r"(\d+[.,]\d+)"),
)
_WHOLE = re.compile(r"(\d+)")
_ONLY_NUMERALS = re.compile(r"[-+\d.,;\s]*")
_LONGEST = 40  # characters


class Angle(NamedTuple):
    degrees: float  # negative to the south and to the west
    hemisphere: str | None  # "N", "S", "E" or "W"


def angle_of(cell: str, *, is_expected: bool = False) -> Angle | None:
    """The angle in a cell, or None.

    "47:18:10" could be a time and "N47" a point's name, so they count only where an angle `is_expected`.
    """
    text = cell.strip()
    if len(text) > _LONGEST or (not is_expected and _ONLY_NUMERALS.fullmatch(text)):
        return None
    text = _HEMISPHERE_NAME.sub(r"\1", text)
    if re.fullmatch(r".*\dm\s*[\d.,]+s", text):  # this "s" is for seconds
        text = text.removesuffix("s")
    parts = _LETTERED.fullmatch(text)
    if parts is None or (parts[1] and parts[4]):
        return None
    hemisphere = (parts[1] or parts[4] or "").upper() or None
    forms = [*_FORMS]
    if hemisphere or is_expected:
        forms += _WITHOUT_SIGNS
    if hemisphere:
        forms += _ONLY_WITH_LETTER
    if hemisphere and is_expected:
        forms.append(_WHOLE)
    found = next((match for form in forms if (match := form.fullmatch(parts[3].strip()))), None)
    if found is None:
        return None
    values = [float(part.replace(",", ".")) for part in found.groups() if part]
    if any(value > 60 for value in values[1:]) or not all(value.is_integer() for value in values[:-1]):
        return None
    degrees = sum(value / 60**k for k, value in enumerate(values))
    is_negative = hemisphere in NEGATIVE_HEMISPHERES or parts[2] in ("-", "\u2212")
    return Angle(-degrees if is_negative else degrees, hemisphere)


def without_inner_blanks(text: str) -> str:
    """With each angle like 47° 18' 10" as one word, for a table that blanks part."""
    text = re.sub(rf"(?<={_DEGREE}) (?={_NUMBER}{_MINUTE})", "", text)
    return re.sub(rf"(?<=\d{_MINUTE}) (?={_NUMBER}{_SECOND})", "", text)
