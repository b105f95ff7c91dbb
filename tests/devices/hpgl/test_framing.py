"""A profile's own start and end sequences."""

import pytest

from plotterd.devices.hpgl.encoder import encode
from plotterd.errors import InputError
from tests.devices.bench import Bench, profile_with

OWN = {"start": "\x1b.(\x1b.I81;;17: in; fs 3; !FS80", "end": "PU 3000, 2000;SP0;PG;NR;IN;\x1b.)"}


def test_a_file_begins_and_ends_with_the_profiles_sequences():
    lines = encode(Bench("hp7475a", hpgl=OWN | {"line_breaks": True}).load().plan).decode().split("\n")
    assert lines[:7] == ["\x1b.(", "\x1b.I81;;17:", "IN;", "FS3;", "!FS80;", "PS4;", "SP1;"]
    assert lines[-8:] == ["PU;", "PA3000,2000;", "SP0;", "PG;", "NR;", "IN;", "\x1b.)", ""]


@pytest.mark.parametrize("write_only", [False, True])
def test_a_live_plot_parks_where_the_end_sequence_says(write_only):
    bench = Bench("hp7475a", hpgl=OWN | {"write_only": write_only}).load()
    assert bench.plot()
    bench.wait(30)
    assert bench.emulator.faults == []
    assert (bench.pen.x_mm, bench.pen.y_mm) == pytest.approx((3000 * 0.02488, 2000 * 0.02488))
    assert max(bench.gap_mm(), bench.stray_mm()) <= bench.rounding_mm


@pytest.mark.parametrize("key", ["start", "end"])
@pytest.mark.parametrize(
    "text",
    [
        *("PD;", "pd100,100;", "INPD;", "IN PD;", "IN;\nPD", "FS1PD;", "P D;", "PA9,9;", "PR9,9;", "CI50;"),
        *("SC0,1,0,1;", "IP0,0,9,9;", "RO90;", "IW0,0,9,9;", "LT2;", "LBhello\x03", "PE<=abc;", "SM*;"),
        *(
            "OA;",
            "\x1b.B",
            "\x1b.K",
            "\x1b.I81;;17PD;",
            "PU1,2,3,4;",
            "PU1.5,2;",
            "PU1;",
            "VS5;",
            "PS4;",
            "É;",
        ),
    ],
)
def test_a_sequence_can_neither_draw_nor_shift_the_plot(key, text):
    with pytest.raises(InputError, match=f"`{key}`"):
        profile_with("hp7475a", hpgl={key: text})


@pytest.mark.parametrize("text", ["PG;", "PU10,10;", "NR;"])
def test_a_start_sequence_holds_nothing_that_would_spoil_a_resumed_plot(text):
    with pytest.raises(InputError, match="`start` may hold only"):
        profile_with("hp7475a", hpgl={"start": text})


def test_an_end_outside_the_papers_limits_is_refused_before_any_ink():
    keys = {"end": "PU16000,0;SP0;"}
    assert encode(Bench("hp7475a", "a3", hpgl=keys).load().plan).endswith(b"PA16000,0;SP0;\n")
    bench = Bench("hp7475a", "a4", hpgl=keys).load()
    for deliver in (bench.plot, lambda: encode(bench.plan)):
        with pytest.raises(InputError, match="moves to 16000,0"):
            deliver()
    assert bench.pen.marks == 0
