"""From traced lines to finished ones: specks removed, crowded lines thinned, labels and ticks added."""

import numpy as np

from plotterd.errors import Report, counted
from plotterd.layers.contours import COASTLINE, CONTOURS, DEPTHS, INDEX, ContourLayer
from plotterd.layers.contours.depressions import depression_ticks
from plotterd.layers.contours.labels import place_labels
from plotterd.layers.contours.specks import find_specks, find_summits
from plotterd.layers.contours.table import Contours, gather
from plotterd.layers.layer import Canvas
from plotterd.paths import Bools, Floats, Paths
from plotterd.sheet.ink import Ink
from plotterd.sheet.marks import LETTERING, AtLabels, Marks, Role

_CRUMB_PEN_WIDTHS = 7.0  # what a label leaves of a line is dropped if it is shorter than this
_CROWDED_SHARE = 0.5  # of the ink, lost to thinning
_WIDEST_DOUBLING = 0.85  # in pen widths, so that no paper shows between the two strokes
_ZERO_SHARE = 1e-12  # of the greatest level: a level nearer to 0 than this is the coast


def finished_contours(lines: dict[float, Paths], layer: ContourLayer, canvas: Canvas) -> list[Marks]:
    pen_mm = canvas.pen_width_mm
    are_depths = canvas.placement.ground.positive_depths
    contours = gather(lines, canvas.terrain.levels, layer.index_every, are_depths=are_depths)
    contours = contours.cut_to(canvas.placement.frame)
    summits = np.zeros(len(contours.paths), np.bool_)
    if layer.despeckle:
        contours, summits = _despeckled(contours, pen_mm, canvas.report)
    if not len(contours.paths):
        return []
    contours, firm = _in_order_of_importance(contours, summits, layer)

    roles = _roles(contours, layer)
    index_mm = layer.index_line_mm(pen_mm)
    widths_mm = np.select(list(roles.values()), [canvas.pens.width_mm(role) for role in roles])
    twice = contours.index & ~roles[COASTLINE] & (widths_mm < index_mm)
    ink = _ink(contours, np.where(twice, index_mm, widths_mm), firm, canvas)
    _lay_and_thin(ink, layer.thinning, canvas)

    labels = place_labels(ink, contours, layer, canvas)
    ink.stations.drop_crumbs(_CRUMB_PEN_WIDTHS * pen_mm)
    hollow = (contours.area_mm2 < 0) & ~roles[COASTLINE] & layer.depression_ticks
    ticks, tick_lines = depression_ticks(ink, np.flatnonzero(hollow), labels.clearings, pen_mm)

    pieces, piece_lines = ink.stations.pieces()
    apart_mm = min(index_mm - pen_mm, _WIDEST_DOUBLING * pen_mm)
    marks = [Marks(LETTERING, labels.strokes, clearings=labels.clearings.areas())]
    for role, in_role in roles.items():
        single = pieces.take(np.isin(piece_lines, np.flatnonzero(in_role & ~twice)))
        double = pieces.take(np.isin(piece_lines, np.flatnonzero(in_role & twice)))
        strokes = Paths.concatenate([single, _doubled(double, apart_mm), ticks.take(in_role[tick_lines])])
        marks.append(Marks(role, strokes, AtLabels.ERASE))
    return marks


def _roles(contours: Contours, layer: ContourLayer) -> dict[Role, Bools]:
    """Which lines have each role. The coast and depths are told apart only if they have a pen."""
    coast = np.zeros(len(contours.level), np.bool_)
    depths = np.zeros(len(contours.level), np.bool_)
    if layer.coast_pen:
        coast = np.abs(contours.level) <= _ZERO_SHARE * np.abs(contours.level).max(initial=0)
    if layer.depth_pen:
        depths = (contours.height < 0) & ~coast
    land = ~coast & ~depths
    return {CONTOURS: land & ~contours.index, INDEX: land & contours.index, COASTLINE: coast, DEPTHS: depths}


def _despeckled(contours: Contours, pen_width_mm: float, report: Report) -> tuple[Contours, Bools]:
    """Without the specks, and which of the lines left are summits that were spared."""
    specks = find_specks(contours, pen_width_mm)
    summits = find_summits(contours, specks)
    kept = ~specks | summits
    if removed := np.count_nonzero(~kept):
        message = f"Removed {counted(int(removed), 'speck')} too small for a {pen_width_mm:g} mm pen"
        if spared := np.count_nonzero(summits):
            message += f", and kept {counted(int(spared), 'small summit')}"
        report.note(f"{message}.")
    return contours.take(kept), summits[kept]


def _in_order_of_importance(
    contours: Contours, summits: Bools, layer: ContourLayer
) -> tuple[Contours, Bools]:
    """The firm lines first, and which those are.

    Then come the levels midway between index contours, so that what survives on a steep slope is evenly
    spaced, and within a level the longest lines.
    """
    firm = contours.index | summits | _roles(contours, layer)[COASTLINE]
    order = np.lexsort((-contours.paths.lengths(), contours.level, -contours.from_index, ~firm))
    return contours.take(order), firm[order]


def _ink(contours: Contours, widths_mm: Floats, firm: Bools, canvas: Canvas) -> Ink:
    """Other layers' marks are laid last, so they thin no contour, and firm, so no label crosses them."""
    others = canvas.obstacles
    paths = Paths.concatenate([contours.paths, *(marks.strokes for marks in others)])
    other_widths = (np.full(len(marks.strokes), canvas.pens.width_mm(marks.role)) for marks in others)
    all_firm = np.append(firm, np.ones(len(paths) - len(firm), np.bool_))
    return Ink(paths, np.concatenate([widths_mm, *other_widths]), all_firm, canvas.placement.frame)


def _lay_and_thin(ink: Ink, thinning: bool, canvas: Canvas) -> None:
    report = canvas.report
    whole_mm = ink.stations.drawn_mm()
    ink.lay(thinning)
    if ink.stations.drawn.all():
        return
    removed_mm = whole_mm - ink.stations.drawn_mm()
    length = f"{removed_mm / 1000:,.1f} m" if removed_mm >= 1000 else f"{removed_mm:.1f} mm"
    share = f"{removed_mm / whole_mm:.1%}" if removed_mm >= whole_mm / 1000 else "under 0.1%"
    report.note(
        f"Removed {length} of intermediate contour ({share} of the ink)"
        f" where lines ran too close for a {canvas.pen_width_mm:g} mm pen."
    )
    # At an interval that suits the paper, only cliffs are thinned that much, and a wider one would not help.
    if removed_mm > _CROWDED_SHARE * whole_mm and not canvas.terrain.levels.suits_paper:
        report.warn(
            "The contours are too crowded for this pen, and those left may soak the paper."
            " Use a wider --interval or larger --paper."
        )


def _doubled(paths: Paths, apart_mm: float) -> Paths:
    """Two strokes `apart_mm` apart, one on either side of each line: out and back, or two rings."""
    if not len(paths) or apart_mm <= 0:
        return paths
    import shapely

    lines = paths.to_shapely_array()
    bands = shapely.buffer(lines, apart_mm / 2, cap_style="flat", join_style="mitre", mitre_limit=1.5)
    return Paths.from_shapely(bands)
