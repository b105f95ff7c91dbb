"""An SVG file's XML, checked before anything in it is expanded."""

import re
from collections import Counter
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from plotterd.errors import counted
from plotterd.readers.drawings.svg.repairs import links_of, repair, tag_of
from plotterd.readers.source import Source
from plotterd.readers.text import head_text, read_text

MAX_BYTES = 200_000_000
MAX_ELEMENTS = 2_000_000  # with every <use> expanded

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
        if tag_of(root) != "svg":
            raise source.error(f"is XML, but not SVG: its outer element is <{tag_of(root)[:40]}>.")
        by_id = {element.attrib["id"]: element for element in root.iter() if "id" in element.attrib}
        if _expanded_size(root, by_id, {}) > MAX_ELEMENTS:
            raise source.error(f"has more than the limit of {MAX_ELEMENTS:,} elements, or a <use> of itself.")
        _warn_of_unplotted(root, text, source)
        repair(root, by_id)
        has_size = all(not root.get(side, "%").endswith("%") for side in ("width", "height"))
        return ElementTree.tostring(root, encoding="unicode"), has_size or "viewBox" in root.attrib


def _expanded_size(element: Element, by_id: dict[str, Element], known: dict[Element, float]) -> float:
    if element not in known:
        known[element] = float("inf")  # if it is met again on the way down
        children = [*element, *(by_id[link[1:]] for link in links_of(element) if link[1:] in by_id)]
        data = sum(len(element.get(name, "")) for name in ("d", "points", "style"))
        known[element] = 1 + data / 200 + sum(_expanded_size(child, by_id, known) for child in children)
    return known[element]


def _warn_of_unplotted(root: Element, text: str, source: Source) -> None:
    found = Counter(_UNPLOTTED[tag] for tag in map(tag_of, root.iter()) if tag in _UNPLOTTED)
    if found:
        things = " and ".join(counted(count, thing) for thing, count in found.items())
        source.report.warn(f"{source.name}: skipped {things}. Convert them to paths to plot them.")
    if foreign := sum(not link.startswith("#") for element in root.iter() for link in links_of(element)):
        source.report.warn(f"{source.name}: skipped {counted(foreign, 'link')} to shapes in other files.")
    if effects := [name for name, pattern in _EFFECTS.items() if pattern.search(text)]:
        source.report.warn(f"{source.name}: {', '.join(effects)} are not applied; each path is drawn whole.")
