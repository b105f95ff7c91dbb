"""The regions that clips leave visible, from their recorded shapes."""

from collections.abc import Collection, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
import shapely

from plotterd.geometry.pieces import in_order
from plotterd.geometry.regions import Regions, polygons_in, regions_of
from plotterd.paths import Ints
from plotterd.readers.drawings.picture import of_shapes, shape_areas
from plotterd.readers.drawings.svg.clips import Clip
from plotterd.readers.drawings.svg.colors import BLACK
from plotterd.readers.drawings.svg.recording import Recording
from plotterd.readers.drawings.svg.scene import NO_CLIP

_NOTHING = shapely.Polygon()


class _Coat(NamedTuple):
    """A fill or a stroke in a clipping path or a mask."""

    region: shapely.Geometry
    is_black: bool
    opacity: float
    own_clip: int


def clip_regions(clips: Sequence[Clip], unknown: Collection[int], recording: Recording) -> Regions:
    """By the clips' numbers. None stands for no limit."""
    content = _coats(recording)
    regions = np.full(len(clips) + 1, None, dtype=object)
    for clip in clips:
        coats = []
        for coat in content.get(clip.number, ()):
            hides = clip.black_hides and coat.is_black
            if coat.opacity == 1 or not hides:
                coats.append((hides, _within(coat.region, regions[coat.own_clip])))
        outer = regions[clip.parent]
        regions[clip.number] = outer if clip.number in unknown else _within(_coated(coats), outer)
    return regions


def _coats(recording: Recording) -> dict[int, list[_Coat]]:
    """Those of each clip, in painting order."""
    members = np.flatnonzero(recording.rows["outlined_clip"] != NO_CLIP)
    columns = ["outlined_clip", "clip", "fill_rgb", "fill_opacity", "stroke_rgb", "stroke_opacity"]
    rows = recording.rows[columns][members].tolist()
    content: dict[int, list[_Coat]] = {}
    for row, fill, stroke in zip(rows, _fills(recording, members), _strokes(recording, members), strict=True):
        number, own_clip, fill_rgb, fill_opacity, stroke_rgb, stroke_opacity = row
        coats = content.setdefault(number, [])
        if fill_opacity > 0:
            coats.append(_Coat(fill, fill_rgb == BLACK.rgb, fill_opacity, own_clip))
        if stroke_opacity > 0:
            coats.append(_Coat(stroke, stroke_rgb == BLACK.rgb, stroke_opacity, own_clip))
    return content


def _coated(coats: list[tuple[bool, shapely.Geometry]]) -> shapely.Geometry:
    """Each coat in turn is added, or taken away if it hides."""
    if len(coats) == 1 and not coats[0][0]:
        return coats[0][1]
    region = _NOTHING
    for hides, run in groupby(coats, key=lambda coat: coat[0]):
        together = shapely.union_all([area for _, area in run])
        region = polygons_in(region.difference(together) if hides else region.union(together))
    return region


def _within(region: shapely.Geometry, limit: shapely.Geometry | None) -> shapely.Geometry:
    if limit is None:
        return region
    shapely.prepare(limit)
    return region if limit.covers(region) else polygons_in(region.intersection(limit))


def _fills(recording: Recording, members: Ints) -> Regions:
    rows = recording.rows
    rings = of_shapes(recording.outlines, (rows["outlined_clip"] != NO_CLIP) & (rows["fill_opacity"] > 0))
    return regions_of(shape_areas(rings, rows["evenodd"]).take(members))


def _strokes(recording: Recording, members: Ints) -> Regions:
    """Only a mask has any."""
    rows = recording.rows
    regions = np.full(len(members), _NOTHING, dtype=object)
    is_stroked = (rows["outlined_clip"] != NO_CLIP) & (rows["stroke_opacity"] > 0)
    if is_stroked.any():
        solid = of_shapes(recording.outlines, is_stroked & ~rows["is_dashed"])
        lines = in_order(solid, of_shapes(recording.dashes, is_stroked))
        geometries = lines.paths.to_shapely_array()
        shapes, firsts = np.unique(lines.sources, return_index=True)
        for shape, parts in zip(shapes, np.split(geometries, firsts[1:]), strict=False):
            caps = "round" if rows["has_caps"][shape] else "flat"
            bands = shapely.buffer(
                parts, rows["stroke_width_mm"][shape] / 2, cap_style=caps, join_style="mitre"
            )
            regions[np.searchsorted(members, shape)] = shapely.union_all(bands)
    return regions
