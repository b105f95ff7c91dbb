"""What any set of filled bands must obey, judged by shapely and by the heights themselves."""

import numpy as np
import pytest
import shapely


def assert_tiling(bands, region, levels, lines, heights_at, tolerance):
    """Valid bands cover the region once, and ground clear of the lines is in the band of its height."""
    assert all(isinstance(band, shapely.MultiPolygon) and band.is_valid for band in bands)
    assert shapely.area(bands).sum() == pytest.approx(region.area, abs=1e-9)
    if region.is_empty:
        return
    probes = np.random.default_rng(0).uniform(region.bounds[:2], region.bounds[2:], (300, 2))
    held = np.array([shapely.contains_xy(band, probes) for band in bands])
    inside = shapely.contains_xy(region, probes)
    assert (held.sum(axis=0) == inside).all()

    every_line = shapely.MultiLineString([line for paths in lines for line in paths])
    clear = inside & ~shapely.dwithin(every_line, shapely.points(probes), tolerance)
    heights, band = heights_at(probes[clear]), held.argmax(axis=0)[clear]
    assert (band >= np.searchsorted(levels, heights - 1e-12, "right")).all()
    assert (band <= np.searchsorted(levels, heights + 1e-12, "right")).all()
