"""A map or a drawing that is ready for its machine."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias, Unpack, overload
from warnings import warn

from plotterd.api.requests import reworded
from plotterd.drawing import Layer
from plotterd.errors import InputError, Report
from plotterd.files import refuse_to_replace
from plotterd.keywords import faults_in_keywords
from plotterd.paths import Paths
from plotterd.pipeline.destination import Destination
from plotterd.pipeline.options import OPTION_CLASSES
from plotterd.pipeline.outputs import checked_format, format_warnings, render
from plotterd.pipeline.prepare import Prepared
from plotterd.pipeline.summary import Summary
from plotterd.pipeline.wording import summary_lines

if TYPE_CHECKING:
    import vpype

    from plotterd.jobs.control import Attendance, Plot
    from plotterd.jobs.live import PlotResult

FileName: TypeAlias = str | os.PathLike[str]


class Sheet:
    """What `make_map` and `read_drawing` return. It never changes, and nothing here prints."""

    def __init__(
        self,
        prepared: Prepared,
        destination: Destination,
        report: Report,
        sources: Sequence[Path],
        port: FileName | None,
    ) -> None:
        self._prepared = prepared
        self._destination = destination
        self._report = report
        self._sources = sources
        self._port = port

    @property
    def summary(self) -> Summary:
        """The dict that `--json` prints."""
        return self._prepared.summary(self._report)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done to the data."""
        return reworded(self._report.notes)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What may be wrong."""
        return reworded(self._report.warnings)

    @property
    def size_mm(self) -> tuple[float, float]:
        """The page's width and height."""
        return self._prepared.drawing.width_mm, self._prepared.drawing.height_mm

    @property
    def layers(self) -> tuple[Layer, ...]:
        """What each pen draws, in plotting order, in millimetres from the page's lower left corner."""
        return self._prepared.drawing.layers

    @property
    def contours(self) -> dict[float, Paths]:
        """A map's lines by level, in the data's coordinates, before clean-up and labels cut them."""
        return self._prepared.map.terrain.data_lines() if self._prepared.map else {}

    def to_bytes(self, format: str) -> bytes:
        """What `save` would write in a file of that format, such as "hpgl" or "png"."""
        with faults_in_keywords(*OPTION_CLASSES):
            profile = self._prepared.plan.profile
            name = checked_format(str(format).removeprefix("."), profile, is_map=self._is_map)
            self._warn_of_format(name)
            return render(self._prepared, name)

    def save(self, path: FileName, format: str | None = None) -> None:
        """Write any format that `-o` takes, by the file's name unless `format` is given."""
        with faults_in_keywords(*OPTION_CLASSES):
            if not isinstance(path, str | os.PathLike):
                raise InputError("save takes the name of a file. For an open file, write to_bytes(format).")
            for source in (*self._sources, *self._prepared.request.files):
                refuse_to_replace(source, Path(path))
            destination = self._destination.with_files([Path(path)], format, is_map=self._is_map)
            self._warn_of_format(destination.outputs[0].format)
            destination.deliver(self._prepared)

    def to_vpype(self) -> vpype.Document:
        """A document with this page, and a layer for each pen with its name, colour and width."""
        import vpype

        from plotterd.writers.vpype_document import add_drawing

        document = vpype.Document()
        add_drawing(document, self._prepared.drawing)
        return document

    @overload
    def plot(
        self,
        port: FileName | None = None,
        *,
        background: Literal[False] = False,
        **attendance: Unpack[Attendance],
    ) -> PlotResult: ...

    @overload
    def plot(
        self, port: FileName | None = None, *, background: Literal[True], **attendance: Unpack[Attendance]
    ) -> Plot: ...

    def plot(
        self, port: FileName | None = None, *, background: bool = False, **attendance: Unpack[Attendance]
    ) -> Plot | PlotResult:
        """Plot it as a journalled job, on a serial port, a pyserial URL, "auto" or "sim".

        Returns the result or, with `background`, a handle that can pause, resume and stop the plot.
        `on_progress`, `on_prompt` and `on_warning` are called as it goes; `yes=True` goes on at prompts.
        """
        from plotterd.jobs.control import plot

        port = self._port if port is None else port
        if port is None:
            raise InputError('Say where to plot: give port=, such as "auto", or "sim" for the emulator.')
        if self._destination.target.is_generic:
            raise InputError("This sheet was made for no machine. Make it with device=, and plot that.")
        prepared = self._prepared
        with faults_in_keywords(*OPTION_CLASSES):
            return plot(
                prepared.plan,
                port,
                title=prepared.title,
                seconds=prepared.figures.seconds,
                pause_after_m=prepared.request.plot.pause_after_m,
                report=Report(list(self.notes), list(self.warnings)),
                background=background,
                **attendance,
            )

    @property
    def _is_map(self) -> bool:
        return self._prepared.map is not None

    def _warn_of_format(self, name: str) -> None:
        """As Python's own warnings, since they concern a file and not the sheet."""
        for warning in reworded(format_warnings(self._prepared, name)):
            warn(warning, stacklevel=3)

    def _repr_svg_(self) -> str:
        """So that a notebook shows it, as ink on white paper."""
        from plotterd.writers.svg import notebook_svg

        return notebook_svg(self._prepared.drawing, travel=self._prepared.request.preview.travel)

    def __repr__(self) -> str:
        return (
            f"<Sheet {'; '.join(line.strip() for line in summary_lines(self._prepared.title, self.summary))}>"
        )

    def __str__(self) -> str:
        """The summary, as the command line words it."""
        lines = summary_lines(self._prepared.title, self.summary)
        lines += [f"  {note}" for note in self.notes]
        lines += [f"Warning: {warning}" for warning in self.warnings]
        return "\n".join(lines)
