"""A CalComp plotter that reads 906/907 records, or a drum plotter that takes one byte for each step.

No protocol manual was at hand. Assumed for records, where period drivers do not show it:
- A record holds its buffer from its sync until its last command is drawn. One that is damaged, malformed or
  too long, or finds no buffer free, is dropped whole and earns the bad reply.
- Every request is answered, once a buffer is free, with the verdict on the last record. None is answered
  before a header has defined the replies, which then last until the power is cut.
- A request is answered even if the next record's sync follows it directly.
- A reset lifts the pen and forgets the header and any record that was begun. The plotter listens again at
  once, which no real one does, but is the worst case for a stream of relative moves.
- With Xon/Xoff it sends Xoff when no buffer is free, and can take 64 bytes more.
- Every vector runs from rest to rest. Pen 1 is held at power-on. Dashes are not inked; a fault says so.

Assumed for steps:
- The queue counts the byte in progress. A pen command takes its time even if the pen is there already.
- A reset lifts the pen and empties the queue, and the interface listens again at once.
- The origin lies against the carriage's stop. The IBM 1620's digits are ASCII.
"""

from plotterd.devices.bed import Bed
from plotterd.devices.calcomp.emulator.drum import DrumPlotter
from plotterd.devices.calcomp.emulator.pci import PciPlotter
from plotterd.devices.calcomp.settings import Settings
from plotterd.devices.emulation.emulator import Emulator
from plotterd.devices.profile import Profile


def create(profile: Profile[Settings], bed: Bed) -> Emulator[Settings]:
    return PciPlotter(profile, bed) if profile.settings.stream == "pci" else DrumPlotter(profile, bed)
