"""A servo or a solenoid on the spindle pin, on each fork's pulses."""

import pytest

from plotterd.devices.catalog import load_profile, user_folder
from plotterd.devices.gcode.encoder import encode
from plotterd.jobs.raw import send_raw
from tests.commands import facts
from tests.devices.bench import profile_with
from tests.devices.gcode.emulated_bench import board, send
from tests.devices.gcode.tap import Tap, assert_whole, configure, loaded

FORKS = ["dwiskow", "vankesteren", "cprezzi"]


def s_values(tap):
    return {int(line.partition("S")[2]) for line in tap.lines if line.startswith("M3")}


def plot_under(profile, bench):
    """The machine stays as the bench built it, and the driver is told of another."""
    bench.profile = profile
    tap = Tap(bench)
    assert bench.load(bench.drawing).plot(tap)
    return tap


def own_profile(text, name="mine"):
    user_folder().mkdir(exist_ok=True)
    (user_folder() / f"{name}.toml").write_text(text)
    return load_profile(name)


# The ticks are those of the real firmware: for S10 and S80 at $30=255, and for S80 at $30=1000.
@pytest.mark.parametrize(
    ("fork", "up", "down", "fresh"),
    [("dwiskow", 15, 20, 16), ("vankesteren", 7, 10, 7), ("cprezzi", 8, 16, 9)],
)
def test_the_emulated_pen_follows_the_forks_pulse(fork, up, down, fresh):
    machine = board(emulated_lift=fork, pen_full_scale=255)
    send(machine, "M3 S80\nG4 P1\n")
    assert machine.lift_height == pytest.approx((fresh - down) / (up - down))
    assert not machine.pen.is_down


@pytest.mark.parametrize(
    ("settings", "sent"),
    [
        ([], {39, 314}),
        (["$30=255"], {10, 80}),
        (["$30=180"], {10, 80}),
        (["$30=1275", "$31=255"], {295, 575}),
    ],
)
def test_pen_values_are_scaled_up_to_the_boards_range(settings, sent):
    bench = loaded("grbl-servo", gcode={"emulated_lift": "cprezzi"})
    configure(bench, *settings)
    assert s_values(plot_under(bench.profile, bench)) == sent
    assert_whole(bench)
    assert bench.report.warnings == []


def test_a_solenoid_gets_full_power_from_a_board_set_up_for_a_spindle():
    bench = loaded("grbl-solenoid")
    configure(bench, "$30=24000")
    assert s_values(plot_under(bench.profile, bench)) == {24000}
    assert_whole(bench)


@pytest.mark.parametrize("fork", FORKS)
def test_values_taken_as_written_leave_no_ink_on_a_fresh_board_and_are_warned_of(fork):
    bench = loaded("grbl-servo", gcode={"emulated_lift": fork})
    tap = plot_under(profile_with("grbl-servo", gcode={"pen_full_scale": None}), bench)
    assert (s_values(tap), len(bench.pen.ink())) == ({10, 80}, 0)
    (warning,) = bench.report.warnings
    assert "S10 and S80 differ by 7%" in warning
    assert "Set $30=255" in warning


@pytest.mark.parametrize(
    ("keys", "sent"),
    [
        ('pen_down = ["M3 S500"]', {10, 500}),
        ('pen_up = ["M3 S600"]', {600, 80}),
        ('pen_down = ["M3 S102"]\npen_full_scale = 255', {39, 400}),
        ("homing = false", {39, 314}),
    ],
)
def test_a_users_own_values_are_sent_as_written(keys, sent):
    own_profile('extends = "grbl-servo"\n[calibration]\nscale_x = 1.0', "calibrated")
    profile = own_profile(f'extends = "calibrated"\n[gcode]\n{keys}')
    assert s_values(plot_under(profile, loaded("grbl-servo", strokes=1))) == sent


def test_a_users_own_values_draw_on_the_emulator():
    bench = loaded("grbl-servo", gcode={"pen_down": ["M3 S60"], "pen_full_scale": None})
    assert bench.plot()
    assert_whole(bench)
    assert bench.report.warnings == []


@pytest.mark.parametrize(("device", "keys"), [("grbl-0.9", {}), ("grbl-servo", {"emulated_lift": "cprezzi"})])
def test_a_first_m5_sends_no_pulse(device, keys):
    machine = board(device, **keys)
    send(machine, "M3 S80\nG4 P1\n")
    machine.power_cycle()
    send(machine, "")
    send(machine, "M5\nG4 P1\n")
    assert machine.pen.is_down
    send(machine, "M3 S0\nG4 P1\n")
    assert not machine.pen.is_down


@pytest.mark.parametrize(
    ("device", "keys"),
    [
        ("grbl-0.9", {}),
        ("grbl-0.9", {"pen_up": ["M5"]}),
        ("grbl-servo", {"pen_up": ["M5"], "emulated_lift": "cprezzi"}),
    ],
)
def test_a_pen_left_down_is_not_dragged_after_a_restart(device, keys):
    bench = loaded(device, gcode=keys)
    with bench.connected() as connection:
        connection.driver.set_pen(True)
    with bench.connected() as connection:
        connection.jog(10, 10)
    assert bench.inked_mm() == 0
    assert b"\nM3 S0\n" in encode(bench.plan).partition(b"G0")[0]


def test_an_exported_file_says_which_range_it_is_for(tmp_path):
    (tmp_path / "a.hpgl").write_text("IN;SP1;PU400,400;PD800,400;PU;")
    notes = facts("export", tmp_path / "a.hpgl", "-d", "grbl-servo", "-o", tmp_path / "a.gcode")["notes"]
    assert any("$30=255" in note for note in notes)
    assert "M3 S80" in (tmp_path / "a.gcode").read_text()


@pytest.mark.parametrize(("up", "down", "draws"), [(10, 80, True), (0, 500, True), (20, 70, False)])
def test_a_raw_file_is_scaled_only_if_its_values_are_the_profiles(up, down, draws):
    bench = loaded("grbl-servo")
    tap = Tap(bench)
    with bench.connected(tap) as connection:
        send_raw(b"M3 S%d\nG4 P0.3\nG1 X9 F900\nM3 S%d\nG4 P0.3\n" % (down, up), connection, bench.operator)
    assert (down in s_values(tap)) == (down != 80)
    assert bench.inked_mm() == pytest.approx(9 if draws else 0)
    assert any("nearly equal" in warning for warning in bench.report.warnings) != draws
