"""A contour engine, path optimizer and driver for pen plotters.

The names in `__all__` are the public interface. Each loads on first use, so importing the package is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from plotterd.api.inputs import make_map, read_drawing
    from plotterd.api.sheet import Sheet
    from plotterd.contour.callbacks import play
    from plotterd.contour.consys import consys_fragments
    from plotterd.contour.grids import contour_bands, contour_grid
    from plotterd.contour.points import contour_points
    from plotterd.errors import DeviceError, InputError, PlotterdError
    from plotterd.jobs.control import Plot, resume
    from plotterd.jobs.live import PlotResult
    from plotterd.jobs.operator import Progress, Prompt
    from plotterd.optimize.merge import merge
    from plotterd.optimize.order import order
    from plotterd.optimize.simplify import simplify
    from plotterd.paths import Paths
    from plotterd.surface.akima import Akima
    from plotterd.surface.mesh import Mesh
    from plotterd.surface.polyfit import PolyFit
    from plotterd.surface.triangulate import triangulate

__version__ = "0.1.0"
__all__ = [
    "Akima",
    "DeviceError",
    "InputError",
    "Mesh",
    "Paths",
    "Plot",
    "PlotResult",
    "PlotterdError",
    "PolyFit",
    "Progress",
    "Prompt",
    "Sheet",
    "consys_fragments",
    "contour_bands",
    "contour_grid",
    "contour_points",
    "make_map",
    "merge",
    "order",
    "play",
    "read_drawing",
    "resume",
    "simplify",
    "triangulate",
]

_HOMES = {
    "Akima": "surface.akima",
    "DeviceError": "errors",
    "InputError": "errors",
    "Mesh": "surface.mesh",
    "Paths": "paths",
    "Plot": "jobs.control",
    "PlotResult": "jobs.live",
    "PlotterdError": "errors",
    "PolyFit": "surface.polyfit",
    "Progress": "jobs.operator",
    "Prompt": "jobs.operator",
    "Sheet": "api.sheet",
    "consys_fragments": "contour.consys",
    "contour_bands": "contour.grids",
    "contour_grid": "contour.grids",
    "contour_points": "contour.points",
    "make_map": "api.inputs",
    "merge": "optimize.merge",
    "order": "optimize.order",
    "play": "contour.callbacks",
    "read_drawing": "api.inputs",
    "resume": "jobs.control",
    "simplify": "optimize.simplify",
    "triangulate": "surface.triangulate",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'plotterd' has no attribute {name!r}")
    return getattr(import_module(f"plotterd.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
