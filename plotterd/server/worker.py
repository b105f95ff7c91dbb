"""The process that reads uploads and prepares jobs: `python -m plotterd.server.worker MEMORY_MB`."""

import io
import os
import queue
import sys
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from plotterd.devices.protocols import device_formats
from plotterd.drawing import Drawing
from plotterd.errors import Report
from plotterd.files import read_bytes, write_atomically
from plotterd.heights import Grid, WindowedGrid
from plotterd.jobs.journal import LIMIT_BYTES, Job
from plotterd.pipeline.maps import Heights, Map, make_map, title_of
from plotterd.pipeline.options import Request
from plotterd.pipeline.outputs import render
from plotterd.pipeline.prepare import Prepared, prepare_drawing_file, prepare_heights, prepare_map
from plotterd.pipeline.summary import figures
from plotterd.pipeline.target import aim
from plotterd.readers.data import read_data
from plotterd.readers.drawings.formats import is_drawing
from plotterd.readers.options import ReadOptions
from plotterd.samples.terrain import CELL_M, terrain
from plotterd.server import geometry, messages
from plotterd.server.interruption import Interruption
from plotterd.server.messages import Recipe, Withdraw, WorkerOrder
from plotterd.server.parent import Parent
from plotterd.server.posix import give_way


class Worker:
    """Keeps the last result of each step, which the next order may want."""

    def __init__(self) -> None:
        self._read: tuple[tuple[Path, ReadOptions], Heights, Report] | None = None
        self._mapped: tuple[Recipe, Map, Report] | None = None
        self._made: tuple[Recipe, Prepared, Report] | None = None

    def obey(self, order: WorkerOrder) -> Any:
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
                prepared, report = self._prepared(order.recipe)
                write_atomically(Path(order.target), geometry.plan_bytes(prepared.plan, prepared.drawing))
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
        prepared, options = self._prepared(recipe)[0], Request.from_flags(recipe.flags).plot
        job = Job.create(prepared.plan, recipe.name, prepared.figures.seconds, options.pause_after_m)
        write_atomically(
            job.folder / geometry.FILE_NAME, geometry.plan_bytes(prepared.plan, prepared.drawing)
        )
        return job.name, _formats(prepared)

    def _sketch(self, recipe: Recipe) -> Drawing:
        drawing, pens = self._map(recipe)[0].drawing, Request.from_flags(recipe.flags).device.pens
        return replace(
            drawing, layers=tuple(layer for layer in drawing.layers if not pens or layer.pen in pens)
        )

    def _prepared(self, recipe: Recipe) -> tuple[Prepared, Report]:
        if self._made is None or self._made[0] != recipe:
            path, request, self._made = Path(recipe.path), Request.from_flags(recipe.flags), None
            target = aim(recipe.device, request)
            if is_drawing(path):
                self._read, self._mapped, report = None, None, Report()
                prepared = prepare_drawing_file(path, target, request, report, untrusted=True)
            else:
                sheet, report = self._map(recipe)
                prepared = prepare_map(sheet, target, request, report)
            self._made = recipe, prepared, report
        return self._made[1:]

    def _map(self, recipe: Recipe) -> tuple[Map, Report]:
        if self._mapped is None or self._mapped[0] != recipe:
            request, self._mapped, self._made = Request.from_flags(recipe.flags), None, None
            target, title = aim(recipe.device, request), title_of(Path(recipe.name))
            heights, report = self._heights(Path(recipe.path), request.reading)
            self._mapped = recipe, make_map(heights, title, target, request, report), report
        return self._mapped[1:]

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
