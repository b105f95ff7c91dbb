import re
import shutil
import subprocess

import numpy as np
import pytest
from ezdxf.addons.hpgl2 import api as hpgl2

from plotterd.errors import InputError
from plotterd.readers.drawings.formats import is_drawing
from tests.geometry import hausdorff
from tests.readers.reading import drawing, saved

CLEAN = b"IN;SP1;PU1000,1000;PD1100,1000,1100,900;PU;SP0;"
CORNER = [[1000, 1000], [1100, 1000], [1100, 900]]
COMMON = {
    "absolute": b"PU100,100;PD900,100,900,700;PU;PA50,50;PD;PA70,2000;PU;",
    "relative": b"PU500,500;PR;PD100,0,0,300,-250,40;PU30,30;PD5,500;PA;PD0,0;PU;",
    "scaled": b"IP1000,1000,5000,3000;SC-10,10,0,100;PU-5,10;PD5,90,7.5,20;PR;PD1,1;PU;",
    "circle": b"PU2000,2000;CI500;PD2100,2900;PU;",
    "arcs": b"PU2000,2000;PD;AA1500,2000,135;AR0,400,-200;PU;",
    "curves": b"PU100,100;PD;BZ300,900,800,-200,1200,500;BR100,0,200,300,50,600;PU;",
    "encoded": b"PE7<=O]`O]`Ge__He;PE\x4f\xde\x47\xc2<\x47\xc2\xbf\x48\xc2\x4f\xde;PU;",
    "polygon": b"PU100,100;PM0;PD900,100,500,800,100,100;PM2;PU;EP;",
}
HP2XX_ONLY = {
    "rectangles": b"PU100,100;EA900,500;PU1000,1000;ER-300,200;",
    "wedge": b"PU2000,2000;EW800,30,100;",
    "coarse circle": b"PU2000,2000;CI900,45;",
}


def read(folder, content, **options):
    """In plotter units."""
    return drawing(saved(folder / "plot.plt", content), hpgl_unit_mm=1.0, **options)


def lines(folder, content):
    return [line.round(6).tolist() for line in read(folder, content)[0].paths()]


def by_ezdxf(content):
    player = hpgl2.record_plotter_output(b"\x1b%1B" + content, hpgl2.MergeControl.NONE)
    found = []
    for _, _, data in player.recordings():
        if isinstance(data, list | tuple):
            found += [np.array([p.xyz[:2] for p in path.to_path().flattening(0.05)]) for path in data]
        else:
            found.append(data.np_vertices())
    return found


def by_hp2xx(path):
    """Its gnuplot output, which is in millimetres from the lower left of the ink."""
    if not shutil.which("hp2xx"):
        pytest.skip("hp2xx is not installed")
    text = subprocess.check_output(["hp2xx", "-q", "-t", "-m", "gpt", "-f", "-", path], text=True)
    blocks = [re.findall(r"(?m)^\s*(-?[\d.]\S*)\s+(\S+)\s*$", block) for block in text.split("\n\n")]
    return [np.array(block, dtype=float) * 40 for block in blocks if len(block) > 1]


def from_corner(paths):
    low = np.concatenate(list(paths)).min(axis=0)
    return [line - low for line in paths]


@pytest.mark.parametrize("name", COMMON)
def test_the_ink_is_where_ezdxf_puts_it(tmp_path, name):
    content = b"IN;SP1;" + COMMON[name]
    assert hausdorff(read(tmp_path, content)[0].paths(), by_ezdxf(content)) < 1


@pytest.mark.parametrize("name", COMMON | HP2XX_ONLY)
def test_the_ink_has_the_shape_that_hp2xx_gives_it(tmp_path, name):
    ours = read(tmp_path, b"IN;SP1;" + (COMMON | HP2XX_ONLY)[name])[0].paths()
    assert hausdorff(from_corner(ours), from_corner(by_hp2xx(tmp_path / "plot.plt"))) < 1.5


def test_a_real_plot_agrees_with_both(real_data):
    path = real_data / "demo-g.hpgl"
    ours = drawing(path, hpgl_unit_mm=1.0)[0].paths()
    assert hausdorff(ours, by_ezdxf(path.read_bytes())) < 1e-6
    assert hausdorff(from_corner(ours), from_corner(by_hp2xx(path))) < 1


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.lower(),
        CLEAN.replace(b";", b"\r\n").replace(b",", b" "),
        CLEAN.replace(b";", b",;").replace(b"0,1", b"0.0,\n1"),
        CLEAN.replace(b"PD", b"P D"),
        b"\x03INSP1PAPU1000,1000PRPD+100+0+0-100PU",
        b"\x1b.(;\x1b.I81;;17:\x1b.N;19:" + CLEAN.replace(b"11", b"1\x1b.B1", 1) + b"\x1b.)",
        b"\x1b%-12345X@PJL JOB\n@PJL ENTER LANGUAGE=HPGL2\n" + CLEAN + b"\x1b%-12345X@PJL EOJ\n",
        b"\x1bE\x1b&l1OPD5,5\x1b%1B" + CLEAN + b"\x1b%0APD9,9 page 1\x1bE",
        b'BP1,"PD5,5;";CO"PD7,7";' + CLEAN,
        b"IN;SP1;PE7<=O]`O]`Ge__He;",
        CLEAN.decode().encode("utf-16"),
    ],
    ids=range(11),
)
def test_every_dialect_gives_the_same_ink(tmp_path, content):
    assert lines(tmp_path, content) == [CORNER]
    assert is_drawing(saved(tmp_path / "no suffix", content))


def test_an_arc_through_three_points_lies_on_their_circle(tmp_path):
    (arc,) = np.array(lines(tmp_path, b"IN;PU1500,1000;PD;AT1000,500,1300,1400;"))
    assert np.hypot(*(arc - 1000).T) == pytest.approx(500)
    assert arc[1, 1] < 1000 and arc[-1].tolist() == [1300, 1400]


def test_a_window_cuts_lines_at_its_edge(tmp_path):
    ink = lines(tmp_path, b"IN;IW100,0,200,500;PU0,0;PD300,300;")
    assert np.array(ink) == pytest.approx(np.array([[[100, 100], [200, 200]]]), abs=0.01)


@pytest.mark.parametrize(("paper", "point"), [(b"PS4", [200, 7721 - 100]), (b"PS0", [16158 - 200, 100])])
def test_rotation_follows_the_7475a(tmp_path, paper, point):
    assert lines(tmp_path, b"IN;" + paper + b";RO90;PU100,200;PD;PU;") == [[point]]


def test_pens_make_layers_and_a_lowered_pen_a_dot(tmp_path):
    plot, _ = read(tmp_path, b"IN;PC3,255,0,0;PW0.5,3;SP3;PU5,5;PD;PU;SP1;PD9,9;PU;SP3;PD20,9;")
    assert [(layer.pen, layer.paths.counts.tolist()) for layer in plot.layers] == [(3, [1, 2]), (1, [2])]
    assert (plot.layers[0].color, plot.layers[0].width_mm) == ("#ff0000", 0.5)


def test_a_unit_is_a_fortieth_of_a_millimetre(tmp_path):
    assert drawing(saved(tmp_path / "a.hpgl", CLEAN))[0].paths().bounds() == (25, 22.5, 27.5, 25)


def test_a_label_fills_its_cells_and_moves_the_pen(tmp_path):
    path = saved(tmp_path / "a.hpgl", b"IN;SP1;SI1,2;DI0,1;DT*,1;PU4000,400;LBH;PU H*SP2;PD;PU;")
    letters, dot = (layer.paths for layer in drawing(path)[0].layers)
    assert dot.points[0] == pytest.approx((100, 10 + 6 * 15))
    left, bottom, _, top = letters.bounds()
    assert left == pytest.approx(80, abs=0.5) and 10 <= bottom < 12 and 93 < top <= 95


def test_a_new_line_of_a_label_starts_two_heights_down(tmp_path):
    plot, _ = drawing(saved(tmp_path / "a.hpgl", b"IN;SI1,2;PU400,4000;LBone\r\nab\x03SP2;PD;"))
    assert plot.layers[1].paths.points[0] == pytest.approx((10 + 2 * 15, 100 - 2 * 20))


@pytest.mark.parametrize(
    ("extra", "warning"),
    [
        (b"ZZ10;ZZ20;SV1,50;", "skipped the instructions ZZ (2 times), SV."),
        (b"PU1,2,3;CI;LT9;LT2,0;FT7;PT9;UL1,0;EA1,2,3,4;", "in PU, CI, LT (2 times), FT, PT, UL, EA."),
        (b"SP1;PM0;PD5,5;", "a polygon (PM0) that it never ends"),
        (b"SP1;RF1,2,1,0,1;FT11,1;RA50,50;", "drawn as plain shading"),
        (b"SP1;CS33;LB[\x03", "character set 33"),
        (b"SP1;LB\xa5\x03", 'drawn as "?": \xa5'),
        (b"SP2;PC2,255,255,255;PD5,5;", "white lines"),
        (b"\x1b%0ATitle", "text in PCL"),
        (b"\x1b%0A\x1b*b6W\x0cPD5,5", "a raster image in PCL"),
        (b"SC0,1,0,1;", "those of an HP 7475A were assumed"),
        (b"PD5,5;", "with no pen"),
    ],
)
def test_what_is_skipped_or_assumed_is_named(tmp_path, extra, warning):
    assert warning in read(tmp_path, CLEAN + extra)[1].warnings[0]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("curve.plt", "set terminal png\nplot sin(x) with lines\n"),
        ("survey.txt", "1,500.2,300.1,12.2,SP\n2,510.2,307.1,12.9,IP\n3,1,2,3,PA\n" * 9),
        ("survey.txt", "SP1 500.2 300.1 12.2\nPA2 510.2 307.1 12.9\n" * 9),
    ],
    ids=range(3),
)
def test_other_text_is_not_taken_for_hpgl(tmp_path, name, text):
    assert not is_drawing(saved(tmp_path / name, text))


def test_a_plot_without_ink_is_refused(tmp_path):
    with pytest.raises(InputError, match="nothing that a pen can draw"):
        read(tmp_path, b"IN;SP1;PU5,5;SP0;")
