import random
from contextlib import suppress

import numpy as np
import pytest

from plotterd.devices.gcode import raw
from plotterd.devices.gcode.encoder import encode
from plotterd.errors import DeviceError, InputError
from plotterd.jobs.raw import send_raw
from tests.devices.bench import Bench
from tests.devices.gcode.tap import Tap, assert_whole, loaded
from tests.geometry import hausdorff

DOWN = b"M3 S80\nG4 P0.2\n"


def send(bench, data, link=None):
    """Returns whether it all went, and where the driver then believes the carriage is."""
    with bench.connected(link) as station:
        return send_raw(data, station, bench.operator), station.driver.position


def check(data, device="grbl-z"):
    bench = Bench(device)
    raw.raw_programs(data, bench.profile, bench.bed, (0.0, 0.0), bench.report)
    return bench.report


@pytest.mark.parametrize("device", ["grbl-servo", "grbl-z", "grbl-0.9", "fluidnc", "idraw2", "marlin"])
def test_an_exported_file_plots_raw(device):
    bench = loaded(device)
    assert send(bench, encode(bench.plan)) == (True, (0, 0))
    assert_whole(bench)
    assert bench.emulator.faults == []


@pytest.mark.parametrize("device", ["grbl-z", "marlin"])
def test_the_operator_is_asked_at_each_change_of_pen(device):
    bench = Bench(device).load()
    assert send(bench, encode(bench.plan)) == (True, (0, 0))
    assert bench.operator.prompts == ["file"]
    assert_whole(bench)


def test_a_file_for_another_kind_of_pen_gets_a_warning():
    assert "no M3" in check(b"G1 Z-1 F500\nG1 X5", "grbl-servo").warnings[0]
    assert check(b"m03 s80\nG1 X5 F500", "grbl-servo").warnings == []


def test_comments_and_line_ends_never_reach_the_board():
    bench = Bench("grbl-servo")
    text = (
        "\ufeff%\r\n(Größe ✓? yes!)\r\ng0 x10 y10 ; ~\r\n\r\n".encode() + DOWN + b"G1 X20 F900\rM2\r\n%\x1a"
    )
    tap = Tap(bench)
    assert send(bench, text, tap) == (True, (20, 10))
    assert hausdorff(bench.pen.ink(), [[(10, 10), (20, 10)]]) < 1e-6
    assert max(tap.sent) < 0x80 and b"~" not in tap.sent
    assert (bench.pen.is_down, bench.emulator.faults) == (False, [])


def test_arcs_are_left_to_the_board():
    bench = Bench("grbl-servo")
    assert send(bench, b"G0 X10 Y20\n" + DOWN + b"G2 X10 Y20 I10 F3000\n")[0]
    turn = np.linspace(0, 2 * np.pi, 400)
    assert (
        hausdorff(bench.pen.ink(), [np.column_stack([20 + 10 * np.cos(turn), 20 + 10 * np.sin(turn)])]) < 0.02
    )


@pytest.mark.parametrize(
    ("device", "text", "end"),
    [
        ("grbl-z", b"G20 G91\nG0 X1 Y1\nG92 X0 Y0 Z0\nG0 X1\n", (50.8, 25.4)),
        ("grbl-z", b"$1=255\nG0 X5 Y6\n$X\n", (5, 6)),
        ("grblhal", b"G0 X5 Y6\nG92 X100 Y100\nG0 X101\nM30\n", (6, 6)),
        ("marlin", b"N1 G0 X5 Y6*99\nM117 Go on!\nG92 X0 Y0\nG91\nG0 X1\n", (6, 6)),
    ],
)
def test_a_files_modes_and_offsets_do_not_outlast_it(device, text, end):
    bench = Bench(device)
    with bench.connected() as station:
        assert send_raw(text, station, bench.operator)
        assert station.driver.position == pytest.approx(end)
        assert (bench.pen.x_mm, bench.pen.y_mm) == pytest.approx(end)
        station.home()
    assert (bench.pen.x_mm, bench.pen.y_mm, bench.emulator.faults) == (0, 0, [])


@pytest.mark.parametrize(
    ("device", "text"), [("grbl-z", b"$H\nG91 G0 X5\n"), ("marlin", b"G28 X Y\nG0 X5\n")]
)
def test_a_file_that_homes_takes_the_origin_with_it(device, text):
    bench = Bench(device, gcode={"homing": True})
    assert send(bench, text) == (True, None)
    assert "only up to there" in bench.report.warnings[0]
    assert (bench.pen.is_down, bench.emulator.faults) == (False, [])


@pytest.mark.parametrize(
    "text",
    [
        b"G0 X500",
        b"G0 Y-1",
        b"G20\nG0 X17",
        b"G91\nG0 X300\nG0 X300",
        b"G0 X300\nG92 X0\nG0 X300",
        b"G0 X10 Y5\nG3 X30 Y5 I10 F900",
        b"G0 X10 Y5\nG3 X20 Y5 R-10 F900",
    ],
)
def test_a_file_that_leaves_the_limits_moves_nothing(text):
    bench = Bench("grbl-z")
    with pytest.raises(InputError, match="reaches only"):
        send(bench, text, tap := Tap(bench))
    assert not any(line.startswith(("G0X", "G0Y")) for line in tap.lines)


def test_an_arc_that_bulges_inwards_is_allowed():
    assert check(b"G0 X10 Y5 Z0\nG2 X30 Y5 I10 F900\nG3 X10 Y5 R10").warnings == []


@pytest.mark.parametrize(
    ("line", "why"),
    [
        (b"G4 P150", "seconds, not milliseconds"),
        (b"G1 Z-20 F100", "z_down_mm"),
        (b"G0 X1!", "0x21"),
        ("G0 X1 é".encode(), "0xc3"),
        (b"G0 X1." + b"0" * 80, "79 characters"),
        (b"$RST=*", "not G-code"),
        (b"<svg>", "not G-code"),
        (b"X111" * 19 + b"#", "not G-code"),
    ],
)
def test_a_line_that_cannot_go_is_named(line, why):
    with pytest.raises(InputError, match=f"Line 3 of the file.*{why}"):
        check(b"G21\r\n\r\n" + line)


def test_an_empty_or_huge_file_is_refused(monkeypatch):
    with pytest.raises(InputError, match="no G-code"):
        check(b"; nothing\n")
    monkeypatch.setattr(raw, "LIMIT_BYTES", 10)
    with pytest.raises(InputError, match="Split it"):
        check(b"G0 X1\nG0 X2\n")


def test_a_line_that_the_board_refuses_stops_the_file():
    bench = Bench("grbl-servo")
    with pytest.raises(DeviceError, match='refused "G1X20": no feed rate'):
        send(bench, b"G0 X10 Y10\n" + DOWN + b"G1 X20\nG1 X200 F900\n")
    assert not bench.pen.is_down
    assert bench.pen.x_mm < 11


@pytest.mark.parametrize("device", ["grbl-z", "grbl-servo-inverted", "marlin"])
def test_a_cancelled_file_ends_with_the_pen_up_and_the_position_known(device):
    bench = loaded(device, strokes=20)
    finished, position = send(bench, encode(bench.plan), bench.cue(7, lambda _: bench.operator.cancel()))
    assert not finished and not bench.pen.is_down
    assert position == pytest.approx((bench.pen.x_mm, bench.pen.y_mm), abs=0.013)


@pytest.mark.parametrize("device", ["grbl-z", "marlin"])
def test_any_file_is_taken_or_refused_in_words(device):
    bench, rng = Bench(device), random.Random(2)
    scraps = [*"GGMXYZIJRFP.-( ;\n\n\0", "G2", "G3", "G4", "G91", "G92", "G20", "0", "1", "5", "9" * 60]
    for _ in range(1500):
        text = "".join(rng.choices(scraps, k=rng.randint(1, 14))).encode()
        with suppress(InputError):
            raw.raw_programs(text, bench.profile, bench.bed, (0.0, 0.0), bench.report)
