"""The protocols, by the name that a profile gives."""

from typing import cast

from plotterd.devices.calcomp.protocol import Calcomp
from plotterd.devices.ebb.protocol import Ebb
from plotterd.devices.gcode.protocol import Gcode
from plotterd.devices.hpgl.protocol import Hpgl
from plotterd.devices.profile import Profile
from plotterd.devices.protocol import DeviceProtocol, Language, S

PROTOCOLS: dict[str, Language] = {
    "hpgl": Hpgl(),
    "ebb": Ebb(),
    "gcode": Gcode(),
    "calcomp": Calcomp(),
}


def protocol_of(profile: Profile[S]) -> DeviceProtocol[S]:
    """The encoder, timing, driver and emulator for a machine."""
    protocol = PROTOCOLS[profile.protocol]
    assert isinstance(profile.settings, protocol.settings_type)
    return cast("DeviceProtocol[S]", protocol)


def device_formats(profile: Profile) -> tuple[str, ...]:
    """The extensions of a machine's own language, the usual one first."""
    formats = PROTOCOLS[profile.protocol].formats
    usual = profile.settings.file_format or formats[0]
    return (usual, *(name for name in formats if name != usual))
