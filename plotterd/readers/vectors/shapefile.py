"""ESRI Shapefiles, with their attributes and coordinate system beside them."""

from __future__ import annotations

import codecs
import io
import logging
import math
import struct
import warnings
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

from plotterd.files import read_bytes
from plotterd.heights import Ground
from plotterd.readers import declared
from plotterd.readers.source import Source
from plotterd.readers.vectors.features import Feature, Features, Line
from plotterd.readers.vectors.nesting import nested

if TYPE_CHECKING:
    from shapefile import Shape

MAX_BYTES = 200_000_000  # of each of its files

_MAGIC = b"\0\0\x27\x0a"
_HEADER_BYTES = 100
_RECORD_HEADER = struct.Struct(">ii")  # its number, and its length in 16-bit words
_COMPANIONS = (".dbf", ".prj", ".cpg")
_TRIANGLE_STRIP, _TRIANGLE_FAN = 0, 1  # kinds of part in a multipatch; the others are rings


@dataclass(frozen=True)
class _Files:
    """The content of a Shapefile's files. pyshp is never given a name, which it might take for an address."""

    shp: bytes
    companions: dict[str, bytes]  # by suffix


def claims(source: Source) -> bool:
    return source.head.startswith(_MAGIC) or source.suffix in (".shp", ".shx", ".dbf")


def read(source: Source) -> Features:
    import shapefile

    if source.suffix in (".shx", ".dbf"):
        raise source.error("is one part of a Shapefile. Name the .shp file, or a zip archive of them all.")
    logging.getLogger("shapefile").setLevel(logging.ERROR)
    with source.parsing("a Shapefile"), warnings.catch_warnings(action="ignore"):
        files = _from_folder(source)
        _check_lengths(files.shp)
        shapes = list(shapefile.Reader(shp=io.BytesIO(files.shp)).iterShapes())
        records = _records(files, len(shapes))
        features = [
            _feature(shape, record)
            for shape, record in zip(shapes, records, strict=True)
            if shape is not None and record is not None
        ]
    return Features(features, _ground(files, source))


def _from_folder(source: Source) -> _Files:
    beside = {suffix: source.sidecar(suffix, suffix.upper()) for suffix in _COMPANIONS}
    companions = {suffix: read_bytes(path, MAX_BYTES) for suffix, path in beside.items() if path}
    return _Files(read_bytes(source.path, MAX_BYTES), companions)


def _check_lengths(shp: bytes) -> None:
    """pyshp trusts the length that each record states, and would go round for ever on a negative one."""
    if not shp.startswith(_MAGIC):
        raise ValueError("it does not begin as one")
    position = _HEADER_BYTES
    while position < len(shp):
        _, words = _RECORD_HEADER.unpack_from(shp, position)
        position += _RECORD_HEADER.size + 2 * words
        if words < 2 or position > len(shp):
            raise ValueError("a shape runs past the end of the file")


def _records(files: _Files, count: int) -> list[dict[str, object] | None]:
    """The attributes of each shape; None for one that is marked as deleted."""
    import shapefile

    if ".dbf" not in files.companions:
        return [{} for _ in range(count)]
    dbf = io.BytesIO(files.companions[".dbf"])
    table = shapefile.Reader(dbf=dbf, encoding=_encoding(files), encodingErrors="replace")
    if table.numRecords != count:
        raise ValueError(f"it has {count:,} shapes, and its .dbf {table.numRecords:,} records")
    return [
        None if record is None else dict(record.as_dict())
        for record in table.iterRecords(deleted_as_None=True)
    ]


def _encoding(files: _Files) -> str:
    """As the .cpg file names it, often by a bare code page like "1252"."""
    name = files.companions.get(".cpg", b"utf-8").decode("ascii", "ignore").strip().removeprefix("ANSI ")
    try:
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        return "utf-8"


def _feature(shape: Shape, properties: dict[str, object]) -> Feature:
    heights = getattr(shape, "z", None) or [math.nan] * len(shape.points)  # flat kinds of shape have no z
    positions = [(point[0], point[1], z) for point, z in zip(shape.points, heights, strict=True)]
    kind = shape.shapeTypeName
    if "POINT" in kind or not positions:
        return Feature(properties, points=positions)
    parts = [positions[start:stop] for start, stop in pairwise([*shape.parts, len(positions)])]
    if kind.startswith("POLYLINE"):
        return Feature(properties, lines=parts)
    if kind.startswith("POLYGON"):
        return Feature(properties, polygons=_with_holes(parts))
    patches = zip(parts, shape.partTypes, strict=True)
    return Feature(properties, polygons=[[ring] for part, form in patches for ring in _patch(part, form)])


def _with_holes(rings: list[Line]) -> list[list[Line]]:
    """Rings by polygon. Their winding should tell the holes, but is often wrong, so their nesting does."""
    if len(rings) == 1:
        return [rings]
    import shapely

    areas = [shapely.Polygon([position[:2] for position in ring]) for ring in rings]
    return [[rings[k] for k in numbers] for numbers in nested(areas)]


def _patch(part: Line, form: int) -> list[Line]:
    """The rings of one part of a multipatch."""
    if form == _TRIANGLE_STRIP:
        return [[*part[k : k + 3], part[k]] for k in range(len(part) - 2)]
    if form == _TRIANGLE_FAN:
        return [[part[0], *part[k : k + 2], part[0]] for k in range(1, len(part) - 1)]
    return [part]


def _ground(files: _Files, source: Source) -> Ground:
    if ".prj" not in files.companions:
        return Ground()
    return declared.from_wkt(files.companions[".prj"].decode("utf-8-sig", "replace"), source)
