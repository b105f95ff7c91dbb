"""Clipping paths, masks and viewports: noting them during the walk."""

from __future__ import annotations

from copy import copy
from typing import NamedTuple

from plotterd.readers.drawings.svg import remarks
from plotterd.readers.drawings.svg.basic_shapes import Outline, rectangle_outline
from plotterd.readers.drawings.svg.clip_functions import function_outline
from plotterd.readers.drawings.svg.colors import BLACK
from plotterd.readers.drawings.svg.lengths import Axis, Ruler
from plotterd.readers.drawings.svg.limits import MAX_REFERENCE_DEPTH
from plotterd.readers.drawings.svg.paints import Look
from plotterd.readers.drawings.svg.placing import transformed
from plotterd.readers.drawings.svg.recording import Recorder
from plotterd.readers.drawings.svg.scene import NO_CLIP, Element, Painter, Place, Scene
from plotterd.readers.drawings.svg.transforms import Matrix, Rectangle
from plotterd.readers.drawings.svg.tree import Node

_USUAL_MASK_REGION = {"x": -0.1, "y": -0.1, "width": 1.2, "height": 1.2}  # as shares of the masked box


class Clip(NamedTuple):
    """What its shapes cover, within its parent. They are those recorded with it as their `outlined_clip`."""

    number: int
    parent: int
    black_hides: bool = False  # as in a mask by luminance
    is_window: bool = False  # a viewport, whose sides are no edges of what is in it


class Clips:
    """`complete` lists each clip after all that it depends on."""

    def __init__(self, scene: Scene, recorder: Recorder, painter: Painter) -> None:
        self.complete: list[Clip] = []
        self.unknown: set[int] = set()  # those with content that has no outline, which are not applied
        self._scene = scene
        self._recorder = recorder
        self._painter = painter
        self._count = 0
        self._open: list[Node] = []
        self._known: dict[tuple[Node, Matrix, int, Ruler], int] = {}

    def to_outline(self, outline: Outline, place: Place, node: Node, evenodd: bool = False) -> int:
        """The clip of `place`, narrowed."""
        number = self._new_number()
        inside = Place(place.matrix, place.style, place.ruler, outlined_clip=number)
        self._recorder.add(outline, Look(fill=BLACK, evenodd=evenodd), inside, node)
        self.complete.append(Clip(number, place.clip))
        return number

    def to_viewport(self, port: Rectangle, place: Place, node: Node) -> int:
        number = self.to_outline(rectangle_outline(port), place, node)
        self.complete[-1] = self.complete[-1]._replace(is_window=True)
        return number

    def of_element(self, element: Element, place: Place) -> int:
        """The clip of `place`, narrowed by the element's clip-path and mask."""
        if element.style.clip_path:
            place = place._replace(clip=self._by_clip_path(element.style.clip_path, element, place))
        if element.style.mask and not place.is_in_clip_path:
            return self._by_mask(element, place)
        return place.clip

    def _new_number(self) -> int:
        self._count += 1
        return self._count

    def _referred(self, link: str, tag: str, element: Element) -> Node | None:
        """As in a browser, a link to nothing clips nothing."""
        if not link.startswith("#"):
            self._scene.remarks.add(remarks.UNCLIPPED, element.node)
        node = self._scene.document.find(link)
        if node is None or node.tag != tag or self._scene.cascade.style_in_place(node).display == "none":
            return None
        if node in self._open:
            self._scene.remarks.add(remarks.CIRCULAR, element.node)
            return None
        if len(self._open) >= MAX_REFERENCE_DEPTH:
            raise self._scene.source.error(
                f"nests clipping paths and masks deeper than the limit of {MAX_REFERENCE_DEPTH}."
            )
        return node

    def _by_clip_path(self, link: str, element: Element, place: Place) -> int:
        if "(" in link or link.endswith("-box"):
            return self._by_function(link, element, place)
        node = self._referred(link, "clipPath", element)
        if node is None:
            return place.clip
        clip_path = Element.in_place(node, place.ruler, self._scene)
        self._open.append(node)
        parent = place.clip
        if clip_path.style.clip_path:
            parent = self._by_clip_path(clip_path.style.clip_path, element, place)
        matrix = transformed(clip_path, place, self._painter)
        if clip_path.attributes.get("clipPathUnits") == "objectBoundingBox":
            matrix @= self._painter.bounds(element, place).from_unit_square
        inside = Place(matrix, clip_path.style, clip_path.ruler, is_in_clip_path=True, is_copy=True)
        number = self._of_content(node, inside, parent)
        self._open.pop()
        return number

    def _by_function(self, text: str, element: Element, place: Place) -> int:
        if "view-box" in text:
            box = Rectangle(0.0, 0.0, place.ruler.width, place.ruler.height)
        else:
            box = self._painter.bounds(element, place)
            look = self._scene.paints.look(element.style, place.ruler, place.context)
            if look.stroke.alpha and "fill-box" not in text:
                box = box.grown(look.stroke_width / 2)
        try:
            outline = function_outline(text, box.width, box.height, element)
        except ValueError:
            self._scene.remarks.add(remarks.UNCLIPPED, element.node)
            return place.clip
        in_box = place._replace(matrix=place.matrix @ Matrix(e=box.x, f=box.y))
        return self.to_outline(outline, in_box, element.node, evenodd="evenodd" in text)

    def _by_mask(self, element: Element, place: Place) -> int:
        node = self._referred(element.style.mask, "mask", element)
        if node is None:
            return place.clip
        mask = Element.in_place(node, place.ruler, self._scene)
        self._open.append(node)
        parent = self.to_outline(rectangle_outline(self._mask_region(mask, element, place)), place, node)
        matrix = place.matrix
        if mask.attributes.get("maskContentUnits") == "objectBoundingBox":
            matrix @= self._painter.bounds(element, place).from_unit_square
        inside = Place(matrix, mask.style, mask.ruler, is_copy=True)
        number = self._of_content(node, inside, parent, black_hides=mask.style.mask_type == "luminance")
        self._open.pop()
        return number

    def _mask_region(self, mask: Element, element: Element, place: Place) -> Rectangle:
        mask = copy(mask)
        if mask.attributes.get("maskUnits") == "userSpaceOnUse":
            box = Rectangle(0.0, 0.0, 1.0, 1.0)
        else:
            box = self._painter.bounds(element, place)
            mask.ruler = mask.ruler.within(1.0, 1.0)

        def side(name: str, axis: Axis) -> float:
            stated = mask.length(name, axis)
            whole = mask.ruler.width if axis == "x" else mask.ruler.height
            return _USUAL_MASK_REGION[name] * whole if stated is None else stated

        return Rectangle(
            box.x + box.width * side("x", "x"),
            box.y + box.height * side("y", "y"),
            box.width * max(side("width", "x"), 0.0),
            box.height * max(side("height", "y"), 0.0),
        )

    def _of_content(self, node: Node, inside: Place, parent: int, black_hides: bool = False) -> int:
        key = node, inside.matrix, parent, inside.ruler
        if key not in self._known:
            number = self._known[key] = self._new_number()
            self._painter.draw(node.children, inside._replace(outlined_clip=number, clip=NO_CLIP))
            self.complete.append(Clip(number, parent, black_hides))
        return self._known[key]
