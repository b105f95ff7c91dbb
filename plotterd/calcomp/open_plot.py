"""The plot that the host calls are building, and where it goes. Points are complex, in millimetres."""

import cmath
import sys
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import click
import numpy as np

from plotterd.drawing import PEN_COLORS, Drawing, Layer
from plotterd.errors import InputError, Report
from plotterd.keywords import faults_in_keywords
from plotterd.paths import Paths
from plotterd.pipeline.destination import Destination
from plotterd.pipeline.options import OPTION_CLASSES, Request
from plotterd.pipeline.prepare import prepare_drawing
from plotterd.terminal.plotting import Plotter
from plotterd.terminal.voice import Voice


class OpenPlot:
    """The state that CalComp's calls share, from `plots` to the end of the plot."""

    def __init__(
        self, destination: Destination, request: Request, *, port: str | None, yes: bool, unit_mm: float
    ) -> None:
        self._destination = destination
        self._request = request
        self._port = port
        self._yes = yes
        self._sheet_number = 1
        self.unit_mm = unit_mm
        self.factor = 1.0
        self.pen = 1
        self._begin_sheet()

    def _begin_sheet(self) -> None:
        self.origin = 0j
        self.position = 0j
        self.text_end = 0j
        self.strokes: dict[int, list[list[complex]]] = defaultdict(list)
        self.report = Report()
        self._is_drawing = False

    @property
    def scale(self) -> float:
        return self.unit_mm * self.factor

    def place(self, x: float, y: float) -> complex:
        if not cmath.isfinite(complex(x, y)):
            raise InputError(f"({x}, {y}) is not a point.")
        return self.origin + self.scale * complex(x, y)

    def move(self, point: complex, *, down: bool) -> None:
        if down and not self._is_drawing:
            self.strokes[self.pen].append([self.position])
        if down and point != self.position:
            self.strokes[self.pen][-1].append(point)
        self.position = point
        self._is_drawing = down

    def add(self, strokes: Iterable[np.ndarray]) -> None:
        self.strokes[self.pen] += [stroke.tolist() for stroke in strokes]
        self._is_drawing = False

    def change_pen(self, pen: int) -> None:
        self.pen = pen
        self._is_drawing = False

    @faults_in_keywords(*OPTION_CLASSES)
    def deliver(self) -> None:
        """Write and plot what has been drawn, and begin the next sheet."""
        is_later_sheet = self._sheet_number > 1
        if is_later_sheet and not self.strokes:
            return
        destination = self._numbered_destination() if is_later_sheet else self._destination
        title = Path(sys.argv[0]).name
        voice = Voice(err=True, report=self.report)
        try:
            prepared = prepare_drawing(self._drawing(), title, destination.target, self._request, self.report)
        finally:
            voice.catch_up()  # a warning may explain a fault
        destination.deliver(prepared)  # the files are kept even if the plotter fails: the program may be gone
        if self._port:
            if is_later_sheet and not self._yes and self._port != "sim":
                click.confirm("Is the next sheet of paper loaded?", abort=True, err=True)
            Destination(destination.target).deliver(prepared, Plotter(self._port, voice, self._yes))
        voice.close()
        self._sheet_number += 1
        self._begin_sheet()

    def _drawing(self) -> Drawing:
        """It has no page: its coordinates are the machine's."""
        layers = (
            Layer(pen, Paths.from_lines(strokes), color=PEN_COLORS[(pen + 1) % len(PEN_COLORS)])
            for pen, strokes in sorted(self.strokes.items())
        )
        return Drawing(tuple(layers), 0.0, 0.0)

    def _numbered_destination(self) -> Destination:
        outputs = (
            output._replace(path=output.path.with_stem(f"{output.path.stem}-{self._sheet_number}"))
            for output in self._destination.outputs
        )
        return Destination(self._destination.target, tuple(outputs))
