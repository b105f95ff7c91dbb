"""An SVG file's elements, as a tree lean enough for millions of them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from urllib.parse import unquote
from xml.parsers import expat

from plotterd.readers.drawings.svg.limits import (
    MAX_BYTES,
    MAX_DEPTH,
    MAX_ELEMENTS,
    TOO_DEEP,
    TOO_MANY_ELEMENTS,
)
from plotterd.readers.source import Source, quotable

SVG = "http://www.w3.org/2000/svg"
INKSCAPE = "{http://www.inkscape.org/namespaces/inkscape}"
XLINK_HREF = "{http://www.w3.org/1999/xlink}href"

_SEPARATOR = "\0"  # which no XML text can hold
_ENTITY = re.compile(r"&([^\s&;]+);")
_ENTITY_DEPTH = 8
_HOLDS_TEXT = ("text", "style", "flowRoot", "foreignObject")


class Node:
    """An element. Its tag is bare if it is SVG's own, and "{namespace}name" otherwise.

    It has as much of ElementTree's interface as cssselect2 uses. The attributes' values are kept in one
    string and their names are shared between elements, which takes a third of the memory that a dict would.
    """

    __slots__ = ("_names", "_values", "children", "line", "rules", "tag", "tail", "text")

    def __init__(self, tag: str, names: tuple[str, ...], values: Sequence[str], line: int) -> None:
        self.tag = tag
        self._names = names
        self._values = _SEPARATOR.join(values)
        self.line = line
        self.children: Sequence[Node] = ()
        self.text = ""  # before the first child; kept only inside text and style sheets
        self.tail = ""  # after the element
        self.rules: tuple[int, ...] = ()  # the numbers of the style rules that match it, weakest first

    @property
    def attrib(self) -> dict[str, str]:
        """A new dict each time."""
        return dict(zip(self._names, self._values.split(_SEPARATOR), strict=False))

    @property
    def size(self) -> int:
        """The characters in its attributes and its text."""
        return len(self._values) + len(self.text) + len(self.tail)

    @property
    def link(self) -> str:
        return self.get("href", self.get(XLINK_HREF, "")).strip()

    @property
    def label(self) -> str:
        """As a message names it."""
        tag = quotable(self.tag.rpartition("}")[2])
        identifier = self.get("id", "")
        opening = f'<{tag} id="{quotable(identifier)}">' if identifier else f"<{tag}>"
        return f"{opening} on line {self.line}"

    def get(self, name: str, default: str = "") -> str:
        if name not in self._names:
            return default
        place = self._names.index(name)
        return self._values.split(_SEPARATOR, place + 1)[place]

    def __iter__(self) -> Iterator[Node]:
        return iter(self.children)

    def descendants(self) -> Iterator[Node]:
        """Itself and all that it holds, in the file's order."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending.extend(reversed(node.children))


@dataclass
class Document:
    root: Node
    count: int = 0
    by_id: dict[str, Node] = field(default_factory=dict)
    parents: dict[Node, Node] = field(default_factory=dict)  # of elements that have an id or children
    tags: set[str] = field(default_factory=set)
    links_style_sheet: bool = False

    def find(self, link: str) -> Node | None:
        """What a link like "#a" leads to. A link to another file leads nowhere."""
        if not link.startswith("#"):
            return None
        return self.by_id.get(link[1:]) or self.by_id.get(unquote(link[1:]))

    def tagged(self, *tags: str) -> list[Node]:
        if self.tags.isdisjoint(tags):
            return []
        return [node for node in self.root.descendants() if node.tag in tags]


def parse_document(xml: bytes, source: Source) -> Document:
    """From XML in UTF-8. No entity or type definition outside it is ever fetched."""
    builder = _Builder(xml, source)
    with source.parsing("SVG"):
        builder.parser.Parse(xml, True)
    del builder.parser  # it refers back to the builder, which would keep the XML in memory
    return builder.document


class _Builder:
    """Takes expat's events."""

    document: Document

    def __init__(self, xml: bytes, source: Source) -> None:
        self.xml = xml
        self.source = source
        self.open: list[Node] = []
        self.families: list[list[Node]] = []  # the children of each open element
        self.text_depth: int | None = None  # of the outermost open element that holds text
        self.text_pieces: list[str] = []
        self.links_style_sheet = False
        self.own_namespaces: tuple[str, ...] = (SVG,)
        self.tags: dict[str, str] = {}
        self.names: dict[tuple[str, ...], tuple[str, ...]] = {}
        self.entities: dict[str, str] = {}

        parser = self.parser = expat.ParserCreate("utf-8", "}")
        parser.ordered_attributes = True
        parser.specified_attributes = True
        parser.buffer_text = True
        parser.StartElementHandler = self.start
        parser.EndElementHandler = self.end
        parser.EntityDeclHandler = self.declare_entity
        parser.EndDoctypeDeclHandler = self.check_entities
        parser.ExternalEntityRefHandler = self.refuse_outside_entity
        parser.ProcessingInstructionHandler = self.instruction

    def start(self, name: str, attributes: list[str]) -> None:
        if self.text_pieces:
            self.keep_text()
        written = tuple(attributes[::2])
        names = self.names.get(written)
        if names is None:
            names = self.names[written] = tuple("{" + each if "}" in each else each for each in written)
        tag = self.tags.get(name) or self.new_tag(name)
        node = Node(tag, names, attributes[1::2], self.parser.CurrentLineNumber)
        if self.open:
            self.families[-1].append(node)
        else:
            self.begin(node)
        document = self.document
        document.count += 1
        if document.count > MAX_ELEMENTS:
            raise self.source.error(TOO_MANY_ELEMENTS)
        if len(self.open) >= MAX_DEPTH:
            raise self.source.error(TOO_DEEP)
        if "id" in names:
            document.by_id.setdefault(attributes[2 * names.index("id") + 1], node)
            if self.open:
                document.parents[node] = self.open[-1]
        if tag in _HOLDS_TEXT and self.text_depth is None:
            self.text_depth = len(self.open)
            self.parser.CharacterDataHandler = self.text_pieces.append
        self.open.append(node)
        self.families.append([])

    def end(self, _name: str) -> None:
        if self.text_pieces:
            self.keep_text()
        node = self.open.pop()
        children = self.families.pop()
        if children:
            node.children = children
            if self.open:
                self.document.parents[node] = self.open[-1]
        if self.text_depth == len(self.open):
            self.text_depth = None
            self.parser.CharacterDataHandler = None
        if not self.open:
            self.document.tags = set(self.tags.values())
            self.document.links_style_sheet = self.links_style_sheet

    def begin(self, root: Node) -> None:
        if root.tag.rpartition("}")[2] != "svg":
            outer = quotable(root.tag.rpartition("}")[2])
            raise self.source.error(f"is XML, but not SVG: its outer element is <{outer}>.")
        root.tag = "svg"
        self.document = Document(root)

    def new_tag(self, name: str) -> str:
        """The outer element's namespace counts as SVG's, so that a missing or mistyped one does no harm."""
        namespace, _, local = name.rpartition("}")
        if not self.tags:
            self.own_namespaces = (SVG, namespace)
        tag = self.tags[name] = local if namespace in self.own_namespaces else f"{{{namespace}}}{local}"
        return tag

    def keep_text(self) -> None:
        text = "".join(self.text_pieces)
        self.text_pieces.clear()
        if siblings := self.families[-1]:
            siblings[-1].tail = text
        else:
            self.open[-1].text = text

    def instruction(self, target: str, _data: str) -> None:
        if target == "xml-stylesheet":
            self.links_style_sheet = True

    def declare_entity(self, name: str, _is_parameter: bool, value: str | None, *_: str | None) -> None:
        if self.source.untrusted:
            raise self.source.error("declares XML entities, which an upload may not. Save it as plain SVG.")
        self.entities.setdefault(name, value or "")

    def check_entities(self) -> None:
        """Bound what the entities expand to, before any of them does."""
        sizes = {name: len(value) for name, value in self.entities.items()}
        inner = {name: _ENTITY.findall(value) for name, value in self.entities.items()}
        for _ in range(_ENTITY_DEPTH):
            before = sizes
            sizes = {
                name: len(value) + sum(before.get(each, 1) for each in inner[name])
                for name, value in self.entities.items()
            }
        if sizes != before or max(sizes.values(), default=0) * self.xml.count(b"&") > MAX_BYTES:
            raise self.source.error(
                f"has XML entities that expand past the limit of {MAX_BYTES / 1e6:,.0f} MB, or nest "
                f"more than {_ENTITY_DEPTH} deep. Save it as plain SVG."
            )

    def refuse_outside_entity(self, *_: str | None) -> int:
        raise ValueError(
            f"undefined entity on line {self.parser.CurrentLineNumber}, which is in another file"
        )
