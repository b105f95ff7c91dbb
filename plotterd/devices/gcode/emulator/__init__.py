"""A G-code plotter: GRBL 1.1 or 0.9, grblHAL, FluidNC, DrawCore or Marlin, as the profile says.

`grbl` and `marlin` each list their own firmware's ways. Assumed of all:
- Every line takes 1 / `lines_per_s` to read. The board is deaf for 1.5 s after a restart. A new emulator has
  already greeted.
- A servo or a solenoid moves at a steady speed for `lift_s` or `drop_s`, and meets the paper halfway. So a
  pen that is lowered by a restart leaves a dot.
- A dead stop from above 10 mm/s leaves the x and y counts 16 steps out.
- A sprung Z rises to its stop, at height 0, whenever the motors lose power.
"""

from plotterd.devices.bed import Bed
from plotterd.devices.gcode.emulator.board import Board
from plotterd.devices.gcode.emulator.grbl import Grbl
from plotterd.devices.gcode.emulator.marlin import Marlin
from plotterd.devices.gcode.settings import Settings
from plotterd.devices.profile import Profile


def create(profile: Profile[Settings], bed: Bed) -> Board:
    return Marlin(profile, bed) if profile.settings.firmware == "marlin" else Grbl(profile, bed)
