"""The machine and the paper that a drawing is planned for."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import msgspec

from plotterd.devices.bed import Bed, mount
from plotterd.devices.catalog import load_profile, profile_from_tables, profile_tables
from plotterd.devices.options import DeviceOptions, LinkOptions
from plotterd.devices.profile import Carriage, Profile
from plotterd.errors import InputError
from plotterd.paths import Box
from plotterd.units import is_paper_size, paper_mm, paper_name

_BOUNDLESS = Carriage(travel_mm=(50_000, 50_000))
_SAME_SIZE_MM = 1.0


@dataclass(frozen=True)
class Target:
    profile: Profile
    options: DeviceOptions
    is_generic: bool  # no device was named, so the page may lie either way
    measured_limits: Box | None = None

    @property
    def tolerance_mm(self) -> float:
        return self.options.tolerance_mm or self.profile.tolerance_mm

    @property
    def page_may_turn(self) -> bool:
        """Whether neither a machine nor a size like 300x200mm says which way the page lies."""
        return self.is_generic and not (self.options.paper and is_paper_size(self.options.paper))

    def bed(self, paper: str | None = None, *, tall: bool = False) -> Bed:
        """On the paper that the user named, or else on this one. `tall` asks for a page higher than wide."""
        paper = self.options.paper or paper or self.profile.paper
        width, height = paper_mm(paper)
        if name := self._fixed_paper(max(width, height), min(width, height)):
            paper = name
            tall = tall or height > width
            width, height = paper_mm(name)
        turned = (tall or self.options.portrait) and width > height
        if self.is_generic and turned:
            return replace(mount(self.profile, f"{height}x{width}mm"), paper=paper_name(paper))
        return mount(self.profile, paper, portrait=turned, limits=self.measured_limits)

    def _fixed_paper(self, long_mm: float, short_mm: float) -> str | None:
        """The name that a machine which takes only fixed sizes has for this one."""
        for name in self.profile.papers:
            width, height = paper_mm(name)
            if max(abs(width - long_mm), abs(height - short_mm)) < _SAME_SIZE_MM:
                return name
        return None


def resolve_target(device: str | None, options: DeviceOptions, link: LinkOptions) -> Target:
    """Without a device, the drawing is planned for an HP-GL plotter that reaches all of any paper."""
    if device is None:
        profile = _overridden(load_profile("hpgl"), _spelling(options))
        return Target(msgspec.structs.replace(profile, carriage=_BOUNDLESS), options, is_generic=True)
    profile = adjusted(load_profile(device), link)
    profile = _overridden(profile, {"overlap_lift": options.overlap_lift, **_spelling(options)})
    return Target(profile, options, is_generic=False)


def adjusted(profile: Profile, link: LinkOptions) -> Profile:
    """The profile with the keys that the link's options override."""
    if link.baud is not None:
        serial = msgspec.structs.replace(profile.serial, baud=link.baud)
        profile = msgspec.structs.replace(profile, serial=serial)
    return _overridden(profile, {"handshake": link.handshake, "write_only": link.write_only})


def _spelling(options: DeviceOptions) -> dict[str, bool]:
    """How HP-GL is to be written."""
    return {"absolute": options.absolute, "line_breaks": options.line_breaks}


def _overridden(profile: Profile, overrides: Mapping[str, str | bool | None]) -> Profile:
    """With those keys of its protocol's table set that have a value here. Each is named as its flag is."""
    tables = profile_tables(profile)
    for key, value in overrides.items():
        if not value:
            continue
        if key not in tables[profile.protocol]:
            raise InputError(f"--{key.replace('_', '-')} does not apply to the {profile.name}.")
        tables[profile.protocol][key] = value
    return profile_from_tables(tables, f"With these options, {profile.name}")
