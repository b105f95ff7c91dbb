"""Where a prepared drawing goes: into files, onto a plotter, or both."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from plotterd.cli.common import check_ink_file
from plotterd.errors import InputError
from plotterd.files import write_atomically
from plotterd.pipeline.options import Request
from plotterd.terminal.voice import Voice, announce_compiling

if TYPE_CHECKING:
    from plotterd.pipeline.prepare import Prepared
    from plotterd.pipeline.target import Target

STDOUT = Path("-")


@dataclass(frozen=True)
class Delivery:
    device: str | None
    outputs: tuple[Path, ...] = ()
    file_format: str | None = None
    port: str | None = None
    yes: bool = False
    trace: bool = False
    ink: Path | None = None
    as_json: bool = False
    is_trial: bool = False  # see `Plotter`

    def __post_init__(self) -> None:
        if self.trace and not self.port:
            raise InputError("--trace moves a plotter, so it needs --port.")
        if self.ink and self.port != "sim":
            raise InputError("--ink saves the built-in emulator's sheet, so it needs --port sim.")
        if self.ink:
            check_ink_file(self.ink)
        if self.as_json and STDOUT in self.outputs:
            raise InputError("--json and -o - both need stdout. Give -o a file.")

    @classmethod
    def taken_from(cls, values: dict[str, Any]) -> "Delivery":
        """From a command's keywords, out of which it removes its own."""
        return cls(
            **{member.name: values.pop(member.name) for member in fields(cls) if member.name in values}
        )

    def voice(self) -> Voice:
        return Voice(self.as_json, err=STDOUT in self.outputs)

    def run(
        self, prepare: Callable[["Target"], "Prepared"], request: Request, voice: Voice, *, is_map: bool
    ) -> "Prepared":
        """No file is touched until everything has been made, and the plotter has answered."""
        from plotterd.pipeline.outputs import format_of, render
        from plotterd.pipeline.target import aim

        announce_compiling()
        target = aim(self.device, request, self.port)
        formats = [format_of(path, target.profile, self.file_format, is_map=is_map) for path in self.outputs]
        try:
            prepared = prepare(target)
        except InputError:
            voice.catch_up()  # how the file was read may explain the fault
            raise
        contents = [render(prepared, name, travel=request.preview.travel) for name in formats]
        voice.summarize(prepared.title, prepared.summary(voice.report))
        if not self.port:
            self._write(contents, voice)
            return prepared

        from plotterd.terminal.plotting import Plotter

        plotter = Plotter(self.port, voice, self.yes, self.ink, self.is_trial)
        if self.trace:
            plotter.trace(prepared.plan, lambda: self._write(contents, voice))
        else:
            seconds, pause_after_m = prepared.figures.seconds, request.plot.pause_after_m
            plotter.plot(
                prepared.plan, prepared.title, seconds, pause_after_m, lambda: self._write(contents, voice)
            )
        return prepared

    def spare(self, source: Path) -> None:
        """Refuse to write over the input."""
        for path in filter(None, (*self.outputs, self.ink)):
            if source.is_file() and path.is_file() and path.samefile(source):
                raise InputError(f"Writing {path} would replace the input. Give -o another name.")

    def _write(self, contents: list[bytes], voice: Voice) -> None:
        for path, content in zip(self.outputs, contents, strict=True):
            if path == STDOUT:
                click.echo(content, nl=False)
            else:
                write_atomically(path, content)
        if names := [str(path) for path in self.outputs if path != STDOUT]:
            voice.tell(f"Wrote {', '.join(names)}.", files=names)
