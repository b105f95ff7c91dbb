import random
import re

import pytest

from plotterd.errors import DeviceError
from tests.devices.bench import Bench
from tests.devices.gcode.tap import Tap, assert_whole, drawing_of, loaded, once


def test_damaged_lines_are_sent_again_and_leave_no_trace():
    bench, rng = loaded("marlin"), random.Random(3)

    def damage(data):
        at = rng.randrange(1, len(data) - 1) if b" G1 " in data and rng.random() < 0.15 else None
        return data if at is None else data[:at] + data[at + 1 :]

    assert bench.plot(Tap(bench, damage))
    assert len(bench.emulator.faults) > 5
    assert_whole(bench)
    assert len(bench.pen.ink()) == len(bench.drawing.paths())


def test_a_line_that_never_arrives_whole_is_given_up():
    bench = loaded("marlin")
    with pytest.raises(DeviceError, match=r'keeps receiving "G1 X.*" damaged'):
        bench.plot(Tap(bench, lambda data: data.replace(b"G1 X", b"G1 Y")))
    assert not bench.pen.is_down


def test_a_long_ok_and_signs_of_life_are_understood():
    bench = loaded("marlin")
    chatter = b"wait\n T:21.0 /0.0\necho:busy: processing\nok N7 P15 B3\n"
    assert bench.plot(Tap(bench, inward=lambda data: data.replace(b"ok\n", chatter)))
    assert_whole(bench)


def test_a_build_without_a_servo_says_so():
    bench = loaded("marlin")
    bench.profile = Bench("marlin", gcode={"pen_up": ["M281 P0 S90"]}).profile
    with pytest.raises(DeviceError, match='does not know "M281 P0 S90"'):
        bench.plot()


def test_a_build_without_g21_or_m92_still_plots():
    bench = loaded("marlin")
    unknown = []

    def outward(data):
        unknown[:] = re.findall(rb"G21|M92", data)
        return data

    def inward(data):
        return data and b'echo:Unknown command: "%s"\nok\n' % unknown[0] if unknown else data

    assert bench.plot(Tap(bench, outward, inward))
    assert "100 mm jog" in bench.report.notes[0]
    assert_whole(bench)


def test_a_halted_board_is_quoted():
    bench = loaded("marlin")
    with pytest.raises(DeviceError, match=r"has stopped: .*Printer halted"):
        bench.plot(Tap(bench, inward=once(rb"ok\n", rb"Error:Printer halted. kill() called!\n", skip=40)))


def test_a_board_that_boots_later_than_expected_is_greeted_again():
    bench = loaded("marlin")
    bench.profile = Bench("marlin", gcode={"reboots_on_open": False}).profile
    assert bench.plot()
    assert_whole(bench)


def test_a_board_still_at_line_0_answers_the_question_for_its_count():
    bench = Bench("marlin", gcode={"reboots_on_open": False})
    with bench.connected(memo={"series": 12}) as station:
        assert station.driver.position is None


def test_an_abort_does_not_wait_for_a_long_move_and_then_distrusts_the_position():
    bench = Bench("marlin", gcode={"reboots_on_open": False})
    bench.load(drawing_of(bench, [[(10, 10), (280, 10)]]), speeds={1: 2.0})

    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        bench.plot(bench.cue(10, interrupt))
    assert bench.emulator.now_s < 20
    assert not bench.pen.is_down
    assert bench.plot()
    assert bench.operator.prompts == ["origin"]
    assert_whole(bench)
