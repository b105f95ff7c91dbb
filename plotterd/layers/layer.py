"""What a layer of a map is, and what it is given to draw from."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from plotterd.errors import Report
from plotterd.sheet.marks import FrameText, Margins, Marks, Role
from plotterd.sheet.options import SheetOptions

if TYPE_CHECKING:
    from plotterd.sheet.pens import Pens
    from plotterd.sheet.placement import Placement
    from plotterd.terrain.terrain import Terrain


@dataclass(frozen=True, eq=False)
class Canvas:
    """The sheet as one layer sees it."""

    terrain: Terrain
    placement: Placement
    pens: Pens
    pen_width_mm: float  # of an ordinary line
    data_name: str  # such as "north face", from the file's name
    report: Report
    layers: tuple[MapLayer, ...]  # all those on this sheet
    margins_taken: Margins  # by the layers that are listed before this one
    obstacles: tuple[Marks, ...]  # for a layer that places labels: the marks that they must keep clear of


@dataclass(frozen=True)
class MapLayer(ABC):
    """A frozen dataclass whose fields are its options.

    `--help` loads every layer, so its module imports numpy and the kernels only inside `draw`.
    """

    heading: ClassVar[str] = "Sheet"  # of its options, in --help and on the daemon's page
    places_labels: ClassVar[bool] = False  # if so it is drawn after the others, and is given their marks

    @abstractmethod
    def roles(self, sheet: SheetOptions) -> list[Role]:
        """The roles of its marks. Each is given a pen, whether or not it is drawn."""

    @abstractmethod
    def draw(self, canvas: Canvas) -> list[Marks]:
        """Its marks, in millimetres on the page. They are cut at the frame afterwards."""

    def margins(self, text: FrameText) -> Margins:
        """The room that it needs round the frame."""
        return Margins()

    def when_plain(self) -> MapLayer | None:
        """What stands for it under `--plain`, which leaves most layers out."""
        return None

    @property
    def needs_levels(self) -> bool:
        """Whether it draws from the map's levels. If no layer does, none are chosen."""
        return False

    @property
    def needs_points(self) -> bool:
        """Whether it draws what only a survey has, so that a grid's nodes must be taken as points."""
        return False

    @property
    def shows_every_point(self) -> bool:
        """Whether the frame must hold all of a survey's points, even those outside its triangles."""
        return False
