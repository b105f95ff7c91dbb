"""What each release of the EiBotBoard's firmware can do."""

from __future__ import annotations

import re
from typing import NamedTuple

from plotterd.devices.ebb.settings import Settings

TICK_S = 40e-6  # the board steps on a 25 kHz clock
TICKS_PER_MS = 25
STEP = 2**31  # what an accumulator gathers for one step
MAX_STEPS_S = 24_995  # just under a step a tick


class Firmware(NamedTuple):
    """A release. Releases compare by age."""

    major: int
    minor: int
    patch: int

    @classmethod
    def parse(cls, text: str) -> Firmware | None:
        found = re.fullmatch(r"(\d{1,2})\.(\d{1,2})\.(\d{1,2})\S*", text.strip(), re.ASCII)
        return cls(*map(int, found.groups())) if found else None

    @classmethod
    def named(cls, settings: Settings) -> Firmware:
        """The release that a profile assumes where there is no board to ask."""
        return cls(*map(int, settings.firmware.split(".")))

    def __str__(self) -> str:
        return f"{self.major}.{self.minor}.{self.patch}"

    @property
    def has_servo_timeout(self) -> bool:
        return self >= (2, 6, 0)

    @property
    def has_general_query(self) -> bool:
        """It takes QG, which tells of the motion and the button at once."""
        return self >= (2, 6, 2)

    @property
    def enabling_zeroes_counters(self) -> bool:
        return self >= (2, 6, 2)

    @property
    def has_ramps(self) -> bool:
        """It takes LT, a move of constant acceleration for a given time."""
        return self >= (2, 7, 0)

    @property
    def can_stop_its_moves(self) -> bool:
        """ES ends the moves that plotterd sends. On 2.x it passes over LT."""
        return self.is_series_3 or not self.has_ramps

    @property
    def reports_motors(self) -> bool:
        """It takes QE, which tells whether each motor is on, and at which microstepping."""
        return self >= (2, 8, 0)

    @property
    def is_series_3(self) -> bool:
        """It has signed accumulators, a deep queue, two reply syntaxes and a watch on its supply."""
        return self.major >= 3

    @property
    def queue_depth(self) -> int:
        """The commands that wait behind the running one. A deeper queue would be slow to pause."""
        return 16 if self.is_series_3 else 1

    @property
    def commands_in_hand(self) -> int:
        """Of this many latest commands, all acknowledged, the first is sure to have run."""
        return self.queue_depth + 2


OLDEST = Firmware(2, 4, 4)  # the first that reports both its position and its motion
FIRST_UNKNOWN = Firmware(4, 0, 0)
