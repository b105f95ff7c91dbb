"""Where the meridians and parallels of round degrees run on the page."""

from typing import NamedTuple

import numpy as np

from plotterd.geometry.clip import clip
from plotterd.layers.frame.ticks import DEGREE_STEPS, X_AXIS, Y_AXIS, angle_texts, multiples
from plotterd.optimize.simplify import simplify
from plotterd.paths import Box, Floats, Paths, inverse, transform_points
from plotterd.readers.projections.longitudes import TURN, in_one_piece
from plotterd.readers.projections.points import lattice_over, projected, system_of_ground
from plotterd.readers.projections.systems import system_named
from plotterd.sheet.placement import Placement

_LEAST_APART = 14.0  # in heights of the small text
_SAMPLES_A_SIDE = 41
_POINTS_A_LINE = 400
_LONGEST_CHORD = 0.1  # of the frame; a longer one jumps across a cut in the projection
_MOST_RETURN_ERROR_DEG = 0.01


class Line(NamedTuple):
    axis: int  # X_AXIS for a meridian, which is at one longitude
    text: str
    paths: Paths  # inside the frame


class _Projection(NamedTuple):
    """Between degrees and the page."""

    crs: str
    degrees_crs: str
    to_paper: Floats

    def in_degrees(self, places: Floats) -> Floats:
        return projected(transform_points(places, inverse(self.to_paper)), self.crs, self.degrees_crs)

    def on_page(self, degrees: Floats) -> Floats:
        """NaN for what the projection hides, or puts where something else belongs."""
        places = transform_points(projected(degrees, self.degrees_crs, self.crs), self.to_paper)
        error = np.abs((self.in_degrees(places) - degrees + TURN / 2) % TURN - TURN / 2)
        error[:, 0] *= np.cos(np.radians(degrees[:, 1]))
        return np.where((error <= _MOST_RETURN_ERROR_DEG).all(axis=1, keepdims=True), places, np.nan)


def graticule_lines(placement: Placement, tolerance_mm: float) -> list[Line] | None:
    """None if the map's coordinates have no known place on a globe."""
    crs = system_of_ground(placement.ground)
    degrees_crs = crs if placement.ground.geographic else crs and system_named(crs).degrees_crs
    if not (crs and degrees_crs):
        return None
    projection = _Projection(crs, degrees_crs, placement.to_paper)
    frame = placement.frame
    degrees = projection.in_degrees(lattice_over(frame, _SAMPLES_A_SIDE).reshape(-1, 2))
    span = _span(degrees, projection, frame)
    if span is None:
        return None

    lines: list[Line] = []
    for axis in (X_AXIS, Y_AXIS):
        step = _step(degrees[:, axis], frame, _LEAST_APART * placement.text_mm)
        values = [
            each for each in multiples(step, span[axis], span[axis + 2]) if axis == X_AXIS or abs(each) < 90
        ]
        for value, text in zip(values, angle_texts(values, axis), strict=True):
            along = np.full((_POINTS_A_LINE, 2), float(value))
            along[:, 1 - axis] = np.linspace(span[1 - axis], span[3 - axis], _POINTS_A_LINE)
            paths = clip(_unbroken_runs(projection.on_page(along), frame), frame)
            if len(paths) and not _is_drawn(paths, lines):
                lines.append(Line(axis, text, simplify(paths, tolerance_mm / 2)))
    return lines


def _span(degrees: Floats, projection: _Projection, frame: Box) -> Box | None:
    """The longitudes and latitudes in the frame, and a little more."""
    known = degrees[~np.isnan(degrees[:, 0])]
    if not len(known):
        return None
    span = Box.around(np.column_stack([in_one_piece(known[:, 0]), known[:, 1]]))
    margin_x, margin_y = 2 * np.array(span.size) / _SAMPLES_A_SIDE
    west, east = span.left - margin_x, span.right + margin_x
    south, north = max(span.bottom - margin_y, -90.0), min(span.top + margin_y, 90.0)
    poles = projection.on_page(np.array([(0.0, -90.0), (0.0, 90.0)]))
    has_south, has_north = (bool(((frame[:2] <= pole) & (pole <= frame[2:])).all()) for pole in poles)
    is_projection = projection.crs != projection.degrees_crs
    if is_projection and (east - west > 0.75 * TURN or has_south or has_north):
        west, east = -TURN / 2, TURN / 2
    return Box(west, -90.0 if has_south else south, east, 90.0 if has_north else north)


def _step(degrees: Floats, frame: Box, least_apart_mm: float) -> float:
    """The least round step whose lines are usually that far apart on paper."""
    samples = degrees.reshape(_SAMPLES_A_SIDE, _SAMPLES_A_SIDE)
    across = np.diff(samples, axis=1)[1:] / frame.width
    up = np.diff(samples, axis=0)[:, 1:] / frame.height
    rates = np.hypot(across, up) * (_SAMPLES_A_SIDE - 1)
    least = np.nanmedian(rates) * least_apart_mm if np.isfinite(rates).any() else np.inf
    return next((step for step in DEGREE_STEPS if step >= least), DEGREE_STEPS[-1])


def _unbroken_runs(places: Floats, frame: Box) -> Paths:
    is_chord = np.hypot(*np.diff(places, axis=0).T) <= _LONGEST_CHORD * max(frame.size)
    return Paths.from_lines(run for run in np.split(places, np.flatnonzero(~is_chord) + 1) if len(run) > 1)


def _is_drawn(paths: Paths, lines: list[Line]) -> bool:
    """Round a pole, 180 degrees east and 180 west are one line."""
    return any(np.allclose(paths.points[[0, -1]], line.paths.points[[0, -1]], atol=1e-3) for line in lines)
