"""The exact contours of a bilinear surface, and the rules that any grid's lines must obey."""

import numpy as np
import shapely
from hypothesis import strategies as st

from plotterd.heights import Ground, WindowedGrid
from tests.geometry import segments

seeds = st.integers(0, 2**32 - 1)


class HeldGrid(WindowedGrid):
    """An array behind the interface of a file, which notes the size of each window read."""

    def __init__(self, z, x, y):
        self.z, self.x, self.y, self.ground, self.rotation = z, x, y, Ground(), np.eye(3)
        self.reads = []

    def window(self, rows, columns):
        self.reads.append(self.z[rows, columns].size)
        return self.z[rows, columns]

    def z_range(self):
        return np.nanmin(self.z), np.nanmax(self.z)

    def reduced(self, factor):
        raise AssertionError("sections are read at full resolution")


def random_axes(rng, shape):
    """Uneven x and y, each as likely to descend as to ascend."""
    return [rng.choice([-1, 1]) * np.cumsum(rng.uniform(0.3, 2, size)) for size in shape[::-1]]


def terraces(rng, shape=(9, 10), voids=0.0):
    """Whole numbers from 0 to 3: at whole levels they are full of plateaus, ridges and lone peaks."""
    z = rng.choice(4, shape, p=rng.dirichlet([2, 2, 2, 1])).astype(float)
    z[rng.random(shape) < voids] = np.nan
    return z


def cell_of(axis, values):
    """The index of the cell that holds each value, and the fraction of the way across it."""
    order = np.argsort(axis)
    place = np.interp(values, axis[order], order)
    index = np.minimum(place.astype(int), len(axis) - 2)
    return index, place - index


def bilinear_height(z, x, y, points):
    (i, u), (j, v) = cell_of(x, points[:, 0]), cell_of(y, points[:, 1])
    return (1 - v) * ((1 - u) * z[j, i] + u * z[j, i + 1]) + v * ((1 - u) * z[j + 1, i] + u * z[j + 1, i + 1])


def exact_arcs(z, x, y, level, samples=150):
    """Each branch of each cell's hyperbola, sampled along both axes by Wirth's equations (3) and (4)."""
    steps = np.linspace(0, 1, samples)
    for j, i in np.ndindex(len(y) - 1, len(x) - 1):
        a, b, c, d = (z[j : j + 2, i : i + 2] - level).ravel()
        alpha, beta, delta = c - a, b - a, d - c - b + a
        with np.errstate(all="ignore"):
            u = np.concatenate([steps, (-a - alpha * steps) / (beta + delta * steps)])
            v = np.concatenate([(-a - beta * steps) / (alpha + delta * steps), steps])
            inside = (u >= 0) & (u <= 1) & (v >= 0) & (v <= 1)
            points = np.column_stack([x[i] + u * (x[i + 1] - x[i]), y[j] + v * (y[j + 1] - y[j])])
            for branch in (inside & (alpha + delta * u > 0), inside & (alpha + delta * u < 0)):
                if branch.sum() > 1:
                    yield points[branch][np.argsort(u[branch])]


def fewest_chords(arc, tolerance):
    """Chords between the samples of a convex arc, each as long as it can be."""
    count = start = 0
    while start < len(arc) - 1:
        offsets = arc[start + 1 :] - arc[start]
        areas = np.abs(np.outer(offsets[:, 0], offsets[:, 1]) - np.outer(offsets[:, 1], offsets[:, 0]))
        fits = np.tril(areas).max(axis=1) <= tolerance * np.hypot(*offsets.T)
        start += 1 + np.flatnonzero(fits)[-1]
        count += 1
    return count


def assert_clean(paths):
    """No dot, no repeated vertex and nothing inked twice."""
    assert (paths.counts > 1).all()
    chords = segments(paths)
    assert (chords[:, 0] != chords[:, 1]).any(axis=1).all()
    inked_once = shapely.union_all(shapely.linestrings(chords)).length if len(chords) else 0
    assert np.isclose(inked_once, paths.lengths().sum(), rtol=1e-9)


def assert_no_loose_ends(paths, z, x, y):
    """Every line closes, or both its ends are on the rim of the cells that have four heights."""
    cells = [
        shapely.box(x[i], y[j], x[i + 1], y[j + 1])
        for j, i in np.ndindex(len(y) - 1, len(x) - 1)
        if np.isfinite(z[j : j + 2, i : i + 2]).all()
    ]
    ends = np.concatenate([paths.starts[~paths.closed], paths.ends[~paths.closed]])
    assert (shapely.distance(shapely.union_all(cells).boundary, shapely.points(ends)) < 1e-9).all()


def beside(paths, distance):
    """For each chord, the point `distance` to the left of its middle."""
    chords = segments(paths)
    forward = chords[:, 1] - chords[:, 0]
    return chords.mean(axis=1) + distance * forward[:, ::-1] * [-1, 1] / np.hypot(*forward.T)[:, None]


def chord_set(paths):
    return sorted(map(tuple, segments(paths).reshape(-1, 4).round(9).tolist()))
