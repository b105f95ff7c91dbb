"""Drawing a list of layers over one terrain."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from plotterd.drawing import Drawing
from plotterd.errors import Report
from plotterd.layers.layer import Canvas, MapLayer
from plotterd.sheet.inking import erased_under, ink_sheet, settled
from plotterd.sheet.marks import AtLabels, FrameText, Margins, Marks
from plotterd.sheet.options import SheetOptions
from plotterd.sheet.pens import choose_pens
from plotterd.terrain.terrain import Terrain


def margins_of(layers: Sequence[MapLayer], text: FrameText) -> Margins:
    """The room that they need round the frame, each outside the one before."""
    total = Margins()
    for layer in layers:
        total = total.plus(layer.margins(text))
    return total


def compose(
    layers: Sequence[MapLayer],
    terrain: Terrain,
    sheet: SheetOptions,
    *,
    pens_held: int,
    data_name: str,
    report: Report,
) -> Drawing:
    """The finished sheet, for a machine that holds so many pens."""
    placement = terrain.placement
    roles = (role for layer in layers for role in layer.roles(sheet))
    pens = choose_pens(roles, pens_held, sheet.pen_width_mm, report)
    canvas = Canvas(
        terrain=terrain,
        placement=placement,
        pens=pens,
        pen_width_mm=sheet.pen_width_mm,
        data_name=data_name,
        report=report,
        layers=tuple(layers),
        margins_taken=Margins(),
        obstacles=(),
    )

    marks: list[list[Marks]] = [[] for _ in layers]
    for index, layer in sorted(enumerate(layers), key=lambda item: item[1].places_labels):
        obstacles = (each for drawn in marks for each in drawn if _blocks_labels(each))
        margins_taken = margins_of(layers[:index], placement.frame_text)
        drawn = layer.draw(replace(canvas, obstacles=tuple(obstacles), margins_taken=margins_taken))
        marks[index] = [settled(each, placement.frame) for each in drawn]
    return ink_sheet(list(_clear_of_labels(marks)), pens, placement.page)


def _clear_of_labels(marks: list[list[Marks]]) -> Iterator[Marks]:
    """Every layer's marks, erased under the other layers' labels. Each layer makes room for its own."""
    for own in marks:
        clearings = [
            each.clearings for other in marks if other is not own for each in other if each.clearings
        ]
        for each in own:
            yield erased_under(each, clearings) if each.at_labels is AtLabels.ERASE else each


def _blocks_labels(marks: Marks) -> bool:
    return marks.at_labels is AtLabels.BLOCK and not marks.in_margin
