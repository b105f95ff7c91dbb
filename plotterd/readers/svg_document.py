"""An SVG file's XML, checked before anything in it is expanded."""

import re
from collections import Counter
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from plotterd.readers.source import Source, counted
from plotterd.readers.text import head_text, read_text

MAX_BYTES = 200_000_000
MAX_ELEMENTS = 2_000_000  # with every <use> expanded

_SVG = "{http://www.w3.org/2000/svg}"
_DRAWN_ONLY_BY_REFERENCE = ("symbol", "marker", "mask")
_UNPLOTTED = {"text": "text element", "flowRoot": "text element", "image": "image", "foreignObject": "image"}
_EFFECTS = {
    "clipping paths": re.compile(r"""clip-path\s*[:=]\s*["']?url"""),
    "masks": re.compile(r"""mask\s*[:=]\s*["']?url"""),
    "markers": re.compile(r"""marker(?:-\w+)?\s*[:=]\s*["']?url"""),
    "dashes": re.compile(r"""stroke-dasharray\s*[:=]\s*["']?[0.]*[1-9]"""),
}


def checked_svg(source: Source) -> tuple[str, bool]:
    """The XML to draw from, and whether it states a page size. Warns of what a pen cannot draw."""
    declared = re.match(r"""<\?xml[^>]*encoding=["']([\w.-]+)""", head_text(source))
    encoding = declared[1] if declared and not declared[1].lower().startswith("utf") else None
    text = read_text(source, MAX_BYTES, encoding).lstrip()
    if source.untrusted and "<!ENTITY" in text:
        raise source.error("declares XML entities, which an upload may not. Save it as plain SVG.")
    with source.parsing("SVG"):
        root = ElementTree.fromstring(text)
        if _tag(root) != "svg":
            raise source.error(f"is XML, but not SVG: its outer element is <{_tag(root)[:40]}>.")
        if (
            _expanded_size(root, {e.attrib["id"]: e for e in root.iter() if "id" in e.attrib}, {})
            > MAX_ELEMENTS
        ):
            raise source.error(f"has more than the limit of {MAX_ELEMENTS:,} elements, or a <use> of itself.")
        _warn_of_unplotted(root, text, source)
        if _hide_templates(root):
            text = ElementTree.tostring(root, encoding="unicode")
    has_size = all(not root.get(side, "%").endswith("%") for side in ("width", "height"))
    return text, has_size or "viewBox" in root.attrib


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _expanded_size(element: Element, by_id: dict[str, Element], known: dict[Element, float]) -> float:
    if element not in known:
        known[element] = float("inf")  # if it is met again on the way down
        children = list(element)
        if _tag(element) == "use":
            links = (link[1:] for key, link in element.attrib.items() if key.endswith("href"))
            children += [by_id[link] for link in links if link in by_id]
        data = len(element.get("d", "")) + len(element.get("points", ""))
        known[element] = 1 + data / 200 + sum(_expanded_size(child, by_id, known) for child in children)
    return known[element]


def _hide_templates(root: Element) -> bool:
    """Move into <defs> what is not drawn where it stands, as svgelements would draw it."""
    templates = [
        (parent, child)
        for parent in root.iter()
        for child in parent
        if _tag(child) in _DRAWN_ONLY_BY_REFERENCE and _tag(parent) != "defs"
    ]
    for parent, child in templates:
        parent.remove(child)
        ElementTree.SubElement(root, f"{_SVG}defs").append(child)
    return bool(templates)


def _warn_of_unplotted(root: Element, text: str, source: Source) -> None:
    found = Counter(_UNPLOTTED[tag] for tag in map(_tag, root.iter()) if tag in _UNPLOTTED)
    if found:
        things = " and ".join(counted(count, thing) for thing, count in found.items())
        source.report.warn(f"{source.name}: skipped {things}. Convert them to paths to plot them.")
    if effects := [name for name, pattern in _EFFECTS.items() if pattern.search(text)]:
        source.report.warn(f"{source.name}: {', '.join(effects)} are not applied; each path is drawn whole.")
