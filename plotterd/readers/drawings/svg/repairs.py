"""Changes to an SVG's elements, after which svgelements draws what a browser would."""

import re
from xml.etree.ElementTree import Element, SubElement

_DRAWN_ONLY_BY_REFERENCE = ("symbol", "marker", "mask")
_SIDES = ("width", "height")
_FONT_PX = 16  # a browser's usual em


def tag_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def links_of(element: Element) -> list[str]:
    """What a <use> refers to."""
    return [link for key, link in element.items() if key.endswith("href")] if tag_of(element) == "use" else []


def repair(root: Element, by_id: dict[str, Element]) -> None:
    _complete_size(root)
    page = _view_box(root)[2:] or [_px(root.get(side), 1000) for side in _SIDES]
    templates = []
    for parent in root.iter():
        for child in parent:
            tag = tag_of(child)
            if tag in _DRAWN_ONLY_BY_REFERENCE and tag_of(parent) != "defs":
                templates.append((parent, child))
            elif tag == "path":
                child.attrib.setdefault("d", "")
            elif tag == "svg" and not _view_box(child):
                _place(child, child, page)
            elif (links := links_of(child)) and tag_of(by_id.get(links[-1][1:], child)) == "symbol":
                _place(child, by_id[links[-1][1:]], page)
    for parent, child in templates:
        parent.remove(child)
        SubElement(root, root.tag.removesuffix("svg") + "defs").append(child)


def _complete_size(root: Element) -> None:
    """A width without a height, or the reverse, keeps the proportions of the view box."""
    for side in _SIDES:
        if ems := re.fullmatch(r"([\d.]+)r?em", root.get(side, "")):
            root.set(side, str(float(ems[1]) * _FONT_PX))
    given = {side: re.fullmatch(r"([\d.]+)([a-z]*)", root.get(side, "").strip()) for side in _SIDES}
    box = dict(zip(_SIDES, _view_box(root)[2:], strict=False))
    for side, other in (_SIDES, _SIDES[::-1]):
        if box and (length := given[side]) and root.get(other, "auto") in ("auto", "100%"):
            root.set(other, f"{float(length[1]) * box[other] / box[side]:f}{length[2]}")


def _place(element: Element, content: Element, page: list[float]) -> None:
    """Turn an element's x and y, and the view box of what it shows, into its transform."""
    from svgelements import Viewbox

    x, y = (_px(element.attrib.pop(axis, "0"), side) for axis, side in zip("xy", page, strict=True))
    transform = f"{element.get('transform', '')} translate({x}, {y})"
    if box := _view_box(content):
        size = [_px(element.get(s) or content.get(s), whole) for s, whole in zip(_SIDES, page, strict=True)]
        transform += Viewbox.viewbox_transform(0, 0, *size, *box, content.get("preserveAspectRatio"))
    element.set("transform", transform)


def _view_box(element: Element) -> list[float]:
    box = [float(word) for word in element.get("viewBox", "").replace(",", " ").split()]
    return box if len(box) == 4 and min(box[2:]) > 0 else []


def _px(length: str | None, whole: float) -> float:
    from svgelements import Length

    return float(Length(length or "100%").value(ppi=96, relative_length=whole, font_size=_FONT_PX))
