"""What can be seen of lines and regions that are painted in order among areas that cover them."""

import numpy as np
import shapely

from plotterd.geometry.areas import Areas
from plotterd.geometry.clip import Clipper
from plotterd.geometry.pieces import Pieces, in_order
from plotterd.geometry.plane import norm, resolution
from plotterd.geometry.regions import Regions, regions_of
from plotterd.jit import in_threads
from plotterd.paths import Bools, Floats, Ints, Paths

_SIDESTEP = 100  # times what rounding could account for: how far beside an edge to look
_BATCHES = 64  # of regions, to share between threads
_SLIVER = 100  # in sidesteps: a shorter piece comes of the step itself


class Covers:
    """An area for each shape of a picture, in painting order. One that hides nothing has no rings.

    Everything that is asked about carries the number of its shape, and only later shapes hide it. A line
    along an area's edge is half covered. It is hidden if `draws_edge` says that the area's own line takes
    its place, or if its other half is covered too.
    """

    def __init__(self, areas: Areas, draws_edge: Bools) -> None:
        self._areas = areas
        self._has_bare_edges = bool((~draws_edge & (areas.counts > 0)).any())
        self._clipper = Clipper(areas, holds_edge=draws_edge)

    def seen_lines(self, lines: Pieces) -> Pieces:
        """The parts that no later area covers, with their shapes' numbers as `sources`."""
        if not len(self._areas.rings):
            return lines
        seen = _outside(self._clipper, lines)
        if not self._has_bare_edges:
            return seen
        closed = self._clipper.holding_edges()
        on_edges = closed.inside(seen.paths, first=seen.sources + 1)
        if not len(on_edges.paths):
            return seen
        half_seen = self._with_a_bare_side(Pieces(on_edges.paths, seen.sources[on_edges.sources]))
        return in_order(_outside(closed, seen), half_seen)

    def seen_regions(self, regions: Regions, shapes: Ints) -> Regions:
        """Each region, which belongs to that shape, less the later areas."""
        tree = shapely.STRtree(regions_of(self._areas))

        def seen(index: int) -> shapely.Geometry:
            near = tree.query(regions[index])
            later = tree.geometries[near[near > shapes[index]]]
            if not len(later):
                return regions[index]
            over = later[shapely.intersects(regions[index], later)]
            return shapely.difference(regions[index], shapely.union_all(over))

        batches = np.array_split(np.arange(len(regions)), _BATCHES)
        parts = in_threads(lambda batch: [seen(index) for index in batch], batches)
        return np.array([region for part in parts for region in part], dtype=object)

    def _with_a_bare_side(self, lines: Pieces) -> Pieces:
        """Of lines along edges, the parts that can be seen from a little to their left or their right."""
        paths = lines.paths
        ends = np.flatnonzero(paths.chord_lengths())
        owners = paths.owners[ends]
        firsts = lines.sources[owners] + 1
        chords = Paths.from_counts(
            paths.points[np.column_stack([ends - 1, ends]).ravel()], np.full(len(ends), 2)
        )
        along = chords.ends - chords.starts
        sidestep = _SIDESTEP * resolution(self._areas.rings.points)
        leftwards = along[:, ::-1] * (-sidestep, sidestep) / norm(along)[:, None]

        on_left = _shifted(Pieces.whole(chords), leftwards).paths
        bare_left = self._clipper.outside(on_left, first=firsts)
        on_right = _shifted(self._clipper.inside(on_left, first=firsts), -2 * leftwards)
        seen = self._clipper.outside(on_right.paths, first=firsts[on_right.sources])
        bare_right = Pieces(seen.paths, on_right.sources[seen.sources])
        parts = in_order(_shifted(bare_left, -leftwards), _shifted(bare_right, leftwards))
        parts = parts.take(parts.paths.lengths() > _SLIVER * sidestep)

        owners = owners[parts.sources]
        hidden_lengths = paths.lengths() - np.bincount(owners, parts.paths.lengths(), len(paths))
        is_whole = hidden_lengths <= _SLIVER * sidestep * paths.counts
        return in_order(
            lines.take(is_whole), Pieces(parts.paths, lines.sources[owners]).take(~is_whole[owners])
        )


def hide_any(areas: Areas, which: Bools, lines: Pieces) -> Bools:
    """Whether each area, if `which` picks it, has inside it some of a line from an earlier shape."""
    answers = np.zeros(len(areas), np.bool_)
    if not (which.any() and len(lines.paths)):
        return answers
    tree = shapely.STRtree(lines.paths.to_shapely_array())
    for shape, region in zip(np.flatnonzero(which), regions_of(areas.take(which)), strict=True):
        near = tree.query(region)
        earlier = tree.geometries[near[lines.sources[near] < shape]]
        shapely.prepare(region)
        answers[shape] = any(region.intersects(line) and not region.touches(line) for line in earlier)
    return answers


def _outside(clipper: Clipper, lines: Pieces) -> Pieces:
    seen = clipper.outside(lines.paths, first=lines.sources + 1)
    return Pieces(seen.paths, lines.sources[seen.sources])


def _shifted(pieces: Pieces, shifts: Floats) -> Pieces:
    """Each piece moved by the shift of its source."""
    paths = pieces.paths
    return Pieces(Paths(paths.points + shifts[pieces.sources[paths.owners]], paths.offsets), pieces.sources)
