"""From attributes, style sheets and parents to each element's style."""

from collections.abc import Mapping
from functools import lru_cache

from plotterd.errors import InputError
from plotterd.readers.drawings.svg.limits import MAX_STYLE_CHARACTERS
from plotterd.readers.drawings.svg.sheets import StyleSheets, inline_declarations
from plotterd.readers.drawings.svg.style import INITIAL_STYLE, PRESENTATION_ATTRIBUTES, Style, computed_style
from plotterd.readers.drawings.svg.tree import Document, Node

_STYLING = PRESENTATION_ATTRIBUTES | {"style"}
_VIEWPORTS = {"svg", "symbol", "marker"}
_STYLES_KEPT = 4096


class Cascade:
    def __init__(self, document: Document, sheets: StyleSheets) -> None:
        self._root = document.root
        self._parents = document.parents
        self._rules = sheets.rules
        self._in_place: dict[Node, Style] = {}
        self._computed = lru_cache(_STYLES_KEPT)(self._compute)

    def style(self, node: Node, attributes: Mapping[str, str], parent: Style) -> Style:
        styling = tuple([item for item in attributes.items() if item[0] in _STYLING])
        if node.tag in _VIEWPORTS and node is not self._root:
            styling = (("overflow", "hidden"), *styling)
        return self._computed(styling, node.rules, parent)

    def style_in_place(self, node: Node) -> Style:
        """That of a marker, a clipping path or the like, which inherits from where it stands in the file."""
        lineage = []
        ancestor: Node | None = node
        while ancestor is not None and ancestor not in self._in_place:
            lineage.append(ancestor)
            ancestor = self._parents.get(ancestor)
        style = INITIAL_STYLE if ancestor is None else self._in_place[ancestor]
        for member in reversed(lineage):
            style = self._in_place[member] = self.style(member, member.attrib, style)
        return style

    def _compute(self, styling: tuple[tuple[str, str], ...], rules: tuple[int, ...], parent: Style) -> Style:
        attributes = dict(styling)
        if len(attributes.get("style", "")) > MAX_STYLE_CHARACTERS:
            raise InputError(
                f"A style attribute is longer than the limit of {MAX_STYLE_CHARACTERS:,} characters."
            )
        blocks = [self._rules[number] for number in rules]
        blocks.append(inline_declarations(attributes.pop("style", "")))
        declarations = list(attributes.items())
        declarations += [pair for block in blocks for pair in block.normal]
        declarations += [pair for block in blocks for pair in block.important]
        return computed_style(declarations, parent)
