"""The protocols, each a folder with the same modules.

| Module     | Holds                                                                            |
|------------|----------------------------------------------------------------------------------|
| `settings` | `Settings`: the profile's table of the protocol's name                           |
| `encoder`  | `encode(plan) -> bytes`, with no I/O                                             |
| `timing`   | `estimate_s(plan) -> float`: from the first byte to the parked pen               |
| `driver`   | `create(link, profile, bed, report) -> Driver`                                   |
| `emulator` | `create(profile, bed) -> Emulator`, which shares no code with the other modules  |
"""

from importlib import import_module
from types import ModuleType

# Each protocol, and the file formats that its encoder writes.
PROTOCOLS = {
    "hpgl": ("hpgl", "plt"),
    "ebb": ("ebb",),
    "gcode": ("gcode", "nc"),
    "calcomp": ("pci", "steps"),
}


def part(protocol: str, module: str) -> ModuleType:
    """One module of a protocol's folder, imported only when it is wanted."""
    return import_module(f"plotterd.devices.{protocol}.{module}")
