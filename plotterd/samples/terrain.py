"""Generated land: a mountain coast carved by its rivers, and a volcano.

Where uplift and river erosion balance, a stream's slope falls with the area that it drains, as area^-0.45
(the stream-power law). Routing the water downhill and rebuilding the heights from that law, a few times
on each of several ever finer grids, grows branching valleys with sharp ridges between them.
"""

import numpy as np
from numpy.typing import NDArray

from plotterd.heights import Grid, Ground
from plotterd.paths import Bools, Floats, Ints

ROWS, COLUMNS = 257, 417
CELL_M = 30.0
SUMMIT_M = 445.0

_RANGE_KM, _VOLCANO_KM = 9.5 + 4.9j, 1.8 + 3.0j  # east + i north
_FLOOD_M = 52.0  # how far the sea has risen since the valleys were cut
_CONCAVITY = 0.45
_ROUNDS = ((16, 6), (8, 12), (4, 12), (2, 8), (1, 2))  # the grid's stride, and the rounds of erosion on it
_NEIGHBOURS = [(down, right) for down in (-1, 0, 1) for right in (-1, 0, 1) if down or right]


def terrain(seed: int = 3) -> Grid:
    """About 12 by 8 km, in metres: a range whose valleys the sea has drowned, and a volcanic island."""
    rng = np.random.default_rng(seed)
    x, y = (CELL_M * np.arange(count, dtype=np.float64) for count in (COLUMNS, ROWS))
    place_km = (x + 1j * y[:, None]) / 1000 + 0.42 * (_fractal(rng, 2.5) + 1j * _fractal(rng, 2.5))
    from_range = (place_km - _RANGE_KM) * np.exp(-0.5j)
    inland = 1 - np.hypot(from_range.real / 7.2, from_range.imag / 5.0)
    uplift = np.clip(0.17 + 1.5 * inland, 0.17, 1.2) * np.exp(0.25 * _fractal(rng, 2.4))
    land = _eroded(inland, uplift, rng)
    land = _softened(_warped(land, 2.5 * _fractal(rng, 2.1), 2.5 * _fractal(rng, 2.1)), 2)
    z = (SUMMIT_M + _FLOOD_M) * land / land.max() - _FLOOD_M + 95.0 * _softened(np.minimum(inland, 0.0), 20)
    volcano = _volcano((x + 1j * y[:, None]) / 1000 - _VOLCANO_KM, rng)
    return Grid(
        np.ascontiguousarray(12.0 * np.logaddexp(z / 12.0, volcano / 12.0)),
        x,
        y,
        Ground(unit_m=1.0, z_unit="m", xy_unit="m"),
    )


def _fractal(rng: np.random.Generator, steepness: float) -> Floats:
    """Noise of unit variance, whose amplitude falls with the wave number to the power `steepness`."""
    k = np.hypot(np.fft.fftfreq(320)[:, None], np.fft.rfftfreq(512))
    spectrum = (k + 0.004) ** -steepness * np.exp(2j * np.pi * rng.random(k.shape))
    noise = np.fft.irfft2(spectrum)[:ROWS, :COLUMNS]
    return (noise - noise.mean()) / noise.std()


def _eroded(inland: Floats, uplift: Floats, rng: np.random.Generator) -> Floats:
    z = inland[:: _ROUNDS[0][0], :: _ROUNDS[0][0]]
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
    steepest = np.zeros(z.shape)
    step = np.zeros(z.shape, np.int64)
    distance = np.zeros(z.shape)
    for down, right in _NEIGHBOURS:
        length = np.hypot(down, right)
        drop = z - walled[1 + down : 1 + down + rows, 1 + right : 1 + right + columns]
        slope = drop / length * rng.uniform(0.55, 1.0, z.shape)
        better = (slope > steepest) & ~sea
        steepest = np.where(better, slope, steepest)
        step = np.where(better, down * columns + right, step)
        distance = np.where(better, length, distance)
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
        rise = rise + rise[receiver]
        receiver = further
    return rise + outlet_height[receiver]


def _warped(z: Floats, down: Floats, right: Floats) -> Floats:
    """Each node takes its height from a place nearby, which makes the valleys wander."""
    rows, columns = np.indices(z.shape)
    j, v = np.divmod(_folded(rows + down, ROWS - 1), 1.0)
    i, u = np.divmod(_folded(columns + right, COLUMNS - 1), 1.0)
    corner = (j * COLUMNS + i).astype(np.int64)
    flat = z.ravel()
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


def _volcano(from_vent_km: NDArray[np.complexfloating], rng: np.random.Generator) -> Floats:
    """A cone that steepens upwards, with gullies down its flanks and a crater off its centre."""
    place_km = from_vent_km + 0.13 * (_fractal(rng, 2.2) + 1j * _fractal(rng, 2.2))
    radius_km = np.abs(place_km)
    bearing = np.angle(place_km)
    waves = sum(np.cos(count * bearing + rng.uniform(0, 7)) for count in (2, 3, 5, 8, 11))
    gullies = np.exp(-np.abs(waves) / 1.2) * radius_km**3 * np.exp(-((radius_km / 0.72) ** 2))
    cone = 740.0 * np.exp(-np.hypot(radius_km, 0.3) / 0.8) - 150.0 - 300.0 * gullies
    crater = 262.0 * np.exp(-((np.abs(place_km - 0.012j) / 0.35) ** 2.4))
    return _softened(cone - crater, 1)
