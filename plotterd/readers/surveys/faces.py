"""A file's own triangles as terrain, which has one height at each place."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from plotterd.errors import counted
from plotterd.heights import Survey
from plotterd.paths import Bools, Floats, Ints
from plotterd.readers.source import Source
from plotterd.readers.surveys.assembly import edges_of, first_equal, only_on

_PROBES = 24


def fans(polygons: Sequence[Sequence[int]]) -> Ints:
    """Faces of any number of corners as triangles, each a fan about its first corner."""
    triangles = [(face[0], face[k], face[k + 1]) for face in polygons for k in range(1, len(face) - 1)]
    return np.array(triangles, dtype=np.int64).reshape(-1, 3)


def as_terrain(survey: Survey, source: Source) -> Survey:
    """Of a solid, only its top. Faces that still lie over each other give way to a triangulation."""
    if survey.faces is None:
        return survey
    given = len(survey.faces)
    places = np.column_stack([survey.x, survey.y])
    areas = np.nan_to_num(doubled_areas(places[survey.faces]))
    faces = survey.faces[areas != 0]  # without walls
    areas = areas[areas != 0]
    if not len(faces):
        raise source.error("has no face that covers any ground, seen from above. Check --up-axis.")

    is_anticlockwise = areas > 0
    if _covers(places[faces[is_anticlockwise]], places[faces[~is_anticlockwise]]):
        top = _upper_side(survey.z[faces], areas)
        left_out = counted(given - int(top.sum()), "face")
        source.report.note(f"{source.name} is a solid: left out {left_out} of its sides and base.")
        faces = faces[top]
        areas = areas[top]

    anticlockwise = np.where(areas[:, None] > 0, faces, faces[:, ::-1])
    is_repeat = first_equal(np.sort(faces, axis=1).astype(np.float64)) != np.arange(len(faces))
    survey = replace(survey, faces=faces[~is_repeat])
    if _is_folded(first_equal(places)[anticlockwise[~is_repeat]]):
        source.report.warn(
            f"Some faces of {source.name} lie over others, so its points were triangulated afresh."
        )
        return replace(only_on(survey, faces), faces=None)
    return only_on(survey, faces) if len(faces) < given else survey


def doubled_areas(corners: Floats) -> Floats:
    """Of triangles given as three rows of x and y each; positive for those that wind anticlockwise."""
    u = corners[:, 1] - corners[:, 0]
    v = corners[:, 2] - corners[:, 0]
    return u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0]


def _covers(anticlockwise: Floats, clockwise: Floats) -> bool:
    """Whether most faces of one winding lie over faces of the other, as a solid's top does over its base."""
    if not (len(anticlockwise) and len(clockwise)):
        return False
    low = anticlockwise.min(axis=1)
    high = anticlockwise.max(axis=1)
    weights = np.array([0.3, 0.3183, 0.3817])  # off the middle, where a regular mesh has its edges
    probes = weights @ clockwise[:: len(clockwise) // _PROBES + 1]
    covered = sum(
        1 for probe in probes if _holds(anticlockwise[((low <= probe) & (probe <= high)).all(axis=1)], probe)
    )
    return 2 * covered > len(probes)


def _holds(triangles: Floats, place: Floats) -> bool:
    """Whether a place is in any of these anticlockwise triangles."""
    spokes = triangles - place
    following = np.roll(spokes, -1, axis=1)
    turns = spokes[..., 0] * following[..., 1] - spokes[..., 1] * following[..., 0]
    return bool((turns >= 0).all(axis=1).any())


def _upper_side(corner_heights: Floats, areas: Floats) -> Bools:
    """The faces of whichever winding lies higher, since some programs wind a solid inside out."""
    heights = corner_heights.mean(axis=1)
    is_anticlockwise = areas > 0
    sides = (is_anticlockwise, ~is_anticlockwise)
    return max(sides, key=lambda side: np.average(heights[side], weights=np.abs(areas[side])))


def _is_folded(anticlockwise: Ints) -> bool:
    """Whether two faces lie on the same side of an edge."""
    edges = edges_of(anticlockwise)
    keys = np.sort(edges[:, 0] * (edges.max() + 1) + edges[:, 1])
    return bool((keys[1:] == keys[:-1]).any())
