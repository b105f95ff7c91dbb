"""What the parts of the reader share while they walk a document."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from plotterd.readers.drawings.svg import lengths, remarks
from plotterd.readers.drawings.svg.cascade import Cascade
from plotterd.readers.drawings.svg.lengths import Axis, Ruler
from plotterd.readers.drawings.svg.limits import MAX_ELEMENTS, MAX_REFERENCE_DEPTH, TOO_MANY_ELEMENTS
from plotterd.readers.drawings.svg.paints import ContextPaints, Paints
from plotterd.readers.drawings.svg.remarks import Remarks
from plotterd.readers.drawings.svg.style import Style
from plotterd.readers.drawings.svg.transforms import Matrix, Rectangle
from plotterd.readers.drawings.svg.tree import Document, Node
from plotterd.readers.source import Source

NO_CLIP = 0


@dataclass
class Scene:
    source: Source
    document: Document
    cascade: Cascade
    paints: Paints
    remarks: Remarks
    circular_uses: set[Node]
    letters_text: bool
    tolerance_mm: float = math.inf  # until a picture is asked for
    outer_ruler: Ruler | None = None  # once the page is known
    elements_drawn: int = 0
    measuring: list[Node] = field(default_factory=list)  # the elements whose boxes are being found

    def count(self, elements: int) -> None:
        self.elements_drawn += elements
        self.require_room(0)

    def require_room(self, elements: int) -> None:
        if self.elements_drawn + elements > MAX_ELEMENTS:
            raise self.source.error(TOO_MANY_ELEMENTS)

    def begin_measuring(self, node: Node) -> None:
        self.measuring.append(node)
        if len(self.measuring) > MAX_REFERENCE_DEPTH:
            raise self.source.error(f"nests transform-box deeper than the limit of {MAX_REFERENCE_DEPTH}.")


class Place(NamedTuple):
    """All that an element takes from those round it."""

    matrix: Matrix  # to millimetres from the page's top left corner, with y down
    style: Style  # its parent's
    ruler: Ruler
    clip: int = NO_CLIP
    group: int = 0
    opacity: float = 1.0
    context: ContextPaints = ContextPaints()
    outlined_clip: int = NO_CLIP  # the clip or mask whose content this is, if it is not part of the picture
    is_in_clip_path: bool = False  # where paint counts for nothing
    is_copy: bool = False  # drawn by reference, so that its groups are no layers


class Element:
    """A node with its attributes and style at hand, in one place where it is drawn."""

    __slots__ = ("attributes", "node", "remarks", "ruler", "style")

    def __init__(
        self, node: Node, attributes: Mapping[str, str], style: Style, ruler: Ruler, scene: Scene
    ) -> None:
        self.node = node
        self.attributes = {**attributes, **style.geometry} if style.geometry else attributes
        self.style = style
        self.ruler = ruler
        self.remarks = scene.remarks

    @classmethod
    def in_place(cls, node: Node, ruler: Ruler, scene: Scene) -> Element:
        """A marker, a clipping path or the like, styled and measured where it stands in the file.

        If that is in an inner viewport, `ruler` is taken to be that viewport's.
        """
        ancestor = scene.document.parents.get(node)
        while ancestor is not None and ancestor.tag not in ("svg", "symbol"):
            ancestor = scene.document.parents.get(ancestor)
        if ancestor is scene.document.root and scene.outer_ruler:
            ruler = scene.outer_ruler
        return cls(node, node.attrib, scene.cascade.style_in_place(node), ruler, scene)

    def length(self, name: str, axis: Axis) -> float | None:
        """None if it is absent, "auto" or malformed."""
        text = self.attributes.get(name)
        if text is None:
            return None
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        return value if math.isfinite(value) else self.measured(text, axis)

    def measured(self, text: str, axis: Axis) -> float | None:
        if text.strip() in ("", "auto"):
            return None
        try:
            length = lengths.length(text.strip())
        except ValueError:
            self.remarks.add(remarks.BAD_LENGTH, self.node)
            return None
        if length.depends_on_viewer:
            self.remarks.add(remarks.VAGUE_UNIT, self.node)
        return self.ruler.px(length, self.style.font_px, axis)

    def point(self, x_name: str, y_name: str) -> tuple[float, float]:
        return self.length(x_name, "x") or 0.0, self.length(y_name, "y") or 0.0

    def size(self, name: str, axis: Axis) -> float | None:
        """A length that may not be negative."""
        value = self.length(name, axis)
        if value is not None and value < 0:
            self.remarks.add(remarks.BAD_LENGTH, self.node)
            return None
        return value


class Painter(Protocol):
    """The walk, as the parts that it calls on see it."""

    def draw(self, nodes: Iterable[Node], place: Place) -> None: ...

    def bounds(self, element: Element, place: Place) -> Rectangle:
        """The box round an element's geometry, in its own units."""
        ...
