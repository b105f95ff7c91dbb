"""Telling, from their geometry, which recorded shapes are ink, which are paper, and which cannot be seen."""

import numpy as np

from plotterd.geometry.pieces import Pieces
from plotterd.geometry.plane import path_boxes
from plotterd.paths import Bools, Box, Floats, Paths
from plotterd.readers.drawings.picture import WHITE, of_shapes
from plotterd.readers.drawings.svg import remarks
from plotterd.readers.drawings.svg.recording import Recording
from plotterd.readers.drawings.svg.remarks import Remark
from plotterd.readers.drawings.svg.scene import NO_CLIP, Scene

PAGE_SLACK_MM = 0.14  # half a pixel, by which a background may fall short

_BATCH_POINTS = 500_000  # which bounds the memory for arithmetic on them
_FLAT = 1e-9  # an area, as a share of the square of the outline's size
_NOTICED_GAP_MM = 0.1
_UPRIGHT_MM = 0.003
_RECTANGLE_POINTS = (4, 6)
_NO_BOX = (np.inf, np.inf, -np.inf, -np.inf)


def seen_outlines(recording: Recording, is_background: Bools, scene: Scene) -> Pieces:
    """The picture's outlines, less those that have no stroke and enclose nothing.

    In a file that paints nothing but its background, open lines are meant as lines, and get a stroke.
    """
    rows = recording.rows
    in_picture = rows["outlined_clip"] == NO_CLIP
    outlines = of_shapes(recording.outlines, in_picture)
    is_stroked = rows["stroke_opacity"] > 0
    is_flat = np.zeros(len(outlines.paths), np.bool_)
    unstroked = ~is_stroked[outlines.sources]
    if unstroked.any():
        batches = np.flatnonzero(np.diff(outlines.paths.offsets[:-1][unstroked] // _BATCH_POINTS)) + 1
        for batch in np.split(np.flatnonzero(unstroked), batches):
            is_flat[batch] = _are_flat(outlines.paths.take(batch))
    if not rows["states_paint"][in_picture & ~is_background].any():
        lines = outlines.sources[
            (is_flat | ~outlines.paths.closed) & unstroked & ~is_background[outlines.sources]
        ]
        rows["stroke_opacity"][lines] = rows["fill_opacity"][lines]
        rows["fill_opacity"][lines] = 0.0
        is_flat[:] = False
        if len(lines):
            scene.source.report.note(
                f"{scene.source.name} gives no stroke or fill, so its lines are drawn as written."
            )
    if is_flat.any():
        is_lost = _has_any(outlines, is_flat, len(rows)) & ~_has_any(outlines, ~is_flat, len(rows))
        remark_on(remarks.UNPAINTED, is_lost, recording, scene)
        outlines = outlines.take(~is_flat)
    _remark_on_odd_outlines(recording, outlines, scene)
    return outlines


def _remark_on_odd_outlines(recording: Recording, outlines: Pieces, scene: Scene) -> None:
    """Where ink is added to what the file wrote, or may be more than a browser shows."""
    rows = recording.rows
    paths = outlines.paths
    edges = np.flatnonzero((rows["stroke_opacity"] == 0)[outlines.sources])
    gaps_mm = np.abs(paths.points[paths.offsets[edges]] - paths.points[paths.offsets[edges + 1] - 1])
    is_open = (gaps_mm > _NOTICED_GAP_MM).any(axis=1)
    remark_on(remarks.CLOSED, np.bincount(outlines.sources[edges[is_open]]) > 0, recording, scene)
    has_length = _has_any(outlines, _have_length(outlines.paths), len(rows))
    has_points = _has_any(outlines, np.ones(len(outlines.paths), np.bool_), len(rows))
    remark_on(remarks.DOT, has_points & ~has_length & ~rows["has_caps"], recording, scene)


def backgrounds(recording: Recording, page: Box) -> Bools:
    """Which shapes are rectangles without a stroke that fill the page, however they are written."""
    rows = recording.rows
    outlines = recording.outlines
    fewest, most = _RECTANGLE_POINTS
    is_alone = (np.bincount(outlines.sources, minlength=len(rows)) == 1) & (rows["outlined_clip"] == NO_CLIP)
    counts = outlines.paths.counts
    candidates = outlines.take(
        (is_alone & (rows["stroke_opacity"] == 0))[outlines.sources] & (fewest <= counts) & (counts <= most)
    )
    boxes = path_boxes(candidates.paths)
    inner = page.grown(-PAGE_SLACK_MM)
    covers = (boxes[:, :2] < inner[:2]).all(axis=1) & (boxes[:, 2:] > inner[2:]).all(axis=1)
    found = np.zeros(len(rows), np.bool_)
    for index in np.flatnonzero(covers).tolist():
        corners = candidates.paths[index]
        steps = np.abs(np.roll(corners, 1, axis=0) - corners)
        found[candidates.sources[index]] = (steps.min(axis=1) < _UPRIGHT_MM).all()
    return found


def white_on_nothing(recording: Recording, outlines: Pieces) -> Bools:
    """White fills that come before any other paint near them, in a picture that is not all white."""
    rows = recording.rows
    is_white = (rows["fill_rgb"] == WHITE) & (rows["fill_opacity"] > 0) & (rows["stroke_opacity"] == 0)
    found = np.zeros(len(rows), np.bool_)
    is_colored = ((rows["fill_rgb"] != WHITE) & (rows["fill_opacity"] > 0)) | (
        (rows["stroke_rgb"] != WHITE) & (rows["stroke_opacity"] > 0)
    )
    if not (is_white[outlines.sources].any() and is_colored[outlines.sources].any()):
        return found
    boxes = shape_boxes(outlines, len(rows))
    half_widths = np.where(rows["stroke_opacity"] > 0, rows["stroke_width_mm"] / 2, 0.0)[:, None]
    lows = np.minimum.accumulate(np.where(is_colored[:, None], boxes[:, :2] - half_widths, np.inf))
    highs = np.maximum.accumulate(np.where(is_colored[:, None], boxes[:, 2:] + half_widths, -np.inf))
    is_apart = ((boxes[:, :2] > highs) | (boxes[:, 2:] < lows)).any(axis=1)
    return np.asarray(is_white & is_apart & np.isfinite(boxes[:, 0]))


def shape_boxes(outlines: Pieces, count: int) -> Floats:
    """As `path_boxes`. A shape without outlines has one that meets nothing."""
    boxes = np.full((count, 4), _NO_BOX)
    of_paths = path_boxes(outlines.paths)
    np.minimum.at(boxes[:, :2], outlines.sources, of_paths[:, :2])
    np.maximum.at(boxes[:, 2:], outlines.sources, of_paths[:, 2:])
    return boxes


def _are_flat(paths: Paths) -> Bools:
    """Whether each lies on one straight line: its triangles with its first point then have no area."""
    spokes = paths.points.view(np.complex128)[:, 0] - np.repeat(
        paths.starts.view(np.complex128)[:, 0], paths.counts
    )
    areas = np.zeros(len(spokes))
    areas[1:] = np.abs(spokes.real[:-1] * spokes.imag[1:] - spokes.imag[:-1] * spokes.real[1:])
    reach = np.maximum.reduceat(np.abs(spokes), paths.offsets[:-1])
    return np.asarray(np.add.reduceat(areas, paths.offsets[:-1]) <= _FLAT * reach**2)


def _have_length(paths: Paths) -> Bools:
    points = paths.points.view(np.complex128)[:, 0]
    moves = np.concatenate(([False], points[1:] != points[:-1]))
    moves[paths.offsets[:-1]] = False
    return np.asarray(np.logical_or.reduceat(moves, paths.offsets[:-1]))


def _has_any(outlines: Pieces, which: Bools, count: int) -> Bools:
    """For each shape, whether `which` picks any of its outlines."""
    return np.bincount(outlines.sources[which], minlength=count) > 0


def remark_on(remark: Remark, shapes: Bools, recording: Recording, scene: Scene) -> None:
    for shape in np.flatnonzero(shapes).tolist():
        scene.remarks.add(remark, recording.nodes[shape])
