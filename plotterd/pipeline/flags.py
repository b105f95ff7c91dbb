"""The flags of a request, in the groups that commands take them in. Each is a click decorator."""

from collections.abc import Callable

from plotterd.contour.options import LevelOptions
from plotterd.devices.options import DeviceOptions, LinkOptions
from plotterd.flags import F, flags
from plotterd.jobs.options import PlotOptions
from plotterd.optimize.options import OptimizeOptions
from plotterd.pipeline.options import FitOptions, MethodOptions
from plotterd.readers.options import ReadOptions
from plotterd.sheet.options import SheetOptions
from plotterd.surface.options import SurveyOptions


def _together(*decorators: Callable[[F], F]) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def map_flags(command: F) -> F:
    return _together(
        flags("Levels", LevelOptions),
        flags("Data", MethodOptions),
        flags("Data", ReadOptions),
        flags("Scattered points", SurveyOptions),
        flags("Sheet", SheetOptions),
    )(command)


def fit_flags(command: F) -> F:
    return _together(flags("Drawing", FitOptions), flags("Drawing", SheetOptions, only=["margin"]))(command)


def optimizer_flags(command: F) -> F:
    return flags("Optimizer", OptimizeOptions)(command)


def ordering_flags(command: F) -> F:
    """Contours come merged, and with nothing drawn twice."""
    return flags("Optimizer", OptimizeOptions, without=["merge", "dedupe"])(command)


def device_flags(command: F) -> F:
    return flags("Paper and pens", DeviceOptions)(command)


def live_flags(command: F) -> F:
    return _together(flags("Live plot", PlotOptions), flags("Live plot", LinkOptions))(command)
