"""The daemon's hold on its worker: one order at a time, within limits, and a new worker when one fails."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from pathlib import Path

from plotterd.errors import InputError, PlotterdError
from plotterd.server.child import Child, value_of
from plotterd.server.events import EventBoard
from plotterd.server.messages import Answer, WarmUp, Withdraw, WorkerOrder
from plotterd.server.settings import ServeOptions

WARM_UP_LIMIT_S = 900.0  # the first one compiles, perhaps on a small computer
WITHDRAWAL_S = 10.0  # a worker that cannot break off within this is replaced
POLL_S = 0.03
ADVICE = "Try fewer contours or a smaller file, or start the daemon with a higher"

IsUnwanted = Callable[[], Awaitable[bool]]


class Preparer:
    def __init__(self, options: ServeOptions, devices: list[str], board: EventBoard, scratch: Path) -> None:
        self._scratch = scratch  # where the worker unpacks archives
        self._options = options
        self._devices = devices
        self._board = board
        self._one_at_a_time = asyncio.Lock()
        self._is_closed = False
        self._start()

    async def ask(self, order: WorkerOrder, is_unwanted: IsUnwanted | None = None) -> object:
        """An order that nobody waits for any more is dropped."""
        async with self._one_at_a_time:
            if not self._worker.is_alive:
                await self._replace()
            await asyncio.wait([self._warm_up], timeout=WARM_UP_LIMIT_S)
            if is_unwanted and await is_unwanted():
                raise InputError("The request was withdrawn.")
            answer = await self._in_time(self._worker.ask(order), is_unwanted)
            if answer.fault in ("fatal", "bug"):
                await self._replace()
            if answer.fault == "fatal":
                raise InputError(f"Preparing this ran out of memory, or crashed. {ADVICE} --max-memory.")
            return value_of(answer)

    async def close(self) -> None:
        self._is_closed = True
        await self._worker.end(0)

    def _start(self) -> None:
        self._worker = Child("plotterd.server.worker", str(self._options.memory_mb or 0), str(self._scratch))
        self._warm_up = self._worker.ask(WarmUp(self._devices))
        self._board.post("worker", "", {"ready": False})
        self._warm_up.add_done_callback(lambda _: self._board.post("worker", "", {"ready": True}))

    async def _replace(self) -> None:
        await self._worker.end(0)
        if self._is_closed:
            raise PlotterdError("The daemon is shutting down.")
        self._start()

    async def _in_time(self, answer: "asyncio.Future[Answer]", is_unwanted: IsUnwanted | None) -> Answer:
        limit_s = self._options.prepare_s
        is_withdrawn = False
        deadline_s = time.monotonic() + limit_s
        while True:
            await asyncio.wait([answer], timeout=POLL_S)
            if answer.done():
                return answer.result()
            if time.monotonic() > deadline_s:
                await self._replace()
                raise InputError(
                    f"Preparing this took longer than the limit of {limit_s:g} s. {ADVICE} --max-time."
                )
            if is_unwanted and not is_withdrawn and await is_unwanted():
                self._worker.tell(Withdraw(number=self._worker.last_number))
                deadline_s = min(deadline_s, time.monotonic() + WITHDRAWAL_S)
                is_withdrawn = True
