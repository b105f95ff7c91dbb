"""Heights in the projection that the user chose to draw in."""

import math
from dataclasses import replace

import numpy as np

from plotterd.errors import InputError, Report, counted
from plotterd.heights import AnyGrid, Grid, Ground, Heights, Survey
from plotterd.paths import Box
from plotterd.readers import ground
from plotterd.readers.mosaics.mosaic import mosaic
from plotterd.readers.mosaics.views import extent_of
from plotterd.readers.projections.longitudes import in_one_piece
from plotterd.readers.projections.names import CHOSEN_BY_PLACE
from plotterd.readers.projections.points import projected, system_of_ground
from plotterd.readers.projections.systems import system_named
from plotterd.readers.surveys.assembly import subset

_EARTH_RADII_M = (6.35e6, 6.40e6)
_UTM_LATITUDES = (-80.0, 84.0)


def extent_of_heights(heights: Heights) -> Box:
    if isinstance(heights, Survey):
        return Box.around(np.column_stack([heights.x, heights.y]))
    return extent_of(heights)


def chosen_ground(name: str, heights: Heights, centre: tuple[float, float]) -> Ground:
    """The ground of the heights, in the system that --crs names. `centre` is in their own coordinates."""
    own_crs = system_of_ground(heights.ground)
    if own_crs is None or system_named(own_crs).degrees_crs is None:
        raise InputError(
            "--crs needs to know the data's own coordinate system, and the data names none. Name it with "
            "--data-crs, like EPSG:32632."
        )
    if name in CHOSEN_BY_PLACE:
        name = _for_place(name, own_crs, centre)
    target = ground.from_name(name, "--crs")
    radii_m = [system_named(crs).ellipsoid.radius_m for crs in (own_crs, name)]
    if not math.isclose(*radii_m, rel_tol=0.01):
        raise InputError(f"--crs: {name} is of another body than the data. --crs local suits any.")
    return replace(ground.in_system(heights.ground, target), z_unit=heights.ground.z_unit)


def local_projection(longitude: float, latitude: float, figure: str = "+datum=WGS84") -> str:
    """One that has true shapes, and north at the top, about that place."""
    return f"+proj=stere +lat_0={latitude:.6f} +lon_0={longitude:.6f} {figure} +units=m"


def reprojected(heights: Heights, target: Ground, report: Report) -> Heights:
    if system_of_ground(heights.ground) == system_of_ground(target):
        return heights
    if isinstance(heights, Survey):
        return _projected_survey(heights, target, report)
    return _projected_grid(heights, target, report)


def _for_place(word: str, own_crs: str, centre: tuple[float, float]) -> str:
    system = system_named(own_crs)
    assert system.degrees_crs is not None
    longitude, latitude = projected([centre], own_crs, system.degrees_crs)[0].tolist()
    if math.isnan(longitude):
        raise InputError("--crs: the data's coordinates lie off the globe. Check --data-crs.")
    longitude = (longitude + 180) % 360 - 180
    radius_m, flattening = system.ellipsoid
    is_earth = _EARTH_RADII_M[0] < radius_m < _EARTH_RADII_M[1]
    if word == "local":
        figure = "+datum=WGS84" if is_earth else f"+a={radius_m} +b={radius_m * (1 - flattening)}"
        return local_projection(longitude, latitude, figure)
    if not (is_earth and _UTM_LATITUDES[0] <= latitude <= _UTM_LATITUDES[1]):
        raise InputError("--crs: UTM has no zone for this place. Use --crs local.")
    zone = int((longitude + 180) // 6) + 1
    return f"EPSG:{(32600 if latitude >= 0 else 32700) + zone}"


def _projected_grid(grid: AnyGrid, target: Ground, report: Report) -> AnyGrid:
    new = mosaic([grid], target, report)
    return (
        replace(new, points_read=grid.points_read)
        if isinstance(grid, Grid) and isinstance(new, Grid)
        else new
    )


def _projected_survey(survey: Survey, target: Ground, report: Report) -> Survey:
    own_crs, crs = system_of_ground(survey.ground), system_of_ground(target)
    assert own_crs is not None and crs is not None
    x, y = projected(np.column_stack([survey.x, survey.y]), own_crs, crs).T.copy()
    is_placed = ~np.isnan(x)
    if not is_placed.any():
        raise InputError("The data lies where that projection cannot show it. Choose another with --crs.")
    if not is_placed.all():
        report.warn(f"Left out {counted(int((~is_placed).sum()), 'point')} that the projection cannot show.")
    survey = subset(replace(survey, x=x, y=y, ground=target, points_read=survey.data_points), is_placed)
    return replace(survey, x=in_one_piece(survey.x)) if target.geographic else survey
