"""Marlin 2: a queue of four commands, numbered lines, and no real-time bytes.

As the firmware does, when compiled for a PC:
- It starts from rest after 100 ms, or with its third block. G0 has the feed of G1.
- A move of too few steps is joined to the next one, and a move that is past the soft limits of a homed axis
  is cut short. Both are acknowledged like any other.
- M280 waits for the servo but not for the queued moves. A servo gets no pulse until the first M280.
- G28 first raises Z, unless it has R0.

Assumed, or simpler than the firmware:
- A servo with no pulse stays where it is. The pen is set up to clear the paper at the profile's `pen_up`,
  and reaches it only if the servo turns far enough from there.
- Motors that were switched off for being idle have not held the carriage, so moving on is a fault.
- It is built without an emergency parser, and unlike its defaults without SLOWDOWN. It corners as GRBL does,
  and homes x and y together. It has every output that a profile may use for a pen.
- Not emulated: arcs and inches.
"""

from plotterd.devices.gcode.emulator.marlin.build import Build
from plotterd.devices.gcode.emulator.marlin.firmware import Marlin

__all__ = ["Build", "Marlin"]
