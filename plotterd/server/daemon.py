"""All that one running daemon holds."""

import asyncio
import shutil
from collections.abc import AsyncIterator
from contextlib import AbstractContextManager, AsyncExitStack, asynccontextmanager, closing
from dataclasses import dataclass
from pathlib import Path

from plotterd.errors import InputError
from plotterd.files import locked, subfolder
from plotterd.jobs.queue import Entry, Queue
from plotterd.server import geometry
from plotterd.server.drafts import Drafts
from plotterd.server.events import EventBoard
from plotterd.server.plotter import ServedPlotter, job_folder
from plotterd.server.preparer import Preparer
from plotterd.server.refusals import MissingError, UntimelyError
from plotterd.server.settings import Hookup, ServeOptions


@dataclass(frozen=True)
class Daemon:
    options: ServeOptions
    queue: Queue
    board: EventBoard
    drafts: Drafts
    plotters: dict[str, ServedPlotter]

    def plotter(self, name: str) -> ServedPlotter:
        if name not in self.plotters:
            raise MissingError(f'There is no plotter "{name[:40]}". There is: {", ".join(self.plotters)}.')
        return self.plotters[name]

    def entry(self, job: str) -> Entry:
        if entry := self.queue.find(job):
            return entry
        raise MissingError("That job is not in the queue.")

    def geometry(self, job: str) -> Path:
        path = job_folder(self.entry(job)) / geometry.FILE_NAME
        if not path.is_file():
            raise MissingError("This job's files have been deleted. Remove it, and queue it again.")
        return path

    async def enqueue(self, preview_name: str) -> Entry:
        preview, recipe = self.drafts.preview(preview_name)
        if preview.plotter is None:
            raise InputError(
                "That preview is for a device that is not here. Make it for one of the plotters."
            )
        self.plotter(preview.plotter).require_room()
        name, formats = await self.drafts.journal(recipe)
        return self._add(Entry(name, preview.plotter, recipe.name, preview.summary, formats))

    async def enqueue_again(self, job: str) -> Entry:
        old = self.entry(job)
        self.plotter(old.plotter).require_room()
        return self._add(Entry(await self.drafts.copy(job), old.plotter, old.title, old.summary, old.formats))

    def plot(self, job: str, *, resume: bool) -> None:
        """Starting needs fresh paper and resuming the old sheet, so neither may be taken for the other."""
        entry = self.entry(job)
        if entry.state != ("interrupted" if resume else "queued"):
            raise UntimelyError(
                f"This job is {entry.state}, so it cannot be {'resumed' if resume else 'started'}."
            )
        self.plotter(entry.plotter).run(entry).add_done_callback(lambda _: self.forget_pruned())

    def forget_pruned(self) -> None:
        """The journal keeps only the last few finished jobs, and the queue follows it."""
        for entry in self.queue.entries():
            if entry.state == "done" and not job_folder(entry).exists():
                self.queue.remove(entry.id)
                if entry.plotter in self.plotters:
                    self.plotters[entry.plotter].announce()

    async def halt(self) -> None:
        """Lift every pen and end every event stream."""
        await asyncio.gather(*(plotter.close() for plotter in self.plotters.values()))
        self.board.close()

    def _add(self, entry: Entry) -> Entry:
        self.queue.add(entry)
        self.plotters[entry.plotter].announce()
        return entry


@asynccontextmanager
async def opened(options: ServeOptions, hookups: list[Hookup]) -> AsyncIterator[Daemon]:
    async with AsyncExitStack() as stack:
        folder = subfolder("daemon").absolute()
        stack.enter_context(_alone_in(folder))
        queue = stack.enter_context(closing(Queue(folder / "queue.sqlite")))
        board = EventBoard()
        plotters = {hookup.name: ServedPlotter(hookup, options.speed, queue, board) for hookup in hookups}
        shutil.rmtree(folder / "drafts", ignore_errors=True)
        stack.callback(shutil.rmtree, subfolder("daemon/drafts"), ignore_errors=True)
        devices = list(dict.fromkeys(hookup.device for hookup in hookups))
        preparer = Preparer(options, devices, board, folder / "drafts" / "unpacked")
        stack.push_async_callback(preparer.close)
        daemon = Daemon(options, queue, board, Drafts(folder / "drafts", preparer), plotters)
        stack.push_async_callback(daemon.halt)
        daemon.forget_pruned()
        yield daemon


def _alone_in(folder: Path) -> AbstractContextManager[None]:
    message = f"Another `plotterd serve` is using {folder}. Stop it, or set PLOTTERD_HOME to another folder."
    return locked(folder / "lock", InputError(message))
