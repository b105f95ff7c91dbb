"""A child process, as the daemon sees it."""

import asyncio
import os
import sys
from collections.abc import Callable
from contextlib import suppress

import msgspec

from plotterd.errors import DeviceError, InputError, PlotterdError
from plotterd.server.messages import Answer, News, Order

LINE_LIMIT_BYTES = 50_000_000


class Child:
    """Starts at once. Orders are carried out in the order given, even those given before it is up."""

    def __init__(self, module: str, *arguments: str, hear: Callable[[News], None] | None = None) -> None:
        self._hear = hear
        self.last_number = 0
        self._awaited: dict[int, asyncio.Future[Answer]] = {}
        self._unsent = bytearray()
        self._process: asyncio.subprocess.Process | None = None
        self._task = asyncio.create_task(self._run(module, arguments))

    @property
    def is_alive(self) -> bool:
        return not self._task.done()

    def tell(self, order: Order) -> None:
        self._unsent += msgspec.json.encode(order) + b"\n"
        self._flush()

    def ask(self, order: Order) -> "asyncio.Future[Answer]":
        """The order is on its way when this returns. Pass the answer to `value_of`."""
        self.last_number += 1
        number = self.last_number
        answer = asyncio.get_running_loop().create_future()
        self._awaited[number] = answer
        if self.is_alive:
            self.tell(msgspec.structs.replace(order, number=number))
        else:
            self._fail_awaited()
        return answer

    async def end(self, timeout_s: float) -> None:
        """Close its input, as the daemon's death would, and kill it if it has not gone by then."""
        if self._process and self._process.stdin:
            self._process.stdin.close()
            await asyncio.wait([self._task], timeout=timeout_s)
        self._task.cancel()
        await asyncio.wait([self._task])
        self._fail_awaited()

    def _flush(self) -> None:
        if self._process and self._process.stdin and not self._process.stdin.is_closing():
            self._process.stdin.write(bytes(self._unsent))
            self._unsent.clear()

    async def _run(self, module: str, arguments: tuple[str, ...]) -> None:
        try:
            process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-m", module, *arguments),
                stdin=asyncio.subprocess.PIPE,
                stdout=asyncio.subprocess.PIPE,
                limit=LINE_LIMIT_BYTES,
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            )
            self._process = process
            assert process.stdout
            self._flush()
            while (line := await process.stdout.readline()).endswith(b"\n"):
                self._take(msgspec.json.decode(line, type=Answer | News))
            await process.wait()
        finally:
            if self._process:
                with suppress(ProcessLookupError):
                    self._process.kill()
                await self._process.wait()
            self._fail_awaited()

    def _take(self, message: Answer | News) -> None:
        if not isinstance(message, Answer):
            assert self._hear
            self._hear(message)
        elif not (awaited := self._awaited.pop(message.number)).done():
            awaited.set_result(message)

    def _fail_awaited(self) -> None:
        for number in list(self._awaited):
            self._take(Answer(number, None, "Its process ended unexpectedly. See the daemon's log.", "fatal"))


def value_of(answer: Answer) -> object:
    """The value, or else the child's fault, raised here."""
    if answer.fault == "input":
        raise InputError(answer.error)
    if answer.fault == "device":
        raise DeviceError(answer.error)
    if answer.fault:
        raise PlotterdError(answer.error)
    return answer.value
