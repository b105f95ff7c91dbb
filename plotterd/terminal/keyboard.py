"""Single keys from a terminal, on a thread. The one module with a POSIX half and a Windows half."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

POLL_S = 0.05

if sys.platform == "win32":
    import msvcrt

    _NAMES = {"\xe0H": "up", "\xe0P": "down", "\xe0K": "left", "\xe0M": "right", "\r": "enter"}

    def has_keyboard() -> bool:
        return sys.stdin is not None and sys.stdin.isatty()

    @contextmanager
    def _unbuffered() -> Iterator[None]:
        yield

    def _typed() -> list[str]:
        if not msvcrt.kbhit():
            time.sleep(POLL_S)
            return []
        key = msvcrt.getwch()
        return [key + msvcrt.getwch() if key in "\x00\xe0" else key]

else:
    import re
    import select
    import termios
    import tty

    _NAMES = {"\x1b[A": "up", "\x1b[B": "down", "\x1b[D": "left", "\x1b[C": "right", "\n": "enter"}

    def has_keyboard() -> bool:
        """A process in the background has none: touching the terminal would stop it."""
        try:
            return os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
        except (OSError, ValueError, AttributeError):
            return False

    @contextmanager
    def _unbuffered() -> Iterator[None]:
        before = termios.tcgetattr(sys.stdin)
        tty.setcbreak(sys.stdin)
        try:
            yield
        finally:
            with suppress(termios.error):  # the terminal has gone
                termios.tcsetattr(sys.stdin, termios.TCSAFLUSH, before)

    def _typed() -> list[str]:
        with suppress(OSError):
            if not select.select([sys.stdin], [], [], POLL_S)[0]:
                return []
            if typed := os.read(sys.stdin.fileno(), 1024).decode("latin-1"):
                return re.findall(r"\x1b\[[\d;]*.|.", typed.replace("\r", "\n"), re.DOTALL)
        time.sleep(POLL_S)
        return []


@contextmanager
def listening(on_key: Callable[[str], None]) -> Iterator[None]:
    """Call `on_key` with each character, or with "enter", "up", "down", "left" or "right"."""
    ended = threading.Event()

    def listen() -> None:
        while not ended.is_set():
            for key in _typed():
                on_key(_NAMES.get(key, key.lower()))

    with _unbuffered():
        thread = threading.Thread(target=listen, daemon=True)
        thread.start()
        try:
            yield
        finally:
            ended.set()
            thread.join()
