import random
import shutil
from contextlib import suppress
from pathlib import Path

import pytest

import plotterd
from plotterd.devices.catalog import load_profile
from plotterd.devices.hpgl.encoder import encode
from plotterd.drawing import LayerCodes
from plotterd.errors import InputError
from plotterd.jobs.journal import KEPT_FINISHED, Job, all_jobs
from plotterd.jobs.port_record import load_record
from tests.commands import refusal, run, svg_lines
from tests.devices.bench import Bench, doodle
from tests.geometry import farthest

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
def test_a_job_stored_by_any_release_can_be_finished(job, home):
    shutil.copytree(job.parents[1], home, dirs_exist_ok=True)
    before = Job.open(job.name)
    assert 0 < before.standing.points < before.ticket.points
    run("resume", job.name, "--port", "sim", "--ink", home / "ink.svg")
    plan = before.plan()
    rest = plan.legs[-1].paths.transformed(plan.bed.to_sheet)
    assert farthest(rest, svg_lines(home / "ink.svg")) < 0.01
    assert Job.open(job.name).standing.finished


def test_a_version_1_job_has_no_codes_and_no_key_added_since(home):
    shutil.copytree(STORED / "v1", home, dirs_exist_ok=True)
    plans = {job.name: job.plan() for job in all_jobs()[0]}
    assert {(leg.name, leg.codes) for plan in plans.values() for leg in plan.legs} == {("", LayerCodes())}
    assert not plans["axidraw-v3"].profile.settings.homing
    hpgl = encode(plans["hp7475a"])
    assert hpgl.startswith(b"IN;PS4;SP1;") and hpgl.endswith(b";PU;SP0;\n") and b"PR" in hpgl


def test_a_version_2_job_goes_on_with_its_names_colours_and_codes(home):
    shutil.copytree(STORED / "v2", home, dirs_exist_ok=True)
    legs = Job.open("coded-layers").plan().legs
    assert [(leg.name, leg.color) for leg in legs] == [
        ("1 Åre", "#1f6fb5"),
        ("!1+S20+H20+D500 slow", "#1f6fb5"),
    ]
    assert legs[1].codes == LayerCodes(pause=True, delay_ms=500, speed_percent=20, pen_down_percent=20)
    prompts = []
    assert plotterd.resume("coded-layers", on_prompt=prompts.append).finished
    assert prompts[-1].reason == "layer"


def test_a_job_of_a_later_version_is_refused():
    job = Bench("hp7475a").load().job
    ticket = job.folder / "job.json"
    ticket.write_text(ticket.read_text().replace('"version":2', '"version":3', 1))
    assert "format version 3" in refusal("resume", job.name, "--port", "sim")


def test_a_calibration_and_a_ports_record_of_version_1_open(home):
    shutil.copytree(STORED / "v1", home, dirs_exist_ok=True)
    profile = load_profile("axidraw-v3-calibrated")
    assert (profile.calibration.scale_x, profile.calibration.backlash_x_mm) == (1.01, 0.1)
    assert (profile.motion.drop_delay_s, profile.motion.draw_mm_s) == (0.05, 40)
    known = load_record("COM3")
    assert (known.off_origin, known.last_job) == (True, "axidraw-v3")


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
