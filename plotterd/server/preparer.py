"""The daemon's hold on its worker: one order at a time, within limits, and a new worker when one fails."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from typing import Any

from plotterd.errors import InputError, PlotterdError
from plotterd.server.child import Child, DiedError, value_of
from plotterd.server.messages import Answer, WarmUp, WorkerOrder
from plotterd.server.settings import ServeOptions

WARM_UP_LIMIT_S = 900.0  # the first one compiles, perhaps on a small computer
UNWANTED_GRACE_S = 5.0  # after this long, a new worker is the quicker way to the next order
LOOK_S = 0.1
ADVICE = "Try fewer contours or a smaller file, or start the daemon with a higher"

IsUnwanted = Callable[[], Awaitable[bool]]


class Preparer:
    def __init__(self, options: ServeOptions, devices: list[str]) -> None:
        self._options, self._devices = options, devices
        self._turn = asyncio.Lock()
        self._is_closed = False
        self._start()

    async def ask(self, order: WorkerOrder, is_unwanted: IsUnwanted | None = None) -> Any:
        """An order that nobody waits for any more is dropped."""
        async with self._turn:
            if not self._worker.is_alive:
                await self._replace()
            await asyncio.wait([self._warmth], timeout=WARM_UP_LIMIT_S)
            if is_unwanted and await is_unwanted():
                raise InputError("The request was withdrawn.")
            answer = await self._in_time(self._worker.ask(order), is_unwanted)
            try:
                return value_of(answer)
            except DiedError:
                await self._replace()
                raise InputError(
                    "Preparing this needed more memory than the daemon allows, or crashed. "
                    f"{ADVICE} --max-memory."
                ) from None

    async def close(self) -> None:
        self._is_closed = True
        await self._worker.end(0)

    def _start(self) -> None:
        self._worker = Child("plotterd.server.worker", str(self._options.memory_mb or 0))
        self._warmth = self._worker.ask(WarmUp(self._devices))

    async def _replace(self) -> None:
        await self._worker.end(0)
        if self._is_closed:
            raise PlotterdError("The daemon is shutting down.")
        self._start()

    async def _in_time(self, answer: "asyncio.Future[Answer]", is_unwanted: IsUnwanted | None) -> Answer:
        began_s, limit_s = time.monotonic(), self._options.prepare_s
        while not (await asyncio.wait([answer], timeout=LOOK_S))[0]:
            spent_s = time.monotonic() - began_s
            if spent_s > limit_s or (spent_s > UNWANTED_GRACE_S and is_unwanted and await is_unwanted()):
                await self._replace()
                raise InputError(
                    f"Preparing this took longer than the daemon's limit of {limit_s:g} s. "
                    f"{ADVICE} --max-time."
                )
        return answer.result()
