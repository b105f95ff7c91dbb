import numpy as np
import pytest

from plotterd.errors import InputError
from plotterd.readers.drawings.formats import is_drawing
from tests.geometry import hausdorff
from tests.readers.drawings.hpgl.judges import by_ezdxf, by_hp2xx, from_corner, ink, lines, read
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
    "edged again": b"PU100,100;PM0;PD900,100,500,800,100,100;PM1;PD400,200,600,200,500,400,400,200;PM2;EP;",
    "ticks": b"IP0,0,4000,2000;TL5,2;PU500,500;PD;XT;PA900,500;YT;PU;",
    "coarse circle": b"PU2000,2000;CI900,45;",
}


@pytest.mark.parametrize("name", COMMON)
def test_the_ink_is_where_ezdxf_puts_it(tmp_path, name):
    content = b"IN;SP1;" + COMMON[name]
    assert hausdorff(ink(tmp_path, content), by_ezdxf(content)) < 1


@pytest.mark.parametrize("name", COMMON | HP2XX_ONLY)
def test_the_ink_has_the_shape_that_hp2xx_gives_it(tmp_path, name):
    ours = ink(tmp_path, b"IN;SP1;" + (COMMON | HP2XX_ONLY)[name])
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
    found = lines(tmp_path, b"IN;IW100,0,200,500;PU0,0;PD300,300;")
    assert np.array(found) == pytest.approx(np.array([[[100, 100], [200, 200]]]), abs=0.01)


@pytest.mark.parametrize(("paper", "point"), [(b"PS4", [200, 7721 - 100]), (b"PS0", [16158 - 200, 100])])
def test_rotation_follows_the_7475a(tmp_path, paper, point):
    assert lines(tmp_path, b"IN;" + paper + b";RO90;PU100,200;PD;PU;") == [[point]]


def test_pens_make_layers_and_a_lowered_pen_a_dot(tmp_path):
    plot, _ = read(tmp_path, b"IN;PC3,255,0,0;PW0.5,3;SP3;PU5,5;PD;PU;SP1;PD9,9;PU;SP3;PD20,9;")
    assert [(layer.pen, layer.paths.counts.tolist()) for layer in plot.layers] == [(3, [1, 2]), (1, [2])]
    assert (plot.layers[0].color, plot.layers[0].width_mm) == ("#ff0000", 0.5)


def test_a_unit_is_a_fortieth_of_a_millimetre(tmp_path):
    assert drawing(saved(tmp_path / "a.hpgl", CLEAN))[0].paths().bounds() == (25, 22.5, 27.5, 25)


@pytest.mark.parametrize(
    ("extra", "warning"),
    [
        (b"ZZ10;ZZ20;SV1,50;", "skipped the instructions ZZ (2 times), SV."),
        (b"PU1,2,3;CI;LT9;LT2,0;FT7;PT9;UL1,0;EA1,2,3,4;", "in PU, CI, LT (2 times), FT, PT, UL, EA."),
        (b"PS500,500;SP1;PU0,0;PD9000,0;", "That is most of it"),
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


def test_what_leaves_no_ink_brings_no_warning(tmp_path):
    _, report = read(tmp_path, b'BP;CO"a note";NP8;EC;MC0;TR0;QL50;OP;CA7;SV;VS10;LA1,4;' + CLEAN + b"PG;")
    assert not report.warnings
    assert len(report.notes) == 1 and "VS, LA had no effect" in report.notes[0]


PAGES = [b"SP1;PU0,0;PD%d,0;PU;" % length for length in (100, 200, 300)]


@pytest.mark.parametrize(
    "content",
    [
        b"IN;PG;" + b"PG;PG1;".join(PAGES) + b"PG;SP0;PD;",
        b"IN;" + b"AF;".join(PAGES),
        b"".join(b"BP;IN;" + page for page in PAGES),
        b"\x1bE" + b"".join(b"\x1b%0BIN;" + page + b"\x1b%0A\x0c" for page in PAGES),
        b"".join(b"\x1bE\x1b%0BIN;" + page + b"\x1b%0A" for page in PAGES),
    ],
    ids=["PG", "AF", "BP", "form feed", "reset"],
)
def test_one_page_is_drawn(tmp_path, content):
    plot, report = read(tmp_path, content)
    assert plot.paths().lengths().tolist() == [2.5]
    assert report.notes == ["plot.plt has 3 pages, and the first is drawn. For the next, give --page 2."]
    assert not report.warnings
    assert ink(tmp_path, content, page=3).lengths().tolist() == [300]
    with pytest.raises(InputError, match="has 3 pages, so there is no --page 4"):
        read(tmp_path, content, page=4)


def test_plots_on_one_pcl_page_are_drawn_together(tmp_path):
    content = b"".join(b"\x1b%0BBPIN" + page + b"\x1b%0A\r" for page in PAGES)
    assert ink(tmp_path, content).lengths().tolist() == [100, 200, 300]


def test_ink_beyond_the_plot_size_is_cut_with_a_note(tmp_path):
    plot, report = read(
        tmp_path, b"IN;PS8000,6000;SP1;PU1000,1000;PD3000,1000;PU20000,20000;PD20400,20000;PU;"
    )
    assert plot.paths().lengths().sum() == pytest.approx(50)
    assert "10.0 mm of line lies outside its plot size (PS)" in report.notes[0]


@pytest.mark.parametrize(
    ("setup", "far_corner"),
    [
        (b"PS8000,6000", (8000, 6000)),
        (b"PS6000,8000", (8000, 6000)),
        (b"PS8000,6000;RO180", (8000, 6000)),
        (b"PS8000", (8000, 20000)),
        (b"PS4", (20000, 20000)),
    ],
)
def test_the_plot_sizes_longer_side_is_along_x(tmp_path, setup, far_corner):
    found = ink(tmp_path, b"IN;" + setup + b";PU0,9;PD20000,9;PU9,0;PD9,20000;")
    assert found.bounds() == pytest.approx((0, 0, *far_corner), abs=0.01)


def test_an_upright_plot_that_fits_its_size_as_written_is_whole(tmp_path):
    assert lines(tmp_path, b"IN;PS6000,8000;PD5000,7500;") == [[[0, 0], [5000, 7500]]]


def test_a_turned_hpgl2_sheet_has_its_scaling_points_turned_too(tmp_path):
    assert lines(tmp_path, b"IN;PS8000,6000;RO90;IP;SC0,1,0,1;PU0,0;PD1,1;") == [[[8000, 0], [0, 6000]]]
