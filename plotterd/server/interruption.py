"""Breaking off the worker's task once nobody wants its result, which is far quicker than a new worker."""

import _thread
import signal
import threading
import time
import traceback
from collections.abc import Callable
from types import FrameType
from typing import TypeVar

from plotterd.errors import InputError

RETRY_S = 0.02
FRAGILE = ("importlib", "_frozen_importlib", "numba", "llvmlite")  # not to be left half done

T = TypeVar("T")


class _Withdrawn(BaseException):
    """Passes through the handlers that readers put round their libraries."""


class Interruption:
    def __init__(self) -> None:
        self._running: int | None = None  # the number of the order under way
        self._withdrawn: int | None = None  # and of the one last withdrawn
        signal.signal(signal.SIGINT, self._break_off)

    def run(self, number: int, work: Callable[[], T]) -> T:
        """Do an order's work on the main thread, unless or until it is withdrawn."""
        try:
            try:
                self._running = number
                if self._withdrawn != number:
                    return work()
            finally:
                self._running = None
        except _Withdrawn:
            pass
        raise InputError("The request was withdrawn.")

    def withdraw(self, number: int) -> None:
        """Break off an order, from any other thread."""

        def keep_interrupting() -> None:
            while self._running == number:
                _thread.interrupt_main()
                time.sleep(RETRY_S)

        self._withdrawn = number
        threading.Thread(target=keep_interrupting, daemon=True).start()

    def _break_off(self, _: int, frame: FrameType | None) -> None:
        modules = (caller.f_globals.get("__name__", "") for caller, _ in traceback.walk_stack(frame))
        is_withdrawn = self._running is not None and self._running == self._withdrawn
        if is_withdrawn and not any(name.startswith(FRAGILE) for name in modules):
            self._running = None
            raise _Withdrawn
