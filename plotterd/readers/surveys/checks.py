"""What every survey goes through, whichever format it came from."""

from dataclasses import replace

import numpy as np

from plotterd.errors import counted
from plotterd.heights import Ground, Survey
from plotterd.paths import Floats
from plotterd.readers import ground, voids
from plotterd.readers.projections import longitudes
from plotterd.readers.source import Source
from plotterd.readers.surveys.assembly import subset
from plotterd.readers.surveys.blunders import without_blunders

MAX_COORDINATE = 1e15
MAX_HEIGHT = 1e100


def checked(survey: Survey, source: Source) -> Survey:
    """A survey from a format other than a table: without its voids, counted, and settled."""
    survey = replace(survey, z=without_voids(survey.z, source))
    is_whole = np.isfinite(survey.x) & np.isfinite(survey.y) & ~np.isnan(survey.z)
    if not is_whole.any():
        raise source.error("has no point with a position and a height.")
    if not is_whole.all():
        dropped = counted(int((~is_whole).sum()), "point")
        source.report.warn(f"Dropped {dropped} of {len(is_whole):,} without a height or a position.")
    survey = subset(survey, is_whole)
    check_range(survey.x, survey.y, source)
    if survey.points_read is None:
        source.report.note(f"Read {_contents(survey)} from {source.name}.")
    return settled(survey, source)


def without_voids(z: Floats, source: Source) -> Floats:
    """With NaN for the values that --nodata names, or else for the customary ones."""
    return voids.without_undeclared(voids.without(z, source.options.nodata or ()), source)


def check_range(x: Floats, y: Floats, source: Source) -> None:
    if max(np.abs(x).max(), np.abs(y).max()) > MAX_COORDINATE:
        raise source.error(f"has coordinates past the limit of {MAX_COORDINATE:g}. Remove those points.")


def settled(survey: Survey, source: Source) -> Survey:
    """With its coordinates as the options say, in one piece on the globe, and without blunders."""
    if np.abs(survey.z).max() > MAX_HEIGHT:
        raise source.error(f"has values past {MAX_HEIGHT:g}. If they mark voids, name them with --nodata.")
    known = ground.settled(survey.ground, survey.x, survey.y, source)
    if known.geographic != survey.ground.geographic and known.crs == survey.ground.crs:
        # --coordinates has overruled the file's own system
        known = replace(known, crs=None)
    survey = replace(survey, x=in_one_piece(survey.x, known), ground=known)
    return without_blunders(survey, source)


def in_one_piece(x: Floats, known: Ground) -> Floats:
    """Longitudes that run on across 180 degrees, or across 0, if the points lie on both sides of it."""
    return longitudes.in_one_piece(x) if known.geographic else x


def _contents(survey: Survey) -> str:
    parts = [counted(len(survey.z), "point")]
    if survey.faces is not None:
        parts.append(counted(len(survey.faces), "face"))
    if survey.breaklines is not None:
        parts.append(counted(len(survey.breaklines), "breakline segment"))
    *most, last = parts
    return f"{', '.join(most)} and {last}" if most else last
