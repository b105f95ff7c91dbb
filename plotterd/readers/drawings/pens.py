"""Which pen draws each line of a picture, and in what order."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plotterd.drawing import Layer, LayerCodes
from plotterd.paths import Bools, Ints, Paths
from plotterd.readers.drawings.picture import Group, Picture
from plotterd.readers.source import Source, quotable

MOST_PENS = 32  # a greater number in a name is an editor's serial number, and more colours are shades

_MOST_NAMES = 4  # in the name of a layer that is made of several
_PEN_WIDTHS_MM = (0.01, 50.0)


class Ink(NamedTuple):
    """Lines in painting order, and for each its shape and its colour."""

    paths: Paths
    shape: Ints
    rgb: Ints
    is_fill: Bools  # it is of a fill that is inked, and so goes by its colour even in a layer


class _Claim(NamedTuple):
    """Lines that go to one pen together: those of a layer, or those of one colour outside all layers."""

    lines: Ints
    rgb: int
    group: Group


def layers_of(ink: Ink, picture: Picture, pens_by: str, source: Source) -> tuple[Layer, ...]:
    """In the order of their pens, except that no line is moved past a layer that has codes."""
    if not len(ink.paths):
        return ()
    group = picture.shapes.group[ink.shape]
    match pens_by:
        case "none":
            pens = np.ones(len(group), np.int64)
        case "color":
            pens = 1 + _order_of_appearance(ink.rgb)
        case "layer":
            pens = _by_outer_group(group, picture.groups)
        case _:
            pens = _as_meant(ink, group, picture.groups, source)
    layers = []
    for section, codes in _sections(group, picture.groups):
        for lines in places_by_key(pens[section]):
            picked = section.start + lines
            layers.append(_layer(int(pens[picked[0]]), ink, picked, picture, codes))
            codes = replace(codes, pause=False, delay_ms=0)
    return tuple(layers)


def _by_outer_group(group: Ints, groups: tuple[Group, ...]) -> Ints:
    numbers = np.array([each.outer_number for each in groups])[group]
    return numbers if numbers.max() <= MOST_PENS else 1 + np.unique(numbers, return_inverse=True)[1]


def _as_meant(ink: Ink, group: Ints, groups: tuple[Group, ...], source: Source) -> Ints:
    rgb = ink.rgb
    is_layer = np.array([each.is_layer for each in groups])
    in_layer = is_layer[group]
    if in_layer.all() and (group == group[0]).all() and 1 < len(np.unique(rgb)) <= MOST_PENS:
        in_layer[:] = False
    in_layer &= ~_are_fills_of_other_colors(ink, group)
    layered = np.flatnonzero(in_layer)
    claims = []
    for lines in places_by_key(group[layered]):
        claims.append(
            _Claim(layered[lines], int(commonest(rgb[layered[lines]])), groups[group[layered[lines[0]]]])
        )
    layer_count = len(claims)
    claims += _loose_claims(np.flatnonzero(~in_layer), rgb, group, groups, source)
    if not layer_count and len(claims) > 1:
        source.report.note(f"{source.name} has one layer, so each of its colours got a pen (see --pens-by).")
    pens = np.zeros(len(rgb), np.int64)
    for claim, pen in zip(claims, _pens_for(claims, source), strict=True):
        pens[claim.lines] = pen
    return pens


def _are_fills_of_other_colors(ink: Ink, group: Ints) -> Bools:
    """Other than their group's, which is that of its strokes if it has any."""
    found = np.zeros(len(group), np.bool_)
    for lines in places_by_key(group) if ink.is_fill.any() else []:
        strokes = lines[~ink.is_fill[lines]]
        own_rgb = commonest(ink.rgb[strokes if len(strokes) else lines])
        found[lines] = ink.is_fill[lines] & (ink.rgb[lines] != own_rgb)
    return found


def _loose_claims(
    lines: Ints, rgb: Ints, group: Ints, groups: tuple[Group, ...], source: Source
) -> list[_Claim]:
    """One for each colour. A colour that has a plain group to itself, among others, may take its number."""
    colors = _order_of_appearance(rgb[lines])
    if len(lines) and colors.max() >= MOST_PENS:
        source.report.note(
            f"{source.name} has {colors.max() + 1:,} colours, too many for a pen each (see --pens-by)."
        )
        colors[:] = 0
    by_color = [lines[members] for members in places_by_key(colors)]
    homes = [np.unique(group[members]) for members in by_color]
    are_apart = 1 < len(homes) == sum(map(len, homes)) == len(np.unique(group[lines]))
    are_apart = are_apart and not any(groups[home[0]].is_layer for home in homes)
    return [
        _Claim(members, int(commonest(rgb[members])), groups[home[0]] if are_apart else Group())
        for members, home in zip(by_color, homes, strict=True)
    ]


def _pens_for(claims: list[_Claim], source: Source) -> list[int]:
    """Stated numbers are served first, likely ones next, and the rest take the lowest pens that are free."""
    pens: dict[int, int] = {}  # by claim
    colors: dict[int, int] = {}  # by pen
    for index, claim in enumerate(claims):
        pen = claim.group.pen
        if pen is not None and colors.setdefault(pen, claim.rgb) == claim.rgb:
            pens[index] = pen
        elif pen is not None:
            source.report.note(
                f'{source.name}: layer "{quotable(claim.group.name)}" has the number of a layer of another '
                "colour, so it got a pen of its own."
            )
    for index, claim in enumerate(claims):
        pen = claim.group.likely_pen
        if index not in pens and pen is not None and pen not in colors:
            pens[index] = pen
            colors[pen] = claim.rgb
    free = (pen for pen in range(1, len(claims) + MOST_PENS + 1) if pen not in colors)
    for index, claim in enumerate(claims):
        if index in pens:
            continue
        has_codes = claim.group.codes != LayerCodes()
        if has_codes and index > 0 and colors[pens[index - 1]] == claim.rgb:
            pens[index] = pens[index - 1]  # its codes, not a change of pen, are why it is a layer
        elif not claim.group.is_layer and claim.rgb in colors.values():
            pens[index] = min(pen for pen, rgb in colors.items() if rgb == claim.rgb)
        else:
            pens[index] = next(free)
            colors[pens[index]] = claim.rgb
    return [pens[index] for index in range(len(claims))]


def _sections(group: Ints, groups: tuple[Group, ...]) -> Iterator[tuple[slice, LayerCodes]]:
    """Runs of lines under the same codes. The pause and the delay of an empty layer pass to the next line."""
    start = 0
    codes = LayerCodes()
    if any(each.codes != codes for each in groups):
        reached = 0
        for change in np.flatnonzero(np.diff(group, prepend=-1)).tolist():
            entered = [each.codes for each in groups[reached + 1 : group[change] + 1]]
            reached = max(reached, group[change])
            new = replace(
                groups[group[change]].codes,
                pause=any(each.pause for each in entered),
                delay_ms=sum(each.delay_ms for each in entered),
            )
            if new != replace(codes, pause=False, delay_ms=0):
                if change > start:
                    yield slice(start, change), codes
                start = change
                codes = new
    yield slice(start, len(group)), codes


def _layer(pen: int, ink: Ink, lines: Ints, picture: Picture, codes: LayerCodes) -> Layer:
    """With the colour and the width that most of its lines have."""
    shapes = picture.shapes
    shape = ink.shape[lines]
    groups = [picture.groups[index] for index in np.unique(shapes.group[shape]).tolist()]
    names = list(dict.fromkeys(group.name for group in groups if group.name))
    width_mm = float(commonest(np.where(shapes.states_width[shape], shapes.stroke_width_mm[shape], 0.0)))
    thinnest_mm, thickest_mm = _PEN_WIDTHS_MM
    return Layer(
        pen,
        ink.paths if len(lines) == len(ink.paths) else ink.paths.take(lines),
        ", ".join(names) if len(names) <= _MOST_NAMES else "",
        f"#{int(commonest(ink.rgb[lines])):06x}",
        round(width_mm, 4) if thinnest_mm <= width_mm <= thickest_mm else Layer.width_mm,
        codes,
    )


def places_by_key(keys: Ints) -> list[Ints]:
    """For each key, from the least, the places where it stands."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(keys) else []


def _order_of_appearance(values: Ints) -> Ints:
    """For each value, how many other values first appear before it does."""
    _, firsts, which = np.unique(values, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts))[which]


def commonest(values: NDArray[np.int64] | NDArray[np.float64]) -> float:
    """The first, of those that are equally common."""
    _, firsts, counts = np.unique(values, return_index=True, return_counts=True)
    return float(values[firsts[counts == counts.max()].min()])
