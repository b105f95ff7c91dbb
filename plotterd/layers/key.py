"""What a key map shows: the survey's patches, and a lettered box where each detail lies."""

from dataclasses import dataclass

from plotterd.font import text_paths, text_width_mm
from plotterd.layers.layer import Canvas, MapLayer
from plotterd.paths import Box, Paths, affine, transform_points
from plotterd.sheet.marks import LETTERING, Marks, Role, lettering
from plotterd.sheet.options import SheetOptions

_LETTER_HEIGHT = 1.4  # in heights of small lettering
_LETTER_GAP = 0.5  # from its box, in its own height


@dataclass(frozen=True)
class KeyLayer(MapLayer):
    windows: tuple[tuple[str, Box], ...] = ()  # each detail's letter, and its box in the data's coordinates

    def roles(self, sheet: SheetOptions) -> list[Role]:
        return [lettering(sheet)]

    def draw(self, canvas: Canvas) -> list[Marks]:
        placement = canvas.placement
        parts = [canvas.terrain.outline()]  # solid, since a dash is longer than a small patch
        for letter, window in self.windows:
            box = Box.around(transform_points(window.corners, placement.to_paper))
            parts.append(Paths.from_lines([[*box.corners, box.corners[0]]]))
            parts.append(_letter(letter, box, placement.frame, _LETTER_HEIGHT * placement.text_mm))
        return [Marks(LETTERING, Paths.concatenate(parts))]


def _letter(letter: str, box: Box, frame: Box, height_mm: float) -> Paths:
    """Above or below its box, towards the middle of the map."""
    gap_mm = _LETTER_GAP * height_mm
    width_mm = text_width_mm(letter, height_mm)
    x_mm, y_mm = box.centre
    left_mm = min(max(x_mm - width_mm / 2, frame.left + gap_mm), frame.right - gap_mm - width_mm)
    baseline_mm = box.top + gap_mm if y_mm < frame.centre[1] else box.bottom - gap_mm - height_mm
    return text_paths(letter, height_mm).transformed(affine(1, 1, left_mm, baseline_mm))
