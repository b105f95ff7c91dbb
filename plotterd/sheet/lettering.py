"""The user's own words on the sheet, which may be too long or have letters that the font lacks."""

import unicodedata

from plotterd.errors import Report
from plotterd.font import missing_characters, text_paths, text_width_mm
from plotterd.paths import Paths

_MOST_NAMED_CHARACTERS = 8


def fitted_text(text: str, height_mm: float, least_height_mm: float, room_mm: float, report: Report) -> Paths:
    """Made smaller to fit the room, and shortened if that is not enough."""
    _warn_of_missing_characters(text, report)
    if text_width_mm(text, least_height_mm) > room_mm:
        while text and text_width_mm(text + "...", least_height_mm) > room_mm:
            text = text[:-1]
        report.warn(f'Lettering beside the map is too long for the page, and was cut after "{text}".')
        if text:
            text += "..."
    width_mm = text_width_mm(text, height_mm)
    return text_paths(text, height_mm if width_mm <= room_mm else height_mm * room_mm / width_mm)


def _warn_of_missing_characters(text: str, report: Report) -> None:
    missing = missing_characters(text)
    names = [_named(character) for character in missing[:_MOST_NAMED_CHARACTERS]]
    if len(missing) > _MOST_NAMED_CHARACTERS:
        names.append("...")
    if names:
        report.warn(f'The font lacks {", ".join(names)}: drawn as "?". Choose other lettering with --title.')


def _named(character: str) -> str:
    code = f"U+{ord(character):04X}"
    return code if unicodedata.category(character).startswith("C") else f'"{character}" ({code})'
