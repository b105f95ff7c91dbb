"""Generated land: a mountain coast carved by its rivers.

Where uplift and river erosion balance, a stream's slope falls with the area that it drains, as area^-0.45
(the stream-power law). Routing the water downhill and rebuilding the heights from that law, a few times
on each of several ever finer grids, grows branching valleys with sharp ridges between them.
"""

import numpy as np

from plotterd.heights import Grid, Ground
from plotterd.paths import Bools, Floats, Ints

ROWS, COLUMNS = 257, 417
CELL_M = 30.0
SUMMIT_M = 500.0

_CONCAVITY = 0.45
_ROUNDS = ((16, 6), (8, 12), (4, 12), (2, 8), (1, 2))  # the grid's stride, and the rounds of erosion on it
_NEIGHBOURS = [(down, right) for down in (-1, 0, 1) for right in (-1, 0, 1) if down or right]


def terrain(seed: int = 1971) -> Grid:
    """About 12 by 8 km, in metres, with the sea in the south-west and a crater."""
    rng = np.random.default_rng(seed)
    north, east = np.meshgrid(np.linspace(0, 1, ROWS), np.linspace(0, 1, COLUMNS), indexing="ij")
    inland = 0.62 * east + 0.62 * north - 0.3 + 0.06 * _fractal(rng, 2.1)
    uplift = np.clip(0.25 + 1.5 * inland, 0.2, 1.0) * np.exp(0.22 * _fractal(rng, 2.4))
    land = _eroded(inland, uplift, rng)
    land = _softened(_warped(land, 5.0 * _fractal(rng, 2.2), 5.0 * _fractal(rng, 2.2)), 3)
    z = SUMMIT_M * land / land.max() - 12.0 + 200.0 * _softened(np.minimum(inland, 0.0), 12)
    x, y = (CELL_M * np.arange(count, dtype=np.float64) for count in (COLUMNS, ROWS))
    return Grid(_with_crater(z, x, y, rng), x, y, Ground(unit_m=1.0, z_unit="m"))


def _fractal(rng: np.random.Generator, steepness: float) -> Floats:
    """Noise of unit variance, whose amplitude falls with the wave number to the power `steepness`."""
    k = np.hypot(np.fft.fftfreq(320)[:, None], np.fft.rfftfreq(512))
    spectrum = (k + 0.004) ** -steepness * np.exp(2j * np.pi * rng.random(k.shape))
    noise = np.fft.irfft2(spectrum)[:ROWS, :COLUMNS]
    return (noise - noise.mean()) / noise.std()


def _eroded(inland: Floats, uplift: Floats, rng: np.random.Generator) -> Floats:
    z = np.indices(inland[:: _ROUNDS[0][0], :: _ROUNDS[0][0]].shape, np.float64).sum(axis=0)  # a plain ramp
    for stride, rounds in _ROUNDS:
        sea = inland[::stride, ::stride] <= 0
        if z.shape != sea.shape:
            z = _doubled(z)
        for _ in range(rounds):
            receiver, distance = _downhill(z, sea, rng)
            area = _drained_cells(receiver) * stride**2
            rise = stride * distance * uplift[::stride, ::stride].ravel() * (area + 30.0) ** -_CONCAVITY
            z = _heights(receiver, rise, np.where(sea, 0.0, z).ravel()).reshape(z.shape)
    return z


def _doubled(z: Floats) -> Floats:
    """A cell's centre goes on its lower diagonal, so that no river is dammed."""
    fine = np.empty((2 * z.shape[0] - 1, 2 * z.shape[1] - 1))
    fine[::2, ::2] = z
    fine[1::2, ::2], fine[::2, 1::2] = (z[:-1] + z[1:]) / 2, (z[:, :-1] + z[:, 1:]) / 2
    fine[1::2, 1::2] = np.minimum(z[:-1, :-1] + z[1:, 1:], z[:-1, 1:] + z[1:, :-1]) / 2
    return fine


def _downhill(z: Floats, sea: Bools, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """The node that each drains to, and how far that is. Chance keeps rivers off the grid's directions."""
    rows, columns = z.shape
    walled = np.pad(z, 1, constant_values=np.inf)
    steepest, step, distance = np.zeros(z.shape), np.zeros(z.shape, np.int64), np.zeros(z.shape)
    for down, right in _NEIGHBOURS:
        length = np.hypot(down, right)
        drop = z - walled[1 + down : 1 + down + rows, 1 + right : 1 + right + columns]
        slope = drop / length * rng.uniform(0.55, 1.0, z.shape)
        better = (slope > steepest) & ~sea
        steepest = np.where(better, slope, steepest)
        step, distance = np.where(better, down * columns + right, step), np.where(better, length, distance)
    return np.arange(z.size) + step.ravel(), distance.ravel()


def _drained_cells(receiver: Ints) -> Floats:
    """How many nodes drain through each, summed over reaches that double in length."""
    outside = len(receiver)
    ahead = np.append(np.where(receiver == np.arange(outside), outside, receiver), outside)
    cells = np.ones(outside + 1)
    while ahead.min() < outside:
        cells += np.bincount(ahead, cells)
        ahead = ahead[ahead]
    return cells[:-1]


def _heights(receiver: Ints, rise: Floats, outlet_height: Floats) -> Floats:
    """The sum of the rises from each node's outlet up to it."""
    while not np.array_equal(further := receiver[receiver], receiver):
        rise, receiver = rise + rise[receiver], further
    return rise + outlet_height[receiver]


def _warped(z: Floats, down: Floats, right: Floats) -> Floats:
    """Each node takes its height from a place nearby, which makes the valleys wander."""
    rows, columns = np.indices(z.shape)
    j, v = np.divmod(_folded(rows + down, ROWS - 1), 1.0)
    i, u = np.divmod(_folded(columns + right, COLUMNS - 1), 1.0)
    corner, flat = (j * COLUMNS + i).astype(np.int64), z.ravel()
    below, above = ((1 - u) * flat[row] + u * flat[row + 1] for row in (corner, corner + COLUMNS))
    return (1 - v) * below + v * above


def _folded(position: Floats, last: int) -> Floats:
    return np.minimum(last - np.abs(last - np.abs(position)), last - 1e-9)


def _softened(z: Floats, rounds: int) -> Floats:
    """Soil creep, which rounds the ridges and fills the gullies."""
    for _ in range(2 * rounds):
        padded = np.pad(z, ((1, 1), (0, 0)), mode="edge")
        z = ((padded[:-2] + 2 * z + padded[2:]) / 4).T
    return z


def _with_crater(z: Floats, x: Floats, y: Floats, rng: np.random.Generator) -> Floats:
    """A young cone off the coast, which has buried what lay there."""
    radius_m = np.hypot(x - 2300.0, 1.1 * (y[:, None] - 1900.0)) * (1 + 0.2 * _fractal(rng, 2.2))
    cone = 360.0 * np.exp(-((radius_m / 900.0) ** 2)) - 290.0 * np.exp(-((radius_m / 480.0) ** 2))
    buried = np.exp(-((radius_m / 1000.0) ** 4))
    return np.ascontiguousarray(z * (1 - buried) + cone)
