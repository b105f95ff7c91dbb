"""A G-code plotter: GRBL 1.1 or 0.9, grblHAL, FluidNC, DrawCore or Marlin, as the profile says.

Timing, as in the firmware:
- GRBL starts from rest only once its receive buffer is empty, its planner is full or a line asks it to drain.
  It cuts blocks into five segments of 10 ms ahead of the motors, and a block's slot is free from then on.
- Marlin's own ways, and what is assumed of it, are listed in `marlin`.

Assumed, where the firmware does not decide:
- Every line takes 1 / `lines_per_s` to read. The board is deaf for 1.5 s after a restart, for 2 ms after a
  soft reset and, on an 8-bit board, for the 20 ms of a write to EEPROM. A new emulator has already greeted.
- A servo or a solenoid moves at a steady speed for `lift_s` or `drop_s`, and meets the paper halfway. So an
  inverted servo leaves a dot wherever the board is reset.
- A dead stop from above 10 mm/s leaves the x and y counts 16 steps out.
- A sprung Z rises to its stop, at height 0, whenever the motors lose power.
- Not emulated: probing, hard limits, direction masks and spindle overrides.
"""

from plotterd.devices.bed import Bed
from plotterd.devices.gcode.emulator.board import Board
from plotterd.devices.gcode.emulator.grbl import Grbl
from plotterd.devices.gcode.emulator.marlin import Marlin
from plotterd.devices.gcode.settings import Settings
from plotterd.devices.profile import Profile


def create(profile: Profile[Settings], bed: Bed) -> Board:
    return Marlin(profile, bed) if profile.settings.firmware == "marlin" else Grbl(profile, bed)
