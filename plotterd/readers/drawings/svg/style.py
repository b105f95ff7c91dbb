"""The CSS properties that bear on ink, and how each is read and inherited."""

# ruff: noqa: RUF009  (the calls make fields, whose defaults are immutable)

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property, lru_cache, partial
from typing import Literal, NamedTuple, TypeVar

from plotterd.readers.drawings.svg import colors, lengths, transforms
from plotterd.readers.drawings.svg.colors import BLACK, Color
from plotterd.readers.drawings.svg.lengths import USUAL_FONT_PX, Length, Ruler
from plotterd.readers.drawings.svg.transforms import Offset, Transform

T = TypeVar("T")

GEOMETRY_PROPERTIES = ("x", "y", "width", "height", "cx", "cy", "r", "rx", "ry", "d")

_URL = re.compile(r"""url\(\s*+("[^"]*"|'[^']*'|[^)]*+)\s*+\)\s*(.*)""", re.IGNORECASE | re.DOTALL)
_ROUND_A_LINK = "\"' \t\n"
_VARIABLE = re.compile(r"var\(\s*(--[\w-]+)\s*(?:,((?:[^()]|\([^()]*\))*))?\)")
_VARIABLE_DEPTH = 8
_LONGEST_SUBSTITUTION = 10_000
_NO_VIEWPORT = Ruler(0.0, 0.0, 0.0, 0.0)
_FONT_EMS = {"larger": 1.2, "smaller": 1 / 1.2}
_FONT_PX = {
    "xx-small": 9.0,
    "x-small": 10.0,
    "small": 13.0,
    "medium": 16.0,
    "large": 18.0,
    "x-large": 24.0,
    "xx-large": 32.0,
    "xxx-large": 48.0,
}


class Paint(NamedTuple):
    """A fill or a stroke. With a link, to a gradient or a pattern, the rest is the fallback."""

    source: Color | Literal["none", "currentcolor", "context-fill", "context-stroke"]
    link: str = ""


def _paint(text: str) -> Paint:
    if match := _URL.fullmatch(text):
        fallback = "none" if _URL.match(match[2]) else match[2] or "none"
        return Paint(_paint(fallback).source, match[1].strip(_ROUND_A_LINK))
    match text.lower():
        case ("none" | "currentcolor" | "context-fill" | "context-stroke") as word:
            return Paint(word)
    return Paint(colors.color(text))


def _link(text: str) -> str:
    """Empty for "none"."""
    if text.lower() == "none":
        return ""
    if match := _URL.fullmatch(text):
        return match[1].strip(_ROUND_A_LINK)
    raise ValueError(text)


def _link_or_function(text: str) -> str:
    return text if re.match(r"(?!url)[a-z-]+\s*\(|[a-z]+-box", text.lower()) else _link(text)


def _opacity(text: str) -> float:
    return min(max(lengths.fraction(text), 0.0), 1.0)


def _size(text: str) -> Length:
    length = lengths.length(text)
    if length.is_negative:
        raise ValueError(text)
    return length


def _dashes(text: str) -> tuple[Length, ...]:
    return () if text.lower() == "none" else tuple(map(_size, lengths.words(text)))


def _spacing(text: str) -> Length:
    return Length.of(0.0) if text.lower() == "normal" else lengths.length(text)


def _font_size(text: str) -> Length:
    if text.lower() in _FONT_PX:
        return Length.of(_FONT_PX[text.lower()])
    return Length.of(_FONT_EMS[text.lower()], "em") if text.lower() in _FONT_EMS else _size(text)


def _one_of(*words: str) -> Callable[[str], str]:
    return lambda text: words[words.index(text.lower())]


def _inherited(initial: T, parse: Callable[[str], T]) -> T:
    return field(default=initial, metadata={"parse": parse, "is_inherited": True})


def _own(initial: T, parse: Callable[[str], T]) -> T:
    return field(default=initial, metadata={"parse": parse, "is_inherited": False})


@dataclass(frozen=True, eq=False)
class Style:
    """A computed style. Elements that are styled alike share one, so it is compared by identity."""

    display: str = _own("inline", str.lower)
    visibility: str = _inherited("visible", _one_of("visible", "hidden", "collapse"))
    opacity: float = _own(1.0, _opacity)
    color: Color = _inherited(BLACK, colors.color)

    fill: Paint | None = _inherited(None, _paint)  # None if it was never set, which paints black
    fill_opacity: float = _inherited(1.0, _opacity)
    fill_rule: str = _inherited("nonzero", _one_of("nonzero", "evenodd"))
    stroke: Paint | None = _inherited(None, _paint)
    stroke_opacity: float = _inherited(1.0, _opacity)
    stroke_width: Length | None = _inherited(None, _size)
    stroke_linecap: str = _inherited("butt", _one_of("butt", "round", "square"))
    stroke_dasharray: tuple[Length, ...] = _inherited((), _dashes)
    stroke_dashoffset: Length = _inherited(Length.of(0.0), lengths.length)
    vector_effect: str = _own("none", str.lower)
    stop_color: Paint = _own(Paint(BLACK), _paint)
    stop_opacity: float = _own(1.0, _opacity)

    marker_start: str = _inherited("", _link)
    marker_mid: str = _inherited("", _link)
    marker_end: str = _inherited("", _link)
    clip_path: str = _own("", _link_or_function)
    clip_rule: str = _inherited("nonzero", _one_of("nonzero", "evenodd"))
    mask: str = _own("", _link_or_function)
    mask_type: str = _own("luminance", _one_of("luminance", "alpha"))
    filter: str = _own("", _link_or_function)
    overflow: str = _own("visible", _one_of("visible", "hidden", "scroll", "auto", "clip"))
    animation_name: str = _own("none", str.lower)

    transform: Transform | None = _own(None, transforms.transform_property)  # None leaves it to the attribute
    translate: Transform = _own((), partial(transforms.single_transform, "translate"))
    rotate: Transform = _own((), partial(transforms.single_transform, "rotate"))
    scale: Transform = _own((), partial(transforms.single_transform, "scale"))
    transform_origin: Offset | None = _own(None, transforms.position)
    transform_box: str = _own("view-box", str.lower)

    font_size: Length = _inherited(Length.of(USUAL_FONT_PX), _font_size)
    text_anchor: str = _inherited("start", _one_of("start", "middle", "end"))
    letter_spacing: Length = _inherited(Length.of(0.0), _spacing)
    word_spacing: Length = _inherited(Length.of(0.0), _spacing)
    dominant_baseline: str = _inherited("auto", str.lower)
    alignment_baseline: str = _own("auto", str.lower)
    baseline_shift: str = _own("baseline", str.lower)
    writing_mode: str = _inherited("horizontal-tb", str.lower)
    white_space: str = _inherited("normal", str.lower)

    font_px: float = USUAL_FONT_PX
    geometry: Mapping[str, str] = field(default_factory=dict)  # properties that overrule a shape's attributes
    variables: Mapping[str, str] = field(default_factory=dict)
    unreadable: frozenset[str] = frozenset()  # the properties whose last value could not be parsed

    @cached_property
    def has_effects(self) -> bool:
        """Whether it moves, fades, clips or filters an element as a whole."""
        moves = self.transform is not None or self.translate or self.rotate or self.scale
        is_altered = self.clip_path or self.mask or self.filter or self.animation_name != "none"
        return bool(moves or is_altered or self.opacity < 1 or "transform" in self.unreadable)


class _Property(NamedTuple):
    field_name: str
    initial: object
    parse: Callable[[str], object]
    is_inherited: bool


_PROPERTIES = {
    member.name.replace("_", "-"): _Property(member.name, member.default, **member.metadata)
    for member in fields(Style)
    if member.metadata
}
_INHERITED = [each.field_name for each in _PROPERTIES.values() if each.is_inherited]
_ONLY_IN_CSS = {"transform", "translate", "rotate", "scale", "transform-box", "animation-name", "white-space"}

PRESENTATION_ATTRIBUTES = frozenset(_PROPERTIES.keys() - _ONLY_IN_CSS)
INITIAL_STYLE = Style()


def computed_style(declarations: list[tuple[str, str]], parent: Style) -> Style:
    """From names and values, weakest first. A value that cannot be read leaves the one before it in force."""
    own_variables = {name: text for name, text in declarations if name.startswith("--")}
    variables = {**parent.variables, **own_variables} if own_variables else parent.variables
    values: dict[str, object] = {name: getattr(parent, name) for name in _INHERITED}
    unreadable = set(parent.unreadable & {"fill", "stroke"})
    geometry = {}
    for name, text in _longhands(declarations):
        if name in GEOMETRY_PROPERTIES:
            geometry[name] = _substituted(text, variables)
        elif name in _PROPERTIES:
            try:
                values[_PROPERTIES[name].field_name] = _value(name, _substituted(text, variables), parent)
                unreadable.discard(name)
            except ValueError:
                unreadable.add(name)
    _fix_relative_lengths(values, parent)
    return Style(**values, geometry=geometry, variables=variables, unreadable=frozenset(unreadable))  # type: ignore[arg-type]


def _longhands(declarations: Iterable[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    for name, text in declarations:
        if name == "marker":
            yield from ((f"marker-{place}", text) for place in ("start", "mid", "end"))
        elif name == "font":
            if size := re.search(r"(?<!\S)[0-9.]+(?:[a-z]+|%)", text):
                yield "font-size", size[0]
        else:
            yield {"animation": "animation-name", "mask-image": "mask"}.get(name, name), text


def _substituted(text: str, variables: Mapping[str, str]) -> str:
    """With each var() replaced. One that has no value stays, and so cannot be parsed."""
    for _ in range(_VARIABLE_DEPTH):
        if "var(" not in text or len(text) > _LONGEST_SUBSTITUTION:
            break
        text = _VARIABLE.sub(
            lambda match: variables.get(match[1], match[2] or match[0])[:_LONGEST_SUBSTITUTION], text
        )
    return text.strip()


def _value(name: str, text: str, parent: Style) -> object:
    known = _PROPERTIES[name]
    keyword = text.lower()
    inherits = known.is_inherited and keyword in ("unset", "revert")
    if keyword == "inherit" or inherits or (name, keyword) == ("color", "currentcolor"):
        return getattr(parent, known.field_name)
    if keyword in ("initial", "unset", "revert"):
        return known.initial
    return _parsed(name, text)


@lru_cache(maxsize=4096)
def _parsed(name: str, text: str) -> object:
    if not text:
        raise ValueError(name)
    return _PROPERTIES[name].parse(text)


def _fix_relative_lengths(values: dict[str, object], parent: Style) -> None:
    """An em is that of the element which states it, not of one which inherits it."""
    font_px = parent.font_px
    size = values["font_size"]
    if isinstance(size, Length) and size is not parent.font_size:
        font_px = _NO_VIEWPORT.within(font_px, font_px).px(size, font_px)
        values["font_size"] = Length.of(font_px)
    values["font_px"] = font_px
    for name in ("stroke_width", "stroke_dashoffset", "letter_spacing", "word_spacing"):
        length = values[name]
        if isinstance(length, Length) and length is not getattr(parent, name):
            values[name] = length.in_font(font_px)
    dashes = values["stroke_dasharray"]
    if isinstance(dashes, tuple) and dashes is not parent.stroke_dasharray:
        values["stroke_dasharray"] = tuple(dash.in_font(font_px) for dash in dashes)
