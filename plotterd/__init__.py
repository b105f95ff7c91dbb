"""A contour engine, path optimizer and driver for pen plotters.

The names in `__all__` are the public interface. Each loads on first use, so importing the package is quick.
"""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from plotterd.errors import DeviceError, InputError, PlotterdError
    from plotterd.paths import Paths

__version__ = "0.1.0"
__all__ = ["DeviceError", "InputError", "Paths", "PlotterdError"]

_HOMES = {
    "DeviceError": "errors",
    "InputError": "errors",
    "Paths": "paths",
    "PlotterdError": "errors",
}

# A wheel carries `calibration` and `firmware_profiles` inside the package; a checkout has them beside it.
if not os.path.isdir(os.path.join(__path__[0], "firmware_profiles")):
    __path__.append(os.path.dirname(__path__[0]))


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'plotterd' has no attribute {name!r}")
    return getattr(import_module(f"plotterd.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
