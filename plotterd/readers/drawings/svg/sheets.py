"""A document's style sheets, and which of their rules match each element."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import tinycss2
from cssselect2 import ElementWrapper, Matcher, SelectorError, compile_selector_list
from tinycss2.ast import Node as Token

from plotterd.readers.drawings.svg import limits, remarks
from plotterd.readers.drawings.svg.remarks import Remarks
from plotterd.readers.drawings.svg.tree import Document, Node
from plotterd.readers.source import Source

_NEEDS_TOKENS = re.compile(r"""[\\{}!&]|/\*|[("'][^()"']*;""")
_PLAIN_SELECTORS = re.compile(r"\s*[\w.#*-]+(\s*,\s*[\w.#*-]+)*\s*")  # of a tag, classes and an id alone
_MEDIA_THAT_MATCH = re.compile(r"((only )?(screen|all))?(( and )?\(prefers-color-scheme: ?light\))?")
_MEDIA_THAT_DIFFER = re.compile(r"(only )?print.*|not (screen|all)|.*prefers-color-scheme: ?dark.*")


class Declarations(NamedTuple):
    """A rule's properties, as names and the text of values."""

    normal: tuple[tuple[str, str], ...]
    important: tuple[tuple[str, str], ...] = ()


def inline_declarations(text: str) -> Declarations:
    """Those of a style attribute. Most are plain enough to be split, which is 20 times as fast."""
    if _NEEDS_TOKENS.search(text):
        return _declarations(tinycss2.parse_blocks_contents(text, skip_comments=True))
    pairs = (part.partition(":") for part in text.split(";"))
    return Declarations(tuple((_property_name(name), value) for name, colon, value in pairs if colon))


def _property_name(text: str) -> str:
    name = text.strip()
    return name if name.startswith("--") else name.lower()


def _declarations(items: Sequence[Token]) -> Declarations:
    normal: list[tuple[str, str]] = []
    important: list[tuple[str, str]] = []
    for item in items:
        if item.type == "declaration":
            pair = _property_name(item.name), tinycss2.serialize(item.value)
            (important if item.important else normal).append(pair)
    return Declarations(tuple(normal), tuple(important))


class StyleSheets:
    """Reads the sheets, and marks each element of the document with the numbers of its `rules`."""

    def __init__(self, document: Document, source: Source, remarks_made: Remarks) -> None:
        self.rules: list[Declarations] = []
        self._source = source
        self._remarks = remarks_made
        self._matcher = Matcher()
        self._are_plain = True
        self._need_previous = False
        self._steps_left = limits.MAX_SELECTOR_STEPS + limits.SELECTOR_STEPS_PER_ELEMENT * document.count

        if document.links_style_sheet:
            self._remarks.add(remarks.OUTSIDE_STYLE, document.root)
        sheets = [node for node in document.tagged("style") if node.get("type").lower() in ("", "text/css")]
        if sum(len(sheet.text) for sheet in sheets) > limits.MAX_STYLE_CHARACTERS:
            raise source.error(
                f"has style sheets longer than the limit of {limits.MAX_STYLE_CHARACTERS:,} characters. "
                "Save it without embedded fonts."
            )
        for sheet in sheets:
            if self._matches_media(sheet.get("media"), sheet):
                self._add_rules(tinycss2.parse_stylesheet(sheet.text, skip_comments=True), sheet)
        if self.rules:
            self._mark(document.root)

    def _add_rules(self, rules: Sequence[Token], sheet: Node) -> None:
        for rule in rules:
            if rule.type == "qualified-rule":
                self._add_rule(rule, sheet)
            elif rule.type == "at-rule" and rule.lower_at_keyword == "import":
                if "font" not in tinycss2.serialize(rule.prelude).lower():
                    self._remarks.add(remarks.OUTSIDE_STYLE, sheet)
            elif rule.type == "at-rule" and rule.content and self._applies(rule, sheet):
                self._add_rules(tinycss2.parse_rule_list(rule.content, skip_comments=True), sheet)

    def _applies(self, rule: Token, sheet: Node) -> bool:
        condition = tinycss2.serialize(rule.prelude).strip()
        match rule.lower_at_keyword:
            case "media":
                return self._matches_media(condition, sheet)
            case "supports":
                return not condition.lower().startswith("not")
            case "container" | "scope":
                self._remarks.add(remarks.CONDITIONAL_STYLE, sheet)
        return bool(rule.lower_at_keyword == "layer")

    def _matches_media(self, text: str, sheet: Node) -> bool:
        """As on a screen with a light theme."""
        queries = [" ".join(query.split()) for query in text.lower().split(",")]
        if any(_MEDIA_THAT_MATCH.fullmatch(query) for query in queries):
            return True
        if not all(_MEDIA_THAT_DIFFER.fullmatch(query) for query in queries):
            self._remarks.add(remarks.CONDITIONAL_STYLE, sheet)
        return False

    def _add_rule(self, rule: Token, sheet: Node) -> None:
        try:
            selectors = compile_selector_list(rule.prelude)
        except (SelectorError, SyntaxError):
            return  # as a browser drops it
        items = tinycss2.parse_blocks_contents(rule.content, skip_comments=True)
        if any(item.type in ("qualified-rule", "at-rule") for item in items):
            self._remarks.add(remarks.CONDITIONAL_STYLE, sheet)
        written = tinycss2.serialize(rule.prelude)
        self._are_plain &= bool(_PLAIN_SELECTORS.fullmatch(written))
        self._need_previous |= bool(re.search(r"[+~]|\bof\s", written))
        for selector in selectors:
            if selector.pseudo_element is None:
                self._matcher.add_selector(selector, len(self.rules))
        self.rules.append(_declarations(items))

    def _mark(self, root: Node) -> None:
        known: dict[tuple[str, str, str], tuple[int, ...]] = {}
        shared: dict[tuple[int, ...], tuple[int, ...]] = {}
        for element in _Element(root, None, 0, None, self).iter_subtree():
            node = element.etree_element
            identifier = node.get("id")
            key = node.tag, node.get("class"), identifier if identifier in self._matcher.id_selectors else ""
            if key in known:
                node.rules = known[key]
                continue
            self.spend(self._candidates(element))
            rules = tuple(number for *_, number in self._matcher.match(element))
            node.rules = shared.setdefault(rules, rules)
            if self._are_plain:
                known[key] = node.rules

    def _candidates(self, element: _Element) -> int:
        """How many selectors will be tried on it."""
        matcher = self._matcher
        by_class = sum(len(matcher.class_selectors.get(name, ())) for name in element.classes)
        by_tag = len(matcher.lower_local_name_selectors.get(element.local_name.lower(), ()))
        return by_class + by_tag + len(matcher.other_selectors)

    def spend(self, steps: int) -> None:
        self._steps_left -= steps
        if self._steps_left < 0:
            raise self._source.error(
                "has style sheets whose selectors take more than the limit of steps to match. "
                "Save it with styles as attributes."
            )

    @property
    def need_previous(self) -> bool:
        """Whether a selector looks at the elements before one, which must then all be kept."""
        return self._need_previous


class _Element(ElementWrapper):
    """An element as cssselect2 sees it, which counts the steps that selectors take from it."""

    def __init__(
        self, node: Node, parent: _Element | None, index: int, previous: _Element | None, sheets: StyleSheets
    ) -> None:
        self.sheets = sheets
        super().__init__(node, parent, index, previous, in_html_document=False)

    @property
    def ancestors(self) -> Iterator[_Element]:
        element = self
        while element := element.parent:
            self.sheets.spend(1)
            yield element

    @property
    def previous_siblings(self) -> Iterator[_Element]:
        element = self
        while element := element.previous:
            self.sheets.spend(1)
            yield element

    @property
    def etree_siblings(self) -> Sequence[Node]:
        """Selectors such as :nth-of-type go through them all, many at a step."""
        self.sheets.spend(len(self._siblings) // 32)
        return self._siblings

    @etree_siblings.setter
    def etree_siblings(self, siblings: Sequence[Node]) -> None:
        self._siblings = siblings

    def iter_children(self) -> Iterator[_Element]:
        previous = None
        for index, node in enumerate(self.etree_element.children):
            self.sheets.spend(1)
            child = _Element(node, self, index, previous, self.sheets)
            yield child
            if self.sheets.need_previous:
                previous = child
