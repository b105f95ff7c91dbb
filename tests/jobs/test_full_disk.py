"""A disk that fills in mid-plot, under real processes; and warnings on the way to a failure."""

import re
import signal
import sys

import click
import pytest
from click.testing import CliRunner

from plotterd.errors import InputError
from plotterd.jobs import journal
from plotterd.jobs.journal import all_jobs
from plotterd.terminal.voice import Voice
from tests.commands import emulating, start, wait_until
from tests.devices.bench import Bench, doodle
from tests.jobs.test_runner import full_disk


def fill_the_disk_of(pid):
    import resource

    resource.prlimit(pid, resource.RLIMIT_FSIZE, (0, 0))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can limit the files of a running process")
def test_a_journal_that_cannot_be_written_is_told_at_once_and_with_the_figure_it_holds(tmp_path):
    bench = Bench("axidraw-v3")
    job = bench.load(doodle(bench.bed.page, strokes=200, pens=(1,))).job
    with (
        emulating("axidraw-v3", tmp_path, 5) as machine,
        start("resume", job.name, "--port", machine.port, "--json") as plot,
    ):
        wait_until(lambda: all_jobs()[0][0].percent >= 1 or plot.poll() is not None)
        fill_the_disk_of(plot.pid)
        warning = plot.stderr.readline()
        assert plot.poll() is None
        plot.send_signal(signal.SIGINT)
        last_words = plot.communicate(timeout=60)[1]
    held = all_jobs()[0][0].percent
    assert re.match(rf"Warning: Cannot write .*progress\.json.* stays at {held}%", warning)
    assert f"could not be written, and holds only {held}%" in last_words
    assert "Cannot write" in last_words  # the port's record, a warning from the way out
    assert plot.returncode == 130


def test_a_complete_plot_with_a_stale_journal_says_not_to_resume_it(monkeypatch):
    bench = Bench("hp7475a").load()
    assert bench.plot(bench.cue(1, lambda _: monkeypatch.setattr(journal, "write_atomically", full_disk)))
    (job,), _ = all_jobs()
    assert f"complete, but its journal holds only {job.percent}%. Do not resume" in bench.report.warnings[-1]


@pytest.mark.parametrize("as_json", [False, True])
@pytest.mark.parametrize("error", [InputError, KeyboardInterrupt, MemoryError])
def test_a_command_that_fails_still_gives_its_warnings_once(as_json, error):
    @click.command()
    def command():
        voice = Voice(as_json)
        voice.report.warn("First.")
        voice.tell("Under way.")
        voice.report.warn("Second.")
        raise error

    result = CliRunner().invoke(command)
    assert result.exit_code
    assert re.findall("Warning: (.*)", result.stderr) == ["First.", "Second."]
