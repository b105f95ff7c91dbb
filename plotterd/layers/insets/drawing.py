"""An inset is a small map of its own: the sheet's layers, drawn over the same terrain at a larger scale."""

import math
from collections.abc import Iterator
from dataclasses import replace
from string import ascii_uppercase

import shapely

from plotterd.errors import Report, counted
from plotterd.font import text_paths, text_width_mm
from plotterd.geometry.clip import clip
from plotterd.layers.compose import drawn_layers, margins_of
from plotterd.layers.insets import InsetLayer
from plotterd.layers.insets.layout import Inset, laid_out, main_patches
from plotterd.layers.layer import Canvas
from plotterd.layers.legend import LegendLayer
from plotterd.layers.legend.caption import caption_for
from plotterd.layers.mesh import MeshLayer
from plotterd.layers.outline import OUTLINE, SHORTEST_DASHED, OutlineLayer
from plotterd.paths import Box, Paths, affine, inverse, transform_points
from plotterd.sheet.marks import LETTERING, Margins, Marks
from plotterd.sheet.numerals import numerals
from plotterd.sheet.options import Scale
from plotterd.sheet.placement import LEAST_TEXT_PEN_WIDTHS, Placement
from plotterd.sheet.scales import is_in_feet, round_scale
from plotterd.terrain.survey import SurveyTerrain

_MOST_COVER = 0.03  # of the frame; a survey that covers more can be read as it is
_GREATEST_FACTOR = 20.0
_LEAST_FACTOR = 2.0
_FACTOR_STEP = 0.9
_RANGE_DIGITS = 2  # significant ones, of a patch's relief
_TEXT_SHARE = 0.7  # of the sheet's, so that more contours have room for a label

# In heights of the small text.
_CAPTION_RISE = 0.6
_LINE_PITCH = 1.7
_CAPTION_BAND = _CAPTION_RISE + _LINE_PITCH + 1
_KEY_GAP = 0.6


def inset_marks(canvas: Canvas) -> list[Marks]:
    terrain, placement = canvas.terrain, canvas.placement
    if not isinstance(terrain, SurveyTerrain) or placement.is_stretched or not placement.lettered:
        return []
    frame = placement.frame
    if not (
        len(terrain.levels.values) and 0 < terrain.region.area < _MOST_COVER * frame.width * frame.height
    ):
        return []
    layers = [layer for layer in canvas.layers if not isinstance(layer, InsetLayer | LegendLayer)]
    text_mm = max(_TEXT_SHARE * placement.text_mm, LEAST_TEXT_PEN_WIDTHS * canvas.pen_width_mm)
    lettered_small = replace(placement, text_mm=text_mm)
    margins = margins_of(layers, lettered_small.frame_text)
    insets = _largest_layout(terrain, margins.plus(Margins(top=_CAPTION_BAND * text_mm)))
    if not insets:
        return []
    cover = terrain.region.area / (frame.width * frame.height)
    canvas.report.note(
        f"The survey covers {cover:.1%} of the frame, so its main "
        f"patches are enlarged in {counted(len(insets), 'inset')}. --no-insets leaves those out, and --crop "
        "gives a patch the whole sheet."
    )
    marks = _small_outlines(canvas)
    for letter, inset in zip(ascii_uppercase, sorted(insets), strict=False):
        enlarged = terrain.enlarged(_placement_of(inset, lettered_small))
        own = replace(canvas, terrain=enlarged, placement=enlarged.placement, report=Report())
        drawn = drawn_layers(layers, own) + _small_outlines(own)
        marks += [replace(each, in_margin=True, clearings=None) for each in drawn]
        caption = [f"{letter}   {_about_heights(enlarged)}", caption_for(enlarged.levels, enlarged.placement)]
        marks.append(Marks(LETTERING, _caption(caption, inset.frame, margins.top, text_mm)))
        marks.append(Marks(LETTERING, _key(letter, inset.patch, placement)))
    return marks


def _small_outlines(canvas: Canvas) -> list[Marks]:
    """Patches that are too small for the dashed outline get a solid one, or they would go unseen."""
    if OutlineLayer() not in canvas.layers or MeshLayer(draw_mesh=True) in canvas.layers:
        return []
    rings = clip(canvas.terrain.outline(), canvas.placement.frame)
    is_small = rings.closed & (rings.lengths() <= SHORTEST_DASHED * canvas.pen_width_mm)
    return [Marks(OUTLINE, rings.take(is_small))]


def _largest_layout(terrain: SurveyTerrain, margins: Margins) -> list[Inset]:
    """All at one scale: the largest that has room. Failing any, without the smallest patches."""
    placement = terrain.placement
    patches = main_patches(terrain.region)
    while patches:
        keys = [shapely.box(*patch.grown((1 + _KEY_GAP) * placement.text_mm)) for patch in patches]
        taken = shapely.union_all([terrain.region, *keys])
        for factor in _factors(placement):
            if insets := laid_out(patches, factor, margins, placement.frame, taken):
                return insets
        patches.pop()
    return []


def _factors(placement: Placement) -> Iterator[float]:
    """From the greatest down. Where the map has a scale, they give round ones."""
    scale = placement.scale
    factor = _GREATEST_FACTOR
    while True:
        if scale:
            factor = scale.x / round_scale(scale.x / factor, in_feet=is_in_feet(placement.ground))
        if factor < _LEAST_FACTOR:
            return
        yield factor
        factor *= _FACTOR_STEP


def _placement_of(inset: Inset, sheet: Placement) -> Placement:
    factor = inset.frame.width / inset.patch.width
    return replace(
        sheet,
        to_paper=inset.matrix @ sheet.to_paper,
        window=Box.around(transform_points(inset.patch.corners, inverse(sheet.to_paper))),
        frame=inset.frame,
        scale=Scale(*(float(f"{each / factor:.9g}") for each in sheet.scale)) if sheet.scale else None,
    )


def _about_heights(terrain: SurveyTerrain) -> str:
    """Since a narrow patch may have no room for any label."""
    low, high = terrain.height_range.low, terrain.height_range.high
    decimals = _RANGE_DIGITS - 1 - math.floor(math.log10(high - low)) if high > low else _RANGE_DIGITS
    ground = terrain.placement.ground
    span = " to ".join(numerals([round(low, decimals), round(high, decimals)]))
    return f"{'Depths' if ground.positive_depths else 'Heights'} {span} {ground.z_unit}".rstrip()


def _caption(lines: list[str], frame: Box, above_mm: float, text_mm: float) -> Paths:
    """Over the frame, and no wider."""
    parts = []
    for row, line in enumerate(reversed(lines)):
        height_mm = text_mm * frame.width / max(text_width_mm(line, text_mm), frame.width)
        baseline = frame.top + above_mm + (_CAPTION_RISE + row * _LINE_PITCH) * text_mm
        parts.append(text_paths(line, height_mm).transformed(affine(shift_x=frame.left, shift_y=baseline)))
    return Paths.concatenate(parts)


def _key(letter: str, patch: Box, placement: Placement) -> Paths:
    """A box round the patch, with its letter on the side towards the middle of the sheet."""
    text_mm = placement.text_mm
    is_high = patch.centre[1] > placement.frame.centre[1]
    y = patch.bottom - (1 + _KEY_GAP) * text_mm if is_high else patch.top + _KEY_GAP * text_mm
    x = patch.centre[0] - text_width_mm(letter, text_mm) / 2
    box = Paths.from_lines([[*patch.corners, patch.corners[0]]])
    return Paths.concatenate([box, text_paths(letter, text_mm).transformed(affine(shift_x=x, shift_y=y))])
