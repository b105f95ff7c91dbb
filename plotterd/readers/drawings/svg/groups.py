"""Which groups are layers, and what their names say: a pen, and the AxiDraw software's codes."""

import re
from collections.abc import Mapping
from dataclasses import replace

from plotterd.drawing import LayerCodes
from plotterd.layer_names import CODE, REST_OF_A_MEASURE, LayerName, parse_layer_name
from plotterd.readers.drawings.pens import MOST_PENS
from plotterd.readers.drawings.picture import Group
from plotterd.readers.drawings.svg.tree import INKSCAPE

NO_GROUP = 0

_LABEL = f"{INKSCAPE}label"
_NAME_ATTRIBUTES = (_LABEL, "data-name", "{http://www.serif.com/}id")  # Inkscape, Illustrator, Affinity
_ESCAPE = re.compile(r"_x([0-9A-F]{2,4})_")
_LONE_NUMBER = re.compile(rf"(?<![0-9.,#])[0-9]{{1,2}}(?!{REST_OF_A_MEASURE})")
_NUMBERED_ID = re.compile(r"(?:layer|pen|ebene|calque|capa|livello|laag)[ _-]?([0-9]{1,2})", re.IGNORECASE)
_SERIAL_ID = re.compile(r"(?:g|layer|group|svg)[0-9_-]*")


class Groups:
    """The groups that the walk has entered."""

    def __init__(self) -> None:
        self.entered = [Group()]
        self._outer_count = 0
        self._are_wrappers = [True]  # whether a group in each is as good as an outer one

    def enter(self, attributes: Mapping[str, str], parent: int) -> int | None:
        """The index that a group's shapes get, or None if it is a layer to be skipped."""
        identifier = attributes.get("id", "")
        stated = next((attributes[key] for key in _NAME_ATTRIBUTES if key in attributes), None)
        name = (_unescaped(identifier) if stated is None else stated).strip()
        parsed = parse_layer_name(name)
        is_outer = self._are_wrappers[parent]
        if _LABEL in attributes or f"{INKSCAPE}groupmode" in attributes:
            is_layer = is_outer or attributes.get(f"{INKSCAPE}groupmode") == "layer"
        else:
            is_by_editor = name != identifier
            is_layer = (is_outer or is_by_editor) and _is_named_as_layer(parsed, is_by_editor)
            is_layer |= parent == NO_GROUP and bool(_NUMBERED_ID.match(identifier))
        if is_layer and parsed.is_skipped:
            self._outer_number(attributes, parent)
            return None
        if not (is_layer or parent == NO_GROUP or (is_outer and identifier)):
            return parent

        outer = self.entered[parent]
        group = Group(
            name="" if stated is None and _SERIAL_ID.fullmatch(name) else name,
            likely_pen=_likely_pen(parsed.text if is_layer else "", identifier),
            outer_number=self._outer_number(attributes, parent),
        )
        if is_layer:
            pen = outer.pen if parsed.number is None else _pen(parsed.number)
            group = group._replace(is_layer=True, pen=pen, codes=_within(parsed.codes, outer.codes))
        self.entered.append(group)
        self._are_wrappers.append(not is_layer and not identifier)
        return len(self.entered) - 1

    def _outer_number(self, attributes: Mapping[str, str], parent: int) -> int:
        """By the digits in its label, else in its id, else by its place."""
        if parent != NO_GROUP:
            return self.entered[parent].outer_number
        self._outer_count += 1
        label = CODE.sub("", attributes.get(_LABEL, ""))
        digits = re.search(r"[0-9]{1,9}", f"{label} {attributes.get('id', '')}")
        return max(int(digits[0]), 1) if digits else self._outer_count


def _unescaped(identifier: str) -> str:
    """Illustrator writes "1 red" as "_x31__red" or "_1_red", since an id may not begin with a digit."""
    if _ESCAPE.search(identifier):
        pieces = _ESCAPE.split(identifier)  # text and codes by turns
        pieces[::2] = [text.replace("_", " ") for text in pieces[::2]]
        pieces[1::2] = [chr(int(code, 16)).encode(errors="replace").decode() for code in pieces[1::2]]
        return "".join(pieces)
    return identifier[1:] if re.match(r"_[0-9]", identifier) else identifier


def _is_named_as_layer(name: LayerName, is_by_editor: bool) -> bool:
    """A plain group is a layer if its name begins with a code or a pen's number.

    Programs count their groups in bare ids, so there the number needs words after it.
    """
    has_words = bool(re.match(r"[ _.:-]+[^\W\d_]", name.text))
    has_number = _pen(name.number) is not None and (has_words or (is_by_editor and not name.text))
    return name.is_skipped or has_number or name.codes != LayerCodes()


def _pen(number: int | None) -> int | None:
    return number if number is not None and 1 <= number <= MOST_PENS else None


def _likely_pen(text: str, identifier: str) -> int | None:
    if lone := _LONE_NUMBER.search(text):
        return _pen(int(lone[0]))
    if numbered := _NUMBERED_ID.fullmatch(identifier) or re.fullmatch(
        r"([0-9]{1,2})", _unescaped(identifier)
    ):
        return _pen(int(numbered[1]))
    return None


def _within(codes: LayerCodes, outer: LayerCodes) -> LayerCodes:
    """A sublayer keeps its layer's speed and height, unless it has its own."""
    if codes.speed_percent is None:
        codes = replace(codes, speed_percent=outer.speed_percent)
    if codes.pen_down_percent is None:
        codes = replace(codes, pen_down_percent=outer.pen_down_percent)
    return codes
