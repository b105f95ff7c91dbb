"""The daemon, as one of its child processes sees it: orders on standard input, answers on standard output."""

import os
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import msgspec

from plotterd.errors import InputError, PlotterdError
from plotterd.server.messages import Answer, News, Order
from plotterd.server.posix import leave_the_terminal


class Parent:
    def __init__(self) -> None:
        leave_the_terminal()
        self._input, self._output = os.fdopen(os.dup(0), "rb"), os.dup(1)
        os.dup2(2, 1)  # whatever a library prints must not be taken for a message
        self._turn = threading.Lock()

    def listen(self, kind: Any, hear: Callable[[Any], None], orphaned: Callable[[], None]) -> None:
        """On a thread of its own. `orphaned` is called when the daemon is gone, however it went."""

        def read() -> None:
            try:
                for line in self._input:
                    hear(msgspec.json.decode(line, type=kind))
            finally:
                orphaned()

        threading.Thread(target=read, daemon=True).start()

    def send(self, message: Answer | News) -> None:
        line = msgspec.json.encode(message, enc_hook=lambda scalar: scalar.item()) + b"\n"
        with self._turn, suppress(OSError):
            while line:
                line = line[os.write(self._output, line) :]

    def answer(self, order: Order, work: Callable[[Any], Any]) -> Exception | None:
        """Carry out an order. Whatever goes wrong is its answer, and is returned as well."""
        try:
            self.send(Answer(order.number, work(order)))
        except Exception as error:
            self.send(_failure(order.number, error))
            return error
        return None


def _failure(number: int, error: Exception) -> Answer:
    if isinstance(error, PlotterdError):
        text = str(error).encode(errors="replace").decode()
        return Answer(number, None, text, "input" if isinstance(error, InputError) else "device")
    if isinstance(error, MemoryError):
        return Answer(number, None, "It ran out of memory.", "fatal")
    traceback.print_exception(error)
    text = f"plotterd failed through a fault of its own ({type(error).__name__}). See the daemon's log."
    return Answer(number, None, text, "bug")
