"""Breaking off the worker's task once nobody wants its result, which is far quicker than a new worker."""

import _thread
import signal
import threading
import time
import traceback
from collections.abc import Callable
from types import FrameType
from typing import Any

from plotterd.errors import InputError

RETRY_S = 0.02
FRAGILE = ("importlib", "_frozen_importlib", "numba", "llvmlite")  # not to be left half done


class _Withdrawn(BaseException):
    """Passes through the handlers that readers put round their libraries."""


class Interruption:
    def __init__(self) -> None:
        self._running = self._withdrawn = 0  # the numbers of orders
        signal.signal(signal.SIGINT, self._strike)

    def run(self, number: int, work: Callable[[], Any]) -> Any:
        """On the main thread."""
        try:
            try:
                self._running = number
                if self._withdrawn != number:
                    return work()
            finally:
                self._running = 0
        except _Withdrawn:
            pass
        raise InputError("The request was withdrawn.")

    def withdraw(self, number: int) -> None:
        """From any other thread."""

        def insist() -> None:
            while self._running == number:
                _thread.interrupt_main()
                time.sleep(RETRY_S)

        self._withdrawn = number
        threading.Thread(target=insist, daemon=True).start()

    def _strike(self, _: int, frame: FrameType | None) -> None:
        modules = (caller.f_globals.get("__name__", "") for caller, _ in traceback.walk_stack(frame))
        if 0 != self._running == self._withdrawn and not any(name.startswith(FRAGILE) for name in modules):
            self._running = 0
            raise _Withdrawn
