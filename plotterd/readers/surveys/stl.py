"""STL, as text or binary: triangles, each with its own three vertices."""

import re

import numpy as np

from plotterd.files import read_bytes
from plotterd.heights import Survey
from plotterd.paths import Floats
from plotterd.readers.source import Source
from plotterd.readers.surveys.models import MAX_BYTES, terrain_from
from plotterd.readers.text import head_text, read_text

_COUNT = slice(80, 84)
_FACET = np.dtype([("normal", "<f4", 3), ("vertices", "<f4", (3, 3)), ("attributes", "<u2")])
_VERTEX = re.compile(r"^[ \t]*vertex[ \t]+(.*)", re.IGNORECASE | re.MULTILINE)


def claims(source: Source) -> bool:
    return source.suffix == ".stl" or _is_binary(source) or _is_text(source)


def read(source: Source) -> Survey:
    with source.parsing("STL"):
        vertices = _text_vertices(source) if _is_text(source) else _binary_vertices(source)
    return terrain_from(vertices, np.arange(len(vertices)).reshape(-1, 3), source, often_y_up=False)


def _is_binary(source: Source) -> bool:
    """By its length alone: its first 80 bytes are free text, and may even begin with "solid"."""
    count = int.from_bytes(source.head[_COUNT], "little")
    return count > 0 and source.path.stat().st_size == _COUNT.stop + count * _FACET.itemsize


def _is_text(source: Source) -> bool:
    head = head_text(source).lower()
    return head.startswith("solid") and "facet normal" in " ".join(head.split()) and not _is_binary(source)


def _text_vertices(source: Source) -> Floats:
    text = read_text(source, MAX_BYTES)
    rows = [line.replace(",", ".").split() for line in _VERTEX.findall(text)]
    if len(rows) % 3 or any(len(row) != 3 for row in rows):
        raise ValueError("a facet lacks some of its nine numbers")
    if "endsolid" not in text[-1000:].lower():
        source.report.warn(f'{source.name} does not close with "endsolid": it may be cut short.')
    return np.array(rows, dtype=np.float64).reshape(-1, 3)


def _binary_vertices(source: Source) -> Floats:
    content = read_bytes(source.path, MAX_BYTES)
    count = int.from_bytes(content[_COUNT], "little")
    if len(content) < _COUNT.stop + count * _FACET.itemsize:
        raise ValueError("it has fewer facets than its header says")
    return np.frombuffer(content, _FACET, count, _COUNT.stop)["vertices"].reshape(-1, 3).astype(np.float64)
