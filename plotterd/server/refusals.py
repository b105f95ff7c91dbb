"""Faults that belong to requests, and the HTTP status of every fault."""

from plotterd.errors import DeviceError, InputError, PlotterdError


class MissingError(InputError):
    """A request names something that is not there."""


class UntimelyError(InputError):
    """The plotter or the job is in no state for it."""


def status_of(error: PlotterdError) -> int:
    statuses = {MissingError: 404, UntimelyError: 409, InputError: 400, DeviceError: 502}
    return next((status for kind, status in statuses.items() if isinstance(error, kind)), 500)
