"""Breaklines: segments along which the height changes evenly, and which no triangle may cross.

They are rows of two point numbers. Before they can be edges of a mesh, they need a point wherever they meet.
"""

from typing import NamedTuple

import numpy as np

from plotterd.errors import InputError
from plotterd.geometry.plane import resolution
from plotterd.paths import Bools, Floats, Ints
from plotterd.surface.locate import Locator
from plotterd.surface.mesh import NEXT, NO_TRIANGLE, Mesh, first_occurrences, mean_heights
from plotterd.surface.overlaps import BoxIndex
from plotterd.surface.segments import Stops, crossings, distinct, keys_of, stops_on, through_points
from plotterd.surface.triangulate import build_mesh

NO_SEGMENTS: Ints = np.empty((0, 2), np.int64)
MOST_CROSSINGS = 200_000

_MOST_ROUNDS = 12  # of cutting; a second is needed only where rounding has bent a piece across another
_WELL_SPANNED = 2.0  # a triangle no longer than this many times its breakline lies on measured ground


class Network(NamedTuple):
    """Points, and segments between them that meet only at their ends."""

    points: Floats  # those that were given, and then the crossings
    z: Floats
    breaklines: Ints
    walls: Ints  # other segments that are to be edges, such as a boundary's

    @property
    def edges(self) -> Ints:
        return np.concatenate([self.breaklines, self.walls])


class Meetings(NamedTuple):
    """Places on breaklines, and the heights that the lines through each of them have there."""

    places: Floats
    low: Floats
    high: Floats


def with_line_heights(points: Floats, z: Floats, breaklines: Ints) -> Floats:
    """A point that lies on a breakline, and is no vertex of one, takes the line's height."""
    loose = np.setdiff1d(np.arange(len(points)), breaklines)
    on_lines = _line_heights(points, z, breaklines, points[loose], resolution(points))
    heights = z.copy()
    heights[loose] = np.where(np.isnan(on_lines), z[loose], on_lines)
    return heights


def meetings(points: Floats, z: Floats, breaklines: Ints) -> Meetings:
    """Where the lines cross, or one has a vertex on the length of another."""
    width = resolution(points)
    vertices = points[np.unique(breaklines)]
    touches = stops_on(points, breaklines, vertices, width)
    touching = vertices[touches.place[(touches.share > 0) & (touches.share < 1)]]
    places = np.concatenate([touching, _crossing_places(points, breaklines, breaklines)])
    stops = stops_on(points, breaklines, places, 2 * width)
    heights = _heights_at(stops, z, breaklines)
    low = np.full(len(places), np.inf)
    high = np.full(len(places), -np.inf)
    np.fmin.at(low, stops.place, heights)
    np.fmax.at(high, stops.place, heights)
    return Meetings(places, low, high)


def joined(points: Floats, z: Floats, breaklines: Ints, walls: Ints = NO_SEGMENTS) -> Network:
    """With a point at each crossing, which has the mean height of the breaklines through it."""
    first = first_occurrences(points)
    z = mean_heights(z, first)
    width = resolution(points)
    sites = np.unique(first)
    lines = distinct(first[breaklines])
    walls = first[walls]
    for _ in range(_MOST_ROUNDS):
        lines = through_points(points, lines, sites, width)
        walls = through_points(points, walls, sites, width)
        places = _crossing_places(points, lines, np.concatenate([lines, walls]))
        if not len(places):
            return Network(points, z, lines, walls)
        places = _apart(places, points[np.unique(lines)], width / 2)
        z = np.append(z, _line_heights(points, z, lines, places, 2 * width))
        sites = np.append(sites, len(points) + np.arange(len(places)))
        points = np.concatenate([points, places])
    x, y = _crossing_places(points, lines, np.concatenate([lines, walls]))[0]
    raise InputError(
        f"Breaklines are tangled too finely to be told apart at ({x:.10g}, {y:.10g}). Part them."
    )


def cut_into(mesh: Mesh, z: Floats, breaklines: Ints) -> tuple[Mesh, Network]:
    """A given mesh, over the same ground, with new triangles only where a breakline crosses its own."""
    edges = mesh.edges()
    lines = distinct(mesh.first[breaklines])
    if np.isin(keys_of(lines), keys_of(edges)).all():
        return mesh, Network(mesh.points, z, lines, NO_SEGMENTS)
    is_kept = np.isin(keys_of(edges), keys_of(mesh.outline()))
    is_kept[np.setdiff1d(np.arange(len(edges)), crossings(mesh.points, lines, edges).other)] = True
    network = joined(mesh.points, z, lines, edges[is_kept])
    whole = build_mesh(network.points, edges=network.edges)
    holders, _ = Locator(mesh).locate(whole.points[whole.triangles].mean(axis=1))
    return whole.subset(holders != NO_TRIANGLE), network


def with_breaklines_kept(whole: Mesh, trimmed: Mesh, breaklines: Ints) -> Mesh:
    """As if the trimming from the outside in had stopped at the triangles that carry the breaklines."""
    from scipy.sparse import coo_array, csgraph

    count = len(whole.triangles)
    is_gone = ~np.isin(_triangle_keys(whole), _triangle_keys(trimmed)) & ~_carriers(whole, breaklines)
    across = np.where(whole.neighbours == NO_TRIANGLE, count, whole.neighbours)  # the outside is the last
    triangle, side = np.nonzero(is_gone[:, None] & np.append(is_gone, True)[across])
    links = coo_array((np.ones(len(triangle)), (triangle, across[triangle, side])), shape=(count + 1,) * 2)
    part = csgraph.connected_components(links, directed=False)[1]
    return whole.subset(part[:count] != part[count])


def _carriers(mesh: Mesh, breaklines: Ints) -> Bools:
    """The shorter of the triangles on each breakline, and the other unless it spans a bay."""
    sides = np.stack([mesh.triangles, mesh.triangles[:, NEXT]], axis=2)
    lengths = mesh.side_lengths()
    longest = lengths.max(axis=1, keepdims=True)
    longest_across = np.append(longest, np.inf)[mesh.neighbours]
    is_needed = longest <= np.maximum(longest_across, _WELL_SPANNED * lengths)
    return (np.isin(keys_of(sides), keys_of(breaklines)) & is_needed).any(axis=1)


def _triangle_keys(mesh: Mesh) -> Ints:
    """No two triangles of a mesh begin with the same side, in the same direction."""
    return mesh.triangles[:, 0].astype(np.int64) * len(mesh.points) + mesh.triangles[:, 1]


def _crossing_places(points: Floats, breaklines: Ints, others: Ints) -> Floats:
    """`others` begins with the breaklines."""
    if not len(breaklines):
        return np.empty((0, 2))
    found = crossings(points, breaklines, others)
    places = found.places[found.one < found.other]
    if len(places) > MOST_CROSSINGS:
        raise InputError(
            f"The breaklines cross each other {len(places):,} times; the limit is {MOST_CROSSINGS:,}. "
            "Check that each line's vertices are in order."
        )
    return places


def _apart(places: Floats, taken: Floats, width: float) -> Floats:
    """Without the places that are within `width` of a taken one, or of an earlier one."""
    every = np.concatenate([taken, places])
    is_new = np.ones(len(places), bool)
    for place, other in BoxIndex(every, every, width / 2).batches(places, places):
        is_new[place[other < len(taken) + place]] = False
    return places[is_new]


def _line_heights(points: Floats, z: Floats, breaklines: Ints, places: Floats, width: float) -> Floats:
    """The mean height of the breaklines through each place, or NaN."""
    stops = stops_on(points, breaklines, places, width)
    sums = np.bincount(stops.place, _heights_at(stops, z, breaklines), len(places))
    counts = np.bincount(stops.place, minlength=len(places))
    return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan)


def _heights_at(stops: Stops, z: Floats, breaklines: Ints) -> Floats:
    start, end = z[breaklines[stops.segment].T]
    return np.where(stops.share == 1, end, start + stops.share * (end - start))
