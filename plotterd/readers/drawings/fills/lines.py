"""The lines that fill areas. Nothing here knows which format the areas came from."""

import numpy as np

from plotterd.geometry.areas import Areas
from plotterd.geometry.concentric import concentric
from plotterd.geometry.hatch import hatch
from plotterd.geometry.hiding import Covers
from plotterd.geometry.pieces import Pieces
from plotterd.geometry.regions import areas_of, regions_of
from plotterd.paths import Floats, Ints
from plotterd.readers.drawings.curves import MAX_HATCH_LINES
from plotterd.readers.drawings.fills.options import FillOptions

_OFFSET = 0.5  # spacings from the origin: edges at round numbers then fall between lines, not on them


def fill_lines(
    areas: Areas, spacings: Floats, options: FillOptions, tolerance: float, covers: Covers | None = None
) -> Pieces:
    """For each area, at its spacing. With `covers`, whose shapes the areas are, only where it can be seen.

    What is seen of an area is filled as a shape of its own, so that links and rings follow what cuts it.
    """
    if covers is not None and options.fill != "concentric" and not options.fill_links:
        return covers.seen_lines(_hatched(areas, spacings, options, link=False))
    if covers is None and options.fill != "concentric":
        return _hatched(areas, spacings, options, link=options.fill_links)
    shapes = np.flatnonzero(areas.counts) if covers is None else _not_buried(areas, spacings, options, covers)
    regions = regions_of(areas.take(shapes))
    if covers is not None:
        regions = covers.seen_regions(regions, shapes)
    if options.fill == "concentric":
        lines = concentric(regions, spacings[shapes], tolerance, link=options.fill_links)
    else:
        lines = _hatched(areas_of(regions), spacings[shapes], options, link=True)
    return Pieces(lines.paths, shapes[lines.sources])


def _not_buried(areas: Areas, spacings: Floats, options: FillOptions, covers: Covers) -> Ints:
    """The areas of whose hatching something is seen. The clipper finds them quickly, even in a deep pile."""
    return np.unique(covers.seen_lines(_hatched(areas, spacings, options, link=False)).sources)


def _hatched(areas: Areas, spacings: Floats, options: FillOptions, link: bool) -> Pieces:
    if options.fill != "cross":
        return hatch(
            areas, spacings, options.fill_angle, offset=_OFFSET, link=link, max_lines=MAX_HATCH_LINES
        )
    twice = np.repeat(np.arange(len(areas)), 2)
    angles = np.tile([options.fill_angle, options.fill_angle + 90], len(areas))
    lines = hatch(
        areas.take(twice), spacings[twice], angles, offset=_OFFSET, link=link, max_lines=MAX_HATCH_LINES
    )
    return Pieces(lines.paths, twice[lines.sources])
