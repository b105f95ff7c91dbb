"""The machine round the emulated board: its supply, its belt and frame, and a NextDraw's homing switch.

Assumed:
- The motors follow any step rate that the board can make, and neither they nor the servo turn below 6 V.
- The tip is on the paper below the profile's clearance, and the pen is first clamped at the pen-up height.
  Where no clearance was measured, a pen that is lowered less far than usual is taken to reach the paper too.
- The switch is pressed at x = 0 and beyond, and the frame stops the arm at y = 0. A second motor that is
  switched off keeps still until the arm meets that stop, and is then dragged round. The maker's homing relies
  on both.
"""

from abc import abstractmethod

from plotterd.devices.bed import Bed
from plotterd.devices.ebb.settings import Settings
from plotterd.devices.emulation.lift import LiftPlotter
from plotterd.devices.profile import Profile
from plotterd.paths import Point

USUAL_SUPPLY_V = 9.0
LEAST_SUPPLY_V = 6.0
DIODE_DROP_V = 0.3
FULL_SCALE_V = 3.3 * 9.2  # the converter's reference, times the divider in front of it
FULL_SCALE_READING = 1023
ROUNDING_MM = 1e-9
HIGHEST_LOWERED = 0.75  # of the way to pen up; a pen that hardly moves stays off the paper


class Mechanics(LiftPlotter[Settings]):
    """All that outlasts a reset of the board."""

    def __init__(self, profile: Profile[Settings], bed: Bed) -> None:
        settings = profile.settings
        self.rise_pct = settings.pen_up_pct - settings.pen_down_pct
        super().__init__(profile, bed, (settings.clear_pct - settings.pen_down_pct) / self.rise_pct)
        self.version = tuple(int(number) for number in settings.firmware.split("."))
        self.nickname = ""  # in flash
        self._supply_v = USUAL_SUPPLY_V

    @abstractmethod
    def reset(self, *, into_bootloader: bool = False) -> None:
        """Stop dead and forget all that RAM held. The bootloader is deaf until the power is cycled."""

    @abstractmethod
    def watch_supply(self) -> None:
        """Let the firmware see that the supply has changed."""

    @property
    def supply_v(self) -> float:
        """The motor supply. The logic runs from USB, and goes on counting without it."""
        return self._supply_v

    @supply_v.setter
    def supply_v(self, volts: float) -> None:
        self.catch_up()
        self._supply_v = volts
        self.watch_supply()

    @property
    def is_supplied(self) -> bool:
        return self._supply_v >= LEAST_SUPPLY_V

    @property
    def supply_reading(self) -> int:
        reading = round((self._supply_v - DIODE_DROP_V) * FULL_SCALE_READING / FULL_SCALE_V)
        return min(max(reading, 0), FULL_SCALE_READING)

    def expect_paper(self, lowered: float) -> None:
        """The pen is on its way down to this height: 0 is the profile's pen down, and 1 its pen up."""
        if self.settings.clearance_pct is None:
            usual = (self.settings.clear_pct - self.settings.pen_down_pct) / self.rise_pct
            self.clearance = usual + (1 - usual) * min(max(lowered, 0.0), HIGHEST_LOWERED)

    def say(self, text: str) -> None:
        self.output += text.encode("latin-1")

    def carriage_shift(self, one_mm: float, two_mm: float, *, second_is_free: bool) -> Point:
        """How far the carriage goes when the two motors take in so much belt."""
        if not self.profile.carriage.corexy:
            return one_mm, two_mm
        dy_mm = (one_mm - two_mm) / 2
        if second_is_free:
            dy_mm = max(dy_mm, min(-self.pen.y_mm, 0.0))
        return one_mm - dy_mm, dy_mm

    def switch_is_open(self, dx_mm: float = 0.0) -> bool:
        """After a shift of `dx_mm`. Pressing opens it, so a missing switch reads as a pressed one."""
        return not self.settings.homing or self.pen.x_mm + dx_mm < ROUNDING_MM
