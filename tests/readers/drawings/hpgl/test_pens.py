import pytest

from tests.readers.drawings.hpgl.judges import read

LINE = b"PU0,0;PD2000,0;PU;"
RECOLOURED = b"BP;IN;PC1,255,0,0;SP1;%sPC1,0,0,255;%s" % (LINE, LINE)


def pens(folder, content, **options):
    plot, report = read(folder, content, **options)
    assert not report.warnings
    return [(layer.pen, layer.color, round(layer.paths.lengths().sum())) for layer in plot.layers]


def test_a_recoloured_pen_is_two_pens(tmp_path):
    assert pens(tmp_path, RECOLOURED) == [(1, "#ff0000", 50), (2, "#0000ff", 50)]
    assert "pen 1 in #0000ff is drawn by pen 2" in read(tmp_path, RECOLOURED)[1].notes[0]


def test_a_new_colour_takes_no_number_that_the_file_uses_and_an_old_one_returns_to_its_pen(tmp_path):
    content = RECOLOURED + b"PC2,0,9,0;SP2;%sSP1;PC1,255,0,0;%sPC1,0,9,0;%s" % (LINE, LINE, LINE)
    assert pens(tmp_path, content) == [(1, "#ff0000", 100), (3, "#0000ff", 50), (2, "#000900", 100)]


def test_a_coloured_pen_0_draws(tmp_path):
    content = b"BP;IN;NP8;TR0;PC0,200,0,200;SP0;%sSP1;%s" % (LINE, LINE)
    assert pens(tmp_path, content) == [(2, "#c800c8", 50), (1, "#000000", 50)]


def test_giving_a_pen_its_default_colour_changes_nothing(tmp_path):
    assert pens(tmp_path, b"IN;NP8;SP2;%sPC2,255,0,0;%sPC2;%s" % (LINE, LINE, LINE)) == [(2, "#ff0000", 150)]


def test_a_pen_that_drew_before_the_file_showed_itself_as_hpgl2_stays_one_pen(tmp_path):
    assert [pen for pen, _, _ in pens(tmp_path, b"IN;SP2;%sTR0;%s" % (LINE, LINE))] == [2]


def test_colours_are_read_in_their_range(tmp_path):
    assert pens(tmp_path, b"IN;CR0,1,0,1,0,100;PC1,1,0,20;SP1;" + LINE) == [(1, "#ff0033", 50)]


@pytest.mark.parametrize(("pens_by", "numbers"), [("layer", [1, 7]), ("color", [1, 2]), ("none", [1])])
def test_the_user_may_choose_what_makes_a_pen(tmp_path, pens_by, numbers):
    found = pens(tmp_path, RECOLOURED + b"PC7,255,0,0;SP7;" + LINE, pens_by=pens_by)
    assert [pen for pen, _, _ in found] == numbers and sum(length for _, _, length in found) == 150


def test_shades_do_not_ask_for_a_pen_each(tmp_path):
    plot, report = read(tmp_path, b"IN;SP3;" + b"".join(b"PC3,%d,0,0;" % red + LINE for red in range(99)))
    assert [layer.pen for layer in plot.layers] == [3] and "99 colours" in report.notes[0]


def test_a_wide_line_gets_a_note(tmp_path):
    assert "up to 4 mm wide (PW)" in read(tmp_path, b"IN;SP1;PW4;" + LINE)[1].notes[0]
