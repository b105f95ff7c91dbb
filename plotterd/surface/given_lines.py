"""Breaklines as a Python caller gives them: shapely lines, or arrays of vertices."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from plotterd.errors import InputError
from plotterd.paths import Floats, Ints
from plotterd.surface.mesh import GREATEST_COORDINATE
from plotterd.surface.triangulate import NO_POINT, point_numbers

if TYPE_CHECKING:
    from shapely import Geometry

GivenLines: TypeAlias = "Geometry | ArrayLike | Iterable[Geometry | ArrayLike]"

_FORM = "Give shapely lines, or a list with an array of x, y, z rows for each line."


def with_given_lines(points: Floats, z: Floats, given: GivenLines) -> tuple[Floats, Floats, Ints]:
    """The points and heights, followed by the lines' new vertices, and the segments between them.

    A vertex without a height must be one of the points.
    """
    lines = _vertex_arrays(given)
    vertices = np.concatenate([np.empty((0, 3)), *lines])
    places = vertices[:, :2]
    if not (np.abs(places) < GREATEST_COORDINATE).all():
        raise InputError("A breakline has a coordinate that is NaN, infinite or beyond 1e100. Leave it out.")
    numbers = point_numbers(points, places)
    has_height = np.isfinite(vertices[:, 2])
    if (is_lost := ~has_height & (numbers == NO_POINT)).any():
        x, y = places[is_lost.argmax()]
        raise InputError(
            f"The breakline's vertex at ({x:.10g}, {y:.10g}) has no height, and is not one of the points. "
            "Give the lines a z."
        )
    is_new = has_height & (np.append(z, np.nan)[numbers] != vertices[:, 2])
    numbers[is_new] = len(points) + np.arange(np.count_nonzero(is_new))
    line_of = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    segments = np.column_stack([numbers[:-1], numbers[1:]])[line_of[:-1] == line_of[1:]]
    return np.concatenate([points, places[is_new]]), np.append(z, vertices[is_new, 2]), segments


def _vertex_arrays(given: object) -> list[Floats]:
    """Rows of x, y and z for each line, with NaN for a height that is not given."""
    import shapely

    if isinstance(given, shapely.LineString):
        return [shapely.get_coordinates(given, include_z=True)]
    if isinstance(given, shapely.Polygon):
        return _vertex_arrays(list(shapely.get_rings(given)))
    if isinstance(given, shapely.geometry.base.BaseMultipartGeometry):
        return _vertex_arrays(list(given.geoms))
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(f"breaklines cannot be or hold a {type(given).__name__}. {_FORM}")
    parts = list(given)
    try:
        rows = np.array(parts, np.float64)
    except (TypeError, ValueError):
        rows = None
    if rows is None or rows.ndim != 2:
        return [line for part in parts for line in _vertex_arrays(part)]
    if len(rows) < 2 or rows.shape[1] not in (2, 3):
        raise InputError(f"A breakline cannot have the shape {rows.shape}. {_FORM}")
    return [rows if rows.shape[1] == 3 else np.column_stack([rows, np.full(len(rows), np.nan)])]
