"""A servo or a solenoid that stands in for Z, and a Z stepper whose height has been lost."""

import pytest

from plotterd.devices import ports
from plotterd.devices.emulation.wire import SimLink
from plotterd.devices.gcode.encoder import encode
from plotterd.errors import InputError
from plotterd.jobs import connection as connection_module
from plotterd.jobs.port_record import load_record
from plotterd.jobs.raw import send_raw
from tests.commands import run
from tests.devices.bench import Bench, profile_with
from tests.devices.gcode.grbl.variants import GRBL_VARIANTS
from tests.devices.gcode.tap import configure, loaded

Z_LIFTS = ["pen-servo", "fluidnc-servo", "fluidnc-solenoid"]


def loaded_variant(variant):
    device, keys = GRBL_VARIANTS[variant]
    return loaded(device, gcode=keys)


def assert_drawn_and_no_more(bench):
    """A restart leaves a dot, which has no length."""
    assert bench.gap_mm() <= bench.rounding_mm
    assert bench.inked_mm() == pytest.approx(bench.drawing.paths().lengths().sum(), rel=0.01)
    assert (bench.pen.is_down, bench.emulator.faults) == (False, [])


@pytest.mark.parametrize(
    ("variant", "device", "advice"),
    [
        ("pen-servo", "grbl-z", "grbl-servo-z"),
        ("pen-servo", "grbl-servo", "grbl-servo-z"),
        ("fluidnc-servo", "fluidnc", "fluidnc-servo"),
        ("fluidnc-solenoid", "fluidnc", "fluidnc-servo"),
    ],
)
def test_under_another_profile_the_pen_never_lifts_and_the_right_one_is_named(variant, device, advice):
    bench = loaded_variant(variant)
    bench.profile = profile_with(device)
    assert bench.load(bench.drawing).plot()
    assert len(bench.pen.ink()) == 1
    assert any(f"profile {advice}" in warning for warning in bench.report.warnings)


def test_a_servo_whose_range_misses_the_profiles_heights_is_warned_of():
    bench = Bench("fluidnc-servo", gcode={"z_up_mm": 0, "z_down_mm": -5})
    bench.profile = profile_with("fluidnc-servo")
    with bench.connected():
        (warning,) = bench.report.warnings
    assert "`z_up_mm = 0` and `z_down_mm = -5`" in warning


@pytest.mark.parametrize("offset", ["G10 L2 P1 Z-2", "G10 L2 P1 X5 Z7", "G92 Z9"])
@pytest.mark.parametrize("variant", Z_LIFTS)
def test_the_owners_offsets_do_not_reach_the_pen(variant, offset):
    bench = loaded_variant(variant)
    configure(bench, offset)
    assert bench.plot()
    assert_drawn_and_no_more(bench)
    assert bench.report.warnings == []


@pytest.mark.parametrize("variant", Z_LIFTS)
def test_an_exported_file_plots_raw_with_its_bounds_checked(variant):
    bench = loaded_variant(variant)
    with bench.connected() as connection:
        assert send_raw(encode(bench.plan), connection, bench.operator)
        with pytest.raises(InputError, match="reaches only"):
            send_raw(encode(bench.plan) + b"G0 X999\n", connection, bench.operator)
    assert_drawn_and_no_more(bench)
    assert bench.report.warnings == []


def test_an_exported_file_works_a_fluidnc_servo_however_the_sender_zeroed_z():
    bench = loaded("fluidnc-servo", strokes=2)
    configure(bench, "G92 Z20")
    for line in encode(bench.plan).splitlines():
        bench.wire.to_device += line + b"\n"
        bench.wait(1)
    assert_drawn_and_no_more(bench)


def test_a_raw_files_z0_releases_a_solenoid_whatever_the_token():
    bench = loaded_variant("fluidnc-solenoid")
    with bench.connected() as connection:
        for stroke in range(1, 9):
            connection.set_origin()
            before_mm = bench.inked_mm()
            send_raw(b"G0 Z0\nG4 P0.2\nG1 X1 F900\nG0 Z5\nG4 P0.2\n", connection, bench.operator)
            assert bench.inked_mm() - before_mm == pytest.approx(1), stroke


@pytest.mark.parametrize("keys", [{}, {"homing": True, "homes_z": False}])
@pytest.mark.parametrize(("device", "pen"), [("grbl-z", {}), ("marlin", {"pen": "z"})])
@pytest.mark.parametrize("was_down", [True, False])
def test_a_z_stepper_that_lost_its_height_is_set_by_the_operator(device, pen, keys, was_down):
    bench = loaded(device, gcode=pen | keys)
    bench.kill_when(lambda: bench.pen.marks > 3 and bench.pen.is_down == was_down)
    messages = []
    bench.operator.attend = lambda prompt, _: messages.append(prompt.message)
    assert bench.plot()
    assert ["2 mm above the paper" in message for message in messages] == [True]
    assert max(bench.gap_mm(), bench.stray_mm()) <= bench.rounding_mm + bench.profile.tolerance_mm


def test_a_lost_height_is_remembered_and_the_pen_lifted_only_once():
    bench = Bench("grbl-z")
    memo = {"pen": "unsure"}
    for _ in range(3):
        with bench.connected(memo=memo) as connection:
            assert connection.driver.pen_height_request
            memo = connection.driver.memo
    assert bench.emulator.z_mm == pytest.approx(6)


@pytest.fixture
def on_a_port(monkeypatch):
    """A bench whose emulator passes for a real machine, so that its port has a record."""
    bench = loaded("grbl-z")
    monkeypatch.setattr(connection_module, "SimLink", type("NoLink", (), {}))
    monkeypatch.setattr(ports, "open_link", lambda name, profile: SimLink(bench.wire))
    return bench


def test_the_record_doubts_the_pen_before_a_raw_file_lowers_it(on_a_port):
    bench = on_a_port
    memos = []
    link = bench.cue_when(lambda: bench.pen.is_down, lambda link: memos.append(load_record(link.name).memo))
    with bench.connected(link) as connection:
        send_raw(encode(bench.plan), connection, bench.operator)
    assert [memo["pen"] for memo in memos] == ["unsure"]


def test_yes_does_not_resume_a_z_pen_in_the_air(on_a_port):
    bench = on_a_port
    bench.kill_when(lambda: bench.pen.marks > 3 and not bench.pen.is_down)
    bench.wait(30)
    marks = bench.pen.marks
    for _ in range(2):
        refused = run("resume", "--yes", "--port", "board", status=2, stdin="")
        assert "2 mm above the paper" in refused.stderr
        assert "plotterd set-origin" in refused.stderr
    assert bench.pen.marks == marks
    bench.emulator.push_to_origin()
    run("set-origin", "-d", "grbl-z", "--port", "board")
    run("resume", "--yes", "--port", "board")
    assert bench.gap_mm() <= bench.rounding_mm
