"""What the emulated plotter's port and interpreter both work on: the carriage, the buffer and the panel."""

from plotterd.devices.bed import Bed
from plotterd.devices.emulation.machine import WAIT, Routine, VectorPlotter
from plotterd.devices.hpgl.emulator.syntax import Scanner
from plotterd.devices.hpgl.settings import Settings
from plotterd.devices.profile import Profile

DEFAULT_MODEL = "7475A"
OPERATOR_S = 10.0  # after an NR, someone is taken to release VIEW this soon


class Mechanism(VectorPlotter[Settings]):
    def __init__(self, profile: Profile[Settings], bed: Bed) -> None:
        super().__init__(profile, bed)
        self.model = self.settings.models[0] if self.settings.models else DEFAULT_MODEL
        self.lever_up = False  # the paper is not gripped, and vectors are refused
        self.eavesdrops = False  # the rear switch is at Y: all is ignored until ESC.(
        self.scanner = Scanner()
        self.holds: list[int] = []  # how many points had been inked at each NR
        self._view_pressed = False

    @property
    def view_pressed(self) -> bool:
        """While it is, the plotter lifts the pen and reads no further."""
        return self._view_pressed

    @view_pressed.setter
    def view_pressed(self, pressed: bool) -> None:
        self._view_pressed = pressed
        self.wake()

    def hold_for_operator(self) -> Routine[None]:
        yield from self.set_pen(down=False)
        self.holds.append(self.pen.marks)
        yield self._work(OPERATOR_S)

    def wait_while_viewed(self) -> Routine[None]:
        while self._view_pressed:
            self.pen.lift()
            yield WAIT
