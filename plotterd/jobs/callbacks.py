"""The operator of a plot that a program runs. It carries events from the plot's thread to the callbacks'."""

import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from plotterd.devices.driver import Stop
from plotterd.errors import InputError
from plotterd.jobs.connection import Connection
from plotterd.jobs.journal import Job
from plotterd.jobs.operator import PAUSED, Operator, Progress, Prompt

PROGRESS_INTERVAL_S = 1.0  # progress within one percent is told no more often than this
WAIT_STEP_S = 0.1  # on Windows, Ctrl-C gets through only between waits


@dataclass(frozen=True)
class Callbacks:
    on_progress: Callable[[Progress], object] | None = None
    on_prompt: Callable[[Prompt], object] | None = None  # returns once it has been seen to, or False to stop
    on_warning: Callable[[str], object] | None = None  # for those that arise while the machine draws
    yes: bool = False  # without `on_prompt`, go on at every prompt but a pause

    def __post_init__(self) -> None:
        for name, callback in (
            ("on_progress", self.on_progress),
            ("on_prompt", self.on_prompt),
            ("on_warning", self.on_warning),
        ):
            if callback is not None and not callable(callback):
                raise InputError(f"{name} must be a function of one argument, not {callback!r}.")


class CallbackOperator(Operator):
    """The plot's thread posts events, and another thread runs `call_back_until_closed`.

    A real machine never waits for `on_progress`: a slow one misses values. The built-in emulator does wait,
    or it would finish before a callback could stop it. With `can_wait`, a prompt that no callback answers
    waits for `go_on`; without, it ends the plot and is kept in `unanswered`.
    """

    def __init__(self, callbacks: Callbacks, *, is_emulated: bool, can_wait: bool) -> None:
        super().__init__()
        self.progress: Progress | None = None
        self.prompt: Prompt | None = None
        self.unanswered: Prompt | None = None
        self._callbacks = callbacks
        self._is_emulated = is_emulated
        self._can_wait = can_wait
        self._changed = threading.Condition()  # guards all that follows, and `prompt`
        self._events: deque[Progress | Prompt | str] = deque()
        self._is_calling = False
        self._is_closed = False
        self._is_held = False  # the program has paused the plot, and not yet let it go on
        self._is_lifting = False  # the machine is stopping, or has stopped, for the program's pause
        self._posted_percent: int | None = None
        self._posted_s = 0.0

    def pause(self, when: Stop = Stop.NOW) -> None:
        with self._changed:
            self._is_held = True
            if self.prompt is None:
                self._is_lifting = True
                super().pause(when)

    def go_on(self) -> None:
        """Before the machine has come to rest, this takes the pause back and answers no other prompt."""
        with self._changed:
            self._is_held = False
            self.prompt = None
            self._changed.notify_all()

    def cancel(self) -> None:
        with self._changed:
            super().cancel()
            self._changed.notify_all()

    def abandon(self) -> None:
        """Cancel, and make no more callbacks."""
        self.close()
        self.cancel()

    def close(self) -> None:
        """No more events will come."""
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()

    def show(self, progress: Progress) -> None:
        self.progress = progress
        if self._callbacks.on_progress is None:
            return
        now_s = time.monotonic()
        if progress.percent == self._posted_percent and now_s - self._posted_s < PROGRESS_INTERVAL_S:
            return
        self._posted_percent = progress.percent
        self._posted_s = now_s
        with self._changed:
            if self._events and isinstance(self._events[-1], Progress):
                self._events.pop()
            self._post(progress)
            if self._is_emulated:
                self._changed.wait_for(lambda: self._is_closed or not (self._events or self._is_calling))

    def warn(self, warning: str) -> None:
        with self._changed:
            self._post(warning)

    def attend(self, prompt: Prompt, connection: Connection) -> None:
        with self._changed:
            if prompt.reason == "paused" and self._is_lifting:
                self._is_lifting = False
            else:
                self._ask(prompt)
            while self._is_held and not self.cancelled:
                self._wait_at(PAUSED)
            if not self.cancelled:
                self.stop = None
                self._is_lifting = False

    def how_to_resume(self, job: Job, port: str) -> str:
        keyword = "" if job.has_begun else f", port={port!r}"
        return f"Leave the sheet in place, and call plotterd.resume({job.name!r}{keyword})."

    def call_back_until_closed(self) -> None:
        while True:
            with self._changed:
                self._is_calling = False
                self._changed.notify_all()
                while not (self._events or self._is_closed):
                    self._changed.wait(WAIT_STEP_S)
                if not self._events:
                    return
                event = self._events.popleft()
                self._is_calling = True
            self._call_back(event)

    def _call_back(self, event: Progress | Prompt | str) -> None:
        callbacks = self._callbacks
        if isinstance(event, Progress) and callbacks.on_progress:
            callbacks.on_progress(event)
        elif isinstance(event, str) and callbacks.on_warning:
            callbacks.on_warning(event)
        elif isinstance(event, Prompt) and callbacks.on_prompt and self.prompt is event:
            if callbacks.on_prompt(event) is False:
                self.cancel()
            with self._changed:
                if self.prompt is event:
                    self.prompt = None
                    self._changed.notify_all()

    def _ask(self, prompt: Prompt) -> None:
        goes_on_unasked = self._callbacks.yes or self._is_emulated
        if self._callbacks.on_prompt:
            self._post(prompt)
            self._wait_at(prompt)
        elif goes_on_unasked and prompt.reason != "paused" and not prompt.needs_person:
            return
        elif self._can_wait:
            self._wait_at(prompt)
        else:
            self.unanswered = prompt
            self.cancel()

    def _wait_at(self, prompt: Prompt) -> None:
        self.prompt = prompt
        self._changed.wait_for(lambda: self.prompt is None or self.cancelled)
        self.prompt = None

    def _post(self, event: Progress | Prompt | str) -> None:
        if not self._is_closed:
            self._events.append(event)
            self._changed.notify_all()
