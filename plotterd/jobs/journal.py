"""Every plot on disk: its plan, written once, and how much of it is confirmed.

A job is a folder with `job.json`, `plan.npz` and `progress.json`. It needs neither the drawing's file nor
the profile's.
"""

import io
import re
import secrets
import shutil
import zipfile
import zlib
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, TypeVar

import msgspec
import numpy as np

from plotterd.devices.bed import Bed
from plotterd.devices.catalog import profile_from_tables, profile_tables
from plotterd.devices.driver import Memo
from plotterd.devices.plan import Leg, Plan, check_bounds
from plotterd.devices.profile import Motion
from plotterd.drawing import Page
from plotterd.errors import InputError
from plotterd.files import home, locked, read_bytes, subfolder, write_atomically
from plotterd.paths import Box, Paths

VERSION = 1
KEPT_FINISHED = 5
LIMIT_BYTES = 4_000_000_000

T = TypeVar("T")
Count = Annotated[int, msgspec.Meta(ge=0, le=2**40)]
Row = tuple[float, float, float]


class StoredLeg(msgspec.Struct, frozen=True):
    pen: Annotated[int, msgspec.Meta(ge=1, le=10**6)]
    strokes: Annotated[int, msgspec.Meta(ge=1, le=2**40)]
    motion: Motion


class Ticket(msgspec.Struct, frozen=True):
    """`job.json`"""

    version: int
    title: str
    profile: dict[str, Any]
    paper: str
    page: Page
    limits: Box
    to_sheet: tuple[Row, Row, Row]
    to_machine: tuple[Row, Row, Row]
    legs: list[StoredLeg]
    points: Annotated[int, msgspec.Meta(ge=1, le=2**40)]
    seconds: Annotated[float, msgspec.Meta(ge=0)]
    pause_after_m: Annotated[float, msgspec.Meta(gt=0)] | None = None


class Standing(msgspec.Struct, frozen=True):
    """`progress.json`"""

    version: int = VERSION
    points: Count = 0
    share: Annotated[float, msgspec.Meta(ge=0, le=1)] = 0.0  # of the plotting time
    port: str | None = None  # None until the job first meets a machine
    memo: Memo = {}
    finished: bool = False


@dataclass
class Job:
    folder: Path
    ticket: Ticket
    standing: Standing

    @classmethod
    def create(cls, plan: Plan, title: str, seconds: float, pause_after_m: float | None = None) -> "Job":
        paths, bed, arrays = plan.paths(), plan.bed, io.BytesIO()
        np.savez(arrays, points=paths.points, offsets=paths.offsets)
        legs = [StoredLeg(leg.pen, len(leg.paths), leg.motion) for leg in plan.legs]
        ticket = Ticket(
            VERSION,
            title.encode(errors="replace").decode(),
            profile_tables(plan.profile),
            bed.paper,
            bed.page,
            bed.limits,
            bed.to_sheet.tolist(),
            bed.to_machine.tolist(),
            legs,
            len(paths.points),
            seconds,
            pause_after_m,
        )
        job = cls(
            subfolder(f"jobs/{datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(2)}"), ticket, Standing()
        )
        try:
            write_atomically(job.folder / "plan.npz", arrays.getvalue())
            job.save()
            write_atomically(job.folder / "job.json", msgspec.json.encode(ticket))  # last: now the job exists
        except BaseException:
            shutil.rmtree(job.folder, ignore_errors=True)  # nothing would ever list or prune it
            raise
        return job

    @classmethod
    def open(cls, name: str) -> "Job":
        folder = _folder_of(name)
        job = cls(folder, _read(folder / "job.json", Ticket), _read(folder / "progress.json", Standing))
        if job.standing.points > job.ticket.points:
            raise _damaged(folder, "it has more points done than planned")
        return job

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def percent(self) -> int:
        return int(100 * self.standing.share)

    def plan(self) -> Plan:
        ticket = self.ticket
        profile = profile_from_tables(ticket.profile, str(self.folder / "job.json"))
        bed = Bed(
            ticket.paper, ticket.page, ticket.limits, np.array(ticket.to_sheet), np.array(ticket.to_machine)
        )
        try:
            with np.load(io.BytesIO(read_bytes(self.folder / "plan.npz", LIMIT_BYTES))) as arrays:
                paths = Paths(arrays["points"], arrays["offsets"])
            check_bounds(paths, profile, bed)
        except _ARCHIVE_FAULTS as error:
            raise _damaged(self.folder, str(error).rstrip(".")) from None
        cuts = np.cumsum([0, *(leg.strokes for leg in ticket.legs)])
        if (cuts[-1], ticket.points) != (len(paths), len(paths.points)):
            raise _damaged(self.folder, "its files disagree about the size of the drawing")
        legs = [
            Leg(leg.pen, paths.take(np.arange(cuts[k], cuts[k + 1])), leg.motion)
            for k, leg in enumerate(ticket.legs)
        ]
        return Plan(profile, bed, tuple(legs))

    def update(self, **changes: Any) -> None:
        """Change the standing in memory."""
        self.standing = msgspec.structs.replace(self.standing, **changes)

    def save(self) -> None:
        write_atomically(self.folder / "progress.json", msgspec.json.encode(self.standing))

    def claimed(self) -> AbstractContextManager[None]:
        """Keep every other process from running or deleting the job."""
        return _claimed(self.folder)

    def delete(self) -> None:
        delete_job(self.name)


def delete_job(name: str) -> None:
    """Also one that is damaged."""
    folder = _folder_of(name)
    with _claimed(folder):
        (folder / "job.json").unlink(missing_ok=True)
    shutil.rmtree(folder, ignore_errors=True)


def all_jobs() -> tuple[list[Job], list[str]]:
    """The jobs, the most recently active first, and a message for each that cannot be opened."""
    found, problems = [], []
    for ticket in (home() / "jobs").glob("*/job.json"):
        try:
            job = Job.open(ticket.parent.name)
            found.append(((job.folder / "progress.json").stat().st_mtime_ns, job.name, job))
        except (InputError, OSError) as error:
            problems.append(str(error))
    return [job for *_, job in sorted(found, key=lambda entry: entry[:2], reverse=True)], problems


def prune() -> None:
    """Delete all but the last few finished jobs. An unfinished one is never deleted unasked."""
    for job in [job for job in all_jobs()[0] if job.standing.finished][KEPT_FINISHED:]:
        shutil.rmtree(job.folder, ignore_errors=True)


def _folder_of(name: str) -> Path:
    folder = home() / "jobs" / name
    if not re.fullmatch(r"[\w-]{1,64}", name) or not (folder / "job.json").is_file():
        raise InputError(f'There is no job "{name}". `plotterd jobs` lists them.')
    return folder


def _claimed(folder: Path) -> AbstractContextManager[None]:
    return locked(folder / "lock", InputError(f"Job {folder.name} is being plotted by another process."))


_ARCHIVE_FAULTS = (
    ValueError,
    KeyError,
    EOFError,
    OSError,
    RuntimeError,
    TypeError,
    zipfile.BadZipFile,
    zlib.error,
)


class _Versioned(msgspec.Struct):
    version: int


def _read(path: Path, kind: type[T]) -> T:
    text = read_bytes(path, 100_000_000)
    try:
        version = msgspec.json.decode(text, type=_Versioned).version
        if version == VERSION:
            return msgspec.json.decode(text, type=kind)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise _damaged(path, str(error)) from None
    raise InputError(f"{path} has format version {version}; this plotterd reads version {VERSION}.")


def _damaged(path: Path, why: str) -> InputError:
    return InputError(f"{path} is damaged: {why}. Plot the drawing again.")
