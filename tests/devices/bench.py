"""An emulated machine on a bench: a drawing for it, a link that fails on cue, and a judge of its ink."""

import math
import random
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pytest

from plotterd.devices.bed import mount
from plotterd.devices.catalog import load_profile, profile_from_tables, profile_tables
from plotterd.devices.emulation.wire import SimLink
from plotterd.devices.plan import make_plan
from plotterd.drawing import Drawing, Layer
from plotterd.errors import DeviceError, Report
from plotterd.jobs.connection import connected, emulated
from plotterd.jobs.journal import Job
from plotterd.jobs.operator import Operator
from plotterd.jobs.runner import run_job
from plotterd.paths import Paths
from plotterd.pipeline.summary import figures
from tests.geometry import farthest

MISHAPS = ("kill", "lost link", "lost reply", "garbled reply", "reset")


def profile_with(device, **changes):
    """A profile with some keys changed, as in `hpgl={"handshake": "enqack"}`."""
    tables = profile_tables(load_profile(device))
    for key, value in changes.items():
        tables[key] = {**tables[key], **value} if isinstance(value, dict) else value
    return profile_from_tables(tables, device)


def doodle(page, *, seed=0, strokes=12, size_mm=40.0, pens=(1, 2), corners=False):
    """Rings, waves, straight lines and dots near the middle of the page, none of them drawn twice."""
    rng = np.random.default_rng(seed)
    x0, y0, x1, y1 = page.reach
    lines = []
    for k in range(strokes):
        centre = complex(x0 + x1, y0 + y1) / 2 + complex(*rng.uniform(-size_mm / 2, size_mm / 2, 2))
        turn = np.exp(2j * np.pi * rng.random()) * size_mm * rng.uniform(0.08, 0.2)
        t = np.linspace(0, 1, rng.integers(12, 40))
        ring = np.exp(2j * np.pi * np.append(t[:-1], 0))
        shapes = ring, 2 * t - 1 + 0.3j * np.sin(9 * t), np.array([-1, 1, 1 + 0.5j]), np.array([0j])
        lines.append(centre + turn * shapes[k % 4])
    if corners:
        lines += [[(x0 + 5, y0), (x0, y0), (x0, y0 + 5)], [(x1 - 5, y1), (x1, y1), (x1, y1 - 5)]]
    layers = [Layer(pen, Paths.from_lines(lines[k :: len(pens)])) for k, pen in enumerate(pens)]
    return Drawing(tuple(layers), page.width_mm, page.height_mm)


@dataclass
class Attendant(Operator):
    """Goes on at every prompt, and notes what it was asked and whether the pen was up then."""

    pen: object = None
    prompts: list = field(default_factory=list)

    def __post_init__(self):
        super().__init__()

    def attend(self, prompt, station):
        assert not self.pen.is_down
        self.prompts.append(prompt.reason)


class Killed(BaseException):
    """The process is gone, so nothing more reaches the link."""


class CuedLink(SimLink):
    """Calls `action` with itself when the emulator's clock passes `at_s`."""

    def __init__(self, wire, at_s, action):
        super().__init__(wire)
        self.at_s = at_s
        self.action = action
        self.end = None  # what every call raises, once the link is gone
        self.spoil = None  # changes the next bytes that arrive

    def write(self, data):
        self._require_life()
        super().write(data)

    def discard_unsent(self):
        self._require_life()
        super().discard_unsent()

    def close(self):
        if not self.end:
            super().close()

    def _receive(self, timeout_s):
        self._require_life()
        deadline_s = self.now_s() + timeout_s
        data = super()._receive(max(min(timeout_s, self.at_s - self.now_s()), 0))
        if self.now_s() >= self.at_s:
            self.at_s = math.inf
            self.action(self)
            self._require_life()
            data = data or super()._receive(max(deadline_s - self.now_s(), 0))
        if data and self.spoil:
            data = self.spoil(data)
            self.spoil = None
            return data or self._receive(max(deadline_s - self.now_s(), 0))
        return data

    def _require_life(self):
        if self.end:
            raise self.end


def mishap(kind, rng):
    """An action for a `CuedLink`."""

    def garble(data):
        at = rng.randrange(len(data))
        return data[:at] + bytes([data[at] ^ 1 << rng.randrange(8)]) + data[at + 1 :]

    def action(link):
        if kind == "kill":
            link.end = Killed()
        elif kind == "lost link":
            link.wire.to_device.clear()
            link.end = DeviceError("Lost the link on sim.")
        elif kind == "reset":
            link.wire.emulator.power_cycle()
        else:
            link.spoil = garble if kind == "garbled reply" else lambda data: b""

    return action


class Bench:
    """A profile's emulator on a virtual clock, with an operator who goes on at every prompt."""

    def __init__(self, device, paper=None, **changes):
        self.profile = profile_with(device, **changes)
        self.bed = mount(self.profile, paper)
        self.wire = emulated(self.profile, self.bed)
        self.emulator = self.wire.emulator
        self.pen = self.emulator.pen
        self.report = Report()
        self.operator = Attendant(self.pen)

    def load(self, drawing=None, speeds=None, pause_after_m=None):
        self.drawing = drawing or doodle(self.bed.page)
        self.plan = make_plan(self.drawing, self.profile, self.bed, speeds)
        self.seconds = figures(self.plan).seconds
        self.job = Job.create(self.plan, "test", self.seconds, pause_after_m)
        return self

    def connected(self, link=None, memo=None):
        return connected(link or SimLink(self.wire), self.profile, self.bed, self.report, memo)

    def plot(self, link=None):
        """From where the journal on disk stands. Returns whether it finished."""
        job = Job.open(self.job.name)
        with self.connected(link, job.standing.memo) as station:
            began_s = self.emulator.now_s
            finished = run_job(job, job.plan(), station, self.operator)
            self.plotted_s = self.emulator.now_s - began_s
        return finished

    def cue(self, after_s, action):
        return CuedLink(self.wire, self.emulator.now_s + after_s, action)

    def cue_when(self, is_so, deed):
        """A link that does the deed as soon as something is so."""

        def look(link):
            if is_so():
                deed(link)
            else:
                link.at_s = link.now_s() + 0.02

        return self.cue(0, look)

    def kill_when(self, is_so):
        with pytest.raises(Killed):
            self.plot(self.cue_when(is_so, mishap("kill", random.Random(0))))

    def wait(self, seconds):
        self.wire.run_until(self.emulator.now_s + seconds)

    def interrupt(self, seed, kind=None):
        """Plot with one mishap, and leave the machine alone for a while. Returns the message, if any."""
        rng = random.Random(seed)
        message = None
        link = self.cue(rng.uniform(0, self.seconds + 1), mishap(kind or MISHAPS[seed % len(MISHAPS)], rng))
        with suppress(Killed):
            try:
                self.plot(link)
            except DeviceError as error:
                message = str(error)
        self.wait(rng.choice([0.5, 30]))
        return message

    def ink(self):
        return self.pen.ink().transformed(self.bed.to_sheet)

    @property
    def rounding_mm(self):
        """Half a diagonal of the lattice. A step stream also walks a staircase along each chord."""
        steps = math.sqrt(0.5)
        if self.profile.settings.file_format == "steps":
            steps += 0.5
        return self.profile.step_mm * steps + 1e-6

    def gap_mm(self):
        """How far the drawing gets from any ink."""
        return farthest(self.drawing.paths(), self.ink(), samples=8)

    def stray_mm(self):
        """How far any ink gets from the drawing."""
        return farthest(self.ink(), self.drawing.paths(), samples=1)

    def inked_mm(self):
        return float(self.pen.ink().lengths().sum())
