import contourpy
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from plotterd.contour.callbacks import play
from plotterd.contour.consys import consys_fragments
from plotterd.contour.grids import contour_grid
from plotterd.optimize.merge import merge
from plotterd.paths import Paths
from tests.contour.bilinear import assert_clean, assert_no_loose_ends, chord_set, random_axes, seeds, terraces


def rough_ground(seed):
    rng = np.random.default_rng(seed)
    z = rng.random((8, 11))
    return z, *random_axes(rng, z.shape)


@given(seeds)
def test_lines_are_contourpys_on_four_triangles_a_cell(seed):
    z, x, y = rough_ground(seed)
    columns, rows = np.argsort(x), np.argsort(y)
    peer = contourpy.contour_generator(x[columns], y[rows], z[rows][:, columns], quad_as_tri=True)
    for level, lines in contour_grid(z, [0.3, 0.6], x=x, y=y, method="consys").items():
        assert chord_set(lines) == chord_set(peer.lines(level))
        assert len(lines) == len(peer.lines(level))


def test_each_fragment_is_one_passage_through_one_cell():
    z, *_ = rough_ground(1)
    fragments = consys_fragments(z, [0.5])[0.5]
    for fragment in fragments:
        assert (np.ceil(fragment.max(axis=0)) - np.floor(fragment.min(axis=0)) == 1).all()
        assert (fragment % 1 == 0).any(axis=1).tolist() == [True, *[False] * (len(fragment) - 2), True]
    assert len(fragments) > 50


@given(seeds, st.sampled_from([0.0, 0.08]))
def test_levels_on_nodes_and_on_means_give_clean_whole_lines(seed, voids):
    rng = np.random.default_rng(seed)
    z = terraces(rng, voids=voids)
    x, y = random_axes(rng, z.shape)
    for lines in contour_grid(z, [1, 1.5, 2], x=x, y=y, method="consys").values():
        assert_clean(lines)
        assert_no_loose_ends(lines, z, x, y)


def test_sections_contoured_apart_merge_without_a_seam():
    z, x, y = rough_ground(2)
    halves = [consys_fragments(z[:, half], [0.5], x=x[half], y=y)[0.5] for half in (slice(6), slice(5, None))]
    joined = merge(Paths.concatenate(halves), 0.0)
    whole = contour_grid(z, [0.5], x=x, y=y, method="consys")[0.5]
    assert sorted(joined.counts) == sorted(whole.counts)


def test_play_lifts_for_each_path_and_marks_a_dot():
    moves = []
    paths = Paths.from_lines([[(0, 0), (1, 0), (1, 2)], [(5, 6)]])
    play(paths, lambda x, y: moves.append(("up", x, y)), lambda x, y: moves.append(("down", x, y)))
    assert moves == [("up", 0, 0), ("down", 1, 0), ("down", 1, 2), ("up", 5, 6), ("down", 5, 6)]
