"""The parts of HP-GL, each imported when it is first wanted."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plotterd.devices.hpgl.settings import Settings
from plotterd.devices.protocol import DeviceProtocol

if TYPE_CHECKING:
    from plotterd.devices.bed import Bed
    from plotterd.devices.driver import Driver
    from plotterd.devices.emulation.emulator import Emulator
    from plotterd.devices.link import Link
    from plotterd.devices.plan import Plan
    from plotterd.devices.profile import Profile
    from plotterd.errors import Report


class Hpgl(DeviceProtocol[Settings]):
    formats = ("hpgl", "plt")
    settings_type = Settings

    def encode(self, plan: Plan[Settings]) -> bytes:
        from plotterd.devices.hpgl.encoder import encode

        return encode(plan)

    def estimate_s(self, plan: Plan[Settings]) -> float:
        from plotterd.devices.hpgl.timing import estimate_s

        return estimate_s(plan)

    def driver(self, link: Link, profile: Profile[Settings], bed: Bed, report: Report) -> Driver[Settings]:
        from plotterd.devices.hpgl.driver import create

        return create(link, profile, bed, report)

    def emulator(self, profile: Profile[Settings], bed: Bed) -> Emulator[Settings]:
        from plotterd.devices.hpgl.emulator import create

        return create(profile, bed)
