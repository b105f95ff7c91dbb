"""What GRBL and Marlin machines have in common: the origin, the pen's height, and what is drawn twice."""

import random
from contextlib import suppress

import numpy as np
import pytest

from plotterd.errors import DeviceError
from plotterd.jobs.journal import Job
from tests.devices.bench import MISHAPS, Bench, Killed, mishap
from tests.devices.gcode.tap import Tap, assert_whole, drawing_of, loaded

STAYS_ON = {"reboots_on_open": False}
Z_PENS = [("grbl-z", {}), ("marlin", {"pen": "z"})]


def kill_in_mid_stroke(bench):
    bench.kill_when(lambda: bench.pen.is_down and bench.pen.marks > 3)


@pytest.mark.parametrize("device", ["grbl-servo", "grbl-0.9", "grblhal", "fluidnc", "idraw2", "marlin"])
def test_a_board_that_has_kept_count_resumes_without_asking(device):
    bench = loaded(device, gcode=STAYS_ON)
    kill_in_mid_stroke(bench)
    bench.wait(0.1)
    assert bench.plot()
    assert bench.operator.prompts == []
    assert_whole(bench)


@pytest.mark.parametrize("device", ["grbl-servo", "grblhal", "fluidnc", "idraw2", "marlin"])
def test_a_board_that_restarted_unseen_is_not_trusted(device):
    bench = loaded(device, gcode={**STAYS_ON, "homing": False})
    kill_in_mid_stroke(bench)
    bench.emulator.power_cycle()
    bench.wait(10)
    assert bench.plot()
    assert bench.operator.prompts == ["origin"]
    assert_whole(bench)


@pytest.mark.parametrize("device", ["grblhal", "marlin"])
def test_an_origin_set_later_does_not_pass_for_an_earlier_one(device):
    bench = Bench(device, gcode=STAYS_ON)
    with bench.connected() as station:
        station.set_origin()
        earlier = station.driver.memo
        station.jog(10, 10)
        station.set_origin()
    with bench.connected(memo=earlier) as station:
        assert station.driver.position is None


@pytest.mark.parametrize("device", ["grblhal", "marlin"])
@pytest.mark.parametrize(
    "memo", [{"origin": "x", "token": []}, {"series": [1]}, {"pen": {}}, {"series": 1e99}]
)
def test_a_damaged_memo_proves_nothing(device, memo):
    with Bench(device, gcode=STAYS_ON).connected(memo=memo) as station:
        assert station.driver.position is None


@pytest.mark.parametrize("device", ["grbl-servo", "grbl-z", "grbl-0.9", "fluidnc", "marlin"])
def test_a_machine_with_switches_finds_its_origin_by_itself(device):
    bench = loaded(device, gcode={"homing": True, "home_mm": (5, 5)})
    kill_in_mid_stroke(bench)
    bench.emulator.power_cycle()
    bench.wait(10)
    assert bench.plot()
    assert bench.operator.prompts == []
    assert_whole(bench)


@pytest.mark.parametrize("device", ["grblhal", "marlin"])
def test_a_plot_from_an_origin_set_by_hand_does_not_go_on_from_the_switches(device):
    bench = loaded(device, gcode={**STAYS_ON, "homing": True, "home_mm": (5, 5)})
    with bench.connected() as station:
        station.home()
        station.set_origin()
        bench.job.update(memo=station.driver.memo)
        bench.job.save()
    kill_in_mid_stroke(bench)
    bench.emulator.power_cycle()
    bench.wait(10)
    assert bench.plot()
    assert bench.operator.prompts == ["origin"]
    assert_whole(bench)


@pytest.mark.parametrize("device", ["grbl-servo", "grblhal", "fluidnc", "marlin"])
def test_freed_motors_lose_the_origin_and_the_next_plot_wakes_them(device):
    bench = loaded(device, gcode=STAYS_ON)
    with bench.connected() as station:
        station.set_origin()
        memo = station.driver.memo
        station.driver.motors_off()
        assert station.driver.position is None
    with bench.connected(memo=memo) as station:
        assert station.driver.position is None
    assert bench.plot()
    assert_whole(bench)


@pytest.mark.parametrize("reboots", [True, False])
@pytest.mark.parametrize(("device", "keys"), Z_PENS)
def test_a_z_pen_keeps_its_heights_from_one_command_to_the_next(device, keys, reboots):
    bench, memo = Bench(device, gcode={**keys, "reboots_on_open": reboots}), {}
    for down in (True, True, False, False, True, False):
        with bench.connected(memo=memo) as station:
            station.driver.set_pen(down)
            memo = station.driver.memo
        assert bench.emulator.z_mm == pytest.approx(-2 if down else 2, abs=0.02)
    assert (bench.emulator.faults, bench.report.warnings) == ([], [])


@pytest.mark.parametrize(("device", "keys"), Z_PENS)
def test_a_z_pen_of_unknown_height_is_lifted_and_the_operator_told(device, keys):
    bench = loaded(device, gcode=keys)
    kill_in_mid_stroke(bench)
    assert bench.plot()
    assert_whole(bench)
    assert ["2 mm above the paper" in warning for warning in bench.report.warnings] == [True]


@pytest.mark.parametrize("device", ["grbl-servo", "grbl-z", "marlin"])
def test_the_pen_is_lifted_even_if_no_reply_comes_any_more(device):
    bench = loaded(device)
    deaf = []

    def inward(data):
        deaf.extend([True] * bench.pen.is_down)
        return b"" if deaf else data

    with pytest.raises(DeviceError, match="cable"):
        bench.plot(Tap(bench, inward=inward))
    bench.wait(2)
    assert not bench.pen.is_down


@pytest.mark.parametrize(
    ("device", "most"),
    [("grbl-servo", 38), ("grbl-0.9", 40), ("fluidnc", 44), ("grblhal", 129), ("marlin", 19)],
)
def test_no_more_chords_than_stated_are_drawn_twice(device, most):
    chord_mm, count = 0.5, 2 * most + 20
    for seed, kind in enumerate(MISHAPS):
        bench = Bench(device)
        bench.load(drawing_of(bench, [[(10 + chord_mm * k, 10) for k in range(count + 1)]]))
        spoil = mishap(kind, random.Random(seed))

        def deed(link, bench=bench, spoil=spoil):
            if bench.pen.x_mm > 10 + chord_mm * 15:
                spoil(link)
            else:
                link.at_s = link.now_s() + 0.01

        with suppress(Killed, DeviceError):
            bench.plot(bench.cue(0, deed))
        bench.wait(30)
        assert Job.open(bench.job.name).standing.finished or bench.plot()
        assert_whole(bench)
        assert np.round(bench.inked_mm() / chord_mm) - count <= most, kind


@pytest.mark.parametrize("device", ["grbl-servo", "marlin"])
def test_a_move_of_minutes_is_not_timed_out(device):
    bench = Bench(device)
    assert bench.load(drawing_of(bench, [[(10, 10), (210, 10)]]), speeds={1: 1.0}).plot()
    assert bench.plotted_s > 200
    assert_whole(bench)


@pytest.mark.parametrize(
    ("device", "source"), [("grbl-servo", "$100"), ("fluidnc", "$100"), ("marlin", "M92")]
)
def test_steps_per_mm_are_checked_against_the_boards(device, source):
    bench = Bench(device)
    with bench.connected():
        assert bench.report.warnings == []
    bench.profile = Bench(device, step_mm=0.01).profile
    with bench.connected():
        (warning,) = bench.report.warnings
    assert "has 100 steps per mm, but the board has 80" in warning
    assert source in warning and "step_mm = 0.0125" in warning


@pytest.mark.parametrize(
    ("board", "device", "hint"),
    [("marlin", "grbl-servo", "profile marlin"), ("grbl-z", "marlin", "runs GRBL")],
)
@pytest.mark.parametrize("reboots", [True, False])
def test_the_wrong_firmware_is_named(board, device, hint, reboots):
    bench = Bench(board, gcode={"reboots_on_open": reboots})
    bench.profile = Bench(device).profile
    with pytest.raises(DeviceError, match=hint), bench.connected():
        pass


@pytest.mark.parametrize("device", ["grbl-servo", "marlin"])
def test_a_silent_port_is_given_up_within_seconds(device):
    bench = Bench(device)
    with pytest.raises(DeviceError, match="baud rate"), bench.connected(Tap(bench, inward=lambda _: b"")):
        pass
    assert bench.emulator.now_s < 15


@pytest.mark.parametrize("device", ["grbl-z", "grbl-0.9", "fluidnc", "marlin"])
def test_noise_in_the_replies_never_confirms_what_is_not_on_paper(device):
    scraps = [
        b"\xff\x00",
        b"<Idle|MPos:1e9,nan>\r\n",
        b"$100=0\r\n",
        b"[OPT:,0,00]\r\n",
        b"Resend: 7\n",
        b"\n",
    ]
    scraps += [
        b"error:99999\r\n",
        b"ALARM:\r\n",
        b"<Run|MPos:9999999.0,0.0|WCO:0.0,0.0>\r\n",
        b"X:1 Y:2 Z:3\n",
    ]
    for seed in range(12):
        bench, rng = loaded(device, strokes=3), random.Random(seed)

        def inward(data, rng=rng):
            if rng.random() > 0.02:
                return data
            at = rng.choice([0, rng.randint(0, len(data))])
            return data[:at] + rng.choice(scraps) + data[at + rng.randrange(2) :]

        with suppress(DeviceError):
            bench.plot(Tap(bench, inward=inward))
        bench.wait(30)
        assert Job.open(bench.job.name).standing.finished or bench.plot()
        assert bench.gap_mm() <= bench.rounding_mm, seed
