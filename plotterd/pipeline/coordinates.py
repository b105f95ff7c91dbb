"""Bringing the heights, the crop and the boundary into the coordinates that the map is drawn in."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from plotterd.errors import InputError, Report
from plotterd.heights import Ground, Heights, Survey
from plotterd.paths import Box
from plotterd.readers.mosaics.reprojection import chosen_ground, extent_of_heights, reprojected
from plotterd.readers.mosaics.views import over_longitudes
from plotterd.readers.projections.longitudes import TURN, shift_towards, shifts_into_one_piece
from plotterd.readers.projections.names import CHOSEN_BY_PLACE
from plotterd.readers.projections.points import (
    box_around_known,
    lattice_over,
    projected,
    system_of_ground,
)
from plotterd.readers.projections.regions import projected_region
from plotterd.readers.projections.web_mercator import WEB_MERCATOR, WORLD_WIDTH_M, in_web_metres
from plotterd.sheet.options import CROP_ORDER
from plotterd.surface.windows import cropped

if TYPE_CHECKING:
    from shapely import Geometry

_SAMPLES_A_SIDE = 21


class Framed(NamedTuple):
    """All in the same coordinates."""

    heights: Heights
    crop: Box | None
    region: Geometry | None


def framed(
    heights: Heights,
    crs: str | None,
    crop: Box | None,
    region_in: Callable[[Ground], Geometry | None],
    report: Report,
) -> Framed:
    """`region_in` gives any boundary, projected onto that ground if it names a system of its own.

    With a `crs`, a crop or a boundary that names no system is in that one, unless it fits only the data's.
    """
    if crs is None:
        if crop and heights.ground.crs == WEB_MERCATOR.crs:
            crop = _in_web_mercator(crop, heights, report)
        return _on_one_turn(Framed(heights, crop, region_in(heights.ground)))

    own_crop = crop if crop and (crop.width > 0 or heights.ground.geographic) else None
    own = _on_one_turn(Framed(heights, own_crop, region_in(heights.ground)))
    own_extent = extent_of_heights(own.heights)
    own_bounds = None if own.region is None else Box(*own.region.bounds)
    shown = next(
        (own_extent.intersection(box) for box in (own.crop, own_bounds) if box and _overlap(box, own_extent)),
        own_extent,
    )
    target = chosen_ground(crs, heights, shown.centre)
    if crs in CHOSEN_BY_PLACE:
        report.note(f"Drawn in {_described(crs, target)}.")
    own_crs, new_crs = system_of_ground(heights.ground), system_of_ground(target)
    assert own_crs is not None and new_crs is not None

    def projected_box(box: Box) -> Box | None:
        return box_around_known(projected(lattice_over(box, _SAMPLES_A_SIDE), own_crs, new_crs))

    def fits_only_the_data(typed: Box, in_own: Box | None) -> bool:
        """Degrees would also be a speck at the origin of a projection, which may well lie on the map."""
        if heights.ground.geographic and target.geographic:
            return False
        is_degrees = heights.ground.geographic and max(map(abs, typed)) <= TURN
        return _overlap(in_own, own_extent) and (is_degrees or not _overlap(projected_box(own_extent), typed))

    region = region_in(target)
    if region is not None and fits_only_the_data(Box(*region.bounds), own_bounds) and own.region is not None:
        region = projected_region(own.region, own_crs, new_crs)
        report.note("The boundary was taken in the data's own coordinates, and projected with it.")
    if crop and fits_only_the_data(crop, own.crop):
        new = reprojected(_around(heights, shown), target, report)
        crop = projected_box(shown)
        crop = crop and crop.intersection(extent_of_heights(new))
        report.note("--crop was taken in the data's own coordinates, and the frame drawn round that.")
    else:
        new = reprojected(_around(heights, shown) if crs in CHOSEN_BY_PLACE else heights, target, report)
    return _on_one_turn(Framed(new, crop, region))


def _in_web_mercator(crop: Box, heights: Heights, report: Report) -> Box:
    """Its frame is lettered in degrees, so a crop may be given in those."""
    if max(map(abs, crop)) > TURN:
        return crop
    degrees = np.array([crop[:2], (crop.right + (TURN if crop.width < 0 else 0), crop.top)])
    corners = np.column_stack([in_web_metres(degrees[:, axis], axis) for axis in (0, 1)])
    extent = extent_of_heights(heights)
    corners[:, 0] += WORLD_WIDTH_M * round((extent.centre[0] - corners[:, 0].mean()) / WORLD_WIDTH_M)
    if not _overlap(Box.around(corners), extent):
        return crop
    report.note("--crop was taken in degrees.")
    return Box.around(corners)


def _described(word: str, target: Ground) -> str:
    return f"UTM, as {target.crs}" if word == "utm" else "a stereographic projection about the map's centre"


def _overlap(one: Box | None, other: Box) -> bool:
    return one is not None and min(one.intersection(other).size) > 0


def _around(heights: Heights, shown: Box) -> Heights:
    """Enough of a grid to fill a turned frame round a box. The rest of a globe need not be projected."""
    if isinstance(heights, Survey):
        return heights
    wider = shown.grown(max(shown.size))
    if heights.ground.geographic and wider.width < TURN:
        heights = over_longitudes(heights, wider.left, wider.right)
    return cropped(heights, wider)


def _on_one_turn(given: Framed) -> Framed:
    """Longitudes as the user gave them: the data goes round the globe to meet the crop or the boundary."""
    heights, crop, region = given
    if not heights.ground.geographic:
        if crop and crop.width < 0:
            raise InputError(CROP_ORDER)
        return given
    if crop and crop.width < 0:
        crop = crop._replace(right=crop.right + TURN)
    if region is not None and Box(*region.bounds).width <= 2 * TURN:
        region = _region_in_one_piece(region, crop)
    wanted = crop or (None if region is None else Box(*region.bounds))
    if wanted is None or max(abs(wanted.left), abs(wanted.right)) > 2 * TURN:
        return Framed(heights, crop, region)
    moved = _over(heights, wanted)
    if not _overlap(extent_of_heights(moved), wanted):  # so that the refusal has the file's own numbers
        moved = heights
    return Framed(moved, crop, region)


def _region_in_one_piece(region: Geometry, crop: Box | None) -> Geometry:
    """GeoJSON cuts a region in two at the antimeridian."""
    import shapely
    from shapely.affinity import translate

    parts = shapely.get_parts(region)
    bounds = shapely.bounds(parts)
    shifts = shifts_into_one_piece(bounds[:, 0], bounds[:, 2])
    if shifts.any():
        region = shapely.union_all(
            [translate(part, shift) for part, shift in zip(parts, shifts, strict=True)]
        )
    shift = shift_towards(Box(*region.bounds).centre[0], crop.centre[0]) if crop else 0.0
    return translate(region, shift) if shift else region


def _over(heights: Heights, wanted: Box) -> Heights:
    if not isinstance(heights, Survey):
        return over_longitudes(heights, wanted.left, wanted.right)
    middle, _ = wanted.centre
    if np.ptp(heights.x) > TURN / 2 and heights.faces is None and heights.breaklines is None:
        return replace(heights, x=heights.x + TURN * np.round((middle - heights.x) / TURN))
    shift = shift_towards(float(np.median(heights.x)), middle)
    return replace(heights, x=heights.x + shift) if shift else heights
