"""An HP-GL plotter, modelled on the HP 7475A Interfacing and Programming Manual.

Assumed, where the manual is silent or other models differ:
- The parser takes bytes from the buffer only as far as the coordinate pair that it is about to draw.
- Every vector runs from rest to rest. VS acts on pen-down vectors alone, at the very speed asked for.
- A pen change takes a fixed time and brings the carriage back. No pen is held at power-on.
- The plotter finds its own origin at power-on, and the sheet stays in register.
- Labels, fills, ticks and line types are parsed but not inked; a fault says so.
"""

from plotterd.devices.bed import Bed
from plotterd.devices.emulation.machine import WAIT, Routine
from plotterd.devices.hpgl.emulator.instructions import Interpreter
from plotterd.devices.hpgl.emulator.mechanism import Mechanism
from plotterd.devices.hpgl.emulator.port import Port
from plotterd.devices.hpgl.settings import Settings
from plotterd.devices.profile import Profile

IDLE_LIFT_S = 55.0  # a pen that is left down for this long is lifted


class HpglEmulator(Mechanism):
    """The whole plotter: its port fills the buffer, and its interpreter empties it."""

    def __init__(self, profile: Profile[Settings], bed: Bed) -> None:
        super().__init__(profile, bed)
        self.power_cycle()

    def receive(self, data: bytes) -> None:
        self.port.receive(data)

    def next_event_s(self) -> float:
        is_left_down = self._resume_s == WAIT and self.pen.is_down
        return min(self.rested_s + IDLE_LIFT_S if is_left_down else self._resume_s, self.port.due_s)

    def power_cycle(self) -> None:
        self.cut_power()
        self.pen.number = 0
        self.clear_to_send = True
        self._view_pressed = False
        self.scanner.clear()
        self.port = Port(self, self._drop_instructions)
        self.interpreter = Interpreter(self, self.port)

    def _drop_instructions(self) -> None:
        """Forget all that is buffered or half parsed. The vector in motion finishes."""
        self.scanner.clear()
        self._routine = self._firmware()
        self.interpreter.tracer.return_to_carriage()

    def _firmware(self) -> Routine[None]:
        while True:
            name = yield from self.scanner.mnemonic()
            yield from self.wait_while_viewed()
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
