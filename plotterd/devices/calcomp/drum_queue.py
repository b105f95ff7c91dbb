"""Feeding a drum plotter's serial interface, never with more than its queue holds.

With pacing "echo" the interface returns each byte once its step is done. With "clock" it says nothing, and
the driver keeps time itself.
"""

from collections import deque
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from plotterd.devices.calcomp import drum
from plotterd.devices.calcomp.drum import Commands
from plotterd.devices.calcomp.settings import Settings
from plotterd.devices.calcomp.timing import command_seconds
from plotterd.devices.link import Link
from plotterd.devices.profile import Profile
from plotterd.errors import DeviceError

PATIENCE_S = 3.0


class Block(NamedTuple):
    """Bytes that were written together, and when the last of them should be done."""

    text: bytes
    due_s: float


class DrumQueue:
    """The host's account of what is in the interface's queue."""

    def __init__(self, link: Link, profile: Profile[Settings]) -> None:
        self.link = link
        self.profile = profile
        self.echoes = profile.settings.pacing == "echo"
        self._blocks: deque[Block] = deque()
        self._heard = b""  # echoes that have not been compared yet

    def run(self, commands: Commands) -> None:
        """Send commands, and wait until they are done."""
        for _ in self.feed(commands):
            pass
        while self._blocks:
            self._await_block()

    def feed(self, commands: Commands) -> Iterator[int]:
        """Send in blocks of half the queue, each as soon as it fits, and yield the count sent after each.

        The pen is lowered only once every step before is echoed, so that a lost one draws nothing out of
        place. From then on the queue never runs empty, so that a reset, which lifts the pen, loses an echo.
        """
        settings = self.profile.settings
        text = drum.coded(commands, settings)
        seconds = command_seconds(commands, self.profile)
        drops = np.flatnonzero((commands == drum.PEN_DOWN) & self.echoes)
        halves = np.arange(0, len(text), max(settings.queue_bytes // 2, 1))
        cuts = np.unique(np.concatenate([halves, drops, drops + 1, [len(text)]]))
        for start, stop in pairwise(cuts.tolist()):
            is_drop = self.echoes and commands[start] == drum.PEN_DOWN
            most_queued = 0 if is_drop else settings.queue_bytes - (stop - start)
            while sum(len(block.text) for block in self._blocks) > most_queued:
                self._await_block()
            self._write(text[start:stop], float(seconds[start:stop].sum()))
            yield stop

    def _write(self, text: bytes, seconds: float) -> None:
        self.link.write(text)
        arrives_s = self.link.now_s() + len(text) * self.profile.serial.byte_s
        begins_s = max(arrives_s, self._blocks[-1].due_s) if self._blocks else arrives_s
        self._blocks.append(Block(text, begins_s + seconds))

    def _await_block(self) -> None:
        text, due_s = self._blocks.popleft()
        if not self.echoes:
            self.link.sleep(due_s - self.link.now_s() + self.profile.serial.byte_s)
            return
        while len(self._heard) < len(text) and (data := self.link.read(PATIENCE_S)):
            self._heard += data
        echo = self._heard[: len(text)]
        self._heard = self._heard[len(text) :]
        if echo != text:
            what = "lost or garbled a step" if echo else "does not answer"
            raise DeviceError(
                f"The interface on {self.link.name} {what}. Check its power, the baud rate and the cable. "
                'For one that does not echo, set pacing = "clock" in the profile.'
            )
