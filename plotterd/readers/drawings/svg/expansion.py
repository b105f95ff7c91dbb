"""Checking what a document's <use> elements add up to, before any is drawn."""

from plotterd.readers.drawings.svg.limits import CHARACTERS_PER_ELEMENT, MAX_ELEMENTS, TOO_MANY_ELEMENTS
from plotterd.readers.drawings.svg.tree import Document, Node
from plotterd.readers.source import Source


def weight(node: Node) -> int:
    """How many elements it counts for."""
    return 1 + node.size // CHARACTERS_PER_ELEMENT


def circular_uses(document: Document, source: Source) -> set[Node]:
    """Those that lead back to themselves. A document that the others expand past the limit is refused."""
    circular: set[Node] = set()
    if "use" not in document.tags:
        return circular
    sizes: dict[Node, int] = {}
    unfinished: set[Node] = set()
    pending = [document.root]
    while pending:
        node = pending[-1]
        if node in sizes:
            pending.pop()
            continue
        target = document.find(node.link) if node.tag == "use" else None
        is_first_visit = node not in unfinished
        unfinished.add(node)
        if is_first_visit and target in unfinished:
            circular.add(node)
        parts = [target] if target and node not in circular else node.children
        branches = [part for part in parts if part.children or part.tag == "use"]
        if is_first_visit:
            circular.update(part for part in branches if part in unfinished)
            pending.extend(part for part in reversed(branches) if part not in unfinished)
            continue
        sizes[node] = weight(node) + sum(sizes.get(part) or weight(part) for part in parts)
        unfinished.remove(node)
        if sizes[node] > MAX_ELEMENTS:
            raise source.error(TOO_MANY_ELEMENTS)
    return circular
