import pytest

from plotterd.errors import DeviceError, InputError
from plotterd.jobs.runner import run_job
from tests.devices.bench import Bench
from tests.devices.gcode.tap import Tap, assert_whole, configure, drawing_of, loaded

STAYS_ON = {"reboots_on_open": False}


def when_drawing(bench, deed):
    """A link that does the deed once a few chords are on paper."""
    return bench.cue_when(lambda: bench.pen.marks > 5, lambda _: deed())


@pytest.mark.parametrize(
    ("board", "identity"),
    [
        ("grbl-z", "Grbl 1.1h"),
        ("grblhal", "GrblHAL 1.1f"),
        ("fluidnc", "Grbl 3.7 (FluidNC v3.7.8 (wifi))"),
    ],
)
def test_any_relative_is_recognised_and_plots_under_the_plain_profile(board, identity):
    bench = Bench(board)
    bench.profile = Bench("grbl-z").profile
    with bench.load().connected() as station:
        assert station.driver.identity == identity
        assert run_job(bench.job, bench.plan, station, bench.operator)
    assert_whole(bench)
    assert bench.emulator.faults == []


@pytest.mark.parametrize("device", ["grbl-servo", "grbl-0.9", "grblhal", "fluidnc", "idraw2"])
def test_nothing_is_stored_on_the_board_or_sent_unconfirmed(device):
    bench = loaded(device)
    tap = Tap(bench)
    assert bench.plot(tap)
    its_own = {"fluidnc": {"$/axes/z"}, "idraw2": {"$B", "$H"}}.get(device, set())
    assert {line for line in tap.lines if line[0] not in "GM"} == {"$I", "$$", *its_own}
    assert not any(line.startswith(("G10", "G28", "G30")) for line in tap.lines)
    assert max(tap.sent) < 0x80
    assert (b"\n" if device == "idraw2" else b"\r") not in tap.sent


@pytest.mark.parametrize("setting", ["$10=0", "$10=2", "$13=1", "G10 L2 P1 X7 Y-3 Z1", "$N0=G20 G91 G55"])
def test_the_owners_settings_do_not_shift_the_plot(setting):
    bench = loaded("grbl-z")
    configure(bench, setting)
    assert bench.plot(when_drawing(bench, bench.operator.pause))
    assert_whole(bench)
    assert bench.emulator.faults == []


@pytest.mark.parametrize(
    ("setting", "advice"),
    [
        ("$1=25", "Set $1=255"),
        ("$32=1", "Set $32=0"),
        ("$111=30000", "Y needs 40,000 steps a second"),
        ("$120=200", "`draw_accel_mm_s2 = 200`"),
        ("$22=1", "`homing = true`"),
        ("$131=210", "can run into the frame"),
    ],
)
def test_a_setting_that_spoils_plots_is_warned_of(setting, advice):
    bench = Bench("grbl-servo")
    configure(bench, setting)
    with bench.connected():
        assert [advice in warning for warning in bench.report.warnings] == [True]


def test_a_half_sent_line_is_never_run():
    for device in ("grbl-servo", "grbl-servo-inverted"):
        bench = Bench(device, gcode=STAYS_ON)
        bench.wire.to_device += b"G0 X1"
        bench.wait(1)
        with bench.connected():
            bench.wait(5)
        assert (bench.pen.x_mm, bench.pen.is_down) == (0, False)


@pytest.mark.parametrize("left", [b"!", b"$C\n", b"$SLP\n", b"G91 G20\n", b"\x92\x92", b"M0\n", b"\x84"])
def test_whatever_state_another_sender_left_is_ended(left):
    bench = loaded("grbl-z", gcode=STAYS_ON)
    bench.wire.to_device += left
    bench.wait(1)
    assert bench.plot()
    assert_whole(bench)
    assert bench.plotted_s < 1.1 * bench.seconds


def test_pausing_stops_within_a_long_line_and_loses_no_steps():
    bench = Bench("grbl-z")
    bench.load(drawing_of(bench, [[(10, 10), (280, 10)]]))
    bench.operator.attend = lambda _, station: (stops.append(bench.pen.x_mm), station.jog(-7, 30))
    stops = []
    assert bench.plot(bench.cue(5, lambda _: bench.operator.pause()))
    assert 20 < stops[0] < 200
    assert_whole(bench)
    assert bench.emulator.faults == []


def test_the_machines_own_hold_button_pauses_the_plot():
    bench = loaded("grbl-z")
    assert bench.plot(when_drawing(bench, bench.emulator.hold))
    assert bench.operator.prompts == ["paused"]
    assert_whole(bench)


def test_an_inverted_servo_is_paused_without_the_reset_that_would_drop_it():
    bench = loaded("grbl-servo-inverted")

    def inward(data):
        if bench.pen.marks > 5 and not bench.operator.prompts:
            bench.operator.pause()
        return data

    tap = Tap(bench, inward=inward)
    assert bench.plot(tap)
    assert bench.operator.prompts == ["paused"]
    assert b"\x18" not in tap.sent
    assert bench.gap_mm() <= bench.rounding_mm


def test_a_soft_limit_is_explained_and_the_pen_lifted():
    bench = loaded("grbl-servo", gcode={"homing": True})
    configure(bench, "$130=100", "$20=1")
    with pytest.raises(DeviceError, match=r"passed the soft limits.*ALARM:2"):
        bench.plot()
    assert any("soft limit is 100 mm" in warning for warning in bench.report.warnings)
    assert not bench.pen.is_down


def test_homing_that_the_board_lacks_is_explained():
    bench = Bench("grbl-servo")
    bench.profile = Bench("grbl-servo", gcode={"homing": True}).profile
    with pytest.raises(DeviceError, match=r"homing is not enabled \(\$22\)"):
        bench.load().plot()


def test_grbl_0_9_cannot_free_its_motors():
    with pytest.raises(InputError, match="no command"), Bench("grbl-0.9").connected() as station:
        station.driver.motors_off()


def test_grblhal_without_sleep_says_what_to_set_and_keeps_its_origin():
    bench = Bench("grblhal")
    with bench.connected(
        Tap(bench, inward=lambda data: data.replace(b"$100=", b"$62=0\r\n$100="))
    ) as station:
        station.set_origin()
        with pytest.raises(InputError, match=r"\$62=1"):
            station.driver.motors_off()
        assert station.driver.position == (0, 0)
