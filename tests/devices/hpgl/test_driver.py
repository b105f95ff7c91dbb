import random
import threading
from contextlib import suppress

import numpy as np
import pytest

from plotterd.devices.bed import mount
from plotterd.devices.hpgl.encoder import encode
from plotterd.devices.hpgl.handshakes import HANDSHAKES
from plotterd.drawing import Drawing, Layer
from plotterd.errors import DeviceError
from plotterd.jobs.journal import Job
from plotterd.jobs.raw import send_raw
from plotterd.paths import Paths
from tests.devices.bench import Bench, doodle


def scribble(page, points):
    """Strokes of 50 long chords each, which take the pen longer than they take the wire."""
    x0, y0, x1, y1 = page.reach
    spots = np.random.default_rng(0).uniform((x0, y0), (x1, y1), (points, 2))
    return Drawing((Layer(1, Paths(spots, np.arange(0, points + 1, 50))),), 0, 0)


def assert_exact(bench):
    assert bench.emulator.faults == []
    ink, plan = bench.pen.ink(), bench.plan.paths()
    # Compared chord by chord, since a pen that is kept waiting lifts and comes down again where it was.
    np.testing.assert_allclose(*(each.points[each.chord_lengths() > 0] for each in (ink, plan)), atol=1e-9)
    assert ink.lengths().sum() == pytest.approx(plan.lengths().sum(), abs=1e-3)
    assert not bench.pen.is_down


@pytest.mark.parametrize("buffer_bytes", [60, 1024])
@pytest.mark.parametrize("handshake", HANDSHAKES)
def test_a_megabyte_through_a_pseudo_terminal_never_overruns(handshake, buffer_bytes):
    pytest.importorskip("termios", reason="pseudo-terminals are POSIX only")
    from plotterd.devices.emulation.pseudoterminal import PseudoTerminal

    bench = Bench("hp7475a", hpgl={"handshake": handshake, "buffer_bytes": buffer_bytes, "checkpoint_s": 600})
    bench.load(scribble(bench.bed.page, 98_000))
    assert len(encode(bench.plan)) > 1_000_000
    terminal, done = PseudoTerminal(bench.wire, speed=1e5), threading.Event()

    def serve():
        while not done.is_set():
            terminal.step()

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        assert bench.plot(terminal.path)
    finally:
        done.set()
        thread.join()
        terminal.close()
    assert_exact(bench)


@pytest.mark.parametrize("handshake", HANDSHAKES)
@pytest.mark.parametrize("device", ["hp7475a", "hp7440a", "hp7470a"])
def test_the_estimate_holds_under_each_handshake(device, handshake):
    bench = Bench(device, hpgl={"handshake": handshake})
    assert bench.load(doodle(bench.bed.page, strokes=200, size_mm=30)).plot()
    assert_exact(bench)
    assert bench.seconds == pytest.approx(bench.plotted_s, rel=0.03)


@pytest.mark.parametrize("handshake", ["hardwire", "xonxoff"])
def test_write_only_asks_nothing_and_overruns_nothing(handshake):
    bench = Bench("hp7475a", hpgl={"handshake": handshake, "write_only": True})
    link = bench.cue(1e9, None)
    assert bench.load(scribble(bench.bed.page, 1000)).plot(link)
    bench.wait(120)
    assert_exact(bench)
    assert not bench.wire.to_host and not link.read(0)


def test_a_plotter_held_by_its_view_button_is_waited_for():
    bench = Bench("hp7475a").load()

    def press(link):
        bench.emulator.view_pressed = not bench.emulator.view_pressed
        if bench.emulator.view_pressed:
            link.at_s = link.now_s() + 3600

    assert bench.plot(bench.cue(4.5, press))
    assert bench.plotted_s > 3600
    assert bench.gap_mm() <= bench.rounding_mm


def held_for(seconds, handshake, *, adapter_bytes=0, write_only=False):
    """VIEW is pressed in mid-plot. A USB adapter takes `adapter_bytes`, which the system counts as sent."""
    bench = Bench("hp7475a", hpgl={"handshake": handshake, "write_only": write_only, "checkpoint_s": 600})
    bench.load(scribble(bench.bed.page, 150))

    def press(link):
        bench.emulator.view_pressed = not bench.emulator.view_pressed
        if bench.emulator.view_pressed:
            link.at_s = link.now_s() + seconds

    link = bench.cue(3.5, press)
    link.unsent = lambda: max(bench.wire.unsent - adapter_bytes, 0)
    return bench, link


@pytest.mark.parametrize("way", [{}, {"adapter_bytes": 1024}, {"write_only": True}])
@pytest.mark.parametrize("handshake", ["hardwire", "xonxoff"])
def test_a_plotter_that_holds_the_line_is_waited_for_ten_minutes_and_no_longer(handshake, way):
    bench, link = held_for(590, handshake, **way)
    assert bench.plot(link)
    bench.wait(60)
    assert_exact(bench)
    bench, link = held_for(3600, handshake, **way)
    with pytest.raises(DeviceError, match=r"held the line|takes no bytes"):
        bench.plot(link)
    assert 600 < bench.emulator.now_s < 900


def test_a_raised_paper_lever_is_named_and_nothing_is_confirmed_unseen():
    bench = Bench("hp7475a").load()
    with pytest.raises(DeviceError, match="paper lever"):
        bench.plot(bench.cue(4.5, lambda _: setattr(bench.emulator, "lever_up", True)))
    bench.emulator.lever_up = False
    assert bench.plot()
    assert bench.gap_mm() <= bench.rounding_mm


def test_a_silent_plotter_is_given_up_on_within_seconds():
    bench = Bench("hp7475a").load()
    bench.emulator.receive = lambda data: None
    with pytest.raises(DeviceError, match=r"No answer.*9600 baud"):
        bench.plot()
    assert bench.emulator.now_s < 10


def test_another_model_and_smaller_limits_are_noticed_before_anything_moves():
    bench = Bench("hp7475a", paper="a3")
    bench.wire = Bench("hp7550a", paper="a4").wire
    with pytest.raises(DeviceError, match="its own figures"):
        bench.load(doodle(bench.bed.page, corners=True)).plot()
    assert '"7550A"' in bench.report.warnings[0]
    assert not len(bench.wire.emulator.pen.ink())


def test_a_large_format_is_planned_with_the_limits_that_it_reports():
    bench = Bench("hp-large", paper="a2")
    with bench.connected() as station:
        page = mount(bench.profile, limits=station.driver.reported_limits).page
    assert (page.width_mm, page.height_mm) == pytest.approx((594, 420), abs=0.1)


@pytest.mark.parametrize("handshake", HANDSHAKES)
def test_a_raw_file_is_drawn_whatever_handshake_it_was_written_for(handshake):
    bench = Bench("hp7475a", hpgl={"handshake": handshake})
    bench.load(scribble(bench.bed.page, 500))
    with bench.connected() as station:
        assert send_raw(
            b"\x1b.(;\x1b.I81;;17:\x1b.N;19:OI;" + encode(bench.plan) + b"OE", station, bench.operator
        )
    assert_exact(bench)


def test_noise_for_replies_is_only_ever_a_device_fault():
    rng = random.Random(0)
    noises = [
        b"\r",
        b"-\r",
        b"9" * 5000 + b"\r",
        b"1,2\r",
        b"\xb2\r",
        b"1,2,3,4\r",
        b"-5\r",
        b"0\r0\r",
        b"99999999\r",
    ]
    for _ in range(25):
        bench, noise = Bench("hp7475a").load(), rng.choice(noises)
        with suppress(DeviceError):
            bench.plot(
                bench.cue(
                    rng.uniform(0, 0.3) ** 2 * 100, lambda link, n=noise: setattr(link, "spoil", lambda _: n)
                )
            )
        bench.wait(30)
        assert not bench.pen.is_down
        assert bench.plot()
        assert bench.gap_mm() <= bench.rounding_mm


@pytest.mark.parametrize("seed", range(4))
def test_at_most_a_checkpoints_worth_and_a_stroke_are_drawn_twice(seed):
    bench = Bench("hp7475a")
    bench.load(doodle(bench.bed.page, strokes=400, pens=[1])).interrupt(seed, "kill")
    bench.wait(60)
    confirmed = Job.open(bench.job.name).standing.points
    seconds = bench.plan.legs[0].vector_seconds((0, 0))
    assert 0 < seconds[confirmed : bench.pen.marks].sum() <= 10 + 1


def test_a_plotter_on_hold_is_not_taken_for_a_bad_cable():
    bench = Bench("hp7475a").load()
    bench.emulator.view_pressed = True
    with pytest.raises(DeviceError, match="VIEW"):
        bench.plot()


def test_a_slow_vector_of_an_earlier_sender_is_waited_for():
    bench = Bench("hp7475a").load()
    bench.emulator.receive(b"SP1;VS0.4;PD10000,0;")
    bench.wait(5)
    assert bench.plot()


@pytest.mark.parametrize("handshake", ["hardwire", "xonxoff"])
def test_an_abort_gets_through_to_a_plotter_that_holds_the_line(handshake):
    bench = Bench("hp7475a", hpgl={"handshake": handshake})
    bench.load(scribble(bench.bed.page, 500), speeds={1: 10.0})
    with pytest.raises(ZeroDivisionError), bench.connected(bench.cue(8, lambda _: 1 / 0)) as station:
        send_raw(encode(bench.plan), station, bench.operator)
    bench.wire.to_device.clear()  # as closing a real port does
    bench.wait(30)
    assert not bench.pen.is_down


def test_write_only_confirms_nothing_that_the_next_connection_would_drop():
    bench = Bench("hp7475a", hpgl={"write_only": True})
    bench.load(scribble(bench.bed.page, 400))
    assert not bench.plot(bench.cue(20, lambda _: bench.operator.cancel()))
    bench.operator.__post_init__()
    assert bench.plot()
    with bench.connected() as station:
        assert station.driver.position is None
        station.jog(-1, 0)
    assert bench.gap_mm() <= bench.rounding_mm


def test_a_one_pen_machine_is_given_its_pen():
    bench = Bench("hp7470a", pens=1).load()
    assert bench.plot()
    assert_exact(bench)


def test_a_jog_may_be_longer_than_a_number_can_be():
    bench = Bench("hp-large", paper="a0")
    with bench.connected() as station:
        station.jog(-500, 0)
        station.jog(1000, 0)
    assert (bench.pen.x_mm, bench.emulator.faults) == (pytest.approx(500), [])


def test_a_fast_emulator_does_not_take_a_moments_delay_for_idleness():
    pytest.importorskip("termios", reason="pseudo-terminals are POSIX only")
    from plotterd.devices.emulation.pseudoterminal import PseudoTerminal

    bench = Bench("hp7475a")
    terminal = PseudoTerminal(bench.wire, speed=1e9)
    bench.emulator.receive(b"SP1;PD100,0;")
    terminal.step()
    assert bench.pen.is_down and bench.pen.marks == 2
    while bench.pen.is_down:
        terminal.step()
    terminal.close()


def test_a_misheard_position_is_not_believed():
    bench = Bench("hp7475a")
    link = bench.cue(1e9, None)
    with bench.connected(link) as station:
        link.spoil = lambda _: b"900,0,0\r"
        station.driver.transfer.send = link.write  # so that the first reply is the position
        station.driver.set_pen(False)
        assert link.spoil is None and station.driver.position == (0, 0)
