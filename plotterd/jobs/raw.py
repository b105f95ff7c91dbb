"""Sending a file as it is. It has no plan, so it has no journal either."""

from plotterd.devices.driver import Stop
from plotterd.errors import InputError
from plotterd.jobs.connection import Connection
from plotterd.jobs.operator import Operator, Progress, Prompt
from plotterd.jobs.runner import find_origin

RAW_JOB = "a raw file"


class _Transfer:
    def __init__(self, size: int, station: Connection, operator: Operator) -> None:
        self.size, self.link, self.operator = size, station.driver.link, operator
        self.station, self.sent, self._began_s = station, 0, self.link.now_s()

    @property
    def stop(self) -> Stop | None:
        return self.operator.stop

    def hold(self) -> None:
        self.operator.attend(
            Prompt("file", "The file stops here, perhaps for a change of pen."), self.station
        )

    def confirm(self, count: int) -> None:
        if count > self.sent:
            self.sent, share = count, count / self.size
            self.operator.show(Progress(0, share, (self.link.now_s() - self._began_s) * (1 / share - 1), 0))


def send_raw(data: bytes, station: Connection, operator: Operator) -> bool:
    """Returns False if the operator stopped it."""
    if not find_origin(station, operator):
        return False
    transfer = _Transfer(len(data), station, operator)
    before = station.astray, station.last_job
    station.astray, station.last_job = True, RAW_JOB
    station.remember()
    try:
        station.driver.send_raw(data, transfer)
    except InputError:  # the file was refused before anything moved
        station.astray, station.last_job = before
        raise
    station.astray = station.driver.position != (0.0, 0.0)
    return transfer.sent == len(data)
