import numpy as np
import pytest
import shapely

from plotterd.errors import InputError
from plotterd.geometry.areas import Areas
from plotterd.geometry.clip import Clipper, clip
from plotterd.paths import Box, Paths
from tests.geometry import hausdorff, segments
from tests.geometry.tangles import tangled_areas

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


def chords_of(lines):
    return shapely.linestrings(segments(lines))


def lengths_by_source(pieces, count):
    return np.bincount(pieces.sources, pieces.paths.lengths(), count)


@pytest.mark.parametrize("on_lattice", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_inside_and_outside_of_tangled_areas_agree_with_shapely(seed, on_lattice):
    random = np.random.default_rng(seed)
    areas, shapes = tangled_areas(random, 6, on_lattice)
    lines = random.uniform(-2, 22, (40, 4, 2))
    clipper, paths, union = Clipper(areas), Paths.from_lines(lines), shapely.union_all(shapes)
    for pieces, operation in (
        (clipper.inside(paths), shapely.intersection),
        (clipper.outside(paths), shapely.difference),
    ):
        expected = operation(chords_of(lines), union)
        assert lengths_by_source(pieces, 40) == pytest.approx(
            shapely.length(expected).reshape(40, 3).sum(axis=1)
        )
        assert hausdorff(pieces.paths, Paths.from_shapely(expected), samples=1) < 1e-7


@pytest.mark.parametrize("on_lattice", [False, True])
def test_each_outline_is_hidden_by_the_later_shapes_alone(on_lattice):
    random = np.random.default_rng(1)
    if on_lattice:  # where edges coincide
        low = random.integers(0, 20, (2, 90))
        shapes = shapely.box(*low, *(low + random.integers(1, 6, (2, 90))))
    else:
        shapes = shapely.buffer(
            shapely.points(random.uniform(0, 20, (90, 2))), random.uniform(1, 3, 90), quad_segs=3
        )
    areas = Areas.from_shapely(shapes)
    pieces = Clipper(areas).outside(areas.rings, first=np.arange(1, 91))
    seen = [shape.exterior - shapely.union_all(shapes[k + 1 :]) for k, shape in enumerate(shapes[:-1])]
    assert lengths_by_source(pieces, 90) == pytest.approx([*shapely.length(seen), shapes[-1].length])


def test_each_path_can_have_its_own_area():
    areas = Areas.from_shapely([shapely.box(k, 0, 2 * k + 1, 1) for k in range(9)])
    own = np.array([8, 0, 3])
    pieces = Clipper(areas).inside(Paths.from_lines([[(-1, 0.5), (31, 0.5)]] * 3), first=own, stop=own + 1)
    assert pieces.paths.points[:, 0].tolist() == [8, 17, 0, 1, 3, 7]


def test_outside_of_a_box_keeps_dots_and_sources():
    lines = [[(5, 5)], [(-4, 5), (12, 5)], [(20, 20)], [(0, 0), (10, 0)]]
    paths, sources = Clipper(Box(0, 0, 10, 10)).outside(Paths.from_lines(lines))
    assert [path.tolist() for path in paths] == [[[-4, 5], [0, 5]], [[10, 5], [12, 5]], [[20, 20]]]
    assert sources.tolist() == [1, 1, 2]


@pytest.mark.parametrize("rings", [[], [[(0, 0), (4, 0)]], [[(1, 0)]]], ids=["none", "a line", "a dot"])
def test_areas_that_enclose_nothing_hide_nothing(rings):
    clipper = Clipper(Areas.from_rings(Paths.from_lines(rings * 6)))
    line = Paths.from_lines([[(0, 0), (4, 0)]])
    assert len(clipper.inside(line).paths) == 0
    assert clipper.outside(line).paths.points.tolist() == [[0, 0], [4, 0]]


def test_a_point_repeated_on_the_edge_leaves_no_dot():
    assert clipped([(4, -1), (5, 0), (5, 0), (6, -1)]) == []


def test_more_pieces_than_were_allowed_for_are_all_found(monkeypatch):
    teeth = Areas.from_shapely([shapely.box(2 * k, 0, 2 * k + 1, 1) for k in range(20)])
    pieces = clip(Paths.from_lines([[(63, 0.5), (-1, 0.5)]]), teeth)
    assert pieces.points[:, 0].tolist() == list(range(39, -1, -1))


def test_a_line_along_a_spike_is_cut_at_its_tip():
    spiked = Areas.from_rings(Paths.from_lines([[(0, 0), (2, 1), (5, 1), (2, 1), (0, 2)]]))
    assert clip(Paths.from_lines([[(1, 1), (17, 1)]]), spiked).points.tolist() == [[1, 1], [5, 1]]


def test_too_many_pieces_are_refused(monkeypatch):
    monkeypatch.setattr("plotterd.geometry.cover._SPARE_SPANS", 0)
    bars = Areas.from_shapely([shapely.box(x, 0, x + 0.5, 1) for x in range(100)])
    lines = Paths.from_lines([[(0, 0.5), (100, 0.5)]])
    assert len(clip(lines, bars)) == 100
    monkeypatch.setattr("plotterd.geometry.cover.MAX_NEW_SPANS", 50)
    with pytest.raises(InputError, match="limit of 50 pieces"):
        clip(lines, bars)
