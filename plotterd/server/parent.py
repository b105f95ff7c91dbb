"""The daemon, as one of its child processes sees it: orders on standard input, answers on standard output."""

import os
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import msgspec

from plotterd.errors import InputError, PlotterdError
from plotterd.server.messages import Answer, News, Order
from plotterd.server.posix import leave_the_terminal

STDIN = 0
STDOUT = 1
STDERR = 2

OrderT = TypeVar("OrderT", bound=Order)


class Parent:
    def __init__(self) -> None:
        leave_the_terminal()
        self._input = os.fdopen(_take_stdin(), "rb")
        self._output = _take_stdout()
        self._sending = threading.Lock()

    def listen(self, kind: object, hear: Callable[[OrderT], None], orphaned: Callable[[], None]) -> None:
        """Pass each order, of the type or union `kind`, to `hear` on a thread of its own.

        `orphaned` is called when the daemon is gone, however it went.
        """

        def read() -> None:
            try:
                for line in self._input:
                    hear(msgspec.json.decode(line, type=kind))
            finally:
                orphaned()

        threading.Thread(target=read, daemon=True).start()

    def send(self, message: Answer | News) -> None:
        line = msgspec.json.encode(message, enc_hook=lambda scalar: scalar.item()) + b"\n"
        with self._sending, suppress(OSError):
            while line:
                line = line[os.write(self._output, line) :]

    def answer(self, order: OrderT, work: Callable[[OrderT], object]) -> Exception | None:
        """Carry out an order. Whatever goes wrong is its answer, and is returned as well."""
        try:
            self.send(Answer(order.number, work(order)))
        except Exception as error:
            self.send(_failure(order.number, error))
            return error
        return None


def _take_stdin() -> int:
    """A private descriptor for the pipe of orders. Standard input itself becomes the null device.

    On Windows, any call on a pipe queues behind a read that is waiting on it. The Fortran runtime in numpy
    and scipy looks at standard input as it loads, so the import would hang for as long as `listen` waits.
    """
    pipe = os.dup(STDIN)
    null = os.open(os.devnull, os.O_RDONLY)
    os.dup2(null, STDIN)  # on Windows this sets the process's standard handle too
    os.close(null)
    return pipe


def _take_stdout() -> int:
    """A private descriptor for the pipe of answers. What a library prints goes to standard error."""
    pipe = os.dup(STDOUT)
    os.dup2(STDERR, STDOUT)
    return pipe


def _failure(number: int, error: Exception) -> Answer:
    if isinstance(error, PlotterdError):
        text = str(error).encode(errors="replace").decode()
        return Answer(number, None, text, "input" if isinstance(error, InputError) else "device")
    if isinstance(error, MemoryError):
        return Answer(number, None, "It ran out of memory.", "fatal")
    traceback.print_exception(error)
    text = f"plotterd failed through a fault of its own ({type(error).__name__}). See the daemon's log."
    return Answer(number, None, text, "bug")
