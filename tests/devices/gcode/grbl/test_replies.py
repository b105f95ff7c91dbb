import random

import pytest

from plotterd.devices.gcode.grbl.replies import in_words, is_banner, is_remark, parse_status

REPORTS = {
    "<Run|MPos:27.500,5.000,0.000|Bf:14,128|FS:3000,500|WCO:10.000,5.000,0.000>": (
        ("Run", (27.5, 5, 0), None, (10, 5, 0), 14, False)
    ),
    "<Hold:0|WPos:-1.000,2.000,3.000,90.000|Pn:XY|Odd:a,b>": ("Hold:0", None, (-1, 2, 3), None, 0, False),
    "<Idle|MPos:1.000,2.000|FS:0,0>": ("Idle", (1, 2, 0), None, None, 0, False),
    "<Idle,MPos:5.000,0.000,0.000,WPos:1.000,0.000,0.000,Buf:0>": (
        ("Idle", (5, 0, 0), (1, 0, 0), (4, 0, 0), 0, True)
    ),
}


@pytest.mark.parametrize("report", REPORTS)
def test_reports_are_read_with_any_axes_and_unknown_fields(report):
    assert parse_status(report) == REPORTS[report]


def test_a_report_that_is_cut_short_is_not_believed():
    for report in REPORTS:
        assert not any(parse_status(report[:end]) for end in range(len(report)))


@pytest.mark.parametrize("code", [*range(1, 14), 15, 16, *range(20, 39)])
def test_every_error_of_grbl_is_put_in_words(code):
    assert in_words(f"error:{code}", "grbl").endswith(f' ("error:{code}")')


def test_an_unknown_code_is_quoted_and_cannot_reach_the_terminal():
    assert in_words("error:250", "grbl") == '"error:250"'
    assert in_words("ALARM:\x1b[2J", "grbl") == '"ALARM:?[2J"'


def test_no_reply_raises():
    rng = random.Random(1)
    for _ in range(3000):
        line = list(
            rng.choice([*REPORTS, "error:20", "ALARM:1", "Grbl 1.1h ['$' for help]", "[MSG:Pgm End]"])
        )
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(line) + 1)
            line[at : at + rng.randrange(3)] = rng.choice(["", "9" * 400, *"<>|,:.-e0\ufffd\0"])
        text = "".join(line)
        is_banner(text), is_remark(text), in_words(text, "fluidnc")
        status = parse_status(text)
        assert status is None or max(map(abs, status.machine or status.work)) < 1e7
