"""Plots that a program runs, judged by the emulator's ink."""

import os
import signal
import subprocess
import sys
import threading

import pytest

import plotterd
from plotterd import DeviceError, InputError
from plotterd.devices import ports
from plotterd.devices.emulation.wire import SimLink
from plotterd.jobs import control, journal
from plotterd.jobs.journal import Job, all_jobs
from tests.commands import wait_until
from tests.devices.bench import Bench, doodle
from tests.geometry import hausdorff
from tests.jobs.test_runner import full_disk

PORT = "COM9"


@pytest.fixture
def bench(monkeypatch):
    """A one-pen machine on `PORT`, which keeps its sheet between plots, and a drawing for two pens."""
    bench = Bench("axidraw-v3").load()
    bench.job.delete()
    bench.link = lambda: SimLink(bench.wire)

    def open_link(name, profile):
        link = bench.link()
        link.name = name
        return link

    monkeypatch.setattr(ports, "open_link", open_link)
    return bench


def assert_whole(bench):
    assert max(bench.gap_mm(), bench.stray_mm()) <= bench.rounding_mm + bench.profile.tolerance_mm
    assert not bench.pen.is_down


def hold_at(bench, seconds, until):
    """Make the next link stand still in mid-plot, as real time would, until something is so."""

    def link():
        bench.link = lambda: SimLink(bench.wire)
        return bench.cue(seconds, lambda _: wait_until(until))

    bench.link = link


@pytest.mark.parametrize("device", ["hp7475a", "axidraw-v3", "grbl-servo", "calcomp-1043"])
def test_a_plot_on_sim_returns_its_ink_and_prints_nothing(device, capfd):
    bench = Bench(device).load()
    seen = []
    result = control.plot(bench.plan, "sim", on_progress=seen.append)
    assert result.finished and Job.open(result.job).standing.finished
    assert hausdorff(result.ink, bench.drawing.paths()) <= bench.rounding_mm + bench.profile.tolerance_mm
    assert sorted(result.ink_by_pen) == ([1, 2] if bench.profile.pens > 1 else [1])
    shares = [progress.share for progress in seen]
    assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 1)
    assert str(seen[-1]) == "100%, 0 s left, pen 2"
    assert capfd.readouterr() == ("", "")


def test_callbacks_run_in_the_callers_thread(bench):
    threads = set()

    def note_thread(_):
        threads.add(threading.current_thread())

    control.plot(bench.plan, PORT, on_progress=note_thread, on_prompt=note_thread)
    assert threads == {threading.current_thread()}


def test_a_pen_change_that_nobody_answers_stops_the_plot_until_it_is_resumed(bench):
    with pytest.raises(InputError, match=r"(?s)Put in pen 2.*on_prompt=.*plotterd\.resume\("):
        control.plot(bench.plan, PORT)
    assert not bench.pen.is_down and len(bench.pen.ink()) == len(bench.plan.legs[0].paths)
    assert not plotterd.resume(on_prompt=lambda prompt: False).finished
    asked = []
    assert plotterd.resume(on_prompt=asked.append).finished
    assert [prompt.message for prompt in asked if prompt.reason == "pen"] == ["Put in pen 2."]
    assert_whole(bench)


@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError])
@pytest.mark.parametrize("callback", ["on_progress", "on_prompt"])
def test_an_exception_in_a_callback_lifts_the_pen_and_leaves_no_gap(bench, callback, error):
    def fail(event):
        if callback == "on_prompt" or event.share > 0.1:
            raise error

    if callback == "on_progress":
        interrupted = threading.Event()
        hold_at(bench, 0.4 * bench.seconds, interrupted.is_set)
        abandon = control.CallbackOperator.abandon

        def abandon_and_release(operator):
            abandon(operator)
            interrupted.set()

        with pytest.MonkeyPatch.context() as patch, pytest.raises(error) as caught:
            patch.setattr(control.CallbackOperator, "abandon", abandon_and_release)
            control.plot(bench.plan, PORT, on_progress=fail, yes=True)
    else:
        with pytest.raises(error) as caught:
            control.plot(bench.plan, PORT, on_prompt=fail)
    (job,), _ = all_jobs()
    assert not bench.pen.is_down and 0 < job.percent < 100
    assert f"{job.percent}% done" in caught.value.__notes__[0] and job.name in caught.value.__notes__[0]
    assert plotterd.resume(job.name, yes=True).finished
    assert_whole(bench)


@pytest.mark.skipif(os.name != "posix", reason="a signal to one's own process is POSIX only")
def test_ctrl_c_while_waiting_stops_a_plot_in_the_background(bench):
    plot = control.plot(bench.plan, PORT, background=True)
    wait_until(lambda: plot.prompt)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job ignores it
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
            plot.wait(60)
    finally:
        signal.signal(signal.SIGINT, before)
    assert not plot.wait(60).finished and not bench.pen.is_down


def test_a_plot_in_the_background_pauses_goes_on_and_stops(bench):
    paused = threading.Event()
    hold_at(bench, 0.25 * bench.seconds, paused.is_set)
    plot = control.plot(bench.plan, PORT, background=True)
    wait_until(lambda: plot.progress and plot.progress.points)
    plot.pause()
    paused.set()
    wait_until(lambda: plot.prompt)
    assert plot.prompt.reason == "paused" and not bench.pen.is_down
    with pytest.raises(TimeoutError):
        plot.wait(0.01)
    plot.resume()
    wait_until(lambda: plot.prompt)
    assert plot.prompt.message == "Put in pen 2." and not plot.done
    plot.stop()
    result = plot.wait()
    assert (result.finished, result.job) == (False, plot.job)
    assert result.share == Job.open(plot.job).standing.share
    assert plotterd.resume(plot.job, yes=True, background=True).wait().finished
    assert_whole(bench)


def test_going_on_before_the_pause_has_taken_hold_answers_no_pen_change(bench):
    plot = control.plot(bench.plan, PORT, background=True, on_progress=lambda _: None)
    wait_until(lambda: plot.prompt)
    plot.stop()
    plot.wait()
    released = threading.Event()
    hold_at(bench, 0, released.is_set)
    plot = plotterd.resume(background=True)
    plot.pause()
    plot.resume()
    released.set()
    wait_until(lambda: plot.prompt or plot.done)
    assert plot.prompt.reason == "pen"
    plot.resume()
    assert plot.wait().finished
    assert_whole(bench)


def test_a_full_disk_is_told_at_once_and_again_with_a_later_fault(bench, monkeypatch):
    warnings = []

    def reset_once_warned(_):
        wait_until(lambda: warnings)
        bench.wire.emulator.power_cycle()

    def fail(link):
        monkeypatch.setattr(journal, "write_atomically", full_disk)
        link.at_s = link.now_s() + 0.1 * bench.seconds
        link.action = reset_once_warned

    bench.link = lambda: bench.cue(0.2 * bench.seconds, fail)
    with pytest.raises(DeviceError, match=r"(?s)could not be written.*plotterd\.resume") as caught:
        control.plot(bench.plan, PORT, yes=True, on_warning=warnings.append)
    assert "No space left" in warnings[0]
    assert any("No space left" in note for note in caught.value.__notes__)


def test_a_program_that_ends_stops_its_plot_in_good_order():
    program = """
import time
from plotterd.jobs import control
from tests.devices.bench import Bench
bench = Bench("hp7475a").load()
bench.job.delete()
def dawdle(progress):
    if progress.points:
        time.sleep(99)
plot = control.plot(bench.plan, "sim", background=True, on_progress=dawdle)
while not (plot.progress and plot.progress.points):
    time.sleep(0.01)
"""
    subprocess.run([sys.executable, "-c", program], check=True, timeout=90)
    (job,), _ = all_jobs()
    assert job.standing.points > 0


def test_bad_arguments_are_refused_before_anything_moves():
    bench = Bench("hp7475a")
    plan = bench.load(doodle(bench.bed.page, strokes=2)).plan
    with pytest.raises(InputError, match="on_progress must be a function"):
        control.plot(plan, "sim", on_progress=True)
    with pytest.raises(InputError, match="port must be"):
        control.plot(plan, None)
    with pytest.raises(InputError, match="no unfinished plot"):
        plotterd.resume()
