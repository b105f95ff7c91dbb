"""An XML data file, parsed so that it cannot swell or lead to any other file."""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from plotterd.readers.source import Source
from plotterd.readers.text import head_text, read_text

MAX_BYTES = 200_000_000
MAX_TAGS = 10_000_000

_DECLARED_ENCODING = re.compile(r"""<\?xml[^>]*encoding=["']([\w.-]+)""")


def has_root(source: Source, tag: str) -> bool:
    """Whether the file is XML whose outer element has that name, in any namespace."""
    head = head_text(source)
    first = re.search(r"<(?:[\w.-]+:)?([A-Za-z][\w.-]*)", re.sub(r"(?s)<!--.*?(?:-->|\Z)", "", head))
    return head.startswith("<") and first is not None and first[1] == tag


def read_xml(source: Source, kind: str) -> Element:
    """The outer element. Tags have lost their namespaces, since each country's flavour has its own."""
    declared = _DECLARED_ENCODING.match(head_text(source))
    encoding = declared[1] if declared and not declared[1].lower().startswith("utf") else None
    text = read_text(source, MAX_BYTES, encoding).lstrip()
    if "<!ENTITY" in text:
        raise source.error(f"declares XML entities, which are not read. Save it as plain {kind}.")
    if text.count("<") > MAX_TAGS:
        raise source.error(f"has more than the limit of {MAX_TAGS:,} tags. Export a part of it.")
    with source.parsing(kind):
        root = ElementTree.fromstring(text)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
