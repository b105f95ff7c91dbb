"""Markers, drawn at a shape's vertices."""

import cmath
import math
from dataclasses import dataclass

from plotterd.readers.drawings.svg import lengths, remarks
from plotterd.readers.drawings.svg.basic_shapes import Outline, rectangle_outline
from plotterd.readers.drawings.svg.clips import Clips
from plotterd.readers.drawings.svg.flattening import parsed
from plotterd.readers.drawings.svg.limits import MAX_MARKER_DEPTH
from plotterd.readers.drawings.svg.path_data import ARC, CLOSE, CUBIC, MOVE, SEGMENT_SIZES
from plotterd.readers.drawings.svg.scene import Element, Painter, Place, Scene
from plotterd.readers.drawings.svg.transforms import (
    IDENTITY,
    Rectangle,
    rotation,
    scaling,
    translation,
    view_box,
    view_transform,
)
from plotterd.readers.drawings.svg.tree import Node

MARKED_TAGS = ("path", "line", "polyline", "polygon")

_USUAL_SIZE = 3.0


@dataclass
class _Vertex:
    """The directions are those of the segments that end and begin here, where there are such."""

    point: complex
    arriving: complex | None = None
    leaving: complex | None = None

    @property
    def degrees(self) -> float:
        """Half way between its directions."""
        angles = [math.degrees(cmath.phase(way)) for way in (self.arriving, self.leaving) if way is not None]
        if len(angles) == 2 and not -180 <= angles[1] - angles[0] < 180:
            angles[0] += 360
        return sum(angles) / len(angles) if angles else 0.0


class Markers:
    def __init__(self, scene: Scene, clips: Clips, painter: Painter) -> None:
        self._scene = scene
        self._clips = clips
        self._painter = painter
        self._open: list[Node] = []
        self._repeats = 1  # how often what is being drawn is yet to be, at the vertices of outer markers

    def draw(self, element: Element, outline: Outline, place: Place) -> None:
        style = element.style
        start, middle, end = (
            self._marker(link, element) for link in (style.marker_start, style.marker_mid, style.marker_end)
        )
        if not (start or middle or end):
            return
        stream = parsed([outline.text], [outline.syntax], self._scene.source).stream
        if middle:
            self._scene.require_room(len(stream) // max(SEGMENT_SIZES))
        vertices = _vertices(stream.tolist())
        width = self._scene.paints.look(style, place.ruler, place.context).stroke_width
        place = place._replace(context=self._scene.paints.context(style, place.context), is_copy=True)
        for node, marked, is_start in (
            (start, vertices[:1], True),
            (middle, vertices[1:-1], False),
            (end, vertices[-1:], False),
        ):
            if node and marked:
                self._open.append(node)
                self._draw_at(
                    Element.in_place(node, place.ruler, self._scene), marked, width, place, is_start
                )
                self._open.pop()

    def _marker(self, link: str, element: Element) -> Node | None:
        node = self._scene.document.find(link)
        if link and not link.startswith("#"):
            self._scene.remarks.add(remarks.OTHER_FILE, element.node)
        if node is None or node.tag != "marker":
            return None
        if node in self._open:
            self._scene.remarks.add(remarks.CIRCULAR, element.node)
            return None
        if len(self._open) >= MAX_MARKER_DEPTH:
            raise self._scene.source.error(f"nests markers deeper than the limit of {MAX_MARKER_DEPTH}.")
        return node

    def _draw_at(
        self, marker: Element, vertices: list[_Vertex], stroke_width: float, place: Place, is_start: bool
    ) -> None:
        width, height = (
            _USUAL_SIZE if size is None else size
            for size in (marker.length("markerWidth", "x"), marker.length("markerHeight", "y"))
        )
        box = view_box(marker.attributes.get("viewBox", ""))
        scale = 1.0 if marker.attributes.get("markerUnits") == "userSpaceOnUse" else stroke_width
        if min(width, height, scale) <= 0 or (box and not (box.width and box.height)):
            return
        view = IDENTITY
        if box:
            view = view_transform(box, width, height, marker.attributes.get("preserveAspectRatio", ""))
        reference = view @ translation(*marker.point("refX", "refY"))
        from_viewport = scaling(scale, scale) @ translation(-reference.e, -reference.f)
        viewport = rectangle_outline(Rectangle(0.0, 0.0, width, height))
        orient = marker.attributes.get("orient", "").strip()
        place = place._replace(
            style=marker.style, ruler=marker.ruler, opacity=place.opacity * marker.style.opacity
        )

        outer_repeats = self._repeats
        for index, vertex in enumerate(vertices):
            repeats = self._repeats = outer_repeats * (len(vertices) - index)
            before = self._scene.elements_drawn
            at_vertex = translation(vertex.point.real, vertex.point.imag) @ rotation(
                _degrees(orient, vertex, is_start)
            )
            here = place._replace(matrix=place.matrix @ at_vertex @ from_viewport)
            clip = place.clip
            if marker.style.overflow not in ("visible", "auto"):
                clip = self._clips.to_outline(viewport, here, marker.node)
            self._scene.count(1)
            self._painter.draw(marker.node.children, here._replace(matrix=here.matrix @ view, clip=clip))
            self._scene.require_room((self._scene.elements_drawn - before) * (repeats - 1))
        self._repeats = outer_repeats


def _degrees(orient: str, vertex: _Vertex, is_start: bool) -> float:
    if orient == "auto-start-reverse" and is_start:
        return vertex.degrees + 180
    if orient in ("auto", "auto-start-reverse"):
        return vertex.degrees
    try:
        return lengths.angle_degrees(orient)
    except ValueError:
        return 0.0


def _vertices(stream: list[float]) -> list[_Vertex]:
    vertices: list[_Vertex] = []
    first = _Vertex(0j)  # of the subpath
    at = 0
    while at < len(stream):
        verb = int(stream[at])
        numbers = stream[at + 1 : at + SEGMENT_SIZES[verb]]
        points = [complex(x, y) for x, y in zip(numbers[::2], numbers[1::2], strict=True)]
        at += SEGMENT_SIZES[verb]
        vertex = _Vertex(points[-1])
        if verb == MOVE:
            first = vertex
        else:
            vertices[-1].leaving, vertex.arriving = _directions(verb, vertices[-1].point, points)
        if verb == CLOSE:
            vertex.arriving = vertex.arriving or vertices[-1].arriving
            vertices[-1].leaving = vertices[-1].leaving or first.leaving
            first.arriving, vertex.leaving = vertex.arriving, first.leaving
        vertices.append(vertex)
    return vertices


def _directions(verb: int, start: complex, points: list[complex]) -> tuple[complex, complex]:
    """Those in which a segment begins and ends."""
    end = points[-1]
    if verb == CUBIC:
        near, far, _ = points
        return near - start or far - start or end - start, end - far or end - near or end - start
    if verb == ARC:
        _, u, v, angles, _ = points
        first = angles.real
        sweep = angles.imag
        begins, ends = (sweep * (v * math.cos(t) - u * math.sin(t)) for t in (first, first + sweep))
        return begins, ends
    return end - start, end - start
