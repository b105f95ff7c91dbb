"""From bare contour lines to a finished sheet."""

import numpy as np

from plotterd.drawing import Drawing
from plotterd.errors import Report
from plotterd.paths import Bools, Floats, Paths
from plotterd.sheet.contours import Contours, gather
from plotterd.sheet.cut import cut_to_box
from plotterd.sheet.depressions import depression_ticks
from plotterd.sheet.frame import frame_paths
from plotterd.sheet.ink import Ink
from plotterd.sheet.labels import place_labels
from plotterd.sheet.legend import caption_for, legend_paths
from plotterd.sheet.options import SheetOptions
from plotterd.sheet.pens import Pens, choose_pens, contour_roles, doubled
from plotterd.sheet.placement import Placement
from plotterd.sheet.specks import find_specks, find_summits

_CRUMB_PEN_WIDTHS = 4.0  # what a label leaves of a line is dropped if it is shorter than this


def compose(
    lines: dict[float, Paths],
    placement: Placement,
    options: SheetOptions,
    *,
    interval: float | None,
    base: float,
    pens: int,
    title: str,
    overlays: dict[str, Paths],
    report: Report,
) -> Drawing:
    """The sheet for `lines`, which are in millimetres on the page with higher ground on their left.

    `pens` is how many the machine holds, and `title` serves unless the options give one. `overlays` may hold a
    "boundary", a "mesh" and "points", which labels keep clear of.
    """
    chosen_pens = choose_pens(pens, options, report)
    overlays = {role: cut_to_box(paths, placement.frame) for role, paths in overlays.items()}
    strokes = list(overlays.items())
    if options.plain:
        strokes.append(("contours", cut_to_box(Paths.concatenate(lines.values()), placement.frame)))
    else:
        contours = gather(lines, interval, base, options.index_every).cut_to(placement.frame)
        strokes += _map_face(contours, overlays, chosen_pens, placement, options, report)
        strokes.append(("lettering", frame_paths(placement, options)))
    if placement.lettered and not options.plain:
        title = title if options.title is None else options.title
        caption = caption_for(sorted(lines), interval, placement)
        strokes.append(("lettering", legend_paths(title, caption, placement, options, report)))
    return Drawing(chosen_pens.layers(strokes), placement.page.width_mm, placement.page.height_mm)


def _map_face(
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
    hollow = (contours.area_mm2 < 0) & ~roles["coastline"] & (contours.level != 0) & options.depression_ticks
    ticks, tick_lines = depression_ticks(ink, np.flatnonzero(hollow), labels.plots, pens.width_mm)

    pieces, lines = ink.stations.pieces()
    strokes = [("lettering", labels.strokes)]
    for role, plays in roles.items():
        single, double = (
            pieces.take(np.isin(lines, np.flatnonzero(plays & kind))) for kind in (~twice, twice)
        )
        double = cut_to_box(
            doubled(double, min(pens.index_width_mm - pens.width_mm, pens.width_mm)), placement.frame
        )
        strokes += [
            (role, single),
            (role, double),
            (role, cut_to_box(ticks.take(plays[tick_lines]), placement.frame)),
        ]
    return strokes


def _despeckled(contours: Contours, options: SheetOptions, report: Report) -> tuple[Contours, Bools]:
    """Without the specks, and which of the lines left are summits that were spared."""
    specks = find_specks(contours, options.pen_width_mm) & options.despeckle
    summits = find_summits(contours, specks)
    kept = ~specks | summits
    if not kept.all():
        spared = f", and kept {_counted(summits.sum(), 'small summit')}" if summits.any() else ""
        report.note(
            f"Removed {_counted((~kept).sum(), 'speck')} too small for a {options.pen_width_mm:g} mm pen{spared}."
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
    if not ink.stations.drawn.all():
        removed_mm = whole_mm - ink.stations.drawn_mm()
        length = f"{removed_mm / 1000:,.1f} m" if removed_mm >= 1000 else f"{removed_mm:.0f} mm"
        report.note(
            f"Removed {length} of intermediate contour ({removed_mm / whole_mm:.1%} of the ink)"
            f" where lines ran too close for a {options.pen_width_mm:g} mm pen."
        )


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
