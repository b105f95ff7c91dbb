import random
import shutil
from contextlib import suppress
from pathlib import Path

import pytest

from plotterd.devices.catalog import load_profile
from plotterd.errors import InputError
from plotterd.jobs.journal import KEPT_FINISHED, Job, all_jobs
from tests.commands import facts, refusal, run
from tests.devices.bench import Bench, doodle

STORED = Path(__file__).parent / "stored"


def test_a_job_opens_as_it_was_planned():
    bench = Bench("axidraw-v3").load(speeds={2: 9.0})
    plan = Job.open(bench.job.name).plan()
    assert plan.profile == bench.profile
    assert [(leg.pen, leg.motion) for leg in plan.legs] == [(leg.pen, leg.motion) for leg in bench.plan.legs]
    assert (plan.paths().points == bench.plan.paths().points).all()


@pytest.mark.parametrize(
    "job", sorted(STORED.glob("*/jobs/*")), ids=lambda job: f"{job.parts[-3]}-{job.name}"
)
def test_a_job_stored_by_any_release_can_be_finished(job, home, tmp_path):
    shutil.copytree(job.parents[1], home, dirs_exist_ok=True)
    before = Job.open(job.name)
    assert 0 < before.standing.points < before.ticket.points
    assert facts("resume", job.name, "--port", "sim")["emulator_faults"] == 0
    assert Job.open(job.name).standing.finished


def test_a_calibration_stored_by_any_release_opens():
    for file in STORED.glob("*/profiles/*.toml"):
        assert load_profile(str(file)).calibration.scale_x == 1.01


def test_finished_jobs_are_pruned_and_unfinished_ones_kept():
    waiting = Bench("hp7475a").load().job.name
    for _ in range(KEPT_FINISHED + 2):
        assert Bench("hp7475a").load().plot()
    names = [job.name for job in all_jobs()[0]]
    assert len(names) == KEPT_FINISHED + 1 and waiting in names
    assert waiting not in run("jobs", "--delete", waiting).stdout


def test_a_job_runs_in_one_process_at_a_time():
    bench = Bench("hp7475a").load()
    with bench.job.claimed():
        assert "another process" in refusal("resume", bench.job.name, "--port", "sim")
        assert "another process" in refusal("jobs", "--delete", bench.job.name)


def test_a_job_on_real_paper_is_not_finished_on_the_emulator():
    job = Bench("hp7475a").load().job
    job.update(port="COM3")
    job.save()
    assert "real paper" in refusal("resume", "--port", "sim")
    assert "no job" in refusal("resume", "../jobs")


@pytest.mark.parametrize("name", ["job.json", "progress.json", "plan.npz"])
def test_a_damaged_journal_is_refused_or_stays_within_the_limits(name):
    bench, rng, refused = Bench("axidraw-v3"), random.Random(0), 0
    file = bench.load(doodle(bench.bed.page, strokes=4)).job.folder / name
    whole = file.read_bytes()
    for _ in range(300):
        at = rng.randrange(len(whole))
        patch = rng.choice([b"", b"-", b"9" * 12, b"null", bytes([rng.randrange(256)])])
        file.write_bytes(whole[:at] + patch + rng.choice([b"", whole[at + 1 :], whole[at + 1 :]]))
        refused += 1
        with suppress(InputError):
            x0, y0, x1, y1 = Job.open(bench.job.name).plan().paths().bounds()
            assert 0 <= x0 <= x1 <= 300 and 0 <= y0 <= y1 <= 218
            refused -= 1
    assert refused > 150
