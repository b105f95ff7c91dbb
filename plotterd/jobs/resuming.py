"""Choosing the job to resume. The wrong one would be drawn over the sheet that lies on the machine."""

from pathlib import Path

from plotterd.errors import InputError
from plotterd.jobs.connection import SIM
from plotterd.jobs.journal import PROGRESS_FILE, Job, job_folders, read_standing


def job_to_resume(name: str | None, port: str | None) -> tuple[Job, str]:
    """The named job or the latest unfinished one, and the port to finish it on."""
    job = Job.open(name) if name else _latest(port)
    if job.standing.finished:
        raise InputError(f"Job {job.name} is finished.")
    port = port or job.standing.port
    if not port:
        raise InputError(f"Job {job.name} has not been on a plotter yet. Give the port to plot it on.")
    if port == SIM and job.standing.port not in (None, SIM):
        raise InputError(f"Job {job.name} is on real paper: finishing it on sim would lose its place.")
    return job, port


def _latest(port: str | None) -> Job:
    """Of the jobs that are, or may be, partly drawn. One that may have been on this port comes first."""
    candidates = []
    for folder in job_folders():
        try:
            standing = read_standing(folder)
        except InputError:
            # It may have been on any port. A folder changes each time that the journal in it is replaced.
            candidates.append((True, _changed_ns(folder), folder.name))
            continue
        has_begun = standing.port is not None or standing.points > 0
        if has_begun and not standing.finished:
            is_on_port = port is None or standing.port == port
            candidates.append((is_on_port, _changed_ns(folder / PROGRESS_FILE), folder.name))
    if not candidates:
        raise InputError("There is no unfinished plot.")
    *_, name = max(candidates)
    try:
        job = Job.open(name)
        job.plan()
    except InputError as error:
        raise InputError(
            f"The latest job, {name}, cannot be resumed, so nothing was plotted. {error}",
            f"To resume an older job, name it. `plotterd jobs --delete {name}` forgets this one.",
        ) from None
    return job


def _changed_ns(path: Path) -> int:
    try:
        return path.stat().st_mtime_ns
    except OSError:  # another process has just deleted the job
        return 0
