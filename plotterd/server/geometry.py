"""A plan as the page draws it.

Little-endian throughout: the length of a JSON header as a uint32; the header, padded with spaces to a
multiple of 4 bytes; `strokes + 1` offsets as uint32; and the points, as float32 x and y in millimetres from
the page's lower left corner. The points are in plotting order, so a count of them says what is on paper.
"""

import struct

import msgspec

from plotterd.devices.plan import Plan
from plotterd.drawing import Drawing, Layer
from plotterd.errors import InputError
from plotterd.paths import Box, inverse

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
    reach: Box
    inks: list[Ink]


def geometry_bytes(plan: Plan, drawing: Drawing) -> bytes:
    """`drawing` is the one that was planned, and gives each leg its pen's name and colour."""
    page, paths = plan.bed.page, plan.paths().transformed(inverse(plan.bed.to_machine))
    layers = [layer for layer in drawing.layers if len(layer.paths)]
    inks = [
        Ink(layer.pen, layer.name, layer.color, layer.width_mm, len(leg.paths))
        for layer, leg in zip(layers, plan.legs, strict=True)
    ]
    header = msgspec.json.encode(
        Header(VERSION, page.width_mm, page.height_mm, page.reach, inks), enc_hook=float
    )
    header += b" " * (-len(header) % 4)
    arrays = paths.offsets.astype("<u4").tobytes(), paths.points.astype("<f4").tobytes()
    return b"".join([struct.pack("<I", len(header)), header, *arrays])


def drawing_of(plan: Plan, geometry: bytes) -> Drawing:
    """A journalled plan as a drawing again, with the names and colours that its geometry has kept."""
    size, to_page = int.from_bytes(geometry[:4], "little"), inverse(plan.bed.to_machine)
    try:
        header = msgspec.json.decode(geometry[4 : 4 + size], type=Header)
        layers = [
            Layer(ink.pen, leg.paths.transformed(to_page), ink.name, ink.color, ink.width_mm)
            for ink, leg in zip(header.inks, plan.legs, strict=True)
        ]
    except (ValueError, msgspec.DecodeError):
        raise InputError("The job's picture is damaged. Queue the drawing again.") from None
    return Drawing(tuple(layers), header.width_mm, header.height_mm)
