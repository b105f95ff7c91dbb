"""A text element's characters, each with its style and whatever position is stated for it."""

from __future__ import annotations

import unicodedata
from contextlib import suppress
from dataclasses import dataclass

from plotterd.readers.drawings.svg import lengths
from plotterd.readers.drawings.svg.lengths import Axis
from plotterd.readers.drawings.svg.scene import Element, Scene

_SPANS = ("tspan", "textPath", "a")
_DEEPEST_SPAN = 50
_XML_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_BLANKS = str.maketrans("\t\n\r", "   ")
_RISES_EM = {"super": 0.4, "sub": -0.25, "baseline": 0.0}
_POSITIONS: dict[str, Axis] = {"x": "x", "y": "y", "dx": "x", "dy": "y"}


@dataclass
class Letter:
    character: str
    span: Element
    path: Element | None  # the <textPath> that it is in
    rise: float
    x: float | None = None
    y: float | None = None
    dx: float | None = None
    dy: float | None = None
    degrees: float | None = None


def letters_of(text: Element, scene: Scene) -> list[Letter]:
    """Blanks are collapsed as a browser does."""
    gatherer = _Gatherer(scene)
    keeps_blanks = scene.document.root.get(_XML_SPACE) == "preserve"
    gatherer.gather(text, path=None, rise=0.0, keeps_blanks=keeps_blanks, depth=0)
    if gatherer.ends_in_spare_blank:
        gatherer.letters.pop()
    return gatherer.letters


class _Gatherer:
    def __init__(self, scene: Scene) -> None:
        self.letters: list[Letter] = []
        self.ends_in_spare_blank = False
        self._scene = scene

    def gather(
        self, span: Element, path: Element | None, rise: float, keeps_blanks: bool, depth: int
    ) -> None:
        if depth > _DEEPEST_SPAN:
            raise self._scene.source.error(f"nests spans of text deeper than the limit of {_DEEPEST_SPAN}.")
        if _XML_SPACE in span.attributes:
            keeps_blanks = span.attributes[_XML_SPACE] == "preserve"
        keeps_blanks |= span.style.white_space in ("pre", "pre-wrap", "break-spaces")
        if span.node.tag == "textPath":
            path = span
        if depth:
            rise += _rise(span)
        first = len(self.letters)
        self._add(span.node.text, Letter("", span, path, rise), keeps_blanks)
        for child in span.node:
            if child.tag in _SPANS:
                attributes = child.attrib
                style = self._scene.cascade.style(child, attributes, span.style)
                if style.display != "none":
                    inner = Element(child, attributes, style, span.ruler, self._scene)
                    self.gather(inner, path, rise, keeps_blanks, depth + 1)
            self._add(child.tail, Letter("", span, path, rise), keeps_blanks)
        _position(self.letters[first:], span)

    def _add(self, text: str, model: Letter, keeps_blanks: bool) -> None:
        self._scene.count(len(text))
        for character in unicodedata.normalize("NFC", text).translate(_BLANKS):
            is_spare = character == " " and not keeps_blanks
            if not (is_spare and (not self.letters or self.letters[-1].character == " ")):
                self.letters.append(Letter(character, model.span, model.path, model.rise))
                self.ends_in_spare_blank = is_spare


def _position(letters: list[Letter], span: Element) -> None:
    """Lists of values go to the letters in turn, but for those that an inner span has placed."""
    if span.node.tag not in ("text", "tspan"):
        return
    for name, axis in _POSITIONS.items():
        for letter, word in zip(letters, lengths.words(span.node.get(name)), strict=False):
            if getattr(letter, name) is None:
                setattr(letter, name, span.measured(word, axis))
    with suppress(ValueError):
        angles = lengths.numbers(span.node.get("rotate"))
        for index, letter in enumerate(letters if angles else ()):
            if letter.degrees is None:
                letter.degrees = angles[min(index, len(angles) - 1)]


def _rise(span: Element) -> float:
    shift = span.style.baseline_shift
    em = span.style.font_px
    if shift in _RISES_EM:
        return _RISES_EM[shift] * em
    try:
        return span.ruler.within(em, em).px(lengths.length(shift), em)
    except ValueError:
        return 0.0
