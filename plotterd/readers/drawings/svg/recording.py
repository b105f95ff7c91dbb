"""Gathering shapes as the walk finds them, and flattening and dashing them in batches."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plotterd.geometry.pieces import Pieces, in_order
from plotterd.paths import Bools, Floats, Ints, Paths
from plotterd.readers.drawings.curves import MAX_COORDINATE_MM, MAX_POINTS
from plotterd.readers.drawings.dashes import MAX_DASHES, Dashing, DashPattern
from plotterd.readers.drawings.svg import remarks
from plotterd.readers.drawings.svg.basic_shapes import Outline
from plotterd.readers.drawings.svg.flattening import flatten, parsed
from plotterd.readers.drawings.svg.paints import Look
from plotterd.readers.drawings.svg.scene import NO_CLIP, Place, Scene
from plotterd.readers.drawings.svg.transforms import Matrix
from plotterd.readers.drawings.svg.tree import Node
from plotterd.units import MM_PER_PX

_BATCH_SHAPES = 20_000
_BATCH_CHARACTERS = 4_000_000
_DASHED_TOLERANCE = 1 / 16  # chords are shorter than their curve, and the error adds up from dash to dash
_FARTHEST_CLIP_MM = 1e30

_ROW = np.dtype(
    [
        ("fill_rgb", np.int32),
        ("fill_opacity", np.float32),
        ("evenodd", np.bool_),
        ("stroke_rgb", np.int32),
        ("stroke_opacity", np.float32),
        ("stroke_width_mm", np.float32),
        ("states_width", np.bool_),
        ("states_paint", np.bool_),
        ("has_caps", np.bool_),
        ("is_dashed", np.bool_),
        ("is_patterned", np.bool_),
        ("clip", np.int32),
        ("group", np.int32),
        ("outlined_clip", np.int32),
    ]
)


class Recording(NamedTuple):
    """The shapes of the picture and of its clips, in millimetres with y down."""

    rows: NDArray[np.void]  # one for each shape
    nodes: list[Node]
    outlines: Pieces
    dashes: Pieces
    has_curves: bool


class _Dashed(NamedTuple):
    pattern: DashPattern
    to_page: Matrix  # from the units of the pattern
    stated_length: float | None  # the attribute pathLength


class Recorder:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._nodes: list[Node] = []
        self._tables: list[NDArray[np.void]] = [np.empty(0, _ROW)]
        self._outlines: list[Pieces] = []
        self._dashes: list[Pieces] = []
        self._point_count = 0
        self._dash_count = 0.0
        self._has_curves = False
        self._begin_batch()

    def _begin_batch(self) -> None:
        self._first = len(self._nodes)
        self._texts: list[str] = []
        self._syntaxes: list[int] = []
        self._matrices: list[Matrix] = []
        self._rows: list[tuple[float, ...]] = []
        self._dashed: dict[int, _Dashed] = {}
        self._characters = 0

    def add(
        self, outline: Outline, look: Look, place: Place, node: Node, path_length: float | None = None
    ) -> None:
        stroke_matrix = place.matrix if look.scales_stroke else Matrix(MM_PER_PX, 0.0, 0.0, MM_PER_PX)
        is_dashed = False
        if look.dashes and look.stroke.alpha:
            is_dashed = True
            self._dashed[len(self._texts)] = _Dashed(look.dashes, stroke_matrix, path_length)
        self._rows.append(
            (
                look.fill.rgb,
                look.fill.alpha * place.opacity,
                look.evenodd,
                look.stroke.rgb,
                look.stroke.alpha * place.opacity,
                min(look.stroke_width * math.sqrt(abs(stroke_matrix.determinant)), MAX_COORDINATE_MM),
                look.states_width,
                look.states_paint,
                look.has_caps,
                is_dashed,
                look.is_patterned,
                place.clip,
                place.group,
                place.outlined_clip,
            )
        )
        self._nodes.append(node)
        self._texts.append(outline.text)
        self._syntaxes.append(outline.syntax)
        self._matrices.append(place.matrix)
        self._characters += len(outline.text)
        if len(self._texts) >= _BATCH_SHAPES or self._characters >= _BATCH_CHARACTERS:
            self._end_batch()

    def finish(self) -> Recording:
        self._end_batch()
        outlines = in_order(*self._outlines)
        dashes = in_order(*self._dashes)
        recording = Recording(np.concatenate(self._tables), self._nodes, outlines, dashes, self._has_curves)
        self._nodes = []
        for batches in (self._tables, self._outlines, self._dashes):
            batches.clear()
        return recording

    def _end_batch(self) -> None:
        if not self._texts:
            return
        source = self._scene.source
        table = np.array(self._rows, _ROW)
        tolerances = self._scene.tolerance_mm * np.where(table["is_dashed"], _DASHED_TOLERANCE, 1.0)
        segments = parsed(self._texts, self._syntaxes, source)
        flat = flatten(segments, self._matrices, tolerances, source, MAX_POINTS - self._point_count)
        self._remark(remarks.BAD_DATA, np.flatnonzero(segments.is_malformed))
        del segments
        outlines = self._within_range(Pieces(flat.paths, flat.shape), table["outlined_clip"] != NO_CLIP)
        self._point_count += len(flat.paths.points)
        self._has_curves |= flat.has_curves
        self._tables.append(table)
        self._outlines.append(Pieces(outlines.paths, self._first + outlines.sources))
        if (is_dashed := table["is_dashed"][outlines.sources]).any():
            dashes = self._dash(outlines.take(is_dashed), table["has_caps"])
            self._dashes.append(Pieces(dashes.paths, self._first + dashes.sources))
        self._begin_batch()

    def _remark(self, remark: remarks.Remark, shapes: Ints) -> None:
        for shape in shapes.tolist():
            self._scene.remarks.add(remark, self._nodes[self._first + shape])

    def _within_range(self, outlines: Pieces, is_of_clip: Bools) -> Pieces:
        points = outlines.paths.points
        if not len(points) or (points.min() > -MAX_COORDINATE_MM and points.max() < MAX_COORDINATE_MM):
            return outlines
        farthest = np.maximum.reduceat(np.abs(points).max(axis=1), outlines.paths.offsets[:-1])
        is_near = farthest < np.where(is_of_clip[outlines.sources], _FARTHEST_CLIP_MM, MAX_COORDINATE_MM)
        self._remark(remarks.TOO_FAR, outlines.sources[~is_near])
        return outlines.take(is_near)

    def _dash(self, lines: Pieces, has_caps: Bools) -> Pieces:
        shapes, which = np.unique(lines.sources, return_inverse=True)
        dashed = [self._dashed[shape] for shape in shapes.tolist()]
        chords = _chord_lengths(lines.paths, np.array([each.to_page for each in dashed])[which])
        totals = np.bincount(which, np.add.reduceat(chords, lines.paths.offsets[:-1])).tolist()
        patterns = [_scaled_pattern(each, total) for each, total in zip(dashed, totals, strict=True)]
        dashing = Dashing(lines.paths, chords, patterns, which)
        self._dash_count += dashing.count
        if not self._dash_count <= MAX_DASHES:
            raise self._scene.source.error(
                f"has more than the limit of {MAX_DASHES:,} dashes. Make them longer, or the lines solid."
            )
        dashes = dashing.dashes()
        shape = lines.sources[dashes.sources]
        is_seen = (
            has_caps[shape] | (dashes.paths.lengths() > 0) | (lines.paths.lengths() == 0)[dashes.sources]
        )
        return Pieces(dashes.paths, shape).take(is_seen)


def _chord_lengths(paths: Paths, matrices: Floats) -> Floats:
    """As they were before each path's matrix took it to the page."""
    a, b, c, d = np.repeat(matrices[:, :4], paths.counts, axis=0).T
    x, y = np.diff(paths.points, axis=0, prepend=paths.points[:1]).T
    lengths = np.hypot(d * x - c * y, a * y - b * x) / np.abs(a * d - b * c)
    lengths[paths.offsets[:-1]] = 0.0
    return np.asarray(lengths, np.float64)


def _scaled_pattern(dashed: _Dashed, length: float) -> DashPattern:
    if not (dashed.stated_length and length):
        return dashed.pattern
    scale = length / dashed.stated_length
    return DashPattern(tuple(scale * each for each in dashed.pattern.lengths), scale * dashed.pattern.phase)
