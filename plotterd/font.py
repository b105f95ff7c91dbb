"""Single-stroke lettering: Hershey's simplex sans, with accents and a few signs added.

The strokes come from vpype, which takes most of a second to import, so they are kept in the user's cache
folder after the first use. Glyphs are in Hershey's units, with the baseline at 0 and y up.
"""

import json
import unicodedata
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple, TypeAlias

from plotterd.errors import InputError
from plotterd.files import write_atomically
from plotterd.paths import Paths, affine

Stroke: TypeAlias = list[tuple[float, float]]

CAPITAL_HEIGHT = 21.0
DESCENT = 7.0 / CAPITAL_HEIGHT  # below the baseline, in heights of a capital
ASCENT = 29.0 / CAPITAL_HEIGHT  # to the top of an accent on a capital

_ASCII = [chr(code) for code in range(32, 127)]
_SMALL_HEIGHT = 14.0


class Glyph(NamedTuple):
    """A character's strokes, and how far it moves the next one along."""

    advance: float
    strokes: list[Stroke]


def _ring(x: float, y: float, radius: float) -> Stroke:
    octagon = [(1, 0), (0.7, 0.7), (0, 1), (-0.7, 0.7), (-1, 0), (-0.7, -0.7), (0, -1), (0.7, -0.7), (1, 0)]
    return [(x + radius * u, y + radius * v) for u, v in octagon]


# Marks are drawn from the middle of a letter's top, or of its foot.
_MARKS_ABOVE: dict[str, list[Stroke]] = {
    "\N{COMBINING GRAVE ACCENT}": [[(-3, 8), (2, 4)]],
    "\N{COMBINING ACUTE ACCENT}": [[(-2, 4), (3, 8)]],
    "\N{COMBINING CIRCUMFLEX ACCENT}": [[(-4, 4), (0, 8), (4, 4)]],
    "\N{COMBINING TILDE}": [[(-5, 4), (-2, 7), (2, 4), (5, 7)]],
    "\N{COMBINING MACRON}": [[(-4, 5), (4, 5)]],
    "\N{COMBINING BREVE}": [[(-4, 8), (-2, 4), (2, 4), (4, 8)]],
    "\N{COMBINING DOT ABOVE}": [[(0, 5), (0, 6.5)]],
    "\N{COMBINING DIAERESIS}": [[(-3, 5), (-3, 6.5)], [(3, 5), (3, 6.5)]],
    "\N{COMBINING RING ABOVE}": [_ring(0, 5.5, 2.5)],
    "\N{COMBINING DOUBLE ACUTE ACCENT}": [[(-4, 4), (-1, 8)], [(2, 4), (5, 8)]],
    "\N{COMBINING CARON}": [[(-4, 8), (0, 4), (4, 8)]],
}
_MARKS_BELOW: dict[str, list[Stroke]] = {
    "\N{COMBINING CEDILLA}": [[(0, 0), (0, -2), (2, -4), (-2, -6)]],
    "\N{COMBINING COMMA BELOW}": [[(1, -3), (-1, -7)]],
    "\N{COMBINING OGONEK}": [[(5, 0), (3, -3), (4, -5), (7, -5)]],
    "\N{COMBINING DOT BELOW}": [[(0, -4), (0, -5.5)]],
}
_STRUCK_LETTERS: dict[str, tuple[str, Stroke]] = {
    "Ø": ("O", [(3, -1), (19, 22)]),
    "ø": ("o", [(3, -1), (16, 15)]),
    "Ł": ("L", [(1, 8), (10, 14)]),
    "ł": ("l", [(1, 8), (7, 14)]),
    "Đ": ("D", [(1, 11), (10, 11)]),
    "đ": ("d", [(10, 18), (18, 18)]),
}
_SIGNS = {
    "°": Glyph(13, [_ring(6, 17, 4)]),
    "-": Glyph(17, [[(3, 9), (14, 9)]]),  # Hershey's is wider than a digit
    ".": Glyph(8, [_ring(4, 0.7, 0.7)]),  # Hershey's stops float above the baseline
    ",": Glyph(8, [[(4.5, 1.5), (4.5, 0), (3, -4)]]),
    ":": Glyph(10, [_ring(5, 0.7, 0.7), _ring(5, 12, 0.7)]),
    "'": Glyph(8, [[(5, 21), (3, 14)]]),
    "\N{MIDDLE DOT}": Glyph(10, [_ring(5, 9, 1)]),
}
_SPELLINGS = str.maketrans(
    {"ß": "ss", "Æ": "AE", "æ": "ae", "Œ": "OE", "œ": "oe", "\N{MULTIPLICATION SIGN}": "x"}
    | dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}\N{HYPHEN}", "-")
    | dict.fromkeys("\N{LEFT SINGLE QUOTATION MARK}\N{RIGHT SINGLE QUOTATION MARK}\N{PRIME}", "'")
    | dict.fromkeys("\N{LEFT DOUBLE QUOTATION MARK}\N{RIGHT DOUBLE QUOTATION MARK}\N{DOUBLE PRIME}", '"')
    | dict.fromkeys("\t\n\r\N{NO-BREAK SPACE}\N{THIN SPACE}\N{NARROW NO-BREAK SPACE}", " ")
)


def text_paths(text: str, height_mm: float) -> Paths:
    """One line of text from x = 0 on the baseline y = 0. A character that the font lacks is drawn as "?"."""
    strokes: list[Stroke] = []
    cursor = 0.0
    for glyph in _glyphs(text):
        strokes += _shifted(glyph.strokes, cursor, 0.0)
        cursor += glyph.advance
    scale = height_mm / CAPITAL_HEIGHT
    return Paths.from_lines(strokes).transformed(affine(scale, scale))


def text_width_mm(text: str, height_mm: float) -> float:
    """How far the text advances, with the space on either side of each glyph."""
    return sum(glyph.advance for glyph in _glyphs(text)) * height_mm / CAPITAL_HEIGHT


def missing_characters(text: str) -> str:
    """Each character that the font lacks, once, in order of appearance."""
    return "".join(dict.fromkeys(character for character in _spelled(text) if _glyph(character) is None))


def _spelled(text: str) -> str:
    """With accents joined to their letters, and signs that the font lacks replaced by its nearest."""
    return unicodedata.normalize("NFC", text).translate(_SPELLINGS)


def _glyphs(text: str) -> list[Glyph]:
    return [_glyph(character) or _hershey()["?"] for character in _spelled(text)]


def _glyph(character: str) -> Glyph | None:
    if glyph := _SIGNS.get(character) or _hershey().get(character):
        return glyph
    if character in _STRUCK_LETTERS:
        letter, bar = _STRUCK_LETTERS[character]
        return Glyph(_hershey()[letter].advance, [*_hershey()[letter].strokes, bar])
    if character == "\N{LATIN SMALL LETTER DOTLESS I}":
        return _dotless("i")
    parts = unicodedata.normalize("NFD", character)
    if len(parts) == 2 and parts[0] in _ASCII and parts[0] != " ":
        return _accented(letter=parts[0], mark=parts[1])
    return None


def _accented(letter: str, mark: str) -> Glyph | None:
    if mark in _MARKS_BELOW:
        advance, strokes = _hershey()[letter]
        return Glyph(advance, strokes + _shifted(_MARKS_BELOW[mark], advance / 2, 0.0))
    if mark in _MARKS_ABOVE:
        advance, strokes = _dotless(letter) if letter in "ij" else _hershey()[letter]
        top = max(y for stroke in strokes for _, y in stroke)
        return Glyph(advance, strokes + _shifted(_MARKS_ABOVE[mark], advance / 2, top))
    return None


def _dotless(letter: str) -> Glyph:
    advance, strokes = _hershey()[letter]
    return Glyph(advance, [stroke for stroke in strokes if stroke[0][1] <= _SMALL_HEIGHT])


def _shifted(strokes: list[Stroke], right: float, up: float) -> list[Stroke]:
    return [[(x + right, y + up) for x, y in stroke] for stroke in strokes]


def _cache_file() -> Path:
    from platformdirs import user_cache_path

    return user_cache_path("plotterd", appauthor=False) / "hershey-simplex-1.json"


@cache
def _hershey() -> dict[str, Glyph]:
    """The glyphs of printable ASCII."""
    path = _cache_file()
    with suppress(OSError, ValueError, KeyError, TypeError):  # a missing or damaged cache is made again
        stored = json.loads(path.read_bytes())
        return {character: Glyph(*stored[character]) for character in _ASCII}
    glyphs = {character: _from_vpype(character) for character in _ASCII}
    with suppress(OSError, InputError):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, json.dumps(glyphs).encode())
    return glyphs


def _from_vpype(character: str) -> Glyph:
    """vpype gives no advance or baseline, so both are measured from an H set after the character."""
    from vpype import text_line

    _, top, right, baseline = text_line("H").bounds()
    unit = (baseline - top) / CAPITAL_HEIGHT
    advance = text_line(character + "H").bounds()[2] - right
    strokes: list[Stroke] = [
        [(round(point.real / unit), round((baseline - point.imag) / unit)) for point in line]
        for line in text_line(character)
    ]
    return Glyph(round(advance / unit), strokes)
