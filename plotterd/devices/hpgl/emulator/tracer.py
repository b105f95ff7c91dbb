"""How the emulated plotter moves its pen: vectors cut at the window's edge, and the shapes made of them."""

from collections.abc import Iterable

from plotterd.devices.emulation.machine import Routine
from plotterd.devices.hpgl.emulator.frame import Frame, holds
from plotterd.devices.hpgl.emulator.mechanism import Mechanism
from plotterd.devices.hpgl.emulator.status import Error, Status
from plotterd.paths import Point


class Tracer:
    """Points are in plotter units, as rotated."""

    def __init__(self, plotter: Mechanism, frame: Frame, status: Status) -> None:
        self.plotter = plotter
        self.frame = frame
        self._status = status
        self.position = self.carriage()  # as commanded, which may be outside the window

    def carriage(self) -> Point:
        """Where the pen really stands, once the vector in motion is done."""
        x_mm, y_mm = self.plotter.destination
        step_mm = self.plotter.profile.step_mm
        return self.frame.from_bed(round(x_mm / step_mm), round(y_mm / step_mm))

    def return_to_carriage(self) -> None:
        """Forget a commanded position that the pen has not reached."""
        self.position = self.carriage()

    def trace(self, points: Iterable[Point], down: bool) -> Routine[None]:
        for point in points:
            yield from self.go(point, down)

    def go(self, target: Point, down: bool) -> Routine[None]:
        """One vector, cut at the window's edge."""
        plotter = self.plotter
        if plotter.view_pressed:
            yield from plotter.wait_while_viewed()
        if plotter.lever_up:
            self._status.refuse(Error.LEVER_UP)
            return
        start = self.position
        self.position = target
        if visible := self.frame.visible(start, target):
            entry, leaving = visible
            if down and not (plotter.pen.is_down and entry is start):
                yield from self._travel_to(entry)
            if down != plotter.pen.is_down:
                yield from plotter.set_pen(down)
            yield from plotter.vector(*self._on_bed_mm(leaving))
            if leaving is target:
                return
        if not holds(self.frame.window, target):
            x, y = target
            if not holds(self.frame.limits, (round(x), round(y))):
                plotter.fault(f"A vector to ({x:g}, {y:g}) was cut off outside the limits.")
            yield from plotter.set_pen(down=False)

    def _travel_to(self, point: Point) -> Routine[None]:
        point_mm = self._on_bed_mm(point)
        if point_mm != self.plotter.destination:
            yield from self.plotter.set_pen(down=False)
            yield from self.plotter.vector(*point_mm)

    def _on_bed_mm(self, point: Point) -> Point:
        x, y = self.frame.to_bed(*point)
        step_mm = self.plotter.profile.step_mm
        return round(x) * step_mm, round(y) * step_mm
