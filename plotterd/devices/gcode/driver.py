"""The driver for a G-code machine, which speaks either GRBL's protocol or Marlin's."""

from plotterd.devices.bed import Bed
from plotterd.devices.driver import Driver
from plotterd.devices.gcode.grbl.driver import GrblDriver
from plotterd.devices.gcode.marlin.driver import MarlinDriver
from plotterd.devices.gcode.settings import Settings
from plotterd.devices.link import Link
from plotterd.devices.profile import Profile
from plotterd.errors import Report


def create(link: Link, profile: Profile[Settings], bed: Bed, report: Report) -> Driver[Settings]:
    kind = MarlinDriver if profile.settings.firmware == "marlin" else GrblDriver
    return kind(link, profile, bed, report)
