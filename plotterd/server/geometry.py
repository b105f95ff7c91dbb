"""A plan as the page draws it.

Little-endian throughout: the length of a JSON header as a uint32; the header, padded with spaces to a
multiple of 4 bytes; `strokes + 1` offsets as uint32; and the points, as float32 x and y in millimetres from
the page's lower left corner. A plan's points are in plotting order, so a count says what is on paper.
"""

import struct
from collections.abc import Sequence

import msgspec

from plotterd.devices.plan import Plan
from plotterd.drawing import Drawing, Layer
from plotterd.errors import InputError
from plotterd.paths import inverse

VERSION = 1
FILE_NAME = "sheet.bin"  # in a job's folder


class Ink(msgspec.Struct, frozen=True):
    pen: int
    name: str
    color: str
    width_mm: float
    strokes: int


class Header(msgspec.Struct, frozen=True):
    version: int
    width_mm: float
    height_mm: float
    inks: list[Ink]


def drawing_bytes(drawing: Drawing) -> bytes:
    inks = [
        Ink(layer.pen, layer.name, layer.color, layer.width_mm, len(layer.paths)) for layer in drawing.layers
    ]
    header = msgspec.json.encode(Header(VERSION, drawing.width_mm, drawing.height_mm, inks), enc_hook=float)
    header += b" " * (-len(header) % 4)
    paths = drawing.paths()
    offsets = paths.offsets.astype("<u4").tobytes()
    points = paths.points.astype("<f4").tobytes()
    return b"".join([struct.pack("<I", len(header)), header, offsets, points])


def plan_bytes(plan: Plan, drawing: Drawing) -> bytes:
    """`drawing` is the one that was planned, and gives each leg its pen's name and colour."""
    return drawing_bytes(_inked(plan, [layer for layer in drawing.layers if len(layer.paths)]))


def drawing_of(plan: Plan, geometry: bytes) -> Drawing:
    """A journalled plan as a drawing again, with the names and colours that its geometry has kept."""
    size = int.from_bytes(geometry[:4], "little")
    try:
        return _inked(plan, msgspec.json.decode(geometry[4 : 4 + size], type=Header).inks)
    except (ValueError, msgspec.DecodeError):
        raise InputError("The job's picture is damaged. Queue the drawing again.") from None


def _inked(plan: Plan, inks: Sequence[Ink | Layer]) -> Drawing:
    page = plan.bed.page
    to_page = inverse(plan.bed.to_machine)
    layers = [
        Layer(ink.pen, leg.paths.transformed(to_page), ink.name, ink.color, ink.width_mm, leg.codes)
        for ink, leg in zip(inks, plan.legs, strict=True)
    ]
    return Drawing(tuple(layers), page.width_mm, page.height_mm)
