import math

import numpy as np
import pytest

from tests.geometry import hausdorff
from tests.readers.drawings.hpgl.judges import by_hp2xx, from_corner, ink, lines, read

START = b"IN;IP0,0,6000,8000;SP1;"  # P1 and P2 are 10,000 apart


def spans(folder, setup, length=1000):
    found = lines(folder, START + setup + b";PU0,0;PD%d,0;" % length)
    return [(round(line[0][0]), round(line[-1][0])) for line in found]


def test_a_pattern_is_a_share_of_the_plotters_own_diagonal(tmp_path):
    plot, report = read(tmp_path, b"IN;SP1;LT2,4;PU1000,1000;PD3000,1000;PU;SP0;")
    pattern_mm = 0.04 * math.hypot(250, 180)
    assert plot.paths().lengths() == pytest.approx([pattern_mm / 2] * 4 + [50 - 4 * pattern_mm])
    assert not report.warnings


@pytest.mark.parametrize("number", [*range(-8, 0), *range(2, 9)])  # it adds a dot at each corner of type 1
@pytest.mark.parametrize("own", [b"", b"UL%d,40,20,10,30;"], ids=["built in", "UL"])
def test_dashes_lie_where_hp2xx_puts_them(tmp_path, number, own):
    setup = own.replace(b"%d", b"%d" % abs(number)) + b"LT%d,4.3;" % number
    ours = ink(
        tmp_path, START + b"PU0,0;EA4000,4000;" + setup + b"PU100,100;PD2000,100,2900,1640,300,3900;PU;"
    )
    assert hausdorff(from_corner(ours), from_corner(by_hp2xx(tmp_path / "plot.plt"))) < 1.5


@pytest.mark.parametrize(
    ("setup", "expected"),
    [
        (b"LT1,4", [(0, 0), (400, 400), (800, 800)]),
        (b"LT3,5", [(0, 350), (500, 850)]),
        (b"LT4,10", [(0, 800), (900, 900)]),
        (b"LT2,12.5,1", [(0, 250), (500, 750)]),
        (b"LT2,5;LT3", [(0, 350), (500, 850)]),
        (b"LT2,5;LT;LT99", [(0, 250), (500, 750)]),
        (b"LT2,5;IP0,0,12000,16000", [(0, 500)]),
        (b"LT-2,6", [(0, 125), (375, 625), (875, 1000)]),
        (b"UL2,1,2,2;LT2,5", [(0, 100), (300, 600), (800, 1000)]),
        (b"UL2,1,2,2;UL2;LT2,5", [(0, 250), (500, 750)]),
        (b"UL2,100;LT2,5", [(0, 1000)]),
        (b"LT2,5;LT", [(0, 1000)]),
        (b"LT2,5;DF", [(0, 1000)]),
        (b"LT0", [(0, 0), (1000, 1000)]),
    ],
)
def test_dashes_follow_the_manuals(tmp_path, setup, expected):
    assert spans(tmp_path, setup) == expected


def test_a_pattern_runs_on_through_instructions_and_starts_afresh_after_a_lift(tmp_path):
    found = lines(tmp_path, START + b"LT2,4;PD100,0;PD100,300;PU0,900;PD300,900;")
    assert found == [[[0, 0], [100, 0], [100, 100]], [[0, 900], [200, 900]]]


def test_a_window_hides_dashes_without_moving_them(tmp_path):
    assert spans(tmp_path, b"LT2,4;IW100,-9,900,9") == [(100, 200), (400, 600), (800, 900)]


@pytest.mark.parametrize(
    "figure", [b"CI500", b"ER900,700", b"EW800,0,90", b"PD;AR0,500,270", b"FT3,50;RR800,900"]
)
def test_figures_and_hatching_take_the_line_type(tmp_path, figure):
    solid, dashed = (ink(tmp_path, START + setup + figure).lengths().sum() for setup in (b"", b"LT3,.1;"))
    assert np.isclose(dashed / solid, 0.7, atol=0.005)
