"""The process that reads uploads and prepares jobs: `python -m plotterd.server.worker MEMORY_MB SCRATCH`."""

import io
import os
import queue
import shutil
import sys
import tempfile
from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from plotterd.devices.target import Target
from plotterd.drawing import Drawing
from plotterd.errors import Report
from plotterd.files import read_bytes, write_atomically
from plotterd.heights import Grid, Heights, WindowedGrid
from plotterd.jobs.journal import LIMIT_BYTES, Job
from plotterd.jobs.options import PlotOptions
from plotterd.pipeline.destination import Destination
from plotterd.pipeline.maps import Map, draw_map, point_budget, read_heights, title_of
from plotterd.pipeline.options import Request
from plotterd.pipeline.outputs import format_warnings, formats_for, render
from plotterd.pipeline.prepare import Prepared, prepare_drawing_file, prepare_heights, prepare_map
from plotterd.pipeline.summary import figures
from plotterd.readers.archives.kinds import is_archive
from plotterd.readers.drawings.formats import is_drawing
from plotterd.readers.options import ReadOptions
from plotterd.readers.source import PointBudget, Source
from plotterd.readers.surveys import las
from plotterd.samples.terrain import CELL_M, terrain
from plotterd.server import geometry, messages
from plotterd.server.interruption import Interruption
from plotterd.server.messages import Recipe, Withdraw, WorkerOrder
from plotterd.server.parent import Parent
from plotterd.server.posix import give_way

Key = TypeVar("Key")
Result = TypeVar("Result")


class _LastResult(Generic[Key, Result]):
    """The result of one step for the last key that was asked for, with the remarks made on the way to it."""

    def __init__(self) -> None:
        self._kept: tuple[Key, Result, Report] | None = None

    def get(self, key: Key, make: Callable[[], Result], report: Report) -> Result:
        """`make` writes in `report`, which is still empty. A kept result's remarks are put there again."""
        if self._kept is None or self._kept[0] != key:
            self.forget()  # first, so that two results are never in memory together
            self._kept = key, make(), deepcopy(report)
        _, result, remarks = self._kept
        report.add(remarks)
        return result

    def forget(self) -> None:
        self._kept = None


class Worker:
    """Keeps the last result of each step, which the next order may want."""

    def __init__(self) -> None:
        self._last_heights = _LastResult[tuple[Path, ReadOptions, PointBudget | None], Heights]()
        self._last_map = _LastResult[Recipe, Map]()
        self._last_prepared = _LastResult[Recipe, Prepared]()

    def obey(self, order: WorkerOrder) -> object:
        match order:
            case messages.WarmUp():
                _warm_up(order.devices)
            case messages.WriteSample():
                write_atomically(Path(order.target), _ascii_grid(terrain()))
            case messages.Classify():
                return "drawing" if is_drawing(Path(order.path)) else "data"
            case messages.Sketch():
                write_atomically(Path(order.target), geometry.drawing_bytes(self._sketch(order.recipe)))
            case messages.Prepare():
                report = Report()
                prepared = self._prepared(order.recipe, report)
                write_atomically(Path(order.target), geometry.plan_bytes(prepared.plan, prepared.drawing))
                formats = formats_for(prepared.plan.profile, is_map=prepared.map is not None)
                for remark in format_warnings(prepared, formats[0]):  # only a download would lose anything
                    report.note(remark)
                return prepared.summary(report), formats
            case messages.Journal():
                return _journal(self._prepared(order.recipe, Report()), order.recipe.name)
            case messages.Copy():
                return _copy(Job.open(order.job))
            case messages.Render(source=str(job)):
                write_atomically(Path(order.target), render(_from_journal(job), order.format))
            case messages.Render(source=Recipe() as recipe):
                write_atomically(Path(order.target), render(self._prepared(recipe, Report()), order.format))
        return None

    def _sketch(self, recipe: Recipe) -> Drawing:
        """A map's lines, before they are put in order."""
        drawing = self._map(recipe, Report()).drawing
        pens = Request.from_flags(recipe.flags, "data").device.pens
        return replace(drawing, layers=tuple(each for each in drawing.layers if not pens or each.pen in pens))

    def _prepared(self, recipe: Recipe, report: Report) -> Prepared:
        def prepare() -> Prepared:
            path = Path(recipe.path)
            if not is_drawing(path):
                request = Request.from_flags(recipe.flags, "data")
                return prepare_map(
                    self._map(recipe, report), _target(recipe.device, request), request, report
                )
            self._last_heights.forget()
            self._last_map.forget()
            request = Request.from_flags(recipe.flags, "drawing")
            return prepare_drawing_file(
                path, _target(recipe.device, request), request, report, untrusted=True
            )

        return self._last_prepared.get(recipe, prepare, report)

    def _map(self, recipe: Recipe, report: Report) -> Map:
        def draw() -> Map:
            self._last_prepared.forget()
            request = Request.from_flags(recipe.flags, "data")
            target = _target(recipe.device, request)
            heights = self._heights(Path(recipe.path), target, request, report)
            return draw_map(heights, title_of(Path(recipe.name)), target, request, report, untrusted=True)

        return self._last_map.get(recipe, draw, report)

    def _heights(self, path: Path, target: Target, request: Request, report: Report) -> Heights:
        read = partial(read_heights, path, target, request, report, untrusted=True)
        source = Source.open(path)
        may_be_cloud = las.claims(source) or is_archive(
            source
        )  # only then does the paper change what is read
        key = path, request.with_implications().read, point_budget(target, request) if may_be_cloud else None
        heights = self._last_heights.get(key, read, report)
        if isinstance(heights, WindowedGrid):  # which is read as it is contoured, and reports as it goes
            self._last_heights.forget()
        return heights


def _target(device: str | None, request: Request) -> Target:
    return Destination.resolve(device, request).target


def _journal(prepared: Prepared, title: str) -> tuple[str, list[str]]:
    """The new job's name, and the formats that can be written from it."""
    job = Job.create(prepared.plan, title, prepared.figures.seconds, prepared.request.plot.pause_after_m)
    write_atomically(job.folder / geometry.FILE_NAME, geometry.plan_bytes(prepared.plan, prepared.drawing))
    return job.name, formats_for(prepared.plan.profile, is_map=False)


def _copy(job: Job) -> str:
    ticket = job.ticket
    picture = read_bytes(job.folder / geometry.FILE_NAME, LIMIT_BYTES)
    copy = Job.create(job.plan(), ticket.title, ticket.seconds, ticket.pause_after_m)
    write_atomically(copy.folder / geometry.FILE_NAME, picture)
    return copy.name


def _from_journal(name: str) -> Prepared:
    job = Job.open(name)
    plan = job.plan()
    drawing = geometry.drawing_of(plan, read_bytes(job.folder / geometry.FILE_NAME, LIMIT_BYTES))
    request = Request(plot=PlotOptions(job.ticket.pause_after_m))
    return Prepared(job.ticket.title, drawing, plan, plan.profile.tolerance_mm, figures(plan), request)


def _warm_up(devices: list[str]) -> None:
    """Load the kernels, or compile them, on a small hill."""
    axis = np.linspace(-2, 2, 40)
    request = Request.from_flags({"count": "6", "margin": "60mm"})
    hill = Grid(100 * np.exp(-(axis**2) - axis[:, None] ** 2), axis, axis)
    for device in devices:
        prepare_heights(hill, "Hill", _target(device, request), request, Report())


def _ascii_grid(grid: Grid) -> bytes:
    rows, columns = grid.z.shape
    text = io.BytesIO()
    header = f"ncols {columns}\nnrows {rows}\nxllcenter 0\nyllcenter 0\ncellsize {CELL_M:g}"
    np.savetxt(text, grid.z[::-1], fmt="%.2f", header=header, comments="")
    return text.getvalue()


def main(memory_mb: int | None, scratch: Path) -> None:
    shutil.rmtree(scratch, ignore_errors=True)  # what a worker that was killed had unpacked
    scratch.mkdir(parents=True)
    tempfile.tempdir = str(scratch)
    parent = Parent()
    worker = Worker()
    orders = queue.SimpleQueue[WorkerOrder]()
    interruption = Interruption()

    def hear(order: WorkerOrder | Withdraw) -> None:
        if isinstance(order, Withdraw):
            interruption.withdraw(order.number)
        else:
            orders.put(order)

    give_way(memory_mb)
    parent.listen(WorkerOrder | Withdraw, hear, lambda: os._exit(0))
    while True:
        parent.answer(orders.get(), lambda order: interruption.run(order.number, lambda: worker.obey(order)))


if __name__ == "__main__":
    main(int(sys.argv[1]) or None, Path(sys.argv[2]))
