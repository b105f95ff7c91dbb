"""Wavefront OBJ: its vertices and faces. The material files that it names are never opened."""

import re

import numpy as np

from plotterd.heights import Survey
from plotterd.readers.source import Source, quotable
from plotterd.readers.surveys.faces import fans
from plotterd.readers.surveys.models import MAX_BYTES, terrain_from
from plotterd.readers.text import head_text, read_text

_KEYWORDS = {"v", "vt", "vn", "vp", "f", "l", "p", "o", "g", "s", "mtllib", "usemtl"}
_VERTEX = re.compile(r"^[ \t]*v[ \t]+[-+.\d]", re.MULTILINE)
_LINES_JUDGED = 50


def claims(source: Source) -> bool:
    head = head_text(source)
    if not _VERTEX.search(head):
        return False
    first_words = {line.split()[0] for line in head.splitlines()[:_LINES_JUDGED] if line.strip()}
    return source.suffix == ".obj" or all(word in _KEYWORDS or word.startswith("#") for word in first_words)


def read(source: Source) -> Survey:
    vertices: list[tuple[float, float, float]] = []
    faces: list[list[int]] = []
    for number, line in enumerate(read_text(source, MAX_BYTES).replace("\\\n", " ").split("\n"), 1):
        keyword, *words = line.partition("#")[0].split() or [""]
        try:
            if keyword == "v":
                x, y, z = (float(word.replace(",", ".")) for word in words[:3])  # a colour may follow
                vertices.append((x, y, z))
            elif keyword == "f":
                faces.append([_index(word, len(vertices)) for word in words])
        except ValueError:
            raise source.error(f'"{quotable(line)}" is no vertex or face. Correct it.', number) from None
    with source.parsing("OBJ"):
        triangles = fans(faces)
    return terrain_from(np.array(vertices).reshape(-1, 3), triangles, source, often_y_up=True)


def _index(corner: str, vertices_so_far: int) -> int:
    """From "vertex/texture/normal". Vertices count from 1, or backwards from the latest."""
    number = int(corner.partition("/")[0])
    return number - 1 if number >= 0 else vertices_so_far + number
