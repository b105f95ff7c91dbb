"""What can be seen of lines and regions that are painted in order among areas that cover them."""

from functools import cached_property

import numpy as np
import shapely

from plotterd.geometry.areas import Areas
from plotterd.geometry.clip import Clipper
from plotterd.geometry.pieces import Pieces, in_order
from plotterd.geometry.plane import norm, resolution
from plotterd.geometry.regions import Regions, regions_of
from plotterd.paths import Bools, Ints, Paths

_SIDESTEP = 100  # times what rounding could account for: how far beside an edge to look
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
        seen = regions.copy()
        for index, shape in enumerate(shapes.tolist()):
            near = self._tree.query(regions[index])
            later = self._tree.geometries[near[near > shape]]
            if len(later):
                over = later[shapely.intersects(regions[index], later)]
                seen[index] = shapely.difference(regions[index], shapely.union_all(over))
        return seen

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(regions_of(self._areas))

    def _with_a_bare_side(self, lines: Pieces) -> Pieces:
        """Of lines along edges, the parts that can be seen from a little to their left or their right."""
        paths = lines.paths
        ends = np.flatnonzero(paths.chord_lengths())
        chords = np.stack([paths.points[ends - 1], paths.points[ends]], axis=1)
        shapes = lines.sources[paths.owners[ends]]
        along = chords[:, 1] - chords[:, 0]
        sidestep = _SIDESTEP * resolution(self._areas.rings.points)
        leftwards = along[:, ::-1] * (-sidestep, sidestep) / norm(along)[:, None]
        sides = []
        for shift in (leftwards, -leftwards):
            beside = Paths.from_counts((chords + shift[:, None]).reshape(-1, 2), np.full(len(chords), 2))
            seen = self._clipper.outside(beside, first=shapes + 1)
            seen = seen.take(seen.paths.lengths() > _SLIVER * sidestep)
            points = seen.paths.points - np.repeat(shift[seen.sources], seen.paths.counts, axis=0)
            sides.append(Pieces(Paths(points, seen.paths.offsets), shapes[seen.sources]))
        return in_order(*sides)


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
