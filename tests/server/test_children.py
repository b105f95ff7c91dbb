"""The daemon's child processes."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from plotterd.jobs.journal import read_standing
from tests.jobs.test_full_disk import fill_the_disk_of
from tests.server.files import rings
from tests.server.served import until

CHILD = """
import os, stat, sys, threading
from plotterd.server.messages import Answer, Run
from plotterd.server.parent import Parent

def hear(order):
    parent.send(Answer(order.number, stat.S_ISFIFO(os.fstat(0).st_mode) or sys.stdin.read()))

parent = Parent()
gone = threading.Event()
parent.listen(Run, hear, gone.set)
gone.wait()
"""


def test_standard_input_is_not_the_pipe_on_which_a_child_waits_for_orders():
    """On Windows, importing scipy looks at standard input, and would wait behind the read."""
    order = '{"type":"Run","number":7,"job":"a"}\n'
    child = subprocess.run(
        [sys.executable, "-c", CHILD], input=order, capture_output=True, text=True, timeout=90
    )
    assert '"number":7,"value":""' in child.stdout, child.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can limit the files of a running process")
def test_a_journal_that_cannot_be_written_shows_at_once_and_in_the_stopped_job(daemon):
    job = daemon.enqueue("axi", "rings.svg", rings(40))
    daemon.post(f"jobs/{job}/start")
    until(lambda: daemon.points("axi"))
    feeder = feeder_of(daemon, "axidraw-v3")
    try:
        fill_the_disk_of(feeder)
        assert "progress.json" in until(lambda: daemon.plotter("axi")["warnings"])[0]
        daemon.post("plotters/axi/cancel")
        daemon.when("axi", "idle")
    finally:
        os.kill(feeder, signal.SIGTERM)
        until(lambda: not Path(f"/proc/{feeder}").exists())
    held = read_standing(daemon.home / "jobs" / job)
    entry = daemon.job(job)
    assert entry["points"] == held.points
    assert f"could not be written, and holds only {int(100 * held.share)}%" in entry["message"]


def feeder_of(daemon, device):
    """The id of the daemon's child that feeds this device."""
    tasks = Path(f"/proc/{daemon.process.pid}/task").iterdir()
    children = [pid for task in tasks for pid in (task / "children").read_text().split()]
    (feeder,) = [pid for pid in children if f"feeder\0{device}\0" in Path(f"/proc/{pid}/cmdline").read_text()]
    return int(feeder)
