"""The operator at a terminal: a progress bar, keys, prompts and signals."""

import queue
import shlex
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType
from typing import TYPE_CHECKING

from plotterd.devices.driver import Stop
from plotterd.errors import InputError, printable
from plotterd.jobs.connection import Connection
from plotterd.jobs.journal import Job
from plotterd.jobs.operator import Operator, Progress, Prompt
from plotterd.terminal.keyboard import POLL_S, has_keyboard, listening
from plotterd.terminal.text import say
from plotterd.terminal.voice import Voice

if TYPE_CHECKING:
    from rich.console import Console, RenderableType

JOG_SIZES_MM = {"1": 0.1, "2": 1.0, "3": 10.0}
ARROWS = {"left": (-1, 0), "right": (1, 0), "up": (0, 1), "down": (0, -1)}
PAUSE_KEYS = "Space: pause.  S: pause at the stroke's end."
HAND_KEYS = "D, U: pen down, up.  Arrows: move (1, 2, 3: how far)."
ENDING_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")  # no system has them all


class TerminalOperator(Operator):
    """With `yes`, every prompt is answered at once, but for a pause that a key asked for."""

    def __init__(self, voice: Voice, *, yes: bool, can_pause: bool = True) -> None:
        super().__init__()
        self.unanswered: Prompt | None = None  # it came when there was nobody to ask
        self._voice = voice
        self._yes = yes
        self._can_pause = can_pause
        self._hand_status = ""  # what the keys at a prompt have done
        self._has_keys = has_keyboard()
        self._console: Console | None = None  # that of the progress bar, if there is one
        self._progress: Progress | None = None
        self._prompt: Prompt | None = None
        self._keys: queue.SimpleQueue[str] = queue.SimpleQueue()

    @contextmanager
    def present(self) -> Iterator[None]:
        self._voice.catch_up()
        with ExitStack() as stack:
            if threading.current_thread() is threading.main_thread():
                self._catch_signals(stack)
            if self._has_keys:
                stack.enter_context(listening(self._on_key))
            if sys.stderr.isatty():
                from rich.console import Console
                from rich.live import Live

                self._console = Console(stderr=True)
                bar = Live(console=self._console, get_renderable=self._display, transient=True)
                stack.enter_context(bar)
            yield

    def pause(self, when: Stop = Stop.NOW) -> None:
        if self._can_pause:
            super().pause(when)

    def show(self, progress: Progress) -> None:
        self._progress = progress

    def warn(self, warning: str) -> None:
        if self._console is None:
            self._voice.say_warnings()
            return
        for text in self._voice.take_warnings():  # through the bar's console, or the bar would overwrite it
            self._console.out(printable(f"Warning: {text}"), style="yellow", highlight=False)

    def how_to_resume(self, job: Job, port: str) -> str:
        flag = "" if job.has_begun else f" --port {shlex.quote(port)}"
        return f"Leave the sheet in place, and run:\n  plotterd resume {job.name}{flag}"

    def attend(self, prompt: Prompt, connection: Connection) -> None:
        if self._yes and prompt.reason != "paused" and not prompt.needs_person:
            return
        self._forget_keys()
        self._prompt = prompt
        try:
            if self._has_keys:
                self._follow_keys(prompt, connection)
            else:
                self._read_line(prompt)
        finally:
            self._prompt = None
            self._hand_status = ""

    def _follow_keys(self, prompt: Prompt, connection: Connection) -> None:
        """Let the operator work the machine by hand, until Enter or Q."""
        if self._console is None:
            say(f"{prompt.message} {self._key_help()}", err=True)
        size_mm = JOG_SIZES_MM["2"]
        is_down = False
        key = None
        while key != "enter" and not self.cancelled:
            key = self._next_key()
            must_lift = is_down and (key in ARROWS or key == "enter" or self.cancelled)
            if must_lift or key in ("d", "u"):
                is_down = key == "d"
                connection.driver.set_pen(is_down)
            if key is None:
                continue
            size_mm = JOG_SIZES_MM.get(key, size_mm)
            remark = self._jog(connection, key, size_mm) if key in ARROWS else ""
            position = connection.driver.position
            place = f" at x {position[0]:.1f}, y {position[1]:.1f} mm" if position else ""
            self._hand_status = f"Pen {'down' if is_down else 'up'}{place}; moves of {size_mm:g} mm.{remark}"

    def _jog(self, connection: Connection, arrow: str, size_mm: float) -> str:
        """Returns a remark if the move was refused."""
        right, up = ARROWS[arrow]
        try:
            connection.jog_on_page(size_mm * right, size_mm * up)
        except InputError:
            return " That move is past the limit."
        finally:
            self._forget_keys()  # a held key must not run on
        return ""

    def _next_key(self) -> str | None:
        try:
            return self._keys.get(timeout=POLL_S)
        except queue.Empty:
            return None

    def _forget_keys(self) -> None:
        self._keys = queue.SimpleQueue()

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
        """On the keyboard's thread."""
        prompt = self._prompt
        if key == "q":
            self.cancel()
        elif prompt is None:
            if key in (" ", "p"):
                self.pause(Stop.NOW)
            elif key == "s":
                self.pause(Stop.STROKE_END)
        elif key in (" ", "enter"):
            self._keys.put("enter")
        elif prompt.reason != "file":
            self._keys.put(key)

    def _catch_signals(self, stack: ExitStack) -> None:
        """The first Ctrl-C stops in good order; a second one does not wait for the plotter."""

        def end(number: int, frame: FrameType | None) -> None:
            is_second_ctrl_c = self.cancelled and number == signal.SIGINT
            is_reading_a_line = self._prompt is not None and not self._has_keys
            self.cancel()
            if is_second_ctrl_c or is_reading_a_line:
                raise KeyboardInterrupt

        def pause(number: int, frame: FrameType | None) -> None:
            self.pause()

        handlers = dict.fromkeys(ENDING_SIGNALS, end)
        handlers["SIGTSTP"] = pause  # Ctrl-Z would leave the pen standing on the paper
        for name, handler in handlers.items():
            number = signal.Signals.__members__.get(name)
            if number is None:
                continue
            is_under_nohup = name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN
            if not is_under_nohup:
                before = signal.signal(number, handler)
                stack.callback(signal.signal, number, before)

    def _display(self) -> "RenderableType":
        from rich.console import Group
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        lines: list[RenderableType] = []
        if progress := self._progress:
            row = Table.grid(padding=(0, 1))
            row.add_row(ProgressBar(1, progress.share, width=40), str(progress))
            lines.append(row)
        if prompt := self._prompt:
            lines.append(Text(printable(prompt.message), style="bold"))
            if self._hand_status:
                lines.append(Text(self._hand_status))
        elif self.stop:
            lines.append(Text("Stopping..." if self.cancelled else "Pausing..."))
        if self._has_keys:
            lines.append(Text(self._key_help(), style="dim"))
        return Group(*lines)

    def _key_help(self) -> str:
        prompt = self._prompt
        if prompt is None:
            return f"{PAUSE_KEYS}  Q: stop." if self._can_pause else "Q: stop."
        if prompt.reason == "file":
            return "Enter: go on.  Q: stop."
        return f"Enter: go on.  Q: stop.  {HAND_KEYS}"
