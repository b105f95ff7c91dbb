"""Whether a table gives east or north first. Surveyors, and many countries' "X", put north first."""

import numpy as np

from plotterd.paths import Floats
from plotterd.readers import ground
from plotterd.readers.headings import names_compass, role_of, words_of
from plotterd.readers.source import Source
from plotterd.readers.tables.rows import Table

_ZONE_M = 1e6  # Gauss-Krueger grids put the zone's number before an easting
_EASTINGS_M = (160_000, 840_000)  # of UTM and its kin
_NORTHINGS_M = (1e6, 1e7)
_SURE_NORTHINGS_M = (3e6, 1e7)  # few eastings are so large, even in feet
_LEAST_ZONED_M = 18 * _ZONE_M  # few northings are so large, even in feet
# Open sea and polar ice, as west, south, east and north. Only longitudes that could be latitudes matter.
_UNSURVEYED = (
    (-90, 72, 90, 90),
    (-90, -90, 90, -56),
    (-50, 5, -26, 58),
    (-70, 22, -50, 42),
    (-33, -56, 8, 3),
    (-55, -56, -33, -36),
    (-90, -56, -77, -20),
    (8, -56, 52, -36),
    (52, -56, 90, 5),
    (60, 5, 71, 20),
)


def is_stated(table: Table, columns: list[int]) -> bool:
    """Whether a heading, or a hemisphere's letter, gives the direction. "X" and "Y" do not."""
    return any(names_compass(table.meaning(k)) for k in columns[:2])


def has_latitude_first(table: Table, columns: list[int], points: Floats, source: Source) -> bool:
    """For degrees. `points` are the first, second and height columns, as rows."""
    first, second, z = points
    if ground.fits_globe(first, second) != ground.fits_globe(second, first):
        return ground.fits_globe(second, first)
    if any(role_of(table.meaning(k)) for k in columns[:2]):
        return False
    a, b = float(np.median(first)), float(np.median(second))
    is_swapped = _is_unsurveyed(a, b) and not _is_unsurveyed(b, a) and bool(np.median(z) > 0)
    latitude = columns[0] if is_swapped else columns[1]
    source.report.warn(
        f"Columns {columns[0] + 1} and {columns[1] + 1} look like degrees ({first[0]:g}, {second[0]:g}), "
        f"and no heading says which is the latitude. Column {latitude + 1} was taken for it"
        + (", as the other way round is open sea or ice. " if is_swapped else ". ")
        + f"If it is the longitude, the map is mirrored: give {_flag(columns, not is_swapped)}. If they are "
        "not degrees, give --coordinates plain."
    )
    return is_swapped


def has_northing_first(
    table: Table, columns: list[int], points: Floats, in_feet: bool, source: Source
) -> bool:
    """For plane coordinates. East comes first unless the numbers show otherwise; a doubt gets a warning."""
    first, second = np.median(points[:2], axis=1)
    label = table.label(columns[0])
    is_utm_swapped = _is_within(first, _NORTHINGS_M) and _is_within(second, _EASTINGS_M)
    is_zoned_swapped = _is_within(first, _NORTHINGS_M) and _is_zoned_easting(second)
    is_sure = _is_within(first, _SURE_NORTHINGS_M) and not in_feet
    is_sure = is_sure and (is_utm_swapped or (is_zoned_swapped and second > _LEAST_ZONED_M))

    if is_sure and not is_stated(table, columns):
        source.report.warn(
            f"Took {label} as north, since {first:,.0f} beside {second:,.0f} is a northing. If it is the "
            f"easting, the map is mirrored: give {_flag(columns, False)}."
        )
        return True
    if is_stated(table, columns):
        doubt = "its numbers look like northings" if is_sure else None
    elif is_utm_swapped:
        doubt = "it looks like a UTM northing"
    elif _is_within(second, _SURE_NORTHINGS_M) and (_is_within(first, _EASTINGS_M) or first > _LEAST_ZONED_M):
        doubt = None
    elif is_zoned_swapped and not in_feet:
        doubt = "it may be a northing, beside an easting with its zone's number"
    elif _is_geodetic(table, columns):
        doubt = "where heights are headed H, X is often north"
    elif _is_surveyors_list(table, columns):
        doubt = "lists of numbered points put north first as often (PNEZD)"
    else:
        doubt = None
    if doubt:
        source.report.warn(
            f"Took {label} as east, but {doubt}. If it is north, the map is mirrored: give "
            f"{_flag(columns, True)}. {_flag(columns, False)} confirms it as it is."
        )
    return False


def _flag(columns: list[int], north_first: bool) -> str:
    first, second, height = (column + 1 for column in columns)
    return f"--columns {second},{first},{height}" if north_first else f"--columns {first},{second},{height}"


def _is_within(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] < value < limits[1]


def _is_zoned_easting(value: float) -> bool:
    return value > _ZONE_M and _is_within(value % _ZONE_M, _EASTINGS_M)


def _is_unsurveyed(longitude: float, latitude: float) -> bool:
    return any(
        west <= longitude <= east and south <= latitude <= north for west, south, east, north in _UNSURVEYED
    )


def _is_geodetic(table: Table, columns: list[int]) -> bool:
    return [words_of(table.name(k))[:1] for k in columns] == [["x"], ["y"], ["h"]]


def _is_surveyors_list(table: Table, columns: list[int]) -> bool:
    """Whether, with no headings, a point's number comes before the position or a description after it."""
    if any(role_of(table.name(k)) for k in columns[:2]):
        return False
    if any(table.name(k) for k in columns):  # two variables with names of their own
        return False
    numbered = any(k < min(columns) for k in table.filled_columns())
    return numbered or any(k > max(columns) for k in table.faults)
