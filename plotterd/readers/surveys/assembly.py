"""Making a survey of points, lines and triangles, and taking a part of one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from plotterd.heights import Ground, Survey
from plotterd.paths import Bools, Floats, Ints


def assembled(
    ground: Ground,
    points: Floats | None = None,
    lines: Sequence[Floats] = (),
    triangles: Floats | None = None,
) -> Survey:
    """From `points` and each line as rows of x, y and z, and `triangles` as three such rows each.

    The lines become breaklines. A vertex that repeats an earlier point exactly is that point.
    """
    loose = np.empty((0, 3)) if points is None else points.reshape(-1, 3)
    corners = np.empty((0, 3)) if triangles is None else triangles.reshape(-1, 3)
    vertices = np.concatenate([loose, corners, *lines])
    first = first_equal(vertices) if len(vertices) > len(loose) else np.arange(len(loose))
    first[: len(loose)] = np.arange(len(loose))
    is_new = first == np.arange(len(vertices))
    numbers = (np.cumsum(is_new) - 1)[first]

    faces = numbers[len(loose) : len(loose) + len(corners)].reshape(-1, 3)
    on_lines = numbers[len(loose) + len(corners) :]
    line_of = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    segments = np.column_stack([on_lines[:-1], on_lines[1:]])[line_of[:-1] == line_of[1:]]
    segments = segments[segments[:, 0] != segments[:, 1]]
    x, y, z = np.ascontiguousarray(vertices[is_new].T)
    return Survey(x, y, z, ground, faces=or_none(faces), breaklines=or_none(segments))


def first_equal(rows: Floats) -> Ints:
    """For each row, the index of the first that equals it."""
    order = np.lexsort(rows.T)
    starts_run = np.ones(len(rows), dtype=bool)
    starts_run[1:] = (rows[order[1:]] != rows[order[:-1]]).any(axis=1)
    first = np.empty(len(rows), dtype=np.int64)
    first[order] = order[starts_run][np.cumsum(starts_run) - 1]
    return first


def subset(survey: Survey, keep: Bools) -> Survey:
    """Those points, with the faces and the breaklines that join only them."""
    if keep.all():
        return survey
    numbers = np.cumsum(keep) - 1

    def renumbered(rows: Ints | None) -> Ints | None:
        return None if rows is None else or_none(numbers[rows[keep[rows].all(axis=1)]])

    return replace(
        survey,
        x=survey.x[keep],
        y=survey.y[keep],
        z=survey.z[keep],
        faces=renumbered(survey.faces),
        breaklines=renumbered(survey.breaklines),
        line_numbers=None if survey.line_numbers is None else survey.line_numbers[keep],
    )


def only_on(survey: Survey, rows: Ints) -> Survey:
    """Without the points that none of these faces, or segments, uses."""
    return subset(survey, np.bincount(rows.ravel(), minlength=len(survey.z)) > 0)


def edges_of(faces: Ints) -> Ints:
    """Three rows for each face, each from one corner to the next."""
    return np.stack([faces, np.roll(faces, -1, axis=1)], axis=2).reshape(-1, 2)


def or_none(rows: Ints) -> Ints | None:
    return rows if len(rows) else None
