"""The walk through a document's elements, in painting order."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from plotterd.readers.drawings.svg import lengths, remarks
from plotterd.readers.drawings.svg.basic_shapes import OUTLINES, rectangle_outline
from plotterd.readers.drawings.svg.clips import Clips
from plotterd.readers.drawings.svg.colors import BLACK
from plotterd.readers.drawings.svg.expansion import weight
from plotterd.readers.drawings.svg.groups import Groups
from plotterd.readers.drawings.svg.limits import MAX_DEPTH, TOO_DEEP
from plotterd.readers.drawings.svg.markers import MARKED_TAGS, Markers
from plotterd.readers.drawings.svg.paints import Look
from plotterd.readers.drawings.svg.placing import transformed
from plotterd.readers.drawings.svg.recording import Recorder
from plotterd.readers.drawings.svg.remarks import Remark
from plotterd.readers.drawings.svg.scene import NO_CLIP, Element, Place, Scene
from plotterd.readers.drawings.svg.text import glyphs, stroke_look
from plotterd.readers.drawings.svg.text_spans import letters_of
from plotterd.readers.drawings.svg.transforms import Rectangle, scaling, translation, view_box, view_transform
from plotterd.readers.drawings.svg.tree import Node

LANGUAGE = "en"  # for systemLanguage

_LOOSE_DEPTH = 8
_CONTAINERS = {"g", "a", "svg", "switch", "use"}
_DRAWN = {*OUTLINES, *_CONTAINERS, "text", "image", "foreignObject", "flowRoot"}
_NEVER_CHOSEN = {"title", "desc", "metadata", "style", "script", "set", "animate", "animateTransform"}
_CLIPPING = {*OUTLINES, "text", "use"}  # all that counts in a clipping path


class _Inside(NamedTuple):
    """A container's children, and the place that it gives them."""

    nodes: Iterator[Node]
    place: Place
    use: Element | None = None  # whose width and height overrule those of what it shows


class Walker:
    """One that `measures` records all geometry, seen or not, and nothing else."""

    def __init__(self, scene: Scene, *, measures: bool = False) -> None:
        self.recorder = Recorder(scene)
        self.clips = Clips(scene, self.recorder, self)
        self.groups = Groups()
        self._markers = Markers(scene, self.clips, self)
        self._scene = scene
        self._measures = measures

    def draw(self, nodes: Iterable[Node], place: Place) -> None:
        self._descend(_Inside(iter(nodes), place))

    def bounds(self, element: Element, place: Place) -> Rectangle:
        scene = self._scene
        if element.node not in scene.measuring:
            scene.begin_measuring(element.node)
            scale = place.matrix.stretch or 1.0
            walker = Walker(scene, measures=True)
            if inside := walker._content(
                element, Place(scaling(scale, scale), place.style, place.ruler, is_copy=True)
            ):
                walker._descend(inside)
            scene.measuring.pop()
            if box := walker.recorder.finish().outlines.paths.bounds():
                return Rectangle(box.left / scale, box.bottom / scale, box.width / scale, box.height / scale)
        return Rectangle(0.0, 0.0, 0.0, 0.0)

    def _descend(self, outermost: _Inside) -> None:
        open_containers = [outermost]
        while open_containers:
            nodes, place, use = open_containers[-1]
            for node in nodes:
                if inside := self._visit(node, place, use):
                    open_containers.append(inside)
                    break
            else:
                open_containers.pop()
            if len(open_containers) > MAX_DEPTH:
                raise self._scene.source.error(TOO_DEEP)

    def _visit(self, node: Node, place: Place, use: Element | None) -> _Inside | None:
        scene = self._scene
        scene.count(weight(node))
        is_drawn = node.tag in _DRAWN or (node.tag == "symbol" and use is not None)
        if not is_drawn or (place.is_in_clip_path and node.tag not in _CLIPPING):
            return None
        attributes = node.attrib
        style = scene.cascade.style(node, attributes, place.style)
        if style.display == "none" or not _meets_conditions(attributes):
            return None
        element = Element(node, attributes, style, place.ruler, scene)
        if "transform" in attributes or style.has_effects or node.tag == "use":
            affected = self.with_effects(element, place)
            if affected is None:
                return None
            place = affected
            if self._measures and (place.matrix.b or place.matrix.c) and len(scene.measuring) < _LOOSE_DEPTH:
                # A browser measures a group by its members' boxes, not by their outlines.
                if any(box := self.bounds(element, place)):
                    self.recorder.add(rectangle_outline(box), Look(fill=BLACK), place, node)
                return None
        return self._content(element, place, use)

    def with_effects(self, element: Element, place: Place, *, is_placed: bool = False) -> Place | None:
        """After its transform, opacity, clip and mask. None if they leave nothing to be seen."""
        style = element.style
        matrix = place.matrix if is_placed else transformed(element, place, self)
        if element.node.tag == "use":
            matrix @= translation(*element.point("x", "y"))
        if not math.isfinite(sum(matrix) + matrix.determinant):
            self._scene.remarks.add(remarks.TOO_FAR, element.node)
            return None
        if matrix.determinant == 0:
            return None
        place = Place(matrix, *place[1:])
        if self._measures or not style.has_effects:
            return place
        if not place.is_in_clip_path:
            if style.opacity == 0:
                return None
            place = place._replace(opacity=place.opacity * style.opacity)
            if style.filter and (not style.filter.startswith("#") or self._scene.document.find(style.filter)):
                self._scene.remarks.add(remarks.FILTER, element.node)
        if style.animation_name != "none":
            self._scene.remarks.add(remarks.ANIMATED, element.node)
        return place._replace(clip=self.clips.of_element(element, place))

    def _content(self, element: Element, place: Place, use: Element | None = None) -> _Inside | None:
        node = element.node
        if node.tag in OUTLINES:
            self._shape(element, place)
            return None
        place = place._replace(style=element.style)
        match node.tag:
            case "g":
                return self._group(element, node.children, place)
            case "a":
                return _Inside(iter(node.children), place)
            case "switch":
                return _Inside(self._chosen(node), place)
            case "svg" | "symbol":
                return self._viewport(element, place, use)
            case "use":
                return self._use(element, place)
            case "text":
                self._text(element, place)
            case "image" if (
                node.link and element.size("width", "x") != 0 and element.size("height", "y") != 0
            ):
                self._skip(remarks.IMAGE, element, place)
            case "foreignObject" if (
                node.children and element.size("width", "x") and element.size("height", "y")
            ):
                self._skip(remarks.FOREIGN, element, place)
            case "flowRoot" if any(each.text.strip() for each in node.descendants()):
                self._skip(remarks.FLOWED_TEXT, element, place)
        return None

    def _shape(self, element: Element, place: Place) -> None:
        node = element.node
        style = element.style
        outline = OUTLINES[node.tag](element)
        if outline is None or not (style.visibility == "visible" or self._measures):
            return
        if place.is_in_clip_path or self._measures:
            self.recorder.add(outline, Look(fill=BLACK, evenodd=style.clip_rule == "evenodd"), place, node)
            return
        look = self._scene.paints.look(style, place.ruler, place.context)
        if look.stroke_without_box and not all(self.bounds(element, place)[2:]):
            look = look._replace(stroke=look.stroke_without_box)
        is_marked = (style.marker_start or style.marker_mid or style.marker_end) and node.tag in MARKED_TAGS
        if look.is_seen:
            if look.remark:
                self._scene.remarks.add(look.remark, node)
            if look.is_graded and place.outlined_clip != NO_CLIP:
                self._scene.remarks.add(remarks.SOFT_MASK, node)
            self.recorder.add(outline, look, place, node, _stated_length(element) if look.dashes else None)
        elif not is_marked and place.outlined_clip == NO_CLIP:
            self._scene.remarks.add(remarks.UNPAINTED, node)
        if is_marked:
            self._markers.draw(element, outline, place)

    def _group(self, element: Element, children: Iterable[Node], place: Place) -> _Inside | None:
        group = place.group if place.is_copy else self.groups.enter(element.attributes, place.group)
        if group is None:
            self._scene.remarks.add(remarks.SKIPPED_LAYER, element.node)
            return None
        return _Inside(iter(children), place if group == place.group else place._replace(group=group))

    def _viewport(self, element: Element, place: Place, use: Element | None) -> _Inside | None:
        width = use.size("width", "x") if use else None
        height = use.size("height", "y") if use else None
        width = element.length("width", "x") if width is None else width
        height = element.length("height", "y") if height is None else height
        port = Rectangle(
            *element.point("x", "y"),
            place.ruler.width if width is None else width,
            place.ruler.height if height is None else height,
        )
        box = view_box(element.attributes.get("viewBox", "")) or port._replace(x=0.0, y=0.0)
        if min(port.width, port.height, box.width, box.height) <= 0:
            return None
        clip = place.clip
        if element.style.overflow not in ("visible", "auto") and not self._measures:
            clip = self.clips.to_viewport(port, place, element.node)
        view = view_transform(box, port.width, port.height, element.attributes.get("preserveAspectRatio", ""))
        matrix = place.matrix @ translation(port.x, port.y) @ view
        inner = place._replace(matrix=matrix, ruler=place.ruler.within(box.width, box.height), clip=clip)
        return self._group(element, element.node.children, inner)

    def _chosen(self, switch: Node) -> Iterator[Node]:
        """Its first child that applies. HTML gives way to what stands in for it."""
        html = []
        for child in switch:
            if child.tag.startswith("{") or child.tag in _NEVER_CHOSEN or not _meets_conditions(child.attrib):
                continue
            if child.tag == "foreignObject":
                html.append(child)
            elif child.tag in _DRAWN:
                return iter([child])
            else:
                self._scene.remarks.add(remarks.ODD_CHOICE, child)
        return iter(html[:1])

    def _use(self, element: Element, place: Place) -> _Inside | None:
        scene = self._scene
        link = element.node.link
        target = scene.document.find(link)
        if element.node in scene.circular_uses:
            scene.remarks.add(remarks.CIRCULAR, element.node)
        elif target is not None:
            context = scene.paints.context(element.style, place.context)
            return _Inside(iter([target]), place._replace(context=context, is_copy=True), element)
        elif link:
            scene.remarks.add(
                remarks.BROKEN_LINK if link.startswith("#") else remarks.OTHER_FILE, element.node
            )
        return None

    def _text(self, text: Element, place: Place) -> None:
        scene = self._scene
        letters = letters_of(text, scene)
        looks = {}
        for span in {letter.span for letter in letters if letter.character != " "}:
            look = scene.paints.look(span.style, place.ruler, place.context)
            is_painted = look.is_seen or place.is_in_clip_path
            if is_painted and span.style.visibility == "visible" and span.style.font_px > 0:
                looks[span] = stroke_look(look)
        if not looks:
            return
        if not self._measures and (place.outlined_clip != NO_CLIP or not scene.letters_text):
            self._skip(remarks.TEXT, text, place)
            return
        for letter, outline, matrix in glyphs(letters, text, place, scene):
            if letter.span in looks and (letter.span is text or letter.span.style.opacity):
                self.recorder.add(
                    outline, looks[letter.span], Place(place.matrix @ matrix, *place[1:]), text.node
                )

    def _skip(self, remark: Remark, element: Element, place: Place) -> None:
        """Something that shows in the picture, but has no outline."""
        if self._measures or (element.style.visibility != "visible" and remark is not remarks.TEXT):
            return
        if place.outlined_clip != NO_CLIP:
            self.clips.unknown.add(place.outlined_clip)
            remark = remarks.UNKNOWN_CLIP
        self._scene.remarks.add(remark, element.node)


def _meets_conditions(attributes: Mapping[str, str]) -> bool:
    """No extension is supported. Browsers ignore requiredFeatures."""
    if "requiredExtensions" in attributes:
        return False
    if "systemLanguage" not in attributes:
        return True
    languages = attributes["systemLanguage"].lower().split(",")
    return any(language.strip().partition("-")[0] == LANGUAGE for language in languages)


def _stated_length(element: Element) -> float | None:
    with suppress(ValueError):
        return max(lengths.number(element.attributes.get("pathLength", "")), 0.0)
    return None
