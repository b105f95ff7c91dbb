"""An EiBotBoard on an AxiDraw or a NextDraw, modelled on the firmware's releases 2.4.6 to 3.0.3.

Assumed, where the firmware does not decide:
- A command takes time to parse, such that with a millisecond for USB the board just sustains the shortest
  moves that its manual gives. USB holds back what the parser has not read, so a stall loses no byte.
- A reset loses the bytes that the board holds, but the port stays open. That is the harder case for a
  sender: a real board also leaves USB for a moment.
- `mechanics.py` and `servo.py` state what they assume of the machine.

Not emulated: checksums, output on ports other than B, the engraver, HM's own arithmetic, LM's before 2.7, and
the one idle tick that follows LT on 3.x and SM before 2.7.
"""

import re

from plotterd.devices.bed import Bed
from plotterd.devices.ebb.emulator.commands import Interpreter
from plotterd.devices.ebb.emulator.mechanics import Mechanics
from plotterd.devices.ebb.emulator.motion import MotionQueue
from plotterd.devices.ebb.emulator.moves import STEPPING_COMMANDS
from plotterd.devices.ebb.emulator.syntax import SERIES_3, Refusal, Version
from plotterd.devices.ebb.settings import Settings
from plotterd.devices.emulation.machine import WAIT, Routine
from plotterd.devices.profile import Profile

_LINE_END = re.compile(rb"[\r\n]")
QUICK_PARSE_S = 0.00025  # of any command but a move


class EbbEmulator(Mechanics):
    """The board on its machine. It reads lines for its interpreter, and keeps its motion queue in time."""

    def __init__(self, profile: Profile[Settings], bed: Bed) -> None:
        super().__init__(profile, bed)
        self.parse_s = _move_parse_times(self.version)
        self._input = bytearray()
        self._in_bootloader = False
        self.motion = MotionQueue(self)
        self.interpreter = Interpreter(self, self.motion)

    def press_button(self, *, external: bool = False) -> None:
        """Press and release the board's own button, or the one on pin B0."""
        if self.interpreter.heeds_external_button or not external:
            self.interpreter.button_latched = True

    def receive(self, data: bytes) -> None:
        self._input += data
        self.wake()

    def next_event_s(self) -> float:
        return min(self._resume_s, self.motion.end_s, self._lift_due_s)

    def catch_up(self) -> None:
        self.motion.catch_up()

    def watch_supply(self) -> None:
        self.interpreter.watch_supply()

    def reset(self, *, into_bootloader: bool = False) -> None:
        self.catch_up()
        self.motion = MotionQueue(self)
        self.interpreter = Interpreter(self, self.motion)
        self._in_bootloader = into_bootloader
        self.motion.servo.boot()
        if self.version < SERIES_3 and not into_bootloader:
            self.say("OK\r\n")  # it clears its counters by running CS, which answers

    def power_cycle(self) -> None:
        self.stop_lift()
        self.reset()
        self._input.clear()
        self._routine = self._firmware()
        self._resume_s = WAIT

    def _fall_due(self) -> None:
        if self.motion.end_s <= self.now_s:
            self.motion.finish()
            self.wake()
        elif self._resume_s <= self.now_s:
            self._resume()
        else:
            self._pass_stages()

    def _firmware(self) -> Routine[None]:
        longest_line = 256 if self.version >= SERIES_3 else 64
        while True:
            if self._in_bootloader:
                self._input.clear()
            if end := _LINE_END.search(self._input, 0, longest_line):
                line = self._input[: end.start()]
                del self._input[: end.end()]
                if line:
                    name_length = 1 if line[1:2] == b"," else 2
                    name = line[:name_length].upper().decode("latin-1")
                    yield self.now_s + self.parse_s.get(name, QUICK_PARSE_S)
                    yield from self.interpreter.execute(name, line[name_length:].decode("latin-1"))
            elif len(self._input) >= longest_line:
                del self._input[:longest_line]
                self.interpreter.refuse("", Refusal(3, "RX Buffer overrun"))
            else:
                yield WAIT


def _move_parse_times(version: Version) -> dict[str, float]:
    """In seconds, by the command's name."""
    if version >= SERIES_3:
        steady_s, ramped_s = 0.001, 0.003
    elif version >= (2, 7):
        steady_s, ramped_s = 0.002, 0.003
    else:
        steady_s, ramped_s = 0.003, 0.006
    return dict.fromkeys(STEPPING_COMMANDS, ramped_s) | {"SM": steady_s, "XM": steady_s}


def create(profile: Profile[Settings], bed: Bed) -> EbbEmulator:
    return EbbEmulator(profile, bed)
