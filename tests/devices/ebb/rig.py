"""Emulated EiBotBoards, awkward drawings for them, and a link that keeps what was sent."""

import numpy as np

from plotterd.devices.emulation.wire import SimLink
from plotterd.drawing import Drawing, Layer
from plotterd.paths import Paths
from tests.devices.bench import Bench, doodle

OLD, USUAL, NEW = "2.5.3", "2.8.1", "3.0.3"
GENERATIONS = [OLD, USUAL, NEW]
# The releases whose source the emulator was compared with, each on a machine that it is found in.
VARIANTS = [
    *(("axidraw-v3", firmware) for firmware in ("2.4.6", OLD, "2.6.5", "2.7.0", USUAL, NEW)),
    *(("nextdraw-8511", firmware) for firmware in ("3.0.2", NEW)),
]


def bench_with(firmware=USUAL, device="axidraw-v3", motion=None, **settings):
    return Bench(device, ebb={"firmware": firmware, **settings}, motion=motion or {})


def sketch(bench, strokes=8):
    return doodle(bench.bed.page, strokes=strokes, pens=[1])


def drawing_of(bench, lines):
    page = bench.bed.page
    return Drawing((Layer(1, Paths.from_lines(lines)),), page.width_mm, page.height_mm)


def scribble(bench, seed, strokes=24):
    """Random walks, with chords and hops from a step to centimetres, and turns from none to right round."""
    rng, lines, here = np.random.default_rng(seed), [], 80 + 120j
    for _ in range(strokes):
        count = rng.integers(0, 30)
        lengths = 10 ** rng.uniform(-2, rng.uniform(-1.5, 0.7), count + 1)
        lengths[0] = rng.choice([0, 10 ** rng.uniform(-2, 1.3)], p=[0.1, 0.9])
        turns = rng.normal(0, rng.choice([0, 0.1, 0.5, 3]), count + 1) + np.pi * (
            rng.random(count + 1) < 0.05
        )
        turns[0] = np.angle(80 + 120j - here) + rng.normal()
        lines.append(here + np.cumsum(lengths * np.exp(1j * np.cumsum(turns))))
        here = lines[-1][-1]
    return drawing_of(bench, lines)


def assert_sound(bench):
    assert (bench.emulator.faults, bench.emulator.starvations, bench.pen.is_down) == ([], 0, False)
    assert_drawn(bench)


def assert_drawn(bench):
    assert max(bench.gap_mm(), bench.stray_mm()) <= bench.rounding_mm + bench.profile.tolerance_mm


def tell(bench, commands, wait_s=0.1):
    """As another program would. Spaces separate the commands."""
    SimLink(bench.wire).write("".join(command + "\r" for command in commands.split()).encode())
    bench.wait(wait_s)


def place(bench):
    return bench.pen.x_mm, bench.pen.y_mm


def ask(bench, query):
    """The first line of the board's answer, as another program would get it."""
    link = SimLink(bench.wire)
    link.write(query.encode() + b"\r")
    answer = link.read_line(1)
    link.drain(0.01)
    return answer.strip().decode()


def record(link):
    """A list that gathers the commands written to a link."""
    sent, write = [], link.write

    def keep(data):
        sent.extend(data.split())
        write(data)

    link.write = keep
    return sent
