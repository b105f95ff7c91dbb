"""The face of the map: contours cleaned up for the pen, with their labels and ticks."""

import numpy as np

from plotterd.errors import Report, counted
from plotterd.geometry.clip import clip
from plotterd.paths import Bools, Floats, Paths
from plotterd.sheet.contours import Contours
from plotterd.sheet.depressions import depression_ticks
from plotterd.sheet.ink import Ink
from plotterd.sheet.labels import place_labels
from plotterd.sheet.options import SheetOptions
from plotterd.sheet.pens import Pens, contour_roles, doubled
from plotterd.sheet.placement import Placement
from plotterd.sheet.specks import find_specks, find_summits

_CRUMB_PEN_WIDTHS = 7.0  # what a label leaves of a line is dropped if it is shorter than this
_CROWDED_SHARE = 0.5  # of the ink, lost to thinning
_WIDEST_DOUBLING = 0.85  # in pen widths, so that no paper shows between the two strokes


def face_strokes(
    contours: Contours,
    overlays: dict[str, Paths],
    pens: Pens,
    placement: Placement,
    options: SheetOptions,
    report: Report,
) -> list[tuple[str, Paths]]:
    """Everything inside the frame, by role."""
    contours, summits = _despeckled(contours, options, report)
    if not len(contours.paths):
        return []
    contours, firm = _in_order_of_importance(contours, summits, options)
    roles = contour_roles(contours, options)
    heavy = contours.index & ~roles["coastline"]
    widths_mm = np.select(list(roles.values()), [pens.role_width_mm(role) for role in roles])
    twice = heavy & (widths_mm < pens.index_width_mm)
    ink = _ink(contours, np.where(twice, pens.index_width_mm, widths_mm), firm, overlays, pens, placement)
    _lay_and_thin(ink, options, report)

    labels = place_labels(ink, contours, placement, options, pens.role_width_mm("lettering"), report)
    ink.stations.drop_crumbs(_CRUMB_PEN_WIDTHS * pens.width_mm)
    hollow = (contours.area_mm2 < 0) & ~roles["coastline"] & options.depression_ticks
    ticks, tick_lines = depression_ticks(ink, np.flatnonzero(hollow), labels.clearings, pens.width_mm)

    pieces, piece_lines = ink.stations.pieces()
    apart_mm = min(pens.index_width_mm - pens.width_mm, _WIDEST_DOUBLING * pens.width_mm)
    strokes = [("lettering", labels.strokes)]
    for role, plays in roles.items():
        single, double = (np.isin(piece_lines, np.flatnonzero(plays & kind)) for kind in (~twice, twice))
        parts = (pieces.take(single), doubled(pieces.take(double), apart_mm), ticks.take(plays[tick_lines]))
        strokes.append((role, clip(Paths.concatenate(parts), placement.frame)))
    return strokes


def _despeckled(contours: Contours, options: SheetOptions, report: Report) -> tuple[Contours, Bools]:
    """Without the specks, and which of the lines left are summits that were spared."""
    specks = find_specks(contours, options.pen_width_mm) & options.despeckle
    summits = find_summits(contours, specks)
    kept = ~specks | summits
    if not kept.all():
        removed = (
            f"Removed {counted(int((~kept).sum()), 'speck')} too small for a {options.pen_width_mm:g} mm pen"
        )
        report.note(
            f"{removed}, and kept {counted(int(summits.sum()), 'small summit')}."
            if summits.any()
            else f"{removed}."
        )
    return contours.take(kept), summits[kept]


def _in_order_of_importance(
    contours: Contours, summits: Bools, options: SheetOptions
) -> tuple[Contours, Bools]:
    """The firm lines first, and which those are.

    Then come the levels midway between index contours, so that what survives on a steep slope is evenly
    spaced, and within a level the longest lines.
    """
    firm = contours.index | summits | contour_roles(contours, options)["coastline"]
    order = np.lexsort((-contours.paths.lengths(), contours.level, -contours.from_index, ~firm))
    return contours.take(order), firm[order]


def _ink(
    contours: Contours,
    widths_mm: Floats,
    firm: Bools,
    overlays: dict[str, Paths],
    pens: Pens,
    placement: Placement,
) -> Ink:
    """Overlays are laid last, so they thin no contour, and firm, so no label is put across them."""
    paths = Paths.concatenate([contours.paths, *overlays.values()])
    overlay_widths = (np.full(len(overlay), pens.role_width_mm(role)) for role, overlay in overlays.items())
    all_firm = np.append(firm, np.ones(len(paths) - len(firm), np.bool_))
    return Ink(paths, np.concatenate([widths_mm, *overlay_widths]), all_firm, placement.frame)


def _lay_and_thin(ink: Ink, options: SheetOptions, report: Report) -> None:
    whole_mm = ink.stations.drawn_mm()
    ink.lay(options.thinning)
    if ink.stations.drawn.all():
        return
    removed_mm = whole_mm - ink.stations.drawn_mm()
    length = f"{removed_mm / 1000:,.1f} m" if removed_mm >= 1000 else f"{removed_mm:.1f} mm"
    share = f"{removed_mm / whole_mm:.1%}" if removed_mm >= whole_mm / 1000 else "under 0.1%"
    report.note(
        f"Removed {length} of intermediate contour ({share} of the ink)"
        f" where lines ran too close for a {options.pen_width_mm:g} mm pen."
    )
    if removed_mm > _CROWDED_SHARE * whole_mm:
        report.warn(
            "The contours are too crowded for this pen, and those left may soak the paper."
            " Use a wider --interval or larger --paper."
        )
