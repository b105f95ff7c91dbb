"""The grids of several files, brought to the same units and made one."""

from collections.abc import Sequence
from dataclasses import replace

from plotterd.errors import InputError, Report
from plotterd.heights import AnyGrid, Grid, Ground
from plotterd.readers import ground
from plotterd.readers.mosaics.mosaic import mosaic
from plotterd.readers.mosaics.views import with_heights_times
from plotterd.readers.source import quotable


def joined(parts: Sequence[tuple[str, AnyGrid]], report: Report) -> AnyGrid:
    """In the coordinates and units of the first file that states them. Each grid is given with its name."""
    for name, grid in parts:
        if grid.ground.is_unplaced:
            raise InputError(
                f"{quotable(name, 200)} has no coordinates, so it cannot be placed among the other files. "
                "Give it a world file, or name a web tile for its place, like 12_646_1400.png."
            )
    grounds = [grid.ground for _, grid in parts]
    known = ground.common_to(grounds)
    grids = [_agreeing(grid, known, quotable(name, 200), report) for name, grid in parts]
    whole = mosaic(grids, known, report)
    systems = {grid.ground.crs for grid in grids}
    projected = ", in the coordinates of the first" if len(systems) > 1 else ""
    report.note(f"Joined {len(parts):,} grids into one of {len(whole.x):,} x {len(whole.y):,}{projected}.")
    counts = [grid.points_read for grid in grids if isinstance(grid, Grid) and grid.points_read]
    return replace(whole, points_read=sum(counts)) if counts and isinstance(whole, Grid) else whole


def _agreeing(grid: AnyGrid, known: Ground, name: str, report: Report) -> AnyGrid:
    """With its heights as the others have them, and their coordinate system if it names none."""
    own = grid.ground
    factor = ground.height_factor(own, known, name, report)
    own = replace(own, z_unit=known.z_unit, positive_depths=known.positive_depths)
    if own.crs is None and not (own.geographic and known.crs and not known.geographic):
        is_plane = bool(own.unit_m) or not ground.fits_globe(grid.x, grid.y)
        is_other_unit = bool(own.xy_unit and known.xy_unit) and own.xy_unit != known.xy_unit
        if (known.geographic and is_plane) or (own.geographic and not known.geographic) or is_other_unit:
            raise InputError(
                f"{name} names no coordinate system, and is not in that of the other files. Name its own "
                "with --data-crs."
            )
        if known.crs and not own.geographic:
            report.note(f"{name} names no coordinate system, and was taken to be in that of the others.")
        own = known
    return with_heights_times(grid, factor, own)
