"""Segments as chords on the page, each within a tolerance of its curve."""

import math
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from plotterd.jit import inline, inner, kernel
from plotterd.paths import Floats, Ints, Paths
from plotterd.readers.drawings.curves import MAX_CHORDS, MAX_POINTS
from plotterd.readers.drawings.svg.path_data import ARC, CUBIC, MOVE, SEGMENT_SIZES, Segments, parse_paths
from plotterd.readers.drawings.svg.transforms import Matrix
from plotterd.readers.source import Source

_POINT_SIZE = SEGMENT_SIZES[MOVE]
_CUBIC_SIZE = SEGMENT_SIZES[CUBIC]
_ARC_SIZE = SEGMENT_SIZES[ARC]
_LEAST_CHORDS_PER_RADIAN = 0.6  # so that a tiny circle is still a ring


class Flattened(NamedTuple):
    """Each subpath that is more than a move, and the shape that it belongs to."""

    paths: Paths
    shape: Ints
    has_curves: bool


def parsed(texts: Sequence[str], syntaxes: Sequence[int], source: Source) -> Segments:
    segments = parse_paths(texts, syntaxes, _POINT_SIZE * MAX_POINTS)
    if segments is None:
        raise _too_many_points(source)
    return segments


def flatten(
    segments: Segments,
    matrices: Sequence[Matrix],
    tolerances: ArrayLike,
    source: Source,
    most_points: int = MAX_POINTS,
) -> Flattened:
    """Each shape under its own matrix, and to its own tolerance after that."""
    shapes = (
        segments.stream,
        segments.offsets,
        np.fromiter(chain.from_iterable(matrices), np.float64).reshape(-1, len(Matrix._fields)),
        np.array(tolerances, np.float64),
    )
    nothing = np.empty(0, np.int64)
    point_count, path_count, _ = _flatten(*shapes, np.empty((0, 2)), nothing, nothing)
    if point_count > most_points:
        raise _too_many_points(source)
    points = np.empty((point_count, 2))
    offsets = np.full(path_count + 1, point_count)
    shape = np.empty(path_count, np.int64)
    *_, has_curves = _flatten(*shapes, points, offsets, shape)
    return Flattened(Paths(points, offsets), shape, has_curves)


def _too_many_points(source: Source) -> Exception:
    return source.error(f"has more than the limit of {MAX_POINTS:,} points. Split it, or raise --tolerance.")


@kernel
def _flatten(
    stream: Floats,
    offsets: Ints,
    matrices: Floats,
    tolerances: Floats,
    points: Floats,
    path_offsets: Ints,
    path_shapes: Ints,
) -> tuple[int, int, bool]:
    """Counts the points and the paths, and writes them if there is room."""
    count = paths = 0
    has_curves = False
    for shape in range(len(tolerances)):
        matrix = matrices[shape]
        at = offsets[shape]
        pen = 0j
        is_down = False
        while at < offsets[shape + 1]:
            verb = stream[at]
            size = _CUBIC_SIZE if verb == CUBIC else _ARC_SIZE if verb == ARC else _POINT_SIZE
            end = _placed(matrix, stream, at + size - 2)
            if verb != MOVE:
                if not is_down:
                    if len(points):
                        path_offsets[paths] = count
                        path_shapes[paths] = shape
                    paths += 1
                    count = _put(points, count, pen)
                if verb == CUBIC:
                    near, far = _placed(matrix, stream, at + 1), _placed(matrix, stream, at + 3)
                    count = _put_cubic(points, count, pen, near, far, end, tolerances[shape])
                elif verb == ARC:
                    centre = _placed(matrix, stream, at + 1)
                    u, v = _turned(matrix, stream, at + 3), _turned(matrix, stream, at + 5)
                    count = _put_arc(
                        points, count, centre, u, v, stream[at + 7], stream[at + 8], tolerances[shape]
                    )
                has_curves |= size != _POINT_SIZE
                count = _put(points, count, end)
            is_down = verb != MOVE
            pen = end
            at += size
    return count, paths, has_curves


@inner
def _turned(matrix: Floats, stream: Floats, at: int) -> complex:
    x, y = stream[at], stream[at + 1]
    return complex(matrix[0] * x + matrix[2] * y, matrix[1] * x + matrix[3] * y)


@inner
def _placed(matrix: Floats, stream: Floats, at: int) -> complex:
    return _turned(matrix, stream, at) + complex(matrix[4], matrix[5])


@inner
def _put(points: Floats, count: int, point: complex) -> int:
    if count < len(points):
        points[count, 0] = point.real
        points[count, 1] = point.imag
    return count + 1


@inline
def _chord_count(needed: float) -> int:
    return max(1, math.ceil(needed)) if needed < MAX_CHORDS else MAX_CHORDS


@inner
def _put_cubic(
    points: Floats, count: int, start: complex, near: complex, far: complex, end: complex, tolerance: float
) -> int:
    """The points between the ends. Equal steps h in t miss the curve by at most h^2 max|B''| / 8."""
    bend = 6 * max(abs(start - 2 * near + far), abs(near - 2 * far + end))
    chords = _chord_count(math.sqrt(bend / (8 * tolerance)))
    if len(points):
        for k in range(1, chords):
            t = k / chords
            s = 1 - t
            point = start + 3 * s * t * (s * (near - start) + t * (far - start)) + t * t * t * (end - start)
            _put(points, count + k - 1, point)
    return count + chords - 1


@inner
def _put_arc(
    points: Floats,
    count: int,
    centre: complex,
    u: complex,
    v: complex,
    start: float,
    sweep: float,
    tolerance: float,
) -> int:
    """The points between the ends. A chord over the angle a misses by under a^2 / 8 of the long radius."""
    radius = (abs(u + 1j * v) + abs(u - 1j * v)) / 2
    chords = _chord_count(abs(sweep) * max(math.sqrt(radius / (8 * tolerance)), _LEAST_CHORDS_PER_RADIAN))
    if len(points):
        for k in range(1, chords):
            angle = start + sweep * k / chords
            _put(points, count + k - 1, centre + u * math.cos(angle) + v * math.sin(angle))
    return count + chords - 1
