"""What layers may ask of the heights, whether those came as a grid or as a survey."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from plotterd.contour.levels import HeightRange, Levels, band_limits, choose_levels, level_values
from plotterd.contour.options import LevelOptions
from plotterd.errors import Report
from plotterd.geometry.clip import clip
from plotterd.heights import Ground
from plotterd.optimize.simplify import simplify_together
from plotterd.paths import Box, Floats, Paths, inverse, transform_points
from plotterd.sheet.placement import Placement

if TYPE_CHECKING:
    from shapely import Geometry, MultiPolygon

# The share of the tolerance that goes to chording; simplifying gets the rest. The finer the chords, the more
# freely they can be simplified, and the fewer points are left.
_CHORDING_SHARE = 0.2
_COSTLY_CHORDING_SHARE = 0.8

_SLOPE_STEP_MM = 0.01


class Detail(NamedTuple):
    """How finely the paper shows things."""

    pen_width_mm: float
    tolerance_mm: float


class Samples(NamedTuple):
    """Where a survey was measured."""

    places: Floats  # (n, 2), each once
    spacing_mm: float  # the usual distance between neighbours


@dataclass(frozen=True, eq=False)
class Terrain(ABC):
    """Heights on the page. It never changes, so it may be asked anything in any order.

    Places are in millimetres on the page, and heights in the data's unit. Lines may run on beyond the frame.
    """

    placement: Placement
    detail: Detail
    height_range: HeightRange  # of the part that is shown
    levels: Levels  # the map's own, for which the surface was generalized

    @cached_property
    def lines(self) -> dict[float, Paths]:
        """The contours at the map's own levels."""
        return self.contours(self.levels.values)

    def contours(self, levels: ArrayLike) -> dict[float, Paths]:
        """The lines of each level, within the tolerance, and with higher ground on their left."""
        values = level_values(levels)
        if not len(values):
            return {}
        share = _COSTLY_CHORDING_SHARE if self._has_costly_chords else _CHORDING_SHARE
        traced = self._trace(values, share * self.detail.tolerance_mm)
        simplifying_mm = (1 - share) * self.detail.tolerance_mm
        simplified = simplify_together(traced, simplifying_mm, pen_width=self.detail.pen_width_mm)
        return dict(zip(values.tolist(), simplified, strict=True))

    def bands(self, levels: ArrayLike) -> dict[tuple[float, float], MultiPolygon]:
        """The part of `region` from each level to the next, bounded by `contours`. Levels may be infinite."""
        import shapely

        from plotterd.contour.filled import fill_bands
        from plotterd.contour.outline import Outline

        limits = band_limits(levels)
        keys = list(pairwise(limits.tolist()))
        if self.region.is_empty:
            return dict.fromkeys(keys, shapely.MultiPolygon())
        finite = limits[np.isfinite(limits)]
        lines = [clip(paths, self.placement.frame) for paths in self.contours(finite).values()]
        bands = fill_bands(finite, lines, Outline.of_region(self.region, self.heights_at))
        first = 0 if limits[0] == -np.inf else 1
        return dict(zip(keys, bands[first:], strict=False))

    @cached_property
    def region(self) -> MultiPolygon:
        """The part of the frame that has heights, and is inside any boundary."""
        import shapely

        parts = shapely.get_parts(self._covered() & shapely.box(*self.placement.frame))
        return shapely.MultiPolygon([part for part in parts if part.area])

    def data_lines(self) -> dict[float, Paths]:
        """The map's own contours inside the frame, in the data's coordinates."""
        to_data = inverse(self.placement.to_paper)
        frame = self.placement.frame
        return {level: clip(paths, frame).transformed(to_data) for level, paths in self.lines.items()}

    def heights_at(self, places: ArrayLike) -> Floats:
        """For (n, 2) places. NaN where there is no height."""
        return self.heights_in_data(transform_points(places, inverse(self.placement.to_paper)))

    def slopes_at(self, places: ArrayLike) -> Floats:
        """(n, 2): the rise in height for a millimetre to the right, and for one up the page."""
        points = np.asarray(places, np.float64).reshape(-1, 2)
        here = self.heights_at(points)
        slopes = np.empty_like(points)
        for axis, step in enumerate(_SLOPE_STEP_MM * np.eye(2)):
            ahead = (self.heights_at(points + step) - here) / _SLOPE_STEP_MM
            behind = (here - self.heights_at(points - step)) / _SLOPE_STEP_MM
            both = (ahead + behind) / 2
            slopes[:, axis] = np.where(np.isnan(both), np.fmax(ahead, behind), both)  # one side, at an edge
        return slopes

    @abstractmethod
    def heights_in_data(self, places: Floats) -> Floats:
        """As `heights_at`, for places in the data's coordinates."""

    @abstractmethod
    def boundary(self) -> Paths:
        """The segments of the user's boundary that are to be drawn."""

    @abstractmethod
    def outline(self) -> Paths:
        """Where the data ends, if no boundary shows that."""

    def mesh_edges(self) -> Paths:
        """The sides of a survey's triangles."""
        return Paths.empty()

    def samples(self) -> Samples:
        """A survey's points."""
        return Samples(np.empty((0, 2)), 0.0)

    def nodes(self) -> tuple[Floats, Floats] | None:
        """The ascending x and y of an upright grid's columns and rows in the window, in the data's units."""
        return None

    def polynomial(self) -> dict[tuple[int, int], float]:
        """For a fitted polynomial, the coefficient of each x^i y^j, in the data's units."""
        return {}

    @abstractmethod
    def _covered(self) -> Geometry:
        """As `region`, before it is cut at the frame."""

    @abstractmethod
    def _trace(self, levels: Floats, tolerance_mm: float) -> list[Paths]:
        """The lines of each of the ascending levels, before they are simplified."""

    @property
    @abstractmethod
    def _has_costly_chords(self) -> bool:
        """Whether fine chords would take too long, as on huge rasters and curved surfaces."""


class HeightSource(ABC):
    """Heights that have been checked and put in order, and are yet to be given a place on the page."""

    extent: Box  # of what can be drawn, in the data's coordinates
    ground: Ground

    @abstractmethod
    def terrain(
        self, placement: Placement, detail: Detail, levels: LevelOptions | None, report: Report
    ) -> Terrain:
        """Choose any levels for the part that is shown, and generalize the surface for them and the pen."""

    def patches(self, most: int) -> list[Box]:
        """If nearly all of the data lies in a few small, far-apart patches: a box round each."""
        return []


def levels_for(heights: HeightRange, options: LevelOptions | None, report: Report) -> Levels:
    """Without `options`, the map has no levels."""
    return choose_levels(heights, options, report) if options else Levels(np.empty(0))
