"""Layers' names in the AxiDraw software's form: a pause, a pen's number and codes, and then any text."""

import re
from dataclasses import replace
from typing import NamedTuple

from plotterd.drawing import Layer, LayerCodes

_CODED = re.compile(r"(!?)([0-9]{0,9})((?:\+[dhs][0-9]{0,9})*)(.*)", re.IGNORECASE | re.DOTALL)
CODE = re.compile(r"\+([dhs])([0-9]+)", re.IGNORECASE)
REST_OF_A_MEASURE = r"[.,]?[0-9]|\s?(?:mm|cm|px|pt|%|°)(?![a-z])"
_SPEEDS = range(1, 111)
_HEIGHTS = range(101)


class LayerName(NamedTuple):
    is_skipped: bool = False
    number: int | None = None
    codes: LayerCodes = LayerCodes()
    text: str = ""  # what follows them


def parse_layer_name(name: str) -> LayerName:
    """As the AxiDraw software reads it: "%" and anything; or "!", a number and codes, each optional.

    Nothing may stand between them, and a value out of range is ignored.
    """
    if name.startswith("%"):
        return LayerName(is_skipped=True, text=name[1:])
    match = _CODED.fullmatch(name)
    assert match
    codes = LayerCodes(pause=bool(match[1]))
    for letter, digits in CODE.findall(match[3].lower()):
        value = int(digits)
        if letter == "d" and value > 0:
            codes = replace(codes, delay_ms=value)
        elif letter == "h" and value in _HEIGHTS:
            codes = replace(codes, pen_down_percent=value)
        elif letter == "s" and value in _SPEEDS:
            codes = replace(codes, speed_percent=value)
    is_measure = not match[3] and re.match(REST_OF_A_MEASURE, match[4])  # like "0.5mm"
    if match[2] and not is_measure:
        return LayerName(False, int(match[2]), codes, match[4])
    return LayerName(False, None, codes, match[2] + match[4])


def coded_name(layer: Layer) -> str:
    """A name that gives the layer's pen and exactly its codes, whatever its own name says of them."""
    codes = layer.codes
    parts = ["!" if codes.pause else "", str(layer.pen)]
    if codes.delay_ms:
        parts.append(f"+D{codes.delay_ms}")
    if codes.pen_down_percent is not None:
        parts.append(f"+H{codes.pen_down_percent}")
    if codes.speed_percent is not None:
        parts.append(f"+S{codes.speed_percent}")
    own = parse_layer_name(layer.name)
    is_plain_text = own.codes == LayerCodes() and own.number != layer.pen
    text = layer.name if is_plain_text else own.text
    return f"{''.join(parts)} {text.strip()}".strip()
