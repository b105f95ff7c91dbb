"""DXF: the points, lines and faces in a CAD drawing's model space, in world coordinates."""

from __future__ import annotations

import io
import logging
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from plotterd.heights import Ground
from plotterd.readers import declared
from plotterd.readers.ground import FOOT_M, US_FOOT_M
from plotterd.readers.source import Source, listing
from plotterd.readers.text import head_text, read_text
from plotterd.readers.vectors.features import LAYER, Feature, Features, Line, Position

if TYPE_CHECKING:
    from ezdxf.document import Drawing
    from ezdxf.entities import DXFGraphic, Insert
    from ezdxf.math import Vec3

MAX_BYTES = 200_000_000
MAX_ENTITIES = 2_000_000  # with blocks expanded

_BINARY = b"AutoCAD Binary DXF"
_OPENING = re.compile(r"(?:\s*999[ \t]*[\r\n]+[^\r\n]*[\r\n])*\s*0[ \t]*[\r\n]\s*SECTION")
_MOST_SYMBOL_ENTITIES = 50  # a larger block is a drawing in its own right
_CURVES = ("LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
_CURVE_TOLERANCE = 0.001  # of the curve's size
_ROUNDING = 1e-9
_SPOT_HEIGHT = re.compile(r"[-+]?\d+[.,]\d+")
# By $INSUNITS. Inches and millimetres are not believed: templates hold them, whatever the survey is in.
_UNITS_M = {2: FOOT_M, 6: 1.0, 21: US_FOOT_M}


def claims(source: Source) -> bool:
    return source.head.startswith(_BINARY) or _OPENING.match(head_text(source)[:2000]) is not None


def read(source: Source) -> Features:
    import ezdxf

    if source.path.stat().st_size > MAX_BYTES:
        raise source.error(f"is larger than the limit of {MAX_BYTES / 1e6:,.0f} MB. Export fewer layers.")
    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
    with source.parsing("DXF"):
        if source.head.startswith(_BINARY):
            drawing = ezdxf.readfile(source.path)
        else:
            lines = read_text(source, MAX_BYTES).lstrip().split("\n")
            drawing = ezdxf.read(io.StringIO("\n".join(map(str.strip, lines))))
        if _expanded_count(drawing.modelspace(), {}) > MAX_ENTITIES:
            raise source.error(f"has more than the limit of {MAX_ENTITIES:,} entities, or a block in itself.")
        entities = _on_chosen_layers(list(_expanded(drawing.modelspace())), drawing, source)
        features = [feature for entity in entities if (feature := _feature(entity))]
        lettered = [position for entity in entities if (position := _spot_height(entity))]
        _warn_of_private_objects(entities, source)
        return Features(features, _ground(drawing), lettered_heights=lettered)


def _large_block(entity: DXFGraphic) -> Iterable[DXFGraphic] | None:
    """The content of the block that an entity inserts, unless that is a mere symbol for a point."""
    from ezdxf.entities import Insert

    block = entity.block() if isinstance(entity, Insert) else None
    return block if block is not None and len(block) > _MOST_SYMBOL_ENTITIES else None


def _expanded_count(entities: Iterable[DXFGraphic], by_block: dict[str, float]) -> float:
    count = 0.0
    for entity in entities:
        block = _large_block(entity)
        if block is None:
            count += 1
            continue
        name = entity.dxf.name
        if name not in by_block:
            by_block[name] = math.inf  # if it is met again on the way down
            by_block[name] = _expanded_count(block, by_block)
        count += by_block[name]
    return count


def _expanded(entities: Iterable[DXFGraphic]) -> Iterator[DXFGraphic]:
    from ezdxf.entities import Insert

    for entity in entities:
        if isinstance(entity, Insert) and _large_block(entity) is not None:
            yield from _expanded(entity.virtual_entities())
        else:
            yield entity


def _layer_of(entity: DXFGraphic) -> str:
    if entity.dxf.is_supported("layer"):
        return entity.dxf.layer
    return "0"  # an application's own object, of which ezdxf knows nothing


def _on_chosen_layers(entities: list[DXFGraphic], drawing: Drawing, source: Source) -> list[DXFGraphic]:
    """Those on the layers that --data-layer names, or else on the layers that the drawing shows."""
    used = sorted(set(map(_layer_of, entities)))
    if asked := source.options.data_layer:
        chosen = {name.casefold() for name in asked}
        if unknown := chosen - {name.casefold() for name in used}:
            raise source.error(f"has nothing on a layer {listing(sorted(unknown))}. It has {listing(used)}.")
        return [entity for entity in entities if _layer_of(entity).casefold() in chosen]
    switched_off = {
        layer.dxf.name.casefold() for layer in drawing.layers if layer.is_off() or layer.is_frozen()
    }
    if hidden := [name for name in used if name.casefold() in switched_off]:
        source.report.warn(f"Left out the hidden layers {listing(hidden)}; --data-layer names those to read.")
    return [entity for entity in entities if _layer_of(entity).casefold() not in switched_off]


def _feature(entity: DXFGraphic) -> Feature | None:
    from ezdxf.entities import Face3d, Insert, Mesh, Polyface, Polyline, Polymesh
    from ezdxf.render import MeshBuilder

    kind = entity.dxftype()
    properties: dict[str, object] = {LAYER: _layer_of(entity)}
    if kind == "POINT":
        return Feature(properties, points=[entity.dxf.location.xyz])
    if isinstance(entity, Insert):
        return _symbol(entity, properties)
    if kind == "LINE":
        return Feature(properties, lines=[_line([entity.dxf.start, entity.dxf.end])])
    if isinstance(entity, Face3d):
        return Feature(properties, polygons=_triangles(entity.wcs_vertices()))
    if isinstance(entity, Mesh | Polyface | Polymesh):
        mesh = (
            MeshBuilder.from_mesh(entity) if isinstance(entity, Mesh) else MeshBuilder.from_polyface(entity)
        )
        triangles = [triangle for face in mesh.faces_as_vertices() for triangle in _triangles(face)]
        return Feature(properties, polygons=triangles)
    if isinstance(entity, Polyline) and entity.is_3d_polyline:
        frame = [
            vertex for vertex in entity.vertices if not vertex.dxf.flags & vertex.SPLINE_FRAME_CONTROL_POINT
        ]
        corners = [vertex.dxf.location for vertex in frame]
        return Feature(properties, lines=[_line(corners + corners[:1] if entity.is_closed else corners)])
    if kind in _CURVES:
        return Feature(properties, lines=[_flattened(entity)])
    return None


def _symbol(insert: Insert, properties: dict[str, object]) -> Feature:
    """A surveyed point that is shown by a block, whose attributes may hold its height."""
    attributes = {attribute.dxf.tag: attribute.dxf.text for attribute in insert.attribs}
    return Feature(attributes | properties, points=[insert.ocs().to_wcs(insert.dxf.insert).xyz])


def _line(vertices: Iterable[Vec3]) -> Line:
    return [vertex.xyz for vertex in vertices]


def _triangles(face: Iterable[Vec3]) -> list[list[Line]]:
    """A face as a fan of polygons, each with one closed ring."""
    corners = list(dict.fromkeys(_line(face)))
    return [[[corners[0], *corners[k : k + 2], corners[0]]] for k in range(1, len(corners) - 1)]


def _flattened(curve: DXFGraphic) -> Line:
    from ezdxf.math import BoundingBox
    from ezdxf.path import make_path

    path = make_path(curve)
    if not len(path):
        return []
    extent = BoundingBox(path.control_vertices()).size
    size = extent.magnitude
    if not 0 < size < math.inf:
        return []
    # Rounding noise, at the curve's distance from the origin, must not pass for a bend.
    line = _line(path.flattening(max(_CURVE_TOLERANCE * size, _ROUNDING * path.start.magnitude)))
    if path.is_closed:
        line[-1] = line[0]
    if extent.z <= _ROUNDING * max(size, abs(path.start.z)):  # a contour stays exactly on its level
        return [(x, y, round(path.start.z, 9)) for x, y, _ in line]
    return line


def _spot_height(entity: DXFGraphic) -> Position | None:
    """A text that is a decimal number, as that height at the place where the text stands."""
    from ezdxf.entities import MText, Text

    if not isinstance(entity, Text | MText):
        return None
    text = str(entity.plain_text()).strip()
    if not _SPOT_HEIGHT.fullmatch(text):
        return None
    place = entity.ocs().to_wcs(entity.get_placement()[1]) if isinstance(entity, Text) else entity.dxf.insert
    return place.x, place.y, float(text.replace(",", "."))


def _warn_of_private_objects(entities: list[DXFGraphic], source: Source) -> None:
    kinds = Counter(entity.dxftype() for entity in entities)
    if private := [kind for kind in kinds if kind.startswith(("AECC", "ACAD_PROXY"))]:
        source.report.warn(
            f"{source.name} has objects that only their own program can read ({listing(private)}). If the "
            "survey is among them, export it as LandXML."
        )


def _ground(drawing: Drawing) -> Ground:
    unit_m = _UNITS_M.get(drawing.header.get("$INSUNITS", 0))
    if unit_m is None or drawing.dxfversion <= "AC1009":  # release 12 has no units
        return Ground()
    return replace(declared.in_unit(unit_m), z_unit=declared.height_unit_of(unit_m))
