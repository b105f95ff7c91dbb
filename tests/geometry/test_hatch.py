import numpy as np
import pytest
import shapely

from plotterd.errors import InputError
from plotterd.geometry.areas import Areas
from plotterd.geometry.hatch import LONGEST_LINK, hatch
from plotterd.paths import Box, Paths
from tests.geometry import farthest, hausdorff, segments
from tests.geometry.tangles import tangled_areas

SQUARE = Areas.from_box(Box(0, 0, 4, 4))


def ruled(shape, spacing, angle_deg, offset):
    along = np.exp(1j * np.radians(angle_deg))
    ends = (1j * (np.arange(-80, 80)[:, None] + offset) * spacing + [-50, 50]) * along
    return Paths.from_shapely(shapely.intersection(shapely.linestrings(ends.real, ends.imag), shape))


@pytest.mark.parametrize("on_lattice", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_hatching_is_the_lattice_cut_by_shapely(seed, on_lattice):
    random = np.random.default_rng(seed)
    areas, shapes = tangled_areas(random, 6, on_lattice)
    spacings, angles = random.uniform(0.4, 1, 6), [0, 90, *random.uniform(0, 180, 4)]
    lines, sources = hatch(areas, spacings, angles, offset=0.3)
    for k, shape in enumerate(shapes):
        own, expected = lines.take(sources == k), ruled(shape, spacings[k], angles[k], 0.3)
        assert own.lengths().sum() == pytest.approx(expected.lengths().sum())
        assert hausdorff(own, expected, samples=1) < 1e-7


@pytest.mark.parametrize("on_lattice", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_links_lose_no_line_stay_in_the_shape_and_save_lifts(seed, on_lattice):
    areas, shapes = tangled_areas(np.random.default_rng(seed), 4, on_lattice)
    plain, linked = (hatch(areas, 0.25, 30 * seed, offset=0.1, link=link) for link in (False, True))
    assert len(linked.paths) < len(plain.paths) / 3
    for k, shape in enumerate(shapes):
        lines, strokes = (pieces.paths.take(pieces.sources == k) for pieces in (plain, linked))
        assert farthest(lines, strokes, samples=1) < 1e-9
        assert shape.buffer(1e-7).covers(shapely.multilinestrings(segments(strokes)))
        added = strokes.lengths().sum() - lines.lengths().sum()
        assert 0 <= added <= (len(lines) - len(strokes)) * LONGEST_LINK * 0.25


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("seam", range(0, 64, 9))
def test_a_disc_is_one_stroke_wherever_its_ring_starts(seam, step):
    ring = 2 * np.exp(2j * np.pi * np.roll(np.arange(64), seam)[::step] / 64)
    strokes = hatch(Areas.from_rings(Paths.from_lines([ring])), 0.3, 20, link=True).paths
    assert len(strokes) == 1
    assert strokes.to_shapely().is_simple


@pytest.mark.parametrize("angle_deg", [0, 90, 45, 270])
def test_areas_that_share_edges_are_hatched_as_their_union_is(angle_deg):
    quarters = Areas.from_shapely([shapely.box(x, y, x + 2, y + 2) for x in (0, 2) for y in (0, 2)])
    parts, whole = (hatch(areas, 1, angle_deg).paths for areas in (quarters, SQUARE))
    assert parts.lengths().sum() == pytest.approx(whole.lengths().sum())
    assert hausdorff(parts, whole) < 1e-9
    assert len(hatch(Areas.from_rings(quarters.rings, [4], "nonzero"), 1, angle_deg).paths) == len(whole)


def test_rings_far_apart_need_no_memory_for_the_rows_between():
    rings = Paths.from_shapely([shapely.box(0, 1e9, 3, 1e9 + 2), shapely.box(0, 0, 3, 2)])
    lines = hatch(Areas.from_rings(rings, [2]), 1, 0, offset=0.5).paths
    assert lines.starts.tolist() == [[0, 0.5], [0, 1.5], [0, 1e9 + 0.5], [0, 1e9 + 1.5]]


@pytest.mark.parametrize("rings", [[], [[(0, 0), (4, 4)]], [[(1, 0)]], [[(0, 0.1), (1, 0.1), (1, 0.2)]]])
def test_shapes_without_room_for_a_line_get_none(rings):
    assert len(hatch(Areas.from_rings(Paths.from_lines(rings)), 1, 0, link=True).paths) == 0


@pytest.mark.parametrize(
    ("spacing", "message"),
    [
        (1e-9, "4,000,000,000 lines.*limit is 10,000,000"),
        (1e-320, "too fine"),
        (0, "more than 0"),
        (np.nan, "finite"),
        ([1, 2], "each area"),
    ],
)
def test_a_spacing_that_cannot_be_drawn_is_refused(spacing, message):
    with pytest.raises(InputError, match=message):
        hatch(SQUARE, spacing, 0)
