"""Drawings to optimize, and a description of their ink that owes nothing to the optimizer."""

from collections import Counter

import numpy as np
from hypothesis import strategies as st

from plotterd.paths import Paths
from tests.geometry import segments

# Few places, so that ends coincide, segments repeat, rings close and points double all the time.
_corners = st.tuples(st.integers(0, 4), st.integers(0, 4))
_lines = st.lists(_corners, min_size=1, max_size=5)
tangles = st.lists(_lines | _lines.map(lambda line: [*line, line[0]]), min_size=1, max_size=30).map(
    Paths.from_lines
)


def chords(paths, directed=False):
    """How often each segment of some length is drawn."""
    pairs = [(tuple(a), tuple(b)) for a, b in segments(paths).tolist() if a != b]
    return Counter(pair if directed else tuple(sorted(pair)) for pair in pairs)


def places(paths):
    return set(map(tuple, paths.points.tolist()))


def listed(paths):
    return [list(map(tuple, line.tolist())) for line in paths]


def circle(centre, radius, sides=24):
    points = complex(*centre) + radius * np.exp(2j * np.pi * (np.arange(sides + 1) % sides) / sides)
    return np.column_stack([points.real, points.imag])


def dots(points):
    return Paths(points, np.arange(len(points) + 1))


def dashes(count, seed=0):
    rng = np.random.default_rng(seed)
    starts = rng.uniform(0, 100, (count, 1, 2))
    return Paths.from_lines(np.hstack([starts, starts + rng.normal(0, 1, starts.shape)]))


def mixture(count, seed=0):
    """As many dots, dashes and rings, shuffled."""
    rng = np.random.default_rng(seed)
    rings = [circle(rng.uniform(0, 100, 2), rng.exponential(1), 7) for _ in range(count // 3)]
    parts = [
        dots(rng.uniform(0, 100, (count // 3, 2))),
        dashes(count // 3, seed + 1),
        Paths.from_lines(rings),
    ]
    paths = Paths.concatenate(parts)
    return paths.take(rng.permutation(len(paths)))


def lattice(cells):
    """The unit edges of a square lattice, shuffled."""
    rows = np.array([[(i, j), (i + 1, j)] for i in range(cells) for j in range(cells + 1)])
    return Paths.from_lines(np.random.default_rng(0).permutation([*rows, *rows[:, :, ::-1]]))
