"""A link that notes, and can tamper with, what passes between a G-code driver and its emulator."""

import re

from plotterd.devices.emulation.wire import SimLink
from plotterd.drawing import Drawing, Layer
from plotterd.paths import Paths
from tests.devices.bench import Bench, doodle


class Tap(SimLink):
    """`outward` changes each write and `inward` each read. The emulator's replies come in whole lines."""

    def __init__(self, bench, outward=bytes, inward=bytes):
        super().__init__(bench.wire)
        self.outward, self.inward, self.writes = outward, inward, []

    def write(self, data):
        self.writes.append((self.now_s(), data))
        super().write(self.outward(data))

    def _receive(self, timeout_s):
        return self.inward(super()._receive(timeout_s))

    @property
    def sent(self):
        return b"".join(data for _, data in self.writes)

    @property
    def lines(self):
        """Without real-time bytes, line numbers and checksums."""
        return re.sub(r"(?m)[?!\x18]|^N\d+ |\*\d+$", "", self.sent.decode()).splitlines()


def once(pattern, replacement, *, skip=0):
    """A tamperer that replaces one match, having let `skip` go by."""
    seen = [0]

    def replace(match):
        seen[0] += 1
        return match.expand(replacement) if seen[0] == skip + 1 else match[0]

    return lambda data: re.sub(pattern, replace, data)


def loaded(device, strokes=6, **changes):
    bench = Bench(device, **changes)
    return bench.load(doodle(bench.bed.page, strokes=strokes, size_mm=25, pens=[1]))


def drawing_of(bench, *pens):
    """A list of lines for each pen, in page coordinates."""
    layers = [Layer(pen, Paths.from_lines(lines)) for pen, lines in enumerate(pens, 1)]
    return Drawing(tuple(layers), bench.bed.page.width_mm, bench.bed.page.height_mm)


def configure(bench, *lines):
    """Type at the board, as its owner once did."""
    for line in lines:
        bench.wire.to_device += line.encode() + b"\n"
        bench.wait(0.2)


def assert_whole(bench):
    assert max(bench.gap_mm(), bench.stray_mm()) <= bench.rounding_mm + bench.profile.tolerance_mm
    assert not bench.pen.is_down
