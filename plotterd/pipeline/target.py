"""The machine and the paper that a drawing is planned for."""

from dataclasses import dataclass, replace

import msgspec
import numpy as np

from plotterd.devices.bed import Bed, mount
from plotterd.devices.catalog import load_profile, profile_from_tables, profile_tables
from plotterd.devices.options import DeviceOptions, LinkOptions
from plotterd.devices.profile import Carriage, Profile
from plotterd.errors import InputError, Report
from plotterd.paths import Box
from plotterd.pipeline.options import Request
from plotterd.units import paper_mm, paper_name


@dataclass(frozen=True)
class Target:
    profile: Profile
    options: DeviceOptions
    is_generic: bool  # no device was named, so the page may lie either way
    measured_limits: Box | None = None

    @property
    def tolerance_mm(self) -> float:
        return self.options.tolerance_mm or self.profile.tolerance_mm

    def bed(self, paper: str | None = None, *, tall: bool = False) -> Bed:
        """On the paper that the user named, or else on this one. `tall` asks for a page higher than wide."""
        paper = self.options.paper or paper or self.profile.paper
        width, height = paper_mm(paper)
        for name in self.profile.papers:  # a machine that takes fixed sizes knows them by name
            if max(map(abs, np.subtract(paper_mm(name), sorted((width, height), reverse=True)))) < 1:
                paper, tall, (width, height) = name, tall or height > width, paper_mm(name)
        turned = (tall or self.options.portrait) and width > height
        if self.is_generic and turned:
            return replace(mount(self.profile, f"{height}x{width}mm"), paper=paper_name(paper))
        return mount(self.profile, paper, portrait=turned, limits=self.measured_limits)


def aim(device: str | None, request: Request, port: str | None = None) -> Target:
    """With a `port`, a plotter that measures its sheet is asked for its limits."""
    if device is None:
        if port:
            raise InputError("--port needs a device. Give -d; `plotterd devices` lists them.")
        boundless = Carriage(travel_mm=(50_000, 50_000))
        return Target(msgspec.structs.replace(load_profile("hpgl"), carriage=boundless), request.device, True)
    profile = adjusted(load_profile(device), request.link, overlap_lift=request.device.overlap_lift)
    limits = None
    if port and profile.settings.measures_paper:
        from plotterd.jobs.connection import connected

        with connected(port, profile, mount(profile, request.device.paper), Report()) as station:
            limits = station.driver.reported_limits
    return Target(profile, request.device, False, limits)


def adjusted(profile: Profile, link: LinkOptions, *, overlap_lift: bool = False) -> Profile:
    """The profile with the keys that options override."""
    tables = profile_tables(profile)
    for key, value in {
        "handshake": link.handshake,
        "write_only": link.write_only,
        "overlap_lift": overlap_lift,
    }.items():
        if value:
            if key not in tables[profile.protocol]:
                raise InputError(f"--{key.replace('_', '-')} does not apply to the {profile.name}.")
            tables[profile.protocol][key] = value
    if link.baud is not None:
        tables["serial"]["baud"] = link.baud
    return profile_from_tables(tables, f"With these options, {profile.name}")
