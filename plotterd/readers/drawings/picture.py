"""A drawing as a list of shapes in painting order, before it is made into ink."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plotterd.drawing import LayerCodes
from plotterd.geometry.areas import Areas
from plotterd.geometry.clip import Clipper
from plotterd.geometry.pieces import Pieces, in_order
from plotterd.geometry.plane import path_boxes
from plotterd.paths import Bools, Floats, Ints

WHITE = 0xFFFFFF


class Group(NamedTuple):
    """A layer, or a plain group that is not inside one. Groups are numbered in the file's order."""

    name: str = ""
    is_layer: bool = False
    pen: int | None = None  # the number that a layer's name begins with
    likely_pen: int | None = None  # a number elsewhere in its name, which it gets if that is free
    outer_number: int = 1  # what vpype would number its outermost group
    codes: LayerCodes = LayerCodes()


class Shapes(NamedTuple):
    """An entry for each shape. Colours are 0xrrggbb, and an opacity of 0 means no paint."""

    fill_rgb: Ints
    fill_opacity: Floats  # with that of the groups round it
    evenodd: Bools
    stroke_rgb: Ints
    stroke_opacity: Floats
    stroke_width_mm: Floats
    states_width: Bools  # otherwise the width is SVG's default, which says nothing of the pen
    is_dashed: Bools
    is_patterned: Bools  # its fill is a pattern, of which nothing is known
    is_paper: Bools  # a background, or white on nothing: it covers, but is not inked
    is_in_window: Bools  # all that clips it is a viewport or a page
    clip: Ints  # an index into the picture's `clips`
    group: Ints  # and into its `groups`


@dataclass(frozen=True, eq=False)
class Picture:
    """In millimetres from the page's lower left corner, with y up.

    In all `Pieces` here, `sources` holds the index of each path's shape, and never falls.
    """

    shapes: Shapes
    outlines: Pieces  # every subpath, whole and as written
    dashes: Pieces  # what the dashed shapes' strokes are cut into
    clips: NDArray[np.object_]  # shapely's regions; the first is None, for shapes that are not clipped
    groups: tuple[Group, ...]
    width_mm: float
    height_mm: float
    has_curves: bool

    def __len__(self) -> int:
        return len(self.shapes.clip)

    def strokes(self) -> Pieces:
        """The middle lines of all strokes, dashed and clipped."""
        is_solid = (self.shapes.stroke_opacity > 0) & ~self.shapes.is_dashed
        return self.clipped(in_order(of_shapes(self.outlines, is_solid), self.dashes))

    def fills(self, which: Bools) -> Areas:
        """An area for every shape: its fill, clipped, if `which` picks it, or else one without rings."""
        rings = of_shapes(self.outlines, which & (self.shapes.fill_opacity > 0))
        areas = shape_areas(rings, self.shapes.evenodd)
        clipped = np.unique(rings.sources[self.may_be_cut(rings)])
        if not len(clipped):
            return areas
        from plotterd.geometry.regions import areas_of, intersections, regions_of

        whole = regions_of(areas.take(clipped))
        parts, is_cut = intersections(whole, self.clips[self.shapes.clip[clipped]])
        new = areas_of(parts[is_cut])
        picks = np.arange(len(areas))
        picks[clipped[is_cut]] = len(areas) + np.arange(len(new))
        return Areas.concatenate([areas, new]).take(picks)

    def fill_edges(self, which: Bools) -> Pieces:
        """The lines round the fills that `which` picks, along any clipping path or mask that cuts them.

        At the side of a window they just end, as at the page's, unless a fill would then leave no line.
        """
        is_in_window = which & (self.shapes.fill_opacity > 0) & self.shapes.is_in_window
        whole = shape_areas(of_shapes(self.outlines, is_in_window), self.shapes.evenodd)
        cut = self.clipped(Pieces(whole.rings, whole.owners))
        others = self.fills(which & (np.bincount(cut.sources, minlength=len(self)) == 0))
        return in_order(cut, Pieces(others.rings, others.owners))

    def clipped(self, lines: Pieces) -> Pieces:
        """Each line within the clip of its shape."""
        may_cross = self.may_be_cut(lines)
        if not may_cross.any():
            return lines
        from plotterd.geometry.regions import areas_of

        cut = lines.take(may_cross)
        used, area = np.unique(self.shapes.clip[cut.sources], return_inverse=True)
        inside = Clipper(areas_of(self.clips[used])).inside(cut.paths, first=area, stop=area + 1)
        return in_order(lines.take(~may_cross), Pieces(inside.paths, cut.sources[inside.sources]))

    def may_be_cut(self, lines: Pieces) -> Bools:
        """Many programs clip everything to the page, which then needs no clipper."""
        clip = self.shapes.clip[lines.sources]
        which = clip > 0
        if which.any():
            from plotterd.geometry.regions import cover_boxes

            which[which] = ~cover_boxes(self.clips[clip[which]], path_boxes(lines.paths)[which])
        return which


def shape_areas(outlines: Pieces, evenodd: Bools) -> Areas:
    """An area for each shape, given each shape's fill rule."""
    closed = Areas.from_rings(outlines.paths, np.bincount(outlines.sources, minlength=len(evenodd)))
    return Areas(closed.rings, closed.offsets, evenodd)


def of_shapes(pieces: Pieces, which: Bools) -> Pieces:
    """The pieces of the shapes that `which` picks."""
    picked = which[pieces.sources]
    return pieces if picked.all() else pieces.take(picked)
