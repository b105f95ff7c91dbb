"""SVG at true size, with one Inkscape layer a pen, unless layers have codes that keep them apart."""

import re
from dataclasses import replace
from html import escape

import numpy as np
from numpy.typing import NDArray

from plotterd.drawing import Drawing, Layer
from plotterd.errors import printable
from plotterd.layer_names import coded_name
from plotterd.paths import Floats, Paths
from plotterd.writers.travel import shown_layers

DECIMALS = 3  # of a millimetre

_POINTS_AT_ONCE = 1 << 16
_OPEN, _CLOSE = b'<polyline points="', b'"/>\n'
_BLANK = np.uint8(0)
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def svg_bytes(drawing: Drawing, *, travel: bool = False) -> bytes:
    """The drawing in millimetres. With `travel`, a last layer holds the pen-up moves."""
    width, height = f"{drawing.width_mm:.10g}", f"{drawing.height_mm:.10g}"
    parts = [
        '<?xml version="1.0" encoding="utf-8"?>\n'
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
        f' width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}">\n'.encode()
    ]
    layers = shown_layers(drawing, travel)
    groups = _each_apart(layers) if drawing.has_codes else _by_pen(layers)
    for identifier, layer in groups.items():
        parts += [_group_tag(identifier, layer), _polylines(layer.paths, drawing.height_mm), b"</g>\n"]
    return b"".join([*parts, b"</svg>\n"])


def notebook_svg(drawing: Drawing, *, travel: bool = False) -> str:
    """As text for a notebook's page: on white whatever its theme, and no wider than its column."""
    _, _, element = svg_bytes(drawing, travel=travel).decode().partition("\n")
    return element.replace("<svg ", '<svg style="background:#fff;max-width:100%;height:auto" ', 1)


def _by_pen(layers: tuple[Layer, ...]) -> dict[str, Layer]:
    """Groups by their ids. vpype and the AxiDraw software take the first number in a label for its pen."""
    groups = {}
    for pen in dict.fromkeys(layer.pen for layer in layers):
        same_pen = [layer for layer in layers if layer.pen == pen]
        name = same_pen[0].name
        label = name if re.match(rf"{pen}(?!\d)", name) else f"{pen} {name}".strip()
        paths = Paths.concatenate(layer.paths for layer in same_pen)
        groups[f"layer{pen}"] = replace(same_pen[0], paths=paths, name=label)
    return groups


def _each_apart(layers: tuple[Layer, ...]) -> dict[str, Layer]:
    """Groups by their ids, in plotting order, with their codes in their labels."""
    groups: dict[str, Layer] = {}
    for place, layer in enumerate(layers, start=1):
        identifier = f"layer{layer.pen}"
        if identifier in groups:
            identifier += f"-{place}"
        groups[identifier] = replace(layer, name=coded_name(layer))
    return groups


def _group_tag(identifier: str, layer: Layer) -> bytes:
    return (
        f'<g id="{identifier}" inkscape:groupmode="layer" inkscape:label="{_attribute(layer.name)}"'
        f' fill="none" stroke="{_attribute(layer.color)}" stroke-width="{layer.width_mm:.6g}"'
        ' stroke-linecap="round" stroke-linejoin="round">\n'
    ).encode()


def _attribute(text: str) -> str:
    return escape(printable(_NOT_IN_XML.sub(" ", text)))  # the file may go to a terminal


def _polylines(paths: Paths, page_height_mm: float) -> bytes:
    """A dot is written twice, since only a line of no length gets its round caps."""
    if not len(paths):
        return b""
    counts = paths.counts
    points = np.repeat(paths.points, np.repeat(np.where(counts == 1, 2, 1), counts), axis=0)
    points[:, 1] = page_height_mm - points[:, 1]
    separators = np.tile(np.frombuffer(b", ", np.uint8), (len(points), 1))
    separators[np.cumsum(np.maximum(counts, 2)) - 1, 1] = ord("\n")
    blocks = (slice(start, start + _POINTS_AT_ONCE) for start in range(0, len(points), _POINTS_AT_ONCE))
    text = b"".join(_decimals(points[block].ravel(), separators[block].ravel()) for block in blocks)
    return _OPEN + text[:-1].replace(b"\n", _CLOSE + _OPEN) + _CLOSE


def _decimals(values: Floats, separators: NDArray[np.uint8]) -> bytes:
    """Each value in fixed point and then its separator, made as a table of characters with NUL for blanks."""
    signed = np.rint(values * 10**DECIMALS).astype(np.int64)
    rest = np.abs(signed)
    places = max(len(str(rest.max())), DECIMALS + 1)
    columns = [separators]  # from right to left
    for place in range(places):
        if place == DECIMALS:
            columns.append(np.full(len(values), ord("."), np.uint8))
        higher = rest // 10
        digits = (rest - 10 * higher + ord("0")).astype(np.uint8)
        columns.append(digits if place <= DECIMALS else np.where(rest > 0, digits, _BLANK))
        rest = higher
    columns.append(np.where(signed < 0, np.uint8(ord("-")), _BLANK))
    return np.column_stack(columns[::-1]).tobytes().replace(_BLANK.tobytes(), b"")
