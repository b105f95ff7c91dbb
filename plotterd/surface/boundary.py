"""Davidson's boundary, extended to holes and several parts: segments may be curved, or left undrawn."""

from __future__ import annotations

import re
from copy import copy
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from plotterd.errors import InputError
from plotterd.geometry.areas import Areas
from plotterd.geometry.clip import Clipper
from plotterd.geometry.plane import norm, span
from plotterd.paths import Bools, Floats, Ints, Paths, affine, ranks
from plotterd.surface.curve import Curve
from plotterd.surface.options import spans

if TYPE_CHECKING:
    import shapely

Region: TypeAlias = "shapely.Polygon | shapely.MultiPolygon"

CURVE_TOLERANCE = 5e-6  # of the boundary's size: 0.006 mm on an A0 sheet


class Boundary:
    """A shapely polygon or multipolygon, with its vertices numbered from 1 through all its rings in turn.

    `corners` holds the rings as given. `rings` and `region` follow the curves, by chords.
    """

    def __init__(self, polygons: Region, curved: str = "", undrawn: str = "") -> None:
        import shapely

        check_region(polygons)
        areas = Areas.from_shapely(polygons)
        self.corners = areas.rings
        self._steps = np.ones(len(self.corners.points), np.int64)  # the chords from each corner to the next
        self._hidden = self._undrawn_segments(undrawn)
        self.rings = self._bent(self._curved_runs(curved))
        self.is_curved = len(self.rings.points) > len(self.corners.points)
        self.region = polygons
        if self.is_curved:
            bent = Areas.from_rings(self.rings, areas.counts)
            self.region = shapely.multipolygons(bent.to_shapely_polygons())
            check_region(self.region, "The curved boundary", "Curve fewer segments, or add vertices there.")

    def stretched(self, aspect: float) -> Boundary:
        """With every x multiplied by `aspect`."""
        import shapely

        other = copy(self)
        other.corners = self.corners.transformed(affine(aspect))
        other.rings = self.rings.transformed(affine(aspect))
        other.region = shapely.transform(self.region, lambda points: points * (aspect, 1.0))
        return other

    def holds(self, places: Floats) -> Bools:
        """Which of the (n, 2) places are inside the region, or on its edge to within rounding."""
        dots = Paths.from_counts(places, np.ones(len(places)))
        held = np.zeros(len(places), np.bool_)
        held[Clipper(Areas.from_shapely(self.region)).inside(dots).sources] = True
        return held

    def drawn(self) -> Paths:
        """The rings, without their undrawn segments."""
        inked = ~np.repeat(self._hidden, self._steps)
        inked[self.rings.offsets[1:] - 1] = False
        return self.rings if not self._hidden.any() else _runs(self.rings.points, inked)

    def spread(self, values: Floats) -> Floats:
        """From values at the points of `corners` to values at those of `rings`, evenly along curves."""
        along = np.cumsum(norm(np.diff(self.rings.points, axis=0, prepend=self.rings.points[:1])))
        return np.interp(along, along[np.cumsum(self._steps) - self._steps], values)

    def _bent(self, runs: list[Ints]) -> Paths:
        """The rings, with a curve through each run of corners."""
        if not runs:
            return self.corners
        points = self.corners.points
        curve = Curve(Paths.from_lines(points[run] for run in runs))
        steps = curve.steps(CURVE_TOLERANCE * span(points))
        steps[np.cumsum([len(run) for run in runs]) - 1] = 0  # no segment starts at the end of a run
        segments = np.concatenate(runs)
        self._steps[segments[steps > 0]] = steps[steps > 0]
        if np.bincount(segments[steps > 0]).max() > 1:
            raise InputError("--curved: the ranges overlap. They may share their end vertices only.")
        starts = np.cumsum(self._steps) - self._steps
        bent = np.repeat(points, self._steps, axis=0)
        bent[np.repeat(starts[segments], steps) + ranks(steps)] = curve.sample(steps)
        return Paths(bent, np.append(starts[self.corners.offsets[:-1]], len(bent)))

    def _curved_runs(self, text: str) -> list[Ints]:
        """The corners that each curve passes through, from the text of --curved."""
        if text == "all":
            firsts = self.corners.offsets[:-1] - np.arange(len(self.corners)) + 1
            return [self._run("curved", first, first, whole_ring=True) for first in firsts]
        runs = [self._run("curved", start, stop, whole_ring=True) for start, stop in spans(text)]
        if any(len(run) < 3 for run in runs):
            raise InputError("--curved: a curve must pass through a vertex between its ends, as 3-5 does.")
        return runs

    def _undrawn_segments(self, text: str) -> Bools:
        """For each corner, whether the text of --undrawn hides the segment that starts there."""
        hidden = np.full(len(self.corners.points), text == "all")
        for start, stop in spans(text):
            hidden[self._run("undrawn", start, stop, whole_ring=False)] = True
        return hidden

    def _run(self, flag: str, start: int, stop: int, whole_ring: bool) -> Ints:
        """Where in `corners` the vertices from `start` forwards to `stop` are."""
        # The count of vertices before each ring, without the repeated last points.
        before = self.corners.offsets - np.arange(len(self.corners) + 1)
        if not (1 <= start <= before[-1] and 1 <= stop <= before[-1]):
            raise InputError(f"--{flag}: the boundary's vertices are numbered from 1 to {before[-1]:,}.")
        ring, other = np.searchsorted(before, [start, stop]) - 1
        if ring != other:
            raise InputError(f"--{flag}: vertices {start} and {stop} are on different rings of the boundary.")
        size = before[ring + 1] - before[ring]
        segments = size if whole_ring and start == stop else (stop - start) % size
        return self.corners.offsets[ring] + (start - 1 - before[ring] + np.arange(segments + 1)) % size


def check_region(
    region: object, name: str = "The boundary", advice: str = "List its vertices in order along the edge."
) -> None:
    """Refuse anything but a valid polygon or multipolygon, and say where its fault is."""
    import shapely

    if not isinstance(region, shapely.Polygon | shapely.MultiPolygon) or region.is_empty:
        raise InputError(f"{name} must be a shapely Polygon or MultiPolygon that is not empty.")
    if not region.is_valid:
        reason = shapely.is_valid_reason(region)
        fault = (
            "crosses itself" if "intersection" in reason else f"is not valid ({reason.split('[')[0].lower()})"
        )
        place = re.search(r"\[(\S+) ([^] ]+)", reason)
        where = f" at ({float(place[1]):.10g}, {float(place[2]):.10g})" if place else ""
        raise InputError(f"{name} {fault}{where}. {advice}")


def _runs(points: Floats, inked: Bools) -> Paths:
    """The polylines made by the chords that start at the marked points."""
    changes = np.flatnonzero(np.diff(inked, prepend=False))
    counts = changes[1::2] - changes[::2] + 1
    return Paths.from_counts(points[np.repeat(changes[::2], counts) + ranks(counts)], counts)
