"""The reference workloads. Lengths are millimetres on paper."""

from dataclasses import dataclass

import contourpy
import numpy as np
from matplotlib import cbook

from plotterd.paths import Floats, Paths

WIDTH_MM = 250.0
TOLERANCE_MM = 0.0125


@dataclass(frozen=True)
class GridWorkload:
    z: Floats
    x: Floats
    y: Floats
    levels: Floats


def _on_paper(z: Floats, levels: Floats) -> GridWorkload:
    cell_mm = WIDTH_MM / (z.shape[1] - 1)
    return GridWorkload(z, np.arange(z.shape[1]) * cell_mm, np.arange(z.shape[0]) * cell_mm, levels)


def _spread(z: Floats, count: int) -> Floats:
    return np.linspace(z.min(), z.max(), count + 2)[1:-1]


def sheet() -> GridWorkload:
    """The Jacksboro fault, from matplotlib's sample data."""
    z = cbook.get_sample_data("jacksboro_fault_dem.npz")["elevation"].astype(np.float64)
    return _on_paper(z, np.arange(250.5, 1051, 20))


def terrain(side: int = 4000) -> GridWorkload:
    """A fractal whose amplitude falls as k^-1.8, at 50 levels."""
    k = np.hypot(np.fft.fftfreq(side)[:, None], np.fft.rfftfreq(side))
    k[0, 0] = np.inf
    phase = np.random.default_rng(1).uniform(0, 2 * np.pi, k.shape)
    z = np.fft.irfft2(k**-1.8 * np.exp(1j * phase), s=(side, side))
    z = (z - z.min()) * (2000 / np.ptp(z))
    return _on_paper(z, _spread(z, 50))


def noise() -> GridWorkload:
    z = np.random.default_rng(2).random((1000, 1000))
    return _on_paper(z, _spread(z, 10))


def peer_lines(workload: GridWorkload) -> Paths:
    """contourpy's lines: one chord a cell."""
    generator = contourpy.contour_generator(workload.x, workload.y, workload.z, line_type="Separate")
    return Paths.from_lines(line for level in workload.levels for line in generator.lines(level))


def fragments() -> Paths:
    """The chords of "sheet", shuffled."""
    chords = np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in peer_lines(sheet())])
    np.random.default_rng(3).shuffle(chords)
    return Paths(chords.reshape(-1, 2), np.arange(len(chords) + 1) * 2)


def strokes(count: int) -> Paths:
    """Strokes of length 10, at random in a square of 1000."""
    rng = np.random.default_rng(4)
    starts = rng.uniform(0, 1000, (count, 2))
    angles = rng.uniform(0, 2 * np.pi, count)
    ends = starts + 10 * np.column_stack([np.cos(angles), np.sin(angles)])
    return Paths(np.stack([starts, ends], axis=1).reshape(-1, 2), np.arange(count + 1) * 2)


def franke(x: Floats, y: Floats) -> Floats:
    """Franke's test function on the unit square."""
    u, v = 9 * x, 9 * y
    return (
        0.75 * np.exp(-((u - 2) ** 2 + (v - 2) ** 2) / 4)
        + 0.75 * np.exp(-((u + 1) ** 2) / 49 - (v + 1) / 10)
        + 0.5 * np.exp(-((u - 7) ** 2 + (v - 3) ** 2) / 4)
        - 0.2 * np.exp(-((u - 4) ** 2) - (v - 7) ** 2)
    )


def points(count: int = 1_000_000) -> tuple[Floats, Floats, Floats, Floats]:
    """x, y, z and 20 levels: Franke's function at random places in the unit square."""
    x, y = np.random.default_rng(5).random((2, count))
    z = franke(x, y)
    return x, y, z, _spread(z, 20)
