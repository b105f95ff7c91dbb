"""Which job a bare `resume` takes."""

import os

import pytest

import plotterd
from plotterd.jobs.journal import Job
from tests.commands import facts, refusal, run
from tests.devices.bench import Bench, doodle

FILES = ["job.json", "progress.json", "plan.npz"]


def replace_with_folder(file):
    file.unlink()
    file.mkdir()


DAMAGE = {
    "missing": lambda file: file.unlink(),
    "a folder": replace_with_folder,
    "empty": lambda file: file.write_bytes(b""),
    "cut short": lambda file: file.write_bytes(file.read_bytes()[:40]),
    "zeros": lambda file: file.write_bytes(bytes(file.stat().st_size)),
    "not text": lambda file: file.write_bytes(b"\xff\xfe\x80" * 30),
    "other JSON": lambda file: file.write_text("[1, 2]"),
    "no keys": lambda file: file.write_text('{"version": 1}'),
    "a later version": lambda file: file.write_text('{"version": 99}'),
    "a key misspelt": lambda file: file.write_bytes(file.read_bytes().replace(b"points", b"pointz")),
}


def stopped_job(minutes_ago, port="sim"):
    bench = Bench("hp7475a")
    job = bench.load(doodle(bench.bed.page, strokes=2)).job
    job.update(points=2, share=0.1, port=port)
    job.save()
    then = job.folder.stat().st_mtime - 60 * minutes_ago
    for path in (*job.folder.iterdir(), job.folder):
        os.utime(path, (then, then))
    return job


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("file", FILES)
def test_a_damaged_latest_job_is_named_and_no_older_one_is_plotted(file, damage):
    older = stopped_job(minutes_ago=9)
    latest = stopped_job(minutes_ago=5)
    DAMAGE[damage](latest.folder / file)
    assert f"The latest job, {latest.name}," in refusal("resume")
    assert latest.name in refusal("resume", "--port", "sim")
    assert latest.name in refusal("resume", latest.name)
    with pytest.raises(plotterd.InputError, match=latest.name):
        plotterd.resume()
    assert Job.open(older.name).standing == older.standing
    run("jobs", "--delete", latest.name)
    assert not latest.folder.exists()


@pytest.mark.parametrize("file", FILES)
def test_a_damaged_older_job_is_not_in_the_way(file):
    older = stopped_job(minutes_ago=9)
    latest = stopped_job(minutes_ago=5)
    DAMAGE["cut short"](older.folder / file)
    assert facts("resume")["job"] == latest.name


def test_a_damaged_job_on_another_port_is_not_in_the_way_of_the_port_named():
    wanted = stopped_job(minutes_ago=9)
    elsewhere = stopped_job(minutes_ago=5, port="COM3")
    (elsewhere.folder / "job.json").unlink()
    assert elsewhere.name in run("jobs").stderr
    assert facts("resume", "--port", "sim")["job"] == wanted.name
