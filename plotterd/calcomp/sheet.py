"""The plot that the host calls are building, and where it goes. Points are complex, in millimetres."""

import cmath
import sys
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import click
import numpy as np

from plotterd.drawing import PEN_COLORS, Drawing, Layer
from plotterd.errors import InputError, Report
from plotterd.files import write_atomically
from plotterd.paths import Paths
from plotterd.pipeline.options import Request
from plotterd.pipeline.outputs import format_of, render
from plotterd.pipeline.prepare import prepare_drawing
from plotterd.pipeline.target import aim
from plotterd.terminal.plotting import Plotter
from plotterd.terminal.voice import Voice


@dataclass(frozen=True)
class Destination:
    device: str | None
    files: tuple[Path, ...]
    port: str | None
    yes: bool
    request: Request


class Sheet:
    def __init__(self, destination: Destination, unit_mm: float) -> None:
        self.destination = destination
        self.target = aim(destination.device, destination.request, destination.port)
        self.formats = [format_of(path, self.target.profile, is_map=False) for path in destination.files]
        self.unit_mm, self.factor, self.pen, self.count = unit_mm, 1.0, 1, 1
        self._begin()

    def _begin(self) -> None:
        self.origin = self.position = self.text_end = 0j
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
        self.position, self._is_drawing = point, down

    def add(self, strokes: Iterable[np.ndarray]) -> None:
        self.strokes[self.pen] += [stroke.tolist() for stroke in strokes]
        self._is_drawing = False

    def change_pen(self, pen: int) -> None:
        self.pen, self._is_drawing = pen, False

    def deliver(self) -> None:
        """Write and plot what has been drawn, and begin the next sheet, whose files get its number."""
        if not self.strokes and self.count > 1:
            return
        layers = [
            Layer(pen, Paths.from_lines(strokes), color=PEN_COLORS[(pen + 1) % len(PEN_COLORS)])
            for pen, strokes in sorted(self.strokes.items())
        ]
        to, voice, title = self.destination, Voice(err=True, report=self.report), Path(sys.argv[0]).name
        prepared = prepare_drawing(
            Drawing(tuple(layers), 0.0, 0.0), title, self.target, to.request, self.report
        )
        for path, name in zip(to.files, self.formats, strict=True):
            numbered = path.with_stem(f"{path.stem}-{self.count}") if self.count > 1 else path
            write_atomically(numbered, render(prepared, name, travel=to.request.preview.travel))
        if to.port:
            if self.count > 1 and not to.yes and to.port != "sim":
                click.confirm("Is the next sheet of paper loaded?", abort=True, err=True)
            seconds, pause_after_m = prepared.figures.seconds, to.request.plot.pause_after_m
            Plotter(to.port, voice, to.yes).plot(prepared.plan, title, seconds, pause_after_m)
        voice.close()
        self.count += 1
        self._begin()
