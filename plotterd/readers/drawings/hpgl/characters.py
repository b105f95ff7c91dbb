"""A label's bytes as characters, and their strokes."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from plotterd.font import missing_characters, text_paths
from plotterd.paths import Ints
from plotterd.readers.drawings.curves import Complexes
from plotterd.readers.drawings.hpgl.remarks import Remarks

_SHIFT_OUT = b"\x0e"  # to the alternate font
_SHIFT_IN = b"\x0f"
_SHIFTS = re.compile(rb"([\x0e\x0f])")
_GLYPH_WIDTH = 0.72  # of the font's usual capital, in its heights

# HP-GL's sets, as CS and CA number them. The national ones differ from ASCII in a few signs alone.
_ASCII_SETS = (0, 10, 20)
_ROMAN_EXTENSION_SETS = (7, 17, 27)
_NATIONAL_SETS = (1, 2, 3, 4, 6, 9, *range(30, 40))
_NATIONAL_SIGNS = re.compile(rb"[#$'@\[-`{-~]")
_PRINTING = re.compile(rb"[!-~]")
_TO_UPPER_HALF = bytes.maketrans(bytes(range(33, 127)), bytes(range(161, 255)))

# HP-GL/2's sets, as SD and AD number them
_ROMAN_8 = 277
_ENCODINGS = {
    0: "hp_roman8",
    _ROMAN_8: "hp_roman8",
    14: "latin-1",
    21: "latin-1",
    629: "cp1252",
    341: "cp437",
}

# The kinds of SD's and AD's numbers
_SYMBOL_SET = 1
_SPACING = 2
_PITCH = 3
_HEIGHT = 4
_USUAL_PITCH = 9.0  # characters to the inch
_USUAL_HEIGHT_PT = 11.5
USUAL_SIZE_CM = 0.187 + 0.269j  # a capital's width and height, in that font


class Glyph(NamedTuple):
    """Strokes of `counts` points each, in the middle of a cell that is 1 wide and 1 high."""

    points: Complexes
    counts: Ints


@dataclass
class Font:
    """What a file says of a font, of which the character set and the size are used."""

    character_set: int = 0
    attributes: dict[int, float] = field(default_factory=dict)  # by kind

    def set_character_set(self, values: list[float]) -> None:
        """CS and CA"""
        self.character_set = int(values[0]) if values else 0

    def define(self, values: list[float]) -> None:
        """SD and AD"""
        if not values:
            self.attributes.clear()
        self.attributes.update(zip(map(int, values[::2]), values[1::2], strict=False))

    @property
    def size_cm(self) -> complex:
        """A font of fixed spacing is sized by its pitch, and a proportional one by its height."""
        taller = (self.attributes.get(_HEIGHT) or _USUAL_HEIGHT_PT) / _USUAL_HEIGHT_PT
        pitch = self.attributes.get(_PITCH)
        if not pitch or self.attributes.get(_SPACING):
            return USUAL_SIZE_CM * taller
        wider = _USUAL_PITCH / pitch
        height = taller if _HEIGHT in self.attributes else wider
        return complex(USUAL_SIZE_CM.real * wider, USUAL_SIZE_CM.imag * height)


@dataclass
class Fonts:
    """The standard font and the alternate one. Both are drawn in plotterd's own strokes."""

    remarks: Remarks
    standard: Font = field(default_factory=Font)
    alternate: Font = field(default_factory=Font)
    is_shifted: bool = False

    @property
    def current(self) -> Font:
        return self.alternate if self.is_shifted else self.standard

    def select(self, _: list[float], alternate: bool) -> None:
        """SS and SA"""
        self.is_shifted = alternate

    def decoded(self, text: bytes, is_hpgl2: bool) -> str:
        parts = []
        for run in _SHIFTS.split(text):
            if run in (_SHIFT_OUT, _SHIFT_IN):
                self.is_shifted = run == _SHIFT_OUT
            else:
                parts.append(self._decoded_run(run, is_hpgl2))
        characters = "".join(parts)
        if not characters.isascii():
            printing = "".join(filter(str.isprintable, set(characters)))
            self.remarks.missing_characters.update(*map(missing_characters, printing))
        return characters

    def _decoded_run(self, run: bytes, is_hpgl2: bool) -> str:
        number = self.current.character_set
        if number in _ROMAN_EXTENSION_SETS:
            return run.translate(_TO_UPPER_HALF).decode("hp_roman8", "replace")
        differing = _NATIONAL_SIGNS if number in _NATIONAL_SETS else _PRINTING
        if number not in _ASCII_SETS and differing.search(run):
            self.remarks.unknown_character_sets.add(number)
        with suppress(UnicodeDecodeError):  # no plotter reads UTF-8, but editors write it
            return run.decode()
        if not is_hpgl2:
            return run.decode("latin-1")
        symbol_set = int(self.current.attributes.get(_SYMBOL_SET, _ROMAN_8))
        if symbol_set not in _ENCODINGS:
            self.remarks.unknown_character_sets.add(symbol_set)
        return run.decode(_ENCODINGS.get(symbol_set, "latin-1"), "replace")


@cache
def glyph(character: str) -> Glyph:
    paths = text_paths(character, 1.0)
    left, _, right, _ = paths.bounds() or (0.0, 0.0, 0.0, 0.0)
    width = max(right - left, _GLYPH_WIDTH)
    x, y = paths.points.T
    return Glyph(np.asarray(0.5 + (x - (left + right) / 2) / width + 1j * y), paths.counts)
