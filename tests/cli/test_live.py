"""Real processes, signals and pseudo-terminals."""

import os
import re
import signal
import threading
from pathlib import Path

import pytest

from plotterd.jobs.journal import all_jobs
from plotterd.writers.svg import svg_bytes
from tests.commands import emulating, facts, refusal, run, start, svg_lines, wait_until
from tests.devices.bench import Bench, doodle
from tests.geometry import hausdorff

pytestmark = pytest.mark.skipif(os.name != "posix", reason="pseudo-terminals and signals are POSIX only")


def save_doodle(device, strokes, pens=(1,)):
    Path("in.svg").write_bytes(svg_bytes(doodle(Bench(device, "a4").bed.page, strokes=strokes, pens=pens)))
    return "in.svg"


def points_done():
    return sum(job.standing.points for job in all_jobs()[0])


@pytest.mark.parametrize(
    ("device", "strokes", "speed", "blow"),
    [
        ("hp7475a", 500, 40, "SIGKILL"),
        ("hp7475a", 500, 40, "SIGINT"),
        ("axidraw-v3", 60, 15, "SIGKILL"),
        ("grbl-servo", 60, 15, "SIGKILL"),
        ("calcomp-565", 60, 10, "SIGTERM"),
    ],
)
def test_a_process_that_is_stopped_is_resumed_without_a_gap(device, strokes, speed, blow, tmp_path):
    with emulating(device, tmp_path, speed, "--paper", "a4") as machine:
        with start("plot", save_doodle(device, strokes), "-d", device, "--port", machine.port) as plot:
            wait_until(lambda: points_done() or plot.poll() is not None)
            assert "busy" in refusal("pen", "up", "-d", device, "--port", machine.port, status=3)
            plot.send_signal(getattr(signal, blow))
            said = plot.communicate(timeout=60)[1]
        assert blow == "SIGKILL" or (plot.returncode == 130 and "plotterd resume" in said)
        assert facts("jobs")["jobs"][0]["percent"] < 100
        run("resume", "--yes")
        ink, log = machine.end()
    assert hausdorff(ink, svg_lines("in.svg")) < (0.32 if device == "calcomp-565" else 0.035)
    assert "0 faults. The pen is up" in log
    assert "no unfinished plot" in refusal("resume")


def test_a_pen_change_waits_for_an_answer(tmp_path):
    with emulating("axidraw-v3", tmp_path, 500) as machine:
        words = "plot", save_doodle("axidraw-v3", 8, pens=(1, 2)), "-d", "axidraw-v3", "--port", machine.port
        assert "--yes" in refusal(*words)
        assert "Put in pen 2" in run("resume", stdin="\n").stderr
        assert hausdorff(machine.end()[0], svg_lines("in.svg")) < 0.03


def test_keys_pause_and_go_on_under_a_progress_bar(tmp_path):
    import fcntl
    import termios

    keys, terminal = os.openpty()
    screen = bytearray()

    def watch():
        try:
            while text := os.read(keys, 4096):
                screen.extend(text)
        except OSError:
            return

    def control():
        os.setsid()
        fcntl.ioctl(0, termios.TIOCSCTTY, 0)

    before = termios.tcgetattr(terminal)
    with emulating("axidraw-v3", tmp_path, 15) as machine:
        words = "plot", save_doodle("axidraw-v3", 60), "-d", "axidraw-v3", "--port", machine.port
        environment = os.environ | {"TERM": "xterm"}
        with start(*words, stdin=terminal, stderr=terminal, preexec_fn=control, env=environment) as plot:
            threading.Thread(target=watch, daemon=True).start()
            wait_until(lambda: re.search(rb"[1-9]\d?%, \d+ s left", screen))
            os.write(keys, b" ")
            wait_until(lambda: b"Paused, with the pen up" in screen)
            os.write(keys, b"\n")
            assert plot.wait(60) == 0
        assert hausdorff(machine.end()[0], svg_lines("in.svg")) < 0.03
    assert termios.tcgetattr(keys)[3] == before[3]
    os.close(terminal)


def test_the_machine_is_worked_by_hand_across_processes(tmp_path):
    with emulating("axidraw-v3", tmp_path, 200) as machine:
        where = "-d", "axidraw-v3", "--port", machine.port
        run("set-origin", *where)
        assert "x 20.00 mm, y 10.00 mm" in run("jog", "2cm", "-10", *where).stdout
        assert "reaches only" in refusal("jog", "-30", *where)
        run("pen", "down", *where)
        run("home", *where)
        run("plot", save_doodle("axidraw-v3", 4), "--trace", *where)
        run("motors-off", *where)
        assert "cannot tell where" in refusal("home", *where)
        assert hausdorff(machine.end()[0], [[(20, 200)]]) < 0.01


def test_a_silent_plotter_is_named_and_no_file_is_touched(hill, monkeypatch):
    monkeypatch.setattr("plotterd.devices.hpgl.queries.REPLY_TIMEOUT_S", 0.2)
    ends = os.openpty()
    words = "contour", hill, "-d", "hp7475a", "--port", os.ttyname(ends[1]), "-o", "a.svg"
    assert "No answer from a plotter" in refusal(*words, status=3)
    assert not Path("a.svg").exists()
    for end in ends:
        os.close(end)
