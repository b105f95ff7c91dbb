"""Keeping a job's journal up to date while it is plotted."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from plotterd.errors import InputError
from plotterd.jobs.connection import Connection
from plotterd.jobs.journal import Job, Standing
from plotterd.jobs.operator import Operator

INTERVAL_S = 0.25


class JournalWriter:
    """`job.standing` is always what the disk holds. `confirmed` gives what it ought to hold."""

    def __init__(
        self, job: Job, connection: Connection, operator: Operator, confirmed: Callable[[], Standing]
    ) -> None:
        self._job = job
        self._connection = connection
        self._operator = operator
        self._confirmed = confirmed
        self._report = connection.driver.report
        self._warnings_passed_on = len(self._report.warnings)
        self._recorded_memo = job.standing.memo

    def write(self) -> None:
        """Raises `InputError` if the journal cannot be written."""
        standing = self._confirmed()
        if standing != self._job.standing:
            self._job.record(standing)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Write on a thread, since a slow disk must not starve the plotter, and once more at the end."""
        ended = threading.Event()

        def keep_writing() -> None:
            while not ended.wait(INTERVAL_S):
                self._write_or_warn()
                self._pass_on_warnings()

        thread = threading.Thread(target=keep_writing, name="journal writer", daemon=True)
        thread.start()
        try:
            yield
        finally:
            ended.set()
            thread.join()
            self._write_or_warn()
            if self._job.is_behind and self._confirmed().finished:
                self._report.warn(
                    f"The plot is complete, but its journal holds only {self._job.percent}%. "
                    f"Do not resume it: forget it with `plotterd jobs --delete {self._job.name}`."
                )

    def _write_or_warn(self) -> None:
        """A full disk is no reason to spoil the plot, nor to hide a device's fault and leave the pen down."""
        try:
            self.write()
        except InputError as error:
            if not self._job.is_behind:
                self._report.warn(
                    f"{error} The journal stays at {self._job.percent}% until it can be written, "
                    "so resuming would draw everything after that again."
                )
            self._job.is_behind = True
            return
        self._job.is_behind = False
        if (
            self._job.standing.memo != self._recorded_memo
        ):  # after a kill, `jog` must know how the pen was left
            self._recorded_memo = self._job.standing.memo
            self._connection.remember_or_warn()

    def _pass_on_warnings(self) -> None:
        for warning in self._report.warnings[self._warnings_passed_on :]:
            self._warnings_passed_on += 1
            self._operator.warn(warning)
