"""An EiBotBoard on an AxiDraw or a NextDraw, modelled on the firmware's releases 2.8.1 and 3.0.3.

Assumed, where the firmware does not decide:
- A command takes time to parse, such that with a millisecond for USB the board just sustains the shortest
  moves that its manual gives. USB holds back what the parser has not read, so a stall loses no byte.
- The servo moves at a steady speed for the time that the maker's software waits. The tip is on the paper
  below the profile's clearance. Without power the servo stays where it is. It starts at the pen-up height.
- The motors follow any step rate that the board can make, and neither they nor the servo turn below 6 V.
- Releases before 2.7 get the arithmetic of 2.8.1.
- Not emulated: the limit switch, checksums, and the commands for general input and output.
"""

import re

from plotterd.devices.bed import Bed
from plotterd.devices.ebb.emulator.commands import PAUSE_PIN, STEPPING, Interpreter
from plotterd.devices.ebb.emulator.motion import Motion
from plotterd.devices.ebb.emulator.syntax import Refusal
from plotterd.devices.ebb.settings import Settings
from plotterd.devices.emulation.lift import LiftPlotter
from plotterd.devices.emulation.machine import WAIT, Routine
from plotterd.devices.profile import Profile

_LINE_END = re.compile(rb"[\r\n]")
QUICK_PARSE_S = 0.00025


class Board(LiftPlotter[Settings]):
    def __init__(self, profile: Profile[Settings], bed: Bed) -> None:
        settings = profile.settings
        stroke_pct = settings.pen_up_pct - settings.pen_down_pct or 1.0
        super().__init__(profile, bed, (settings.clear_pct - settings.pen_down_pct) / stroke_pct)
        self.version = tuple(int(number) for number in settings.firmware.split("."))
        self.nickname = ""  # in flash
        steady_s = 0.001 if self.version >= (3,) else 0.002 if self.version >= (2, 7) else 0.003
        self._parse_s = dict.fromkeys(STEPPING, 0.003 if self.version >= (2, 7) else 0.006)
        self._parse_s |= {"SM": steady_s, "XM": steady_s}
        self._supply_v = 9.0
        self._input = bytearray()
        self.motion = Motion(self)
        self.reset()

    @property
    def supply_v(self) -> float:
        """The motor supply. The logic runs from USB, and goes on counting without it."""
        return self._supply_v

    @supply_v.setter
    def supply_v(self, volts: float) -> None:
        self.catch_up()
        self._supply_v = volts
        self.interpreter.watch_supply()

    @property
    def supply_reading(self) -> int:
        return min(max(round((self._supply_v - 0.3) * 1023 / (3.3 * 9.2)), 0), 1023)

    def press_button(self, *, external: bool = False) -> None:
        """Press and release the board's own button, or the one on pin B0."""
        self.interpreter.button_latched |= not external or bool(self.interpreter.servo[PAUSE_PIN])

    def say(self, text: str) -> None:
        self.output += text.encode("latin-1")

    def receive(self, data: bytes) -> None:
        self._input += data
        self.wake()

    def next_event_s(self) -> float:
        return min(self._resume_s, self.motion.end_s, self._lift_due_s)

    def catch_up(self) -> None:
        self.motion.catch_up()

    def reset(self, *, into_bootloader: bool = False) -> None:
        """Stop dead and forget all that RAM held. The bootloader is deaf until the power is cycled."""
        self.catch_up()
        self.motion = Motion(self)
        self.interpreter = Interpreter(self)
        self._deaf = into_bootloader

    def power_cycle(self) -> None:
        self.stop_lift()
        self.reset()
        self._input.clear()
        self._routine, self._resume_s = self._firmware(), WAIT

    def _fall_due(self) -> None:
        if self.motion.end_s <= self.now_s:
            self.motion.finish()
            self.wake()
        elif self._resume_s <= self.now_s:
            self._resume()
        else:
            self._pass_stages()

    def _firmware(self) -> Routine[None]:
        longest = 256 if self.version >= (3,) else 64
        while True:
            if self._deaf:
                self._input.clear()
            if end := _LINE_END.search(self._input, 0, longest):
                line = self._input[: end.start()]
                del self._input[: end.end()]
                if line:
                    name = line[: 1 if line[1:2] == b"," else 2].upper().decode("latin-1")
                    yield self.now_s + self._parse_s.get(name, QUICK_PARSE_S)
                    yield from self.interpreter.execute(name, line[len(name) :].decode("latin-1"))
            elif len(self._input) >= longest:
                del self._input[:longest]
                self.interpreter.refuse("", Refusal(3, "RX Buffer overrun"))
            else:
                yield WAIT


def create(profile: Profile[Settings], bed: Bed) -> Board:
    return Board(profile, bed)
