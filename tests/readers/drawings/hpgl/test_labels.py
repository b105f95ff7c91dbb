import numpy as np
import pytest

from tests.readers.drawings.hpgl.judges import ink, lines, read
from tests.readers.reading import drawing, saved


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
    "template",
    [
        b"IN;\nSP2;\nPU1000,4000;\nLBNorth field%s;\nPU4000,4000;\nPD5000,5000;\nPU;\nSP0;\n",
        b"IN\r\nSP2\r\nLBNorth field%s\r\nSP1\r\nPU4000,4000\r\nPD5000,5000\r\n",
        b"INSP1LBNorth field%sPU4000,4000PD5000,5000",
        b"IN;SP1;LBNorth field%s;PU4000,4000;PD5000,5000;LBSouth; east\x03",
        b"IN;SP1;PD9,9;LBNorth field%s",
    ],
    ids=["semicolons", "lines", "run together", "before another", "last"],
)
def test_a_label_without_a_terminator_is_named_and_the_rest_is_drawn(tmp_path, template):
    (warning,) = read(tmp_path, template % b"")[1].warnings
    assert 'the label "North field" has no terminator' in warning
    assert lines(tmp_path, template % b"") == lines(tmp_path, template % b"\x03")
    assert not read(tmp_path, template % b"\x03")[1].warnings


def test_an_ended_label_may_quote_instructions(tmp_path):
    plot, report = read(tmp_path, b"IN;SP1;SI1,1;LBa;PU10,20;\x03SP2;PD;")
    assert plot.layers[1].paths.points[0] == pytest.approx((10 * 15, 0)) and not report.warnings


@pytest.mark.parametrize("symbol", [b"*", b"o", b"X"])
def test_a_symbol_is_centred_on_each_point_with_the_pen_up_or_down(tmp_path, symbol):
    content = b"IN;SP1;SI.2,.2;SM" + symbol + b";PU1000,1000;PD2000,1000;PR0,1000;SM;PR900,0;"
    *marks, line = ink(tmp_path, content)
    assert line.tolist() == [[1000, 1000], [2000, 1000], [2000, 2000], [2900, 2000]]
    for points, centre in zip(np.concatenate(marks).reshape(3, -1, 2), line, strict=False):
        assert (points.min(axis=0) + points.max(axis=0)) / 2 == pytest.approx(centre)
        assert 30 < np.ptp(points, axis=0).max() <= 80.001


def test_labels_and_symbols_are_never_dashed(tmp_path):
    content = b"IN;SP1;%sSM#;PU99,99;LBHill\x03"
    assert lines(tmp_path, content % b"LT2,.1;") == lines(tmp_path, content % b"")


def test_a_users_character_lies_on_the_manuals_grid(tmp_path):
    found = lines(tmp_path, b"IN;SP1;SI1,2;PU100,100;UC0,8,99,4,0,0,-8,-99,-4,0;PD;")
    assert found == [[[100, 900], [500, 900], [500, 100]], [[700, 100]]]


@pytest.mark.parametrize(
    ("content", "end"),
    [
        (b"SI1,2;DV1;LBab\x03", (0, -3200)),
        (b"SI1,2;DV1;LBab\r\n\x03", (-600, 0)),
        (b"SI1,2;LO18;LBab\r\x03", (0, 0)),
        (b"SI1,2;BLab\x03PB;PB;", (2400, 0)),
        (b"BP;SD2,0,3,10;LB0123456789\x03", (1010, 0)),
    ],
)
def test_text_advances_by_its_path_and_pitch(tmp_path, content, end):
    assert lines(tmp_path, b"IN;SP1;" + content + b"PD;")[-1] == [pytest.approx(end, abs=7)]


@pytest.mark.parametrize("label", [b"LB\xc3\xa9", b"CA7;LB\x0eE\x0f", b"NP8;LB\xc5", b"SD1,14;LB\xe9"])
def test_an_accented_letter_is_the_same_in_every_character_set(tmp_path, label):
    assert lines(tmp_path, b"IN;SP1;SI1,1;%s\x03" % label) == lines(tmp_path, b"IN;SP1;SI1,1;LB\xe9\x03")
