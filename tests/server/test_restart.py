import signal

from filelock import FileLock

from plotterd.jobs.journal import Job
from tests.geometry import hausdorff
from tests.server.conftest import on_terminal
from tests.server.files import SQUARE, rings
from tests.server.served import Served, until


def test_a_killed_daemon_lifts_the_pen_loses_no_job_and_leaves_no_gap(home):
    with on_terminal("hp7475a", 15) as terminal:
        machine, plotter = terminal.wire.emulator, f"--plotter=desk=hp7475a@{terminal.path}"
        with Served(home, plotter) as daemon:
            cut, waiting = (
                daemon.enqueue("desk", "rings.svg", rings(24)),
                daemon.enqueue("desk", "s.svg", SQUARE),
            )
            daemon.post(f"jobs/{cut}/start")
            until(lambda: daemon.points("desk") and machine.pen.is_down)
            daemon.process.send_signal(signal.SIGKILL)
        with FileLock(next(home.glob("ports/*.lock")), timeout=60):  # the feeder has let go of the port
            until(lambda: not machine.pen.is_down)
        stood = machine.pen.marks, machine.pen.x_mm, machine.pen.y_mm

        with Served(home, plotter) as daemon:
            jobs = daemon.plotter("desk")["jobs"]
            assert [(job["id"], job["state"]) for job in jobs] == [(cut, "interrupted"), (waiting, "queued")]
            assert 0 < jobs[0]["points"] < jobs[0]["summary"]["points"]
            assert daemon.get(f"jobs/{waiting}/geometry").content
            assert (machine.pen.marks, machine.pen.x_mm, machine.pen.y_mm) == stood
            daemon.post(f"jobs/{cut}/resume")
            assert [job["state"] for job in daemon.when("desk", "idle")["jobs"]] == ["done", "queued"]
            planned, ink = Job.open(cut).plan().paths(), machine.pen.ink()
            assert hausdorff(planned, ink) < 0.001
            assert ink.lengths().sum() < 1.1 * planned.lengths().sum()

            daemon.post("plotters/desk/pen-down")
        assert not machine.pen.is_down  # an orderly stop lifts it too
        assert machine.faults == []
