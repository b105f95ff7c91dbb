import numpy as np
import pytest
import shapely
from ezdxf.addons.hpgl2 import api as hpgl2

from plotterd.paths import Paths
from plotterd.readers.drawings.fills.options import FillOptions
from tests.readers.drawings.hpgl.judges import by_hp2xx, ink, lines, read

START = b"IN;IP0,0,6000,8000;SP1;PU1000,1000;"
SQUARE = b"PD3000,1000,3000,3000,1000,3000,1000,1000;"
INNER = b"1500,1500;PD2500,1500,2500,2500,1500,2500,1500,1500;"  # runs the same way
HOLED = shapely.box(1000, 1000, 3000, 3000) - shapely.box(1500, 1500, 2500, 2500)
PEN = 12  # units in 0.3 mm


def assert_covers(paths, region, pen=PEN):
    """The pen stays in the region, and inks all of it."""
    inked = shapely.union_all(shapely.buffer(paths.to_shapely_array(), 0.501 * pen, quad_segs=2))
    assert region.buffer(1).covers(paths.to_shapely())
    assert (region - inked).area < 0.002 * region.area
    assert paths.lengths().sum() < region.area / pen + 2 * region.length


@pytest.mark.parametrize(
    ("shape", "region"),
    [
        (b"RA3000,2000;", shapely.box(1000, 1000, 3000, 2000)),
        (b"FT2;RR-500,700;", shapely.box(500, 1000, 1000, 1700)),
        (b"RR900,3;", shapely.box(1000, 1000, 1900, 1003)),
        (b"WG900,0,90;", shapely.Point(1000, 1000).buffer(900, 18) & shapely.box(1000, 1000, 2000, 2000)),
        (b"PM0;CI900;CI400;PM2;FP;", shapely.Point(1000, 1000).buffer(650, 18).boundary.buffer(250, 18)),
        (b"PM0;" + SQUARE + b"PM1;PU" + INNER + b"PM2;FP;", HOLED),
        (b"PM0;" + SQUARE + b"PM1;PD" + INNER + b"PM2;FP0;", HOLED),
        (b"PM0;" + SQUARE + b"PU" + INNER + b"PM2;FP;", HOLED),
        (b"PM0;" + SQUARE + b"PM1;PU" + INNER + b"PM2;FP1;", shapely.box(1000, 1000, 3000, 3000)),
        (b"PM0;" + SQUARE.replace(b"PD", b"PU") + b"PM2;FP;", shapely.box(1000, 1000, 3000, 3000)),
        (b"IW0,0,1500,9000;RA3000,2000;", shapely.box(1000, 1000, 1500, 2000)),
    ],
    ids=["RA", "RR", "thin", "WG", "circles", "hole", "pen down", "no PM1", "nonzero", "pen up", "window"],
)
def test_a_solid_fill_inks_its_shape_and_no_more(tmp_path, shape, region):
    assert_covers(ink(tmp_path, START + shape), region)
    assert not read(tmp_path, START + shape)[1].warnings


def test_a_fill_covers_what_ezdxf_fills(tmp_path):
    content = START + b"PM0;PD3000,1200,2000,1900,2600,3000,900,2500,1000,1000;PM1;PU1300,1500;"
    content += b"PD1700,1500,1400,2200,1300,1500;PM2;FP;"
    ((_, _, rings),) = hpgl2.record_plotter_output(b"\x1b%1B" + content, hpgl2.MergeControl.NONE).recordings()
    shell, hole = ([point.xyz[:2] for point in ring.to_path().flattening(1)] for ring in rings)
    assert_covers(ink(tmp_path, content), shapely.Polygon(shell, [hole]))


@pytest.mark.parametrize("shape", [b"RA3000,2950;", b"PM0;" + SQUARE + b"PM1;PU" + INNER + b"PM2;FP;"])
def test_hatching_has_the_slant_and_the_spacing_that_hp2xx_gives_it(tmp_path, shape):
    """It leaves parts of shapes bare, and measures along y what the manuals measure across the lines."""

    def slant_and_spacing(paths):
        starts = paths.starts @ (1, 1j)
        slant = np.median(np.angle(paths.ends @ (1, 1j) - starts) % np.pi)
        gaps = np.diff(np.sort((starts * np.exp(-1j * slant)).imag))
        return slant, np.median(gaps[gaps > 1])

    ours = ink(tmp_path, START + b"FT3,40,30;" + shape)
    slant, spacing = slant_and_spacing(Paths.from_lines(by_hp2xx(tmp_path / "plot.plt")))
    assert slant_and_spacing(ours) == pytest.approx((slant, spacing / np.cos(slant)), rel=0.01)


@pytest.mark.parametrize(
    ("setup", "spacing", "angles"),
    [
        (b"FT3,80,30", 80, [30]),
        (b"FT4,50,45", 50, [45, 135]),
        (b"FT3", 100, [0]),
        (b"FT3,80,90;FT1;FT4", 80, [0, 90]),
        (b"SC0,600,0,100;FT3,7,60;SC", 70, [60]),
        (b"FT10,25", 4 * PEN, [0]),
        (b"PT.5;FT10,50", 40, [0]),
        (b"PT.5;SP2;FT10,50", 2 * PEN, [0]),
        (b"RF3,2,2,0,0,1,0;FT11,3", 4 * PEN, [0]),
        (b"FT21,6", 54.187, [45, 135]),
    ],
)
def test_hatching_has_its_spacing_and_angle(tmp_path, setup, spacing, angles):
    paths = ink(tmp_path, START + setup + b";RA3000,3000;")
    starts, ends = paths.starts @ (1, 1j), paths.ends @ (1, 1j)
    found = np.round(np.angle(ends - starts, deg=True)) % 180
    assert sorted(set(found[starts != ends])) == angles
    for angle in angles:
        across = np.sort((starts[found == angle] * np.exp(-1j * np.radians(angle))).imag)
        assert np.diff(across) == pytest.approx(spacing, abs=0.01)
    assert paths.lengths().sum() == pytest.approx(len(angles) * 2000**2 / spacing, rel=0.03)


@pytest.mark.parametrize("angle", [0, 45, 120, 270])
def test_a_hatch_line_passes_through_the_anchor(tmp_path, angle):
    paths = ink(tmp_path, START + b"AC1234,1567;FT3,300,%d;RA3000,3000;" % angle)
    assert paths.to_shapely().distance(shapely.Point(1234, 1567)) < 1e-6


@pytest.mark.parametrize("enlarging", [{"scale": 4.0}, {"fit_mm": 100.0}])
def test_enlarging_widens_a_hatching_but_leaves_a_solid_fill_solid(tmp_path, enlarging):
    assert len(ink(tmp_path, START + b"FT3,100;RR1000,1000;", **enlarging)) == 10
    solid = ink(tmp_path, START + b"RR1000,1000;", **enlarging)
    assert len(np.unique(solid.points[:, 1].round(3))) == pytest.approx(100 / 0.3, abs=3)


def test_a_side_made_with_the_pen_up_bounds_the_fill_but_is_not_edged(tmp_path):
    polygon = START + b"PM0;PD3000,1000;PU3000,3000;PD1000,3000;PU;PM2;"
    assert lines(tmp_path, polygon + b"EP;") == [[[1000, 1000], [3000, 1000]], [[3000, 3000], [1000, 3000]]]
    assert_covers(ink(tmp_path, polygon + b"FP;"), shapely.box(1000, 1000, 3000, 3000))


def test_the_buffer_outlasts_a_fill_and_its_edge_is_drawn_once(tmp_path):
    filled = START + b"RR100,100;"
    assert ink(tmp_path, filled + b"EP;").lengths().sum() == pytest.approx(
        ink(tmp_path, filled).lengths().sum()
    )
    assert read(tmp_path, filled + b"SP2;EP;EP;")[0].layers[1].paths.lengths() == pytest.approx([10, 10])


@pytest.mark.parametrize("white", [b"SP0", b"PC2,255,255,255;SP2", b"FT10,0"])
def test_opaque_white_hides_earlier_ink_only(tmp_path, white):
    plot = b"IN;%s;SP1;PU0,50;PD400,50;PU100,0;" + white + b";RA300,100;SP1;PU0,60;PD400,60;"
    assert ink(tmp_path, plot % b"TR0").lengths() == pytest.approx([100, 100, 400])
    assert ink(tmp_path, plot % b"TR1").lengths() == pytest.approx([400, 400])
    assert ink(tmp_path, plot % b"TR0;IW0,0,200,99").lengths() == pytest.approx([100, 200], abs=0.01)


@pytest.mark.parametrize("options", [FillOptions(fill_spacing_mm=1.0), FillOptions(pen_width_mm=1.0)])
def test_the_users_pen_spaces_a_solid_fill(tmp_path, options):
    assert_covers(
        ink(tmp_path, START + b"RR800,800;", fills=options), shapely.box(1000, 1000, 1800, 1800), 40
    )


def test_solid_fills_hide_earlier_ink_on_request(tmp_path):
    content = b"IN;SP1;PU0,50;PD400,50;PU100,0;SP2;RA200,100;FT3;RA300,100;"
    plot, _ = read(tmp_path, content, fills=FillOptions(hide_covered=True))
    assert plot.layers[0].paths.lengths() == pytest.approx([2.5, 5])
