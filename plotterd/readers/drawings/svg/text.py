"""Text in the stroke font, at its place, size, anchor and angle."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from plotterd.font import missing_characters, text_paths, text_width_mm
from plotterd.readers.drawings.svg import remarks
from plotterd.readers.drawings.svg.basic_shapes import Outline
from plotterd.readers.drawings.svg.paints import Look
from plotterd.readers.drawings.svg.scene import Element, Place, Scene
from plotterd.readers.drawings.svg.text_paths import baseline_of
from plotterd.readers.drawings.svg.text_spans import Letter
from plotterd.readers.drawings.svg.transforms import Matrix, rotation, scaling, translation

_CAPITAL_EMS = 0.7  # the height of a capital, as in the usual sans-serif fonts
_ANCHOR_SHARES = {"start": 0.0, "middle": 0.5, "end": 1.0}
_BASELINE_DROPS_EM = {
    "middle": 0.26,
    "central": 0.35,
    "mathematical": 0.45,
    "hanging": 0.72,
    "text-before-edge": 0.9,
    "before-edge": 0.9,
    "text-top": 0.9,
    "text-after-edge": -0.21,
    "after-edge": -0.21,
    "text-bottom": -0.21,
    "ideographic": -0.21,
}


class Glyph(NamedTuple):
    """A letter's strokes, and the matrix that puts them in the text's own units."""

    letter: Letter
    outline: Outline
    matrix: Matrix


@dataclass
class _Set:
    """A letter at its place on a straight baseline."""

    letter: Letter
    x: float
    y: float
    advance: float
    width_scale: float = 1.0


def glyphs(letters: list[Letter], text: Element, place: Place, scene: Scene) -> Iterator[Glyph]:
    if text.style.writing_mode.startswith(("tb", "vertical", "sideways")):
        scene.remarks.add(remarks.UPRIGHT_TEXT, text.node)
    if missing_characters("".join(letter.character for letter in letters)):
        scene.remarks.add(remarks.MISSING_LETTERS, text.node)
    chunks = _chunks(letters)
    if len(chunks) == 1 and (length := text.size("textLength", "x")):
        _stretch(chunks[0], length, text.attributes.get("lengthAdjust") == "spacingAndGlyphs")
    for chunk in chunks:
        first, last = chunk[0], chunk[-1]
        shift = _ANCHOR_SHARES[first.letter.span.style.text_anchor] * (last.x + last.advance - first.x)
        path = first.letter.path
        baseline = baseline_of(path, place, scene) if path else None
        for each in chunk:
            x = each.x - shift
            y = each.y + _drop(each.letter)
            position = translation(x, y)
            if path:
                on_path = baseline.frame(x + each.advance / 2) if baseline else None
                if on_path is None:
                    continue
                position = on_path @ translation(-each.advance / 2, y)
            em = each.letter.span.style.font_px
            size = scaling(each.width_scale * _CAPITAL_EMS * em, -_CAPITAL_EMS * em)
            if strokes := _strokes(each.letter.character):
                yield Glyph(
                    each.letter, Outline(strokes), position @ rotation(each.letter.degrees or 0.0) @ size
                )


def stroke_look(look: Look) -> Look:
    """Letters are drawn in the colour of the text's fill, or else of its stroke."""
    color = look.fill if look.fill.alpha else look.stroke
    return Look(stroke=color, states_paint=look.states_paint, has_caps=True)


def _chunks(letters: list[Letter]) -> list[list[_Set]]:
    """Runs that are anchored as one. Each begins where a position is stated, or a path begins or ends."""
    chunks: list[list[_Set]] = []
    x = y = 0.0
    for letter in letters:
        changes_path = not chunks or letter.path is not chunks[-1][-1].letter.path
        if changes_path or letter.x is not None or letter.y is not None:
            chunks.append([])
        if changes_path and letter.path:
            x = y = 0.0
        x = (x if letter.x is None else letter.x) + (letter.dx or 0.0)
        y = (y if letter.y is None or letter.path else letter.y) + (letter.dy or 0.0)
        span = letter.span
        advance = text_width_mm(letter.character, _CAPITAL_EMS * span.style.font_px)
        chunks[-1].append(_Set(letter, x, y, advance))
        x += advance + span.ruler.px(span.style.letter_spacing, span.style.font_px)
        if letter.character == " ":
            x += span.ruler.px(span.style.word_spacing, span.style.font_px)
    return chunks


def _stretch(chunk: list[_Set], length: float, stretches_glyphs: bool) -> None:
    left = chunk[0].x
    natural = chunk[-1].x + chunk[-1].advance - left
    for index, each in enumerate(chunk):
        if stretches_glyphs and natural > 0:
            each.width_scale = length / natural
            each.x = left + (each.x - left) * each.width_scale
            each.advance *= each.width_scale
        elif index:
            each.x += (length - natural) * index / (len(chunk) - 1)


def _drop(letter: Letter) -> float:
    """How far below the text's line its own baseline is."""
    style = letter.span.style
    named = (
        style.dominant_baseline
        if style.alignment_baseline in ("auto", "baseline")
        else style.alignment_baseline
    )
    return _BASELINE_DROPS_EM.get(named, 0.0) * style.font_px - letter.rise


@lru_cache(maxsize=1024)
def _strokes(character: str) -> str:
    """As path data, with capitals 1 high and y up."""
    return "".join("M" + " ".join(map(str, stroke.ravel().tolist())) for stroke in text_paths(character, 1.0))
