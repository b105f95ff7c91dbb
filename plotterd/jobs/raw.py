"""Sending a file as it is. It has no plan, so it has no journal either."""

from plotterd.devices.driver import Stop
from plotterd.errors import InputError
from plotterd.jobs.connection import Connection
from plotterd.jobs.operator import Operator, Progress, Prompt
from plotterd.jobs.runner import find_origin

RAW_JOB = "a raw file"


class _Transfer:
    """The driver's `RawWatch`: it turns the count of bytes sent into progress."""

    def __init__(self, size: int, connection: Connection, operator: Operator) -> None:
        self.size = size
        self.connection = connection
        self.operator = operator
        self.link = connection.driver.link
        self.sent = 0
        self._began_s = self.link.now_s()

    @property
    def stop(self) -> Stop | None:
        return self.operator.stop

    def hold(self) -> None:
        self.operator.attend(
            Prompt("file", "The file stops here, perhaps for a change of pen."), self.connection
        )

    def confirm(self, count: int) -> None:
        if count > self.sent:
            self.sent = count
            share = count / self.size
            seconds_left = (self.link.now_s() - self._began_s) * (1 / share - 1)
            self.operator.show(Progress(job=None, points=0, share=share, seconds_left=seconds_left, pen=None))


def send_raw(data: bytes, connection: Connection, operator: Operator) -> bool:
    """Returns False if the operator stopped it."""
    if not find_origin(connection, operator):
        return False
    transfer = _Transfer(len(data), connection, operator)
    was_off_origin = connection.off_origin
    earlier_job = connection.last_job
    connection.off_origin = True
    connection.last_job = RAW_JOB
    connection.remember()
    try:
        connection.driver.send_raw(data, transfer)
    except InputError:  # the file was refused before anything moved
        connection.off_origin = was_off_origin
        connection.last_job = earlier_job
        raise
    connection.off_origin = connection.driver.position != (0.0, 0.0)
    return transfer.sent == len(data)
