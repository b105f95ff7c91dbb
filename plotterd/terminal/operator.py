"""The operator at a terminal: a progress bar, keys, prompts and signals."""

import queue
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from plotterd.devices.driver import Stop
from plotterd.errors import InputError
from plotterd.jobs.connection import Connection
from plotterd.jobs.operator import Operator, Progress, Prompt
from plotterd.terminal.keyboard import POLL_S, has_keyboard, listening
from plotterd.terminal.text import duration, say

JOG_SIZES_MM = {"1": 0.1, "2": 1.0, "3": 10.0}
ARROWS = {"left": (-1, 0), "right": (1, 0), "up": (0, 1), "down": (0, -1)}
PAUSE_KEYS = "Space: pause.  S: pause at the stroke's end.  "
HAND_KEYS = "  D, U: pen down, up.  Arrows: move (1, 2, 3: how far)."


class TerminalOperator(Operator):
    """With `yes`, every prompt is answered at once, but for a pause that a key asked for."""

    def __init__(self, *, yes: bool, can_pause: bool = True) -> None:
        super().__init__()
        self.unanswered: Prompt | None = None  # it came when there was nobody to ask
        self._yes, self._can_pause = yes, can_pause
        self._by_hand = ""  # what the keys at a prompt have done
        self._has_keys = has_keyboard()
        self._has_bar = False
        self._progress: Progress | None = None
        self._prompt: Prompt | None = None
        self._keys: queue.SimpleQueue[str] = queue.SimpleQueue()

    @contextmanager
    def present(self) -> Iterator[None]:
        with ExitStack() as stack:
            if threading.current_thread() is threading.main_thread():
                self._catch_signals(stack)
            if self._has_keys:
                stack.enter_context(listening(self._on_key))
            if sys.stderr.isatty():
                from rich.console import Console
                from rich.live import Live

                console, self._has_bar = Console(stderr=True), True
                stack.enter_context(Live(console=console, get_renderable=self._display, transient=True))
            yield

    def pause(self, when: Stop = Stop.NOW) -> None:
        if self._can_pause:
            super().pause(when)

    def show(self, progress: Progress) -> None:
        self._progress = progress

    def attend(self, prompt: Prompt, station: Connection) -> None:
        if self._yes and prompt.reason != "paused":
            return
        self._keys, self._prompt = queue.SimpleQueue(), prompt
        try:
            if self._has_keys:
                self._follow_keys(prompt, station)
            else:
                self._read_line(prompt)
        finally:
            self._prompt, self._by_hand = None, ""

    def _follow_keys(self, prompt: Prompt, station: Connection) -> None:
        if not self._has_bar:
            say(f"{prompt.message} {self._key_help()}", err=True)
        size_mm, key, is_down = 1.0, "", False
        while key != "enter" and not self.cancelled:
            key = ""
            with suppress(queue.Empty):
                key = self._keys.get(timeout=POLL_S)
            size_mm = JOG_SIZES_MM.get(key, size_mm)
            if key in ("d", "u") or (is_down and (key in ARROWS or key == "enter" or self.cancelled)):
                is_down = key == "d"
                station.driver.set_pen(is_down)
            remark = ""
            if key in ARROWS:
                try:
                    station.jog_on_page(size_mm * ARROWS[key][0], size_mm * ARROWS[key][1])
                except InputError:
                    remark = " That move is past the limit."
                self._keys = queue.SimpleQueue()  # a held key must not run on
            if key:
                place = " at x {:.1f}, y {:.1f} mm".format(*at) if (at := station.driver.position) else ""
                self._by_hand = f"Pen {'down' if is_down else 'up'}{place}; moves of {size_mm:g} mm.{remark}"

    def _read_line(self, prompt: Prompt) -> None:
        say(f"{prompt.message} Press Enter to go on, or Q and Enter to stop.", err=True)
        try:
            line = sys.stdin.readline() if sys.stdin else ""
        except (KeyboardInterrupt, OSError):
            line = "q"
        if not line:
            self.unanswered = prompt
        if not line or line.strip().lower() in ("q", "n", "no"):
            self.cancel()

    def _on_key(self, key: str) -> None:
        if key == "q":
            self.cancel()
        elif self._prompt and (self._prompt.reason != "file" or key in (" ", "enter")):
            self._keys.put("enter" if key == " " else key)
        elif not self._prompt and key in (" ", "p", "s"):
            self.pause(Stop.STROKE_END if key == "s" else Stop.NOW)

    def _catch_signals(self, stack: ExitStack) -> None:
        """The first Ctrl-C stops in good order; a second one does not wait for the plotter."""

        def end(number: int, _: Any) -> None:
            insists = self.cancelled and number == signal.SIGINT
            self.cancel()
            if insists or (self._prompt and not self._has_keys):
                raise KeyboardInterrupt

        def suspend(*_: Any) -> None:  # Ctrl-Z would leave the pen standing on the paper
            self.pause()

        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK", "SIGTSTP"):
            number = getattr(signal, name, None)
            if number and not (name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN):  # nohup
                before = signal.signal(number, suspend if name == "SIGTSTP" else end)
                stack.callback(signal.signal, number, before)

    def _display(self) -> Any:
        from rich.console import Group
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        lines: list[Any] = []
        if progress := self._progress:
            row, pen = Table.grid(padding=(0, 1)), f", pen {progress.pen}" if progress.pen else ""
            words = f"{int(100 * progress.share)}%, {duration(progress.seconds_left)} left{pen}"
            row.add_row(ProgressBar(1, progress.share, width=40), words)
            lines.append(row)
        if self._prompt:
            lines += [Text(self._prompt.message, style="bold"), *filter(None, [Text(self._by_hand)])]
        elif self.stop:
            lines.append(Text("Stopping..." if self.cancelled else "Pausing..."))
        if self._has_keys:
            lines.append(Text(self._key_help(), style="dim"))
        return Group(*lines)

    def _key_help(self) -> str:
        if prompt := self._prompt:
            return "Enter: go on.  Q: stop." + HAND_KEYS * (prompt.reason != "file")
        return PAUSE_KEYS * self._can_pause + "Q: stop."
