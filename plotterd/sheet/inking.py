"""From every layer's marks to what each pen draws."""

from collections.abc import Sequence
from dataclasses import replace

from plotterd.drawing import Drawing, Layer, Page
from plotterd.geometry.areas import Areas
from plotterd.geometry.clip import Clipper, clip
from plotterd.optimize.merge import merge
from plotterd.paths import Box, Paths
from plotterd.sheet.marks import Marks
from plotterd.sheet.pens import Pens


def settled(marks: Marks, frame: Box) -> Marks:
    """As the strokes that they come to: hatched, cut at the frame and joined, where they ask for that."""
    strokes = marks.strokes if marks.in_margin else clip(marks.strokes, frame)
    return replace(marks, shapes=merge(strokes, 0.0) if marks.merge else strokes)


def erased_under(marks: Marks, clearings: Sequence[Areas]) -> Marks:
    if not clearings:
        return marks
    return replace(marks, shapes=Clipper(Areas.concatenate(clearings)).outside(marks.strokes).paths)


def ink_sheet(marks: Sequence[Marks], pens: Pens, page: Page) -> Drawing:
    """A drawing with a layer for each pen that has something to draw."""
    drawn = [each for each in marks if len(each.strokes)]
    numbers = sorted({pens.number(each.role) for each in drawn})
    layers = (_pen_layer(number, drawn, pens) for number in numbers)
    return Drawing(tuple(layers), page.width_mm, page.height_mm)


def _pen_layer(number: int, marks: Sequence[Marks], pens: Pens) -> Layer:
    """It is named for all its roles, and has the colour of the first."""
    names = {each.role.name for each in marks}
    roles = [role for role in pens.roles if role.name in names and pens.number(role) == number]
    paths = Paths.concatenate(each.strokes for role in roles for each in marks if each.role.name == role.name)
    name = ", ".join(role.name for role in roles)
    return Layer(number, paths, name, roles[0].color, pens.width_mm(roles[0]))
