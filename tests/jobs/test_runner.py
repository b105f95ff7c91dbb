"""Ways out of a job, and what comes between its runs."""

import pytest

from plotterd.devices.emulation.wire import SimLink
from plotterd.errors import DeviceError, InputError
from plotterd.jobs import journal
from plotterd.jobs.connection import Connection
from plotterd.jobs.journal import Job
from plotterd.jobs.port_record import load_record
from plotterd.jobs.runner import find_origin, outline, run_job
from tests.devices.bench import Bench


def full_disk(*_):
    raise InputError("Cannot write it: No space left on device.")


@pytest.mark.parametrize("device", ["hp7475a", "calcomp-565"])
def test_a_full_disk_neither_hides_a_fault_nor_keeps_the_pen_down(device, monkeypatch):
    bench = Bench(device).load()

    def fail(link):
        link.at_s = link.now_s() + 0.01
        if bench.pen.is_down and bench.pen.marks > 120:
            link.at_s = 1e9
            monkeypatch.setattr(journal, "write_atomically", full_disk)
            raise DeviceError("A fault.")

    with pytest.raises(DeviceError, match="A fault"):
        bench.plot(bench.cue(1, fail))
    bench.wait(5)
    assert not bench.pen.is_down


def test_a_full_disk_does_not_spoil_a_plot_under_way(monkeypatch):
    bench = Bench("hp7475a").load()
    assert bench.plot(bench.cue(1, lambda _: monkeypatch.setattr(journal, "write_atomically", full_disk)))
    assert "No space" in bench.report.warnings[0]
    folders = set(bench.job.folder.parent.iterdir())
    with pytest.raises(InputError):
        bench.load()
    assert set(bench.job.folder.parent.iterdir()) == folders


@pytest.mark.parametrize("way_out", ["go on", "cancel", "refusal"])
@pytest.mark.parametrize("device", ["hp7475a", "calcomp-1043"])
def test_a_pen_lowered_at_a_prompt_is_lifted(device, way_out):
    bench = Bench(device).load(pause_after_m=0.05)

    def attend(prompt, connection):
        connection.driver.set_pen(True)
        if way_out == "cancel":
            bench.operator.cancel()
        elif way_out == "refusal":
            connection.jog(1e6, 0)

    bench.operator.attend = attend
    try:
        assert bench.plot() == (way_out == "go on")
    except InputError:
        assert way_out == "refusal"
    assert not bench.pen.is_down
    assert bench.stray_mm() <= bench.rounding_mm


def test_resuming_after_another_plot_asks_for_the_sheet_and_the_pen():
    bench, asked = Bench("calcomp-565").load(), []
    first = bench.job
    assert not bench.plot(bench.cue(0.65 * bench.seconds, lambda _: bench.operator.cancel()))
    bench.operator.__post_init__()
    with bench.connected() as connection:
        assert run_job(bench.load().job, bench.plan, connection, bench.operator)
        bench.operator.attend = lambda prompt, _: asked.append(prompt.message)
        assert run_job(Job.open(first.name), bench.plan, connection, bench.operator)
    assert len(asked) == 1 and "sheet" in asked[0] and "pen 2" in asked[0]


def test_a_trace_cut_short_leaves_the_origin_in_doubt():
    bench = Bench("calcomp-565").load()
    with pytest.raises(ZeroDivisionError), bench.connected(bench.cue(2, lambda _: 1 / 0)) as connection:
        find_origin(connection, bench.operator)
        connection.tour([*outline(bench.plan), (0.0, 0.0)])
    assert connection.off_origin


def test_a_carriage_off_the_origin_is_known_by_every_name_of_its_port(tmp_path):
    port, alias = tmp_path.resolve() / "ttyUSB0", tmp_path / "by-id"
    port.touch()
    alias.symlink_to(port)
    bench = Bench("calcomp-565")
    for told, asked, off_origin in [(alias, port, True), (port, alias, False)]:
        link = SimLink(bench.wire)
        link.name = str(told)
        with bench.connected(link) as connection:
            Connection(connection.driver, off_origin, None).remember()
        assert load_record(str(asked)).off_origin == off_origin
