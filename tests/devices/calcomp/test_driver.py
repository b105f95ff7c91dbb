import itertools
import random

import numpy as np
import pytest

from plotterd.devices.calcomp import records as pci
from plotterd.devices.calcomp.encoder import encode
from plotterd.devices.lattice import to_steps
from plotterd.drawing import Drawing, Layer
from plotterd.errors import DeviceError, InputError
from plotterd.jobs.journal import Job
from plotterd.jobs.raw import send_raw
from plotterd.paths import Paths
from tests.devices.bench import Bench, doodle


def spoiling(bench, is_due):
    """Damage a byte of each record for which `is_due` says so, on its way to the plotter."""
    link, records = bench.cue(1e9, None), []
    write = link.write

    def noisy(data):
        if len(data) > 20:
            records.append(data)
            if is_due(len(records)):
                data = data[:9] + bytes([data[9] ^ 1]) + data[10:]
        write(data)

    link.write = noisy
    return link, records


def test_a_damaged_record_is_sent_again_and_drawn_once():
    bench = Bench("calcomp-1043")
    link, records = spoiling(bench, lambda count: count % 3 == 0)
    assert bench.load(doodle(bench.bed.page, strokes=30)).plot(link)
    assert len(set(records)) < len(records)
    assert max(bench.gap_mm(), bench.stray_mm()) <= bench.rounding_mm
    assert len(bench.pen.ink()) == 30


def test_it_gives_up_after_five_tries():
    bench = Bench("calcomp-1043").load()
    link, records = spoiling(bench, lambda count: count > 1)
    with pytest.raises(DeviceError, match="refused a record 5 times"):
        bench.plot(link)
    assert records.count(records[1]) == 5


def test_a_plotter_with_other_framing_is_said_to_be_so():
    bench = Bench("calcomp-1043")
    bench.wire = Bench("calcomp-1043", calcomp={"sync": [22]}).wire
    with pytest.raises(DeviceError, match="sync, end and checksum"):
        bench.load().plot()


@pytest.mark.parametrize("device", ["calcomp-1043", "calcomp-565"])
def test_noise_for_replies_is_only_ever_a_device_fault(device):
    rng = random.Random(0)
    for _ in range(20):
        bench = Bench(device).load()
        link = bench.cue(
            rng.uniform(0, bench.seconds), lambda link: setattr(link, "spoil", lambda _: b"\xfe" * 3)
        )
        with pytest.raises(DeviceError):
            bench.plot(link)
        bench.wait(60)
        assert not bench.pen.is_down


@pytest.mark.parametrize("seed", range(4))
def test_at_most_17_records_are_drawn_twice(seed):
    bench = Bench("calcomp-1043")
    bench.load(doodle(bench.bed.page, strokes=400, size_mm=90, pens=[1])).interrupt(seed, "kill")
    confirmed, leg = Job.open(bench.job.name).standing.points, bench.plan.legs[0]
    bench.wait(60)
    ends = pci.strokes(
        to_steps(leg.paths.points, bench.profile), leg.paths.offsets, np.zeros(2, int), 64
    ).ends
    assert 0 <= ends[bench.pen.marks - 1] - ends[max(confirmed - 1, 0)] <= 17 * 125


@pytest.mark.parametrize("seed", range(4))
def test_at_most_three_queues_of_steps_and_a_chord_are_drawn_twice(seed):
    whole, bench = Bench("calcomp-565").load(), Bench("calcomp-565").load()
    bench.interrupt(seed, "kill")
    assert whole.plot() and bench.plot()
    most_mm = 3 * 32 * 0.254 * 2**0.5 + 1.1 * bench.plan.paths().chord_lengths().max()
    assert bench.inked_mm() - whole.inked_mm() <= most_mm


def reset_as_a_record_is_sent(bench, count):
    """Resets the plotter just as the host writes for the `count`th time since the first ink."""
    link, writes = bench.cue(1e9, None), itertools.count(1)
    write = link.write

    def reset_and_write(data):
        if bench.pen.marks and next(writes) == count:
            bench.emulator.power_cycle()
        write(data)

    link.write = reset_and_write
    return link


@pytest.mark.parametrize("changes", [{}, {"sync": [2, 22], "checksum": False}])
def test_a_reset_between_any_two_writes_leaves_no_stray_ink(changes):
    for count in range(1, 13):
        bench = Bench("calcomp-1043", calcomp=changes)
        bench.load(doodle(bench.bed.page, strokes=40, pens=[1]))
        with pytest.raises(DeviceError, match="does not answer"):
            bench.plot(reset_as_a_record_is_sent(bench, count))
        bench.wait(60)
        assert bench.plot()
        assert max(bench.gap_mm(), bench.stray_mm()) <= bench.rounding_mm, count


def test_without_the_guard_each_record_goes_whole_as_period_drivers_send_it():
    bench = Bench("calcomp-1043", calcomp={"reset_guard": False}).load()
    link, records = spoiling(bench, lambda _: False)
    assert bench.plot(link)
    assert {(record[0], record[-1]) for record in records} == {(2, 3)}


def test_an_abort_finishes_a_record_that_was_only_begun():
    bench = Bench("calcomp-1043").load()
    link = bench.cue(1e9, None)
    write = link.write

    def interrupted(data):
        write(data)
        if data == b">\x02" and bench.pen.is_down:
            link.write = write
            raise KeyboardInterrupt

    link.write = interrupted
    with pytest.raises(KeyboardInterrupt):
        bench.plot(link)
    bench.wait(60)
    assert not bench.pen.is_down and bench.emulator.faults == []


def test_a_refusal_that_is_not_repeated_stops_the_plot():
    bench = Bench("calcomp-1043").load()
    with pytest.raises(DeviceError, match="both refused and accepted"):
        bench.plot(bench.cue(2, lambda link: setattr(link, "spoil", lambda _: pci.BAD)))


def test_an_abort_waits_for_a_buffer_to_put_its_lift_in():
    bench = Bench("calcomp-1043")
    zigzag = Paths.from_lines([[(10 + 700 * (k % 2), 10 + k / 2) for k in range(700)]])
    with pytest.raises(ZeroDivisionError):
        bench.load(Drawing((Layer(1, zigzag),), 0, 0)).plot(bench.cue(10, lambda _: 1 / 0))
    bench.wait(3600)
    assert not bench.pen.is_down and bench.emulator.faults == []


def test_a_raw_file_is_checked_against_the_limits_and_ends_with_the_pen_up():
    bench = Bench("calcomp-1043").load()
    settings = bench.profile.settings

    def file(values):
        return pci.frame(pci.header(settings), settings) + pci.frame(values, settings)

    with bench.connected() as station:
        for values, words in [(pci.travel(np.array([0, 70_000]), 64), "reaches only"), (b"\x05", "unknown")]:
            with pytest.raises(InputError, match=words):
                send_raw(file(values), station, bench.operator)
        assert send_raw(encode(bench.plan), station, bench.operator)
        assert max(bench.gap_mm(), bench.stray_mm()) <= bench.rounding_mm
        assert send_raw(
            file(bytes([pci.PEN_DOWN]) + pci.travel(np.array([80, 0]), 64)), station, bench.operator
        )
    assert (bench.pen.x_mm, bench.pen.is_down, bench.emulator.faults) == (1, False, [])


def test_an_interface_that_reboots_when_its_port_opens_is_waited_for():
    bench = Bench("calcomp-565").load()
    receive = bench.emulator.receive
    bench.emulator.receive = lambda data: bench.emulator.now_s > 2 and receive(data)
    assert bench.plot()


def test_steps_lost_on_the_way_to_a_stroke_keep_the_pen_off_the_paper():
    bench = Bench("calcomp-565")
    bench.load(Drawing((Layer(1, Paths.from_lines([[(20, 0), (40, 0)]])),), 0, 0))
    receive, lost = bench.emulator.receive, []
    bench.emulator.receive = lambda data: lost.append(data) if len(data) > 9 and not lost else receive(data)
    with pytest.raises(DeviceError):
        bench.plot()
    assert not bench.pen.marks


def test_a_drums_queue_never_runs_empty_in_a_stroke_where_a_reset_would_lift_the_pen_unseen():
    bench = Bench("calcomp-565")
    assert bench.load(doodle(bench.bed.page, strokes=40)).plot()
    assert bench.emulator.starvations == 0
