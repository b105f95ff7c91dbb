"""The process that reads uploads and prepares jobs: `python -m plotterd.server.worker MEMORY_MB`."""

import io
import os
import queue
import sys
from copy import deepcopy
from pathlib import Path
from typing import Any

import numpy as np

from plotterd.errors import Report
from plotterd.files import read_bytes, write_atomically
from plotterd.heights import Grid, WindowedGrid
from plotterd.jobs.journal import LIMIT_BYTES, Job
from plotterd.pipeline.maps import Heights, title_of
from plotterd.pipeline.options import Request
from plotterd.pipeline.outputs import device_formats, render
from plotterd.pipeline.prepare import Prepared, prepare_drawing_file, prepare_heights
from plotterd.pipeline.summary import figures
from plotterd.pipeline.target import aim
from plotterd.readers.data import read_data
from plotterd.readers.drawings import is_drawing
from plotterd.readers.options import ReadOptions
from plotterd.samples.terrain import CELL_M, terrain
from plotterd.server import geometry, messages
from plotterd.server.interruption import Interruption
from plotterd.server.messages import Recipe, Withdraw, WorkerOrder
from plotterd.server.parent import Parent
from plotterd.server.posix import give_way


class Worker:
    """Keeps the last file that it read and the last sheet that it made, which the next order may want."""

    def __init__(self) -> None:
        self._read: tuple[tuple[Path, ReadOptions], Heights, Report] | None = None
        self._made: tuple[Recipe, Prepared, Report] | None = None

    def obey(self, order: WorkerOrder) -> Any:
        match order:
            case messages.WarmUp():
                _warm_up(order.devices)
            case messages.WriteSample():
                write_atomically(Path(order.target), _ascii_grid(terrain()))
            case messages.Classify():
                return "drawing" if is_drawing(Path(order.path)) else "data"
            case messages.Prepare():
                prepared, report = self._prepared(order.recipe)
                write_atomically(Path(order.target), geometry.geometry_bytes(prepared.plan, prepared.drawing))
                return prepared.summary(report), _formats(prepared) + ["geojson"] * bool(prepared.map)
            case messages.Journal():
                return self._journal(order.recipe)
            case messages.Copy():
                return _copy(Job.open(order.job))
            case messages.Render(source=str(job)):
                write_atomically(Path(order.target), render(_from_journal(job), order.format))
            case messages.Render(source=Recipe() as recipe):
                travel = Request.from_flags(recipe.flags).preview.travel
                write_atomically(
                    Path(order.target), render(self._prepared(recipe)[0], order.format, travel=travel)
                )
        return None

    def _journal(self, recipe: Recipe) -> tuple[str, list[str]]:
        prepared, pause_after_m = (
            self._prepared(recipe)[0],
            Request.from_flags(recipe.flags).plot.pause_after_m,
        )
        job = Job.create(prepared.plan, recipe.name, prepared.figures.seconds, pause_after_m)
        write_atomically(
            job.folder / geometry.FILE_NAME, geometry.geometry_bytes(prepared.plan, prepared.drawing)
        )
        return job.name, _formats(prepared)

    def _prepared(self, recipe: Recipe) -> tuple[Prepared, Report]:
        if self._made is None or self._made[0] != recipe:
            self._made = None
            self._made = recipe, *self._prepare(recipe)
        return self._made[1:]

    def _prepare(self, recipe: Recipe) -> tuple[Prepared, Report]:
        path, request = Path(recipe.path), Request.from_flags(recipe.flags)
        target = aim(recipe.device, request)
        if is_drawing(path):
            self._read, report = None, Report()
            return prepare_drawing_file(path, target, request, report, untrusted=True), report
        heights, report = self._heights(path, request.read)
        return prepare_heights(heights, title_of(Path(recipe.name)), target, request, report), report

    def _heights(self, path: Path, options: ReadOptions) -> tuple[Heights, Report]:
        if self._read is None or self._read[0] != (path, options):
            self._read, report = None, Report()
            heights = read_data(path, options, report, untrusted=True)
            if isinstance(heights, WindowedGrid):  # which is read as it is contoured, and reports as it goes
                return heights, report
            self._read = (path, options), heights, report
        return self._read[1], deepcopy(self._read[2])


def _formats(prepared: Prepared) -> list[str]:
    return [device_formats(prepared.plan.profile)[0], "svg", "png"]


def _copy(job: Job) -> str:
    ticket, picture = job.ticket, read_bytes(job.folder / geometry.FILE_NAME, LIMIT_BYTES)
    copy = Job.create(job.plan(), ticket.title, ticket.seconds, ticket.pause_after_m)
    write_atomically(copy.folder / geometry.FILE_NAME, picture)
    return copy.name


def _from_journal(name: str) -> Prepared:
    job = Job.open(name)
    plan = job.plan()
    drawing = geometry.drawing_of(plan, read_bytes(job.folder / geometry.FILE_NAME, LIMIT_BYTES))
    return Prepared(job.ticket.title, drawing, plan, plan.profile.tolerance_mm, figures(plan))


def _warm_up(devices: list[str]) -> None:
    """Load the kernels, or compile them, on a small hill."""
    axis, request = np.linspace(-2, 2, 40), Request.from_flags({"count": "6", "margin": "60mm"})
    hill = Grid(100 * np.exp(-(axis**2) - axis[:, None] ** 2), axis, axis)
    for device in devices:
        prepare_heights(hill, "Hill", aim(device, request), request, Report())


def _ascii_grid(grid: Grid) -> bytes:
    (rows, columns), text = grid.z.shape, io.BytesIO()
    header = f"ncols {columns}\nnrows {rows}\nxllcenter 0\nyllcenter 0\ncellsize {CELL_M:g}"
    np.savetxt(text, grid.z[::-1], fmt="%.2f", header=header, comments="")
    return text.getvalue()


def main(memory_mb: int | None) -> None:
    parent, worker, orders = Parent(), Worker(), queue.SimpleQueue[WorkerOrder]()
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
    main(int(sys.argv[1]) or None)
