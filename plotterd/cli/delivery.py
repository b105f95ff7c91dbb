"""What a command's options say about where its drawing goes, and telling the user how it went."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from plotterd.cli.common import check_ink_file
from plotterd.errors import InputError
from plotterd.files import STDOUT, refuse_to_replace
from plotterd.pipeline.options import Request
from plotterd.terminal.voice import Voice, announce_compiling

if TYPE_CHECKING:
    from plotterd.devices.target import Target
    from plotterd.pipeline.prepare import Prepared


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
    is_trial: bool = False  # the plot goes past the machine's limits on purpose, so emulator faults only warn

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
        names = [member.name for member in fields(cls) if member.name in values]
        return cls(**{name: values.pop(name) for name in names})

    def voice(self) -> Voice:
        return Voice(self.as_json, err=STDOUT in self.outputs)

    def run(
        self, prepare: Callable[["Target"], "Prepared"], request: Request, voice: Voice, *, is_map: bool
    ) -> "Prepared":
        """Prepare the drawing for the device, sum it up, and write or plot it."""
        from plotterd.pipeline.destination import Destination

        announce_compiling()
        destination = Destination.resolve(self.device, request, self.port, voice.report)
        destination = destination.with_files(self.outputs, self.file_format, is_map=is_map)
        try:
            prepared = prepare(destination.target)
        except InputError:
            voice.catch_up()  # how the file was read may explain the fault
            raise
        if note := destination.file_note:
            voice.report.note(note)
        destination.warn_of_files(prepared, voice.report)
        voice.summarize(prepared.title, prepared.summary(voice.report))
        plotter = None
        if self.port:
            from plotterd.terminal.plotting import Plotter

            plotter = Plotter(self.port, voice, self.yes, self.ink, self.is_trial)
        destination.deliver(prepared, plotter, trace=self.trace, when_written=lambda: self._name_files(voice))
        return prepared

    def refuse_to_replace(self, source: Path) -> None:
        for path in filter(None, (*self.outputs, self.ink)):
            refuse_to_replace(source, path)

    def _name_files(self, voice: Voice) -> None:
        if names := [str(path) for path in self.outputs if path != STDOUT]:
            voice.tell(f"Wrote {', '.join(names)}.", files=names)
