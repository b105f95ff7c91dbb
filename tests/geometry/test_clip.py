import numpy as np
import pytest
import shapely

from plotterd.geometry.areas import Areas
from plotterd.geometry.clip import clip
from plotterd.paths import Paths
from tests.geometry import hausdorff

REGION = shapely.MultiPolygon(
    [
        shapely.Polygon([(0, 0), (6, 0), (6, 6), (3, 4), (0, 6)], [[(1, 1), (1, 3), (3, 3), (3, 1)]]),
        shapely.box(7, 1, 8, 5),
    ]
)


def clipped(*lines):
    return [line.tolist() for line in clip(Paths.from_lines(lines), Areas.from_shapely(REGION))]


@pytest.mark.parametrize("on_lattice", [False, True])
def test_clipping_agrees_with_shapely(on_lattice):
    lines = np.random.default_rng(0).uniform(-1, 9, (150, 5, 2))
    lines = np.round(lines) if on_lattice else lines
    result = clip(Paths.from_lines(lines), Areas.from_shapely(REGION))
    chords = shapely.linestrings(np.stack([lines[:, :-1], lines[:, 1:]], axis=2).reshape(-1, 2, 2))
    parts = shapely.get_parts(shapely.intersection(chords, REGION))
    expected = [shapely.get_coordinates(part) for part in parts if part.length]
    assert result.lengths().sum() == pytest.approx(shapely.length(parts).sum())
    assert hausdorff([line for line in result if np.ptp(line, axis=0).any()], expected) < 1e-9


def test_pieces_keep_their_direction():
    assert clipped([(9, 2), (-1, 2)]) == [[[8, 2], [7, 2]], [[6, 2], [3, 2]], [[1, 2], [0, 2]]]


def test_cut_ring_is_not_broken_at_its_seam():
    assert clipped([(4, 1), (5, 1), (5, -1), (4, -1), (4, 1)]) == [[[4, 0], [4, 1], [5, 1], [5, 0]]]


def test_touching_the_edge_neither_breaks_a_line_nor_leaves_a_dot():
    inside, outside = [[4, 1], [5, 0], [5, 2]], [(4, -1), (5, 0), (6, -1)]
    assert clipped(inside, outside, [(5, 5)], [(2, 2)]) == [inside, [[5, 5]]]
    assert clipped(outside) == clipped() == []
