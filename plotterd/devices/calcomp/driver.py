"""The driver for a profile's kind of stream."""

from plotterd.devices.bed import Bed
from plotterd.devices.calcomp.drum_driver import DrumDriver
from plotterd.devices.calcomp.record_driver import RecordDriver
from plotterd.devices.calcomp.settings import Settings
from plotterd.devices.driver import Driver
from plotterd.devices.link import Link
from plotterd.devices.profile import Profile
from plotterd.errors import Report


def create(link: Link, profile: Profile[Settings], bed: Bed, report: Report) -> Driver[Settings]:
    return (RecordDriver if profile.settings.stream == "pci" else DrumDriver)(link, profile, bed, report)
