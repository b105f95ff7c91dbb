"""Heights lettered along the contours.

Candidate sites are straight stretches, taken all along the lines or, as in CONSYS, where they cross guide
lines. A site is refused if the label would touch the frame or a firm line. The best of the rest are chosen
one by one, a least distance apart, and the lines under them are erased.
"""

from dataclasses import dataclass

import numpy as np

from plotterd.font import text_paths
from plotterd.layers.contours import ContourLayer
from plotterd.layers.contours.table import Contours
from plotterd.layers.layer import Canvas
from plotterd.paths import Bools, Box, Floats, Ints, Paths, affine
from plotterd.sheet.ink import Clearings, Ink
from plotterd.sheet.marks import LETTERING
from plotterd.sheet.numerals import numerals
from plotterd.sheet.placement import Placement
from plotterd.sheet.stations import Stations

# Distances in heights of the digits.
_END_GAP = 0.25  # blank paper before and after a label
_SIDE_GAP = 0.14  # and above and below it
_GREATEST_BEND = 0.45  # of the line, from the label's axis
_TAIL = 1.4  # of line, beyond each end of a label
_SAME_LEVEL_APART = 32.0
_ANY_APART = 9.0
_FILLERS_APART = 13.0  # a label on an intermediate contour, from any other

_GREATEST_HOOK = 1.2  # in tails; a line that turns back more sharply would seem to end at the label
_MOST_CANDIDATES = 20_000
_MOST_LABELS = 2_000
_PROBES = np.linspace(-1, 1, 9)  # where the line is sampled, in half lengths of the label


@dataclass(frozen=True)
class Labels:
    strokes: Paths
    clearings: Clearings


def place_labels(ink: Ink, contours: Contours, options: ContourLayer, canvas: Canvas) -> Labels:
    """Label the contours, which are the first lines of `ink`, and erase what lies under the labels."""
    placement = canvas.placement
    pen_width_mm = canvas.pens.width_mm(LETTERING)
    height_mm = options.label_height_mm or placement.text_mm
    levels, level_of_line = np.unique(contours.level, return_inverse=True)
    texts = numerals(levels)
    filler = ~contours.index & (options.labels == "auto" and contours.index.any())
    wanted = contours.index if options.labels == "index" else np.full(len(filler), options.labels != "none")
    padding_mm = pen_width_mm / 2 + height_mm * np.array([_END_GAP, _SIDE_GAP])
    half_size_mm = (_half_sizes(texts, height_mm) + padding_mm)[level_of_line]

    sites = _sites(ink.stations, wanted, half_size_mm, placement, options)
    clearings, bend_mm = _along_line(ink.stations, sites, half_size_mm[ink.stations.owner[sites]])
    hook = _hooks(ink.stations, clearings, _TAIL * height_mm)
    fits = (bend_mm <= _GREATEST_BEND * height_mm) & (hook <= _GREATEST_HOOK)
    fits &= _inside(clearings, placement.frame, pen_width_mm)
    crookedness = bend_mm / height_mm + hook / 4
    clearings = _best_first(ink, clearings.take(fits), crookedness[fits], filler, options)
    line = ink.stations.owner[clearings.station]
    chosen = _choose(clearings, level_of_line[line], filler[line], height_mm, options)
    if wanted.any() and not len(chosen):
        where = " where it crosses a guide line" if options.has_guides else ""
        canvas.report.note(
            f"No contour has room for a label{where}. Try a wider --interval or a smaller --label-height."
        )

    clearings = clearings.take(chosen)
    chosen_texts = [texts[level] for level in level_of_line[line[chosen]]]
    ink.erase(clearings)
    return Labels(_lettered(clearings, chosen_texts, height_mm, options), clearings)


def _best_first(
    ink: Ink, clearings: Clearings, crookedness: Floats, filler: Bools, options: ContourLayer
) -> Clearings:
    """Those that may be used, preferring a straight line, few neighbours to break, and level text.

    A filler, which is a label on an intermediate contour, breaks no neighbour and comes after all others.
    """
    filler = filler[ink.stations.owner[clearings.station]]
    length_mm = 2 * clearings.half_length_mm
    firm_mm, broken_mm = ink.within(clearings, 0.8 * length_mm)
    allowed = (firm_mm == 0) & ((broken_mm == 0) | (options.label_gaps & ~filler))
    cost = 3 * crookedness + broken_mm / length_mm + 0.4 * np.abs(clearings.direction.imag)
    order = np.lexsort((cost, filler))
    return clearings.take(order[allowed[order]])


def _centred(text: str, height_mm: float) -> Paths:
    strokes = text_paths(text, height_mm)
    x = strokes.points[:, 0]
    return strokes.transformed(affine(shift_x=-(x.min() + x.max()) / 2, shift_y=-height_mm / 2))


def _half_sizes(texts: list[str], height_mm: float) -> Floats:
    """How far each text's strokes reach from its centre, along and across."""
    return np.array([np.abs(_centred(text, height_mm).points).max(axis=0) for text in texts])


def _sites(
    stations: Stations, wanted: Bools, half_size_mm: Floats, placement: Placement, options: ContourLayer
) -> Ints:
    length_mm = stations.paths.lengths()[: len(wanted)]
    lines = np.flatnonzero(wanted & (length_mm > 5 * half_size_mm[:, 0]))
    if options.has_guides:
        return _on_guides(stations, lines, placement, options)
    spacing_mm = max(half_size_mm[:, 1].min() / 2, length_mm[lines].sum() / _MOST_CANDIDATES)
    return stations.spread(lines, spacing_mm)


def _on_guides(stations: Stations, lines: Ints, placement: Placement, options: ContourLayer) -> Ints:
    crosses = np.zeros(len(stations.owner) - 1, np.bool_)
    for axis in (0, 1):
        along = placement.along(axis)
        guides_mm = np.sort(along.on_page(np.array((options.guides_x, options.guides_y)[along.data_axis])))
        crosses |= np.diff(np.searchsorted(guides_mm, stations.points[:, axis])) != 0
    crosses[stations.offsets[1:-1] - 1] = False
    sites = np.flatnonzero(crosses & stations.drawn[:-1])
    return sites[np.isin(stations.owner[sites], lines)]


def _along_line(stations: Stations, sites: Ints, half_size_mm: Floats) -> tuple[Clearings, Floats]:
    """The clearing that follows the line at each site, and how far the line strays from its axis.

    That is infinite where the line doubles back, or does not go on beyond both ends of the label.
    """
    half_length_mm, half_width_mm = np.ascontiguousarray(half_size_mm.T)
    probes = stations.ahead(sites[:, None], 1.2 * half_length_mm[:, None] * _PROBES)
    places = stations.places[probes]
    centre = places.mean(axis=1)
    chord = places[:, -1] - places[:, 0]
    direction = np.exp(1j * np.angle(chord))
    bend_mm = np.abs(((places - centre[:, None]) / direction[:, None]).imag).max(axis=1)
    unbroken = stations.drawn[probes].all(axis=1) & (np.diff(probes) != 0).all(axis=1)
    bend_mm[~unbroken | (np.abs(chord) < 1.9 * half_length_mm)] = np.inf
    return Clearings(sites, centre, direction, half_length_mm, half_width_mm), bend_mm


def _hooks(stations: Stations, clearings: Clearings, tail_mm: float) -> Floats:
    """How far the line turns back just beyond a label, in tails: 0 if it runs on, infinite if it stops."""
    reach_mm = clearings.half_length_mm + tail_mm
    ends = stations.ahead(clearings.station[:, None], reach_mm[:, None] * [-1, 1])
    line = stations.owner[ends]
    at_tip = (ends == stations.offsets[line]) | (ends == stations.offsets[line + 1] - 1)
    stops = (at_tip & ~stations.paths.closed[line]) | ~stations.drawn[ends]
    along_mm = ((stations.places[ends] - clearings.centre[:, None]) / clearings.direction[:, None]).real
    return np.where(stops.any(axis=1), np.inf, (reach_mm - np.abs(along_mm).min(axis=1)) / tail_mm)


def _inside(clearings: Clearings, frame: Box, pen_width_mm: float) -> Bools:
    cos, sin = np.abs(clearings.direction.real), np.abs(clearings.direction.imag)
    reach_x = cos * clearings.half_length_mm + sin * clearings.half_width_mm + 3 * pen_width_mm
    reach_y = sin * clearings.half_length_mm + cos * clearings.half_width_mm + 3 * pen_width_mm
    x, y = clearings.centre.real, clearings.centre.imag
    return (
        (x - reach_x > frame.left)
        & (y - reach_y > frame.bottom)
        & (x + reach_x < frame.right)
        & (y + reach_y < frame.top)
    )


def _choose(
    clearings: Clearings, level: Ints, filler: Bools, height_mm: float, options: ContourLayer
) -> Ints:
    """Take clearings in their order, passing over those too near one already taken.

    Each level gets its best site before any gets a second, so that the easy levels crowd out none.
    """
    radius_mm = np.hypot(clearings.half_length_mm, clearings.half_width_mm)
    same_level_mm, any_mm = _spacings(filler, height_mm, options)
    free = np.ones(len(level), np.bool_)
    unlabelled = ~filler
    chosen: list[int] = []
    while free.any() and len(chosen) < _MOST_LABELS:
        firsts = free & unlabelled
        best = int(np.argmax(firsts if firsts.any() else free))
        chosen.append(best)
        same_level = level == level[best]
        unlabelled &= ~same_level
        least_mm = np.maximum(radius_mm + radius_mm[best], np.where(same_level, same_level_mm, any_mm))
        free &= np.abs(clearings.centre - clearings.centre[best]) >= least_mm
    return np.array(chosen, np.int64)


def _spacings(filler: Bools, height_mm: float, options: ContourLayer) -> tuple[float, Floats]:
    """The least distance from a label of the same level and, for each candidate, from any other."""
    asked_mm = options.label_spacing_mm
    if options.has_guides:
        return asked_mm or 0.0, np.full(len(filler), asked_mm or 0.0)
    same_level_mm = _SAME_LEVEL_APART * height_mm if asked_mm is None else asked_mm
    return same_level_mm, np.where(filler, _FILLERS_APART, _ANY_APART) * same_level_mm / _SAME_LEVEL_APART


def _lettered(clearings: Clearings, texts: list[str], height_mm: float, options: ContourLayer) -> Paths:
    """Higher ground is on a line's left, so text that runs with the line has its top uphill."""
    reading = clearings.direction
    if options.label_top == "upright":
        reading = np.where(reading.real < 0, -reading, reading)
    glyphs = {text: _centred(text, height_mm) for text in set(texts)}
    return Paths.concatenate(
        glyphs[text].transformed(_turned_and_moved(direction, centre))
        for text, centre, direction in zip(texts, clearings.centre, reading, strict=True)
    )


def _turned_and_moved(direction: complex, centre: complex) -> Floats:
    cos, sin = direction.real, direction.imag
    return np.array([[cos, -sin, centre.real], [sin, cos, centre.imag], [0, 0, 1]])
