"""The flags of a request, in the groups that commands take them in. Each function is a click decorator."""

from collections.abc import Collection, Iterable

from plotterd.devices.options import DeviceOptions, FitOptions, LinkOptions
from plotterd.flags import F, flags
from plotterd.jobs.options import PlotOptions
from plotterd.optimize.options import OptimizeOptions
from plotterd.options import Options
from plotterd.pipeline.options import DATA, DRAWINGS, OPTION_GROUPS
from plotterd.writers.options import PreviewOptions, RasterOptions

# Contours come merged, and with nothing drawn twice.
NOT_FOR_MAPS = ("merge", "dedupe", "min-length")


def map_flags(command: F) -> F:
    return _with_flags(command, [group.options for group in OPTION_GROUPS if group.inputs == DATA])


def drawing_flags(command: F) -> F:
    return _with_flags(command, [group.options for group in OPTION_GROUPS if group.inputs == DRAWINGS])


def fit_flags(command: F) -> F:
    return _with_flags(command, [FitOptions])


def optimizer_flags(command: F) -> F:
    return _with_flags(command, [OptimizeOptions])


def ordering_flags(command: F) -> F:
    return _with_flags(command, [OptimizeOptions], without=NOT_FOR_MAPS)


def device_flags(command: F) -> F:
    return _with_flags(command, [DeviceOptions])


def preview_flags(command: F) -> F:
    return _with_flags(command, [PreviewOptions])


def raster_flags(command: F) -> F:
    return _with_flags(command, [RasterOptions])


def pause_flags(command: F) -> F:
    """For a command that only writes files, and so has no heading for a live plot."""
    return flags("Paper and pens", PlotOptions)(command)


def live_flags(command: F) -> F:
    return _with_flags(command, [PlotOptions, LinkOptions])


def _with_flags(command: F, classes: Iterable[type[Options]], without: Collection[str] = ()) -> F:
    headings = {group.options: group.heading for group in OPTION_GROUPS}
    for options in reversed(list(classes)):
        command = flags(headings[options], options, without=without)(command)
    return command
