"""Where a prepared drawing goes: into files, onto a plotter, or both. Every front end comes this way."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol

import click

from plotterd.devices.plan import Plan
from plotterd.devices.protocols import device_formats
from plotterd.devices.target import Target, resolve_target
from plotterd.errors import Report
from plotterd.files import STDOUT, check_writable, write_atomically
from plotterd.pipeline.options import Request
from plotterd.pipeline.outputs import format_of, format_warnings, render

if TYPE_CHECKING:
    from plotterd.pipeline.prepare import Prepared


class Output(NamedTuple):
    path: Path
    format: str


class LivePlotter(Protocol):
    """A port, and whoever attends to it. `when_ready` is called once the machine has answered."""

    def plot(
        self,
        plan: Plan,
        title: str,
        seconds: float,
        pause_after_m: float | None,
        when_ready: Callable[[], None],
    ) -> None: ...

    def trace(self, plan: Plan, when_ready: Callable[[], None]) -> None: ...


@dataclass(frozen=True)
class Destination:
    target: Target
    outputs: tuple[Output, ...] = ()

    @classmethod
    def resolve(
        cls, device: str | None, request: Request, port: str | None = None, report: Report | None = None
    ) -> Destination:
        """With a `port`, a plotter that measures its sheet is asked for its limits."""
        target = resolve_target(device, request.device, request.link)
        if port:
            from plotterd.jobs.measuring import measured

            target = measured(target, port, report or Report())
        return cls(target)

    def with_files(
        self, paths: Iterable[Path], file_format: str | None = None, *, is_map: bool
    ) -> Destination:
        """Raises, before any work is done, if one of them could not be written."""
        outputs = []
        for path in paths:
            outputs.append(Output(path, format_of(path, self.target.profile, file_format, is_map=is_map)))
            if path != STDOUT:
                check_writable(path)
        return Destination(self.target, tuple(outputs))

    @property
    def file_note(self) -> str | None:
        """What the files in the machine's own language assume of it."""
        profile = self.target.profile
        has_such = any(output.format in device_formats(profile) for output in self.outputs)
        return profile.settings.file_note if has_such else None

    def warn_of_files(self, prepared: Prepared, report: Report) -> None:
        """Say what they leave out of the plot."""
        for output in self.outputs:
            for warning in format_warnings(prepared, output.format):
                report.warn(warning)

    def deliver(
        self,
        prepared: Prepared,
        plotter: LivePlotter | None = None,
        *,
        trace: bool = False,
        when_written: Callable[[], None] = lambda: None,
    ) -> None:
        """No file is touched until every one has been made, and the plotter has answered."""
        contents = [render(prepared, output.format) for output in self.outputs]

        def write() -> None:
            for output, content in zip(self.outputs, contents, strict=True):
                if output.path == STDOUT:
                    click.echo(content, nl=False)
                else:
                    write_atomically(output.path, content)
            when_written()

        if plotter is None:
            write()
        elif trace:
            plotter.trace(prepared.plan, write)
        else:
            pause_after_m = prepared.request.plot.pause_after_m
            plotter.plot(prepared.plan, prepared.title, prepared.figures.seconds, pause_after_m, write)
