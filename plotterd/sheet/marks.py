"""What a layer puts on the sheet. Layers import this for `--help`, so it imports nothing heavy."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from plotterd.sheet.options import SheetOptions

if TYPE_CHECKING:
    from plotterd.geometry.areas import Areas
    from plotterd.paths import Paths

BLACK = "#1a1a1a"


@dataclass(frozen=True)
class Role:
    """A kind of mark, such as "index contours", and how it comes by its pen. Roles are told apart by name.

    It gets the `pen` that the user chose; failing that, the machine's next free pen if it `takes_free_pen`;
    failing that, the pen of the role that it `shares_with`; and failing that, pen 1.
    """

    name: str
    color: str = BLACK  # "#rrggbb", for previews
    pen: int | None = None
    takes_free_pen: bool = True
    shares_with: str | None = "lettering"
    width_mm: float | None = None  # of a pen of its own, if not the sheet's pen width


LETTERING = Role("lettering", shares_with=None)


def lettering(sheet: SheetOptions) -> Role:
    """The role that every layer with text or a rule shares, with the pen that the user chose for it."""
    return replace(LETTERING, pen=sheet.text_pen)


class AtLabels(Enum):
    """What happens where marks and a label want the same paper."""

    BLOCK = "no label is put across them"
    ERASE = "they are erased under a label"
    IGNORE = "both are drawn"


@dataclass(frozen=True, eq=False)
class Hatching:
    """Areas, and the parallel lines that are to fill them."""

    areas: Areas
    spacing_mm: float
    angle_deg: float = 45.0


@dataclass(frozen=True, eq=False)
class Marks:
    """Lines or hatched areas of one role, in millimetres on the page."""

    role: Role
    shapes: Paths | Hatching
    at_labels: AtLabels = AtLabels.BLOCK
    merge: bool = False  # strokes whose ends meet may be drawn as one
    in_margin: bool = False  # they lie on or beyond the frame, so they are not cut at it
    clearings: Areas | None = None  # of labels: the paper that they need blank

    @cached_property
    def strokes(self) -> Paths:
        """What the pen draws."""
        if not isinstance(self.shapes, Hatching):
            return self.shapes
        from plotterd.geometry.hatch import hatch

        return hatch(self.shapes.areas, self.shapes.spacing_mm, self.shapes.angle_deg, link=True).paths


class FrameText(NamedTuple):
    """What the room round the frame depends on."""

    height_mm: float  # of small lettering
    axis_names: tuple[str, str] | None  # lettered where x and y have different scales


class Margins(NamedTuple):
    """Room beyond each side of the frame, in millimetres."""

    left: float = 0.0
    bottom: float = 0.0
    right: float = 0.0
    top: float = 0.0

    def plus(self, other: Margins) -> Margins:
        return Margins(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))
