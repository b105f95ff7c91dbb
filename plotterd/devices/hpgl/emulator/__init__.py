"""An HP-GL plotter, modelled on the HP 7475A Interfacing and Programming Manual.

Assumed, where the manual is silent or other models differ:
- The parser takes bytes from the buffer only as far as the coordinate pair that it is about to draw.
- Every vector runs from rest to rest. VS acts on pen-down vectors alone, at the very speed asked for.
- A pen change takes a fixed time and brings the carriage back. No pen is held at power-on.
- The plotter finds its own origin at power-on, and the sheet stays in register.
- Labels, fills, ticks and line types are parsed but not inked; a fault says so.
"""

from plotterd.devices.bed import Bed
from plotterd.devices.emulation.machine import WAIT, Routine, VectorPlotter
from plotterd.devices.hpgl.emulator.instructions import Interpreter
from plotterd.devices.hpgl.emulator.port import Port
from plotterd.devices.hpgl.emulator.syntax import Scanner
from plotterd.devices.hpgl.settings import Settings
from plotterd.devices.profile import Profile

IDLE_LIFT_S = 55.0


class HpglEmulator(VectorPlotter[Settings]):
    def __init__(self, profile: Profile[Settings], bed: Bed) -> None:
        super().__init__(profile, bed)
        self.model = self.settings.models[0] if self.settings.models else "7475A"
        self.lever_up = False  # the paper is not gripped, and vectors are refused
        self.eavesdrops = False  # the rear switch is at Y: all is ignored until ESC.(
        self.scanner = Scanner()
        self.power_cycle()

    @property
    def view_pressed(self) -> bool:
        """While it is, the plotter lifts the pen and reads no further."""
        return self._view_pressed

    @view_pressed.setter
    def view_pressed(self, pressed: bool) -> None:
        self._view_pressed = pressed
        self.wake()

    def view(self) -> Routine[None]:
        while self._view_pressed:
            self.pen.lift()
            yield WAIT

    def receive(self, data: bytes) -> None:
        self.port.receive(data)

    def next_event_s(self) -> float:
        idle = self._resume_s == WAIT and self.pen.is_down
        return min(self.rested_s + IDLE_LIFT_S if idle else self._resume_s, self.port.due_s)

    def power_cycle(self) -> None:
        self.cut_power()
        self.pen.number, self.clear_to_send, self._view_pressed = 0, True, False
        self.scanner.clear()
        self.port = Port(self)
        self.interpreter = Interpreter(self)

    def drop_instructions(self) -> None:
        """Forget all that is buffered or half parsed. The vector in motion finishes."""
        self.scanner.clear()
        self._routine = self._firmware()
        self.interpreter.position = self.interpreter.carriage()

    def _firmware(self) -> Routine[None]:
        while True:
            name = yield from self.scanner.mnemonic()
            yield from self.view()
            yield from self.interpreter.execute(name)

    def _fall_due(self) -> None:
        if self.port.due_s <= self.now_s:
            self.port.send_due()
        elif self._resume_s == WAIT:
            self.pen.lift()
        else:
            self._resume()

    def _resume(self) -> None:
        super()._resume()
        self.port.regulate()


def create(profile: Profile[Settings], bed: Bed) -> HpglEmulator:
    return HpglEmulator(profile, bed)
