"""Random surveys, and checks on their contours."""

import numpy as np
import shapely

from plotterd.paths import Paths
from tests.geometry import segments


def survey(count, seed=0):
    return np.random.default_rng(seed).random((3, count))


def framed_survey(count, seed):
    """With the unit square as its hull."""
    x, y, z = survey(count, seed)
    x[:4], y[:4] = [0, 1, 1, 0], [0, 0, 1, 1]
    return x, y, z


def every_line(contours):
    return Paths.concatenate(contours.values())


def crossings(paths):
    chords = shapely.linestrings(segments(paths))
    return shapely.STRtree(chords).query(chords, "crosses").shape[1]


def assert_clean(paths):
    """No dot, no repeated vertex and no chord inked twice."""
    chords = segments(paths) @ [1, 1j]
    assert (chords[:, 0] != chords[:, 1]).all()
    assert len({tuple(chord) for chord in np.sort(chords, axis=1).tolist()}) == len(chords)
