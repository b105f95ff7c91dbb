"""Every plot on disk: its plan, written once, and how much of it is confirmed.

A job is a folder with `job.json`, `plan.npz` and `progress.json`. It needs neither the drawing's file nor
the profile's.
"""

import io
import re
import secrets
import shutil
import tokenize
import zipfile
import zlib
from contextlib import AbstractContextManager, suppress
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, TypeVar

import msgspec
import numpy as np

from plotterd.devices.bed import Bed
from plotterd.devices.catalog import profile_from_tables, profile_tables
from plotterd.devices.codes import LONGEST_DELAY_MS
from plotterd.devices.driver import Memo
from plotterd.devices.plan import Leg, Plan, check_bounds
from plotterd.devices.profile import Motion
from plotterd.drawing import Layer, LayerCodes, Page
from plotterd.errors import InputError
from plotterd.files import home, locked, read_bytes, subfolder, write_atomically
from plotterd.paths import Box, Paths

TICKET_VERSION = 2  # in version 1 a leg has no name, colour or codes, and their defaults mean the same
STANDING_VERSION = 1
KEPT_FINISHED = 5
LIMIT_BYTES = 4_000_000_000
JSON_LIMIT_BYTES = 100_000_000
TICKET_FILE = "job.json"
PLAN_FILE = "plan.npz"
PROGRESS_FILE = "progress.json"

_NAME = re.compile(r"[\w-]{1,64}")

T = TypeVar("T", bound=msgspec.Struct)
Count = Annotated[int, msgspec.Meta(ge=0, le=2**40)]
Row = tuple[float, float, float]


class StoredCodes(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """`LayerCodes`, with the range of each."""

    pause: bool = False
    delay_ms: Annotated[int, msgspec.Meta(ge=0, le=LONGEST_DELAY_MS)] = 0
    speed_percent: Annotated[int, msgspec.Meta(ge=1, le=110)] | None = None
    pen_down_percent: Annotated[int, msgspec.Meta(ge=0, le=100)] | None = None


class StoredLeg(msgspec.Struct, frozen=True):
    pen: Annotated[int, msgspec.Meta(ge=1, le=10**6)]
    strokes: Annotated[int, msgspec.Meta(ge=1, le=2**40)]
    motion: Motion
    name: str = ""
    color: str = Layer.color
    codes: StoredCodes = StoredCodes()

    @classmethod
    def of(cls, leg: Leg) -> "StoredLeg":
        codes = StoredCodes(**asdict(leg.codes))
        return cls(leg.pen, len(leg.paths), leg.motion, _encodable(leg.name), leg.color, codes)

    def with_paths(self, paths: Paths) -> Leg:
        codes = LayerCodes(**msgspec.structs.asdict(self.codes))
        return Leg(self.pen, paths, self.motion, self.name, self.color, codes)


class Ticket(msgspec.Struct, frozen=True):
    """`job.json`: what is to be plotted, and on which machine. It never changes."""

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
    """`progress.json`: how far the job has come."""

    version: int = STANDING_VERSION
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
    is_behind: bool = False  # more is on paper than `standing` says, since the journal could not be written

    @classmethod
    def create(cls, plan: Plan, title: str, seconds: float, pause_after_m: float | None = None) -> "Job":
        paths = plan.paths()
        arrays = io.BytesIO()
        np.savez(arrays, points=paths.points, offsets=paths.offsets)
        ticket = Ticket(
            version=TICKET_VERSION,
            title=_encodable(title),
            profile=profile_tables(plan.profile),
            paper=plan.bed.paper,
            page=plan.bed.page,
            limits=plan.bed.limits,
            to_sheet=plan.bed.to_sheet.tolist(),
            to_machine=plan.bed.to_machine.tolist(),
            legs=[StoredLeg.of(leg) for leg in plan.legs],
            points=len(paths.points),
            seconds=seconds,
            pause_after_m=pause_after_m,
        )
        name = f"{datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(2)}"
        job = cls(subfolder(f"jobs/{name}"), ticket, Standing())
        try:
            write_atomically(job.folder / PLAN_FILE, arrays.getvalue())
            job.save()
            write_atomically(job.folder / TICKET_FILE, msgspec.json.encode(ticket))
        except BaseException:
            shutil.rmtree(job.folder, ignore_errors=True)  # or it would be taken for a damaged job
            raise
        return job

    @classmethod
    def open(cls, name: str) -> "Job":
        folder = _folder_of(name)
        job = cls(folder, _read(folder / TICKET_FILE, Ticket, TICKET_VERSION), read_standing(folder))
        if job.standing.points > job.ticket.points:
            raise _damaged(folder, "it has more points done than planned")
        return job

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def percent(self) -> int:
        return int(100 * self.standing.share)

    @property
    def has_begun(self) -> bool:
        return self.standing.port is not None

    @property
    def memo(self) -> Memo | None:
        """What the driver needs to find this job's origin again. None until the job has begun."""
        return self.standing.memo if self.has_begun else None

    def plan(self) -> Plan:
        ticket = self.ticket
        profile = profile_from_tables(ticket.profile, str(self.folder / TICKET_FILE))
        bed = Bed(
            ticket.paper, ticket.page, ticket.limits, np.array(ticket.to_sheet), np.array(ticket.to_machine)
        )
        try:
            with np.load(io.BytesIO(read_bytes(self.folder / PLAN_FILE, LIMIT_BYTES))) as arrays:
                paths = Paths(arrays["points"], arrays["offsets"])
            check_bounds(paths, profile, bed)
        except _ARCHIVE_FAULTS as error:
            raise _damaged(self.folder, str(error).rstrip(".")) from None
        cuts = np.cumsum([0, *(leg.strokes for leg in ticket.legs)])
        if (cuts[-1], ticket.points) != (len(paths), len(paths.points)):
            raise _damaged(self.folder, "its files disagree about the size of the drawing")
        legs = [
            leg.with_paths(paths.take(np.arange(cuts[k], cuts[k + 1]))) for k, leg in enumerate(ticket.legs)
        ]
        return Plan(profile, bed, tuple(legs))

    def update(self, **changes: Any) -> None:
        """Change the standing in memory."""
        self.standing = msgspec.structs.replace(self.standing, **changes)

    def save(self) -> None:
        self.record(self.standing)

    def record(self, standing: Standing) -> None:
        """Take a new standing, but only once it is on disk."""
        write_atomically(self.folder / PROGRESS_FILE, msgspec.json.encode(standing))
        self.standing = standing

    def claimed(self) -> AbstractContextManager[None]:
        """Keep every other process from running or deleting the job."""
        return _claimed(self.folder)

    def delete(self) -> None:
        delete_job(self.name)


def delete_job(name: str) -> None:
    """Also one that is damaged."""
    folder = _folder_of(name)
    with _claimed(folder), suppress(OSError):  # first, so that nobody can open it once the lock is free
        (folder / TICKET_FILE).unlink()
    shutil.rmtree(folder, ignore_errors=True)
    if folder.exists():
        raise InputError(f"Cannot delete {folder}. Check its permissions.")


def job_folders() -> list[Path]:
    """Those of damaged jobs too."""
    return [path for path in (home() / "jobs").glob("*") if _NAME.fullmatch(path.name) and path.is_dir()]


def read_standing(folder: Path) -> Standing:
    """Every key must be there, since the defaults would pass a damaged job off as one not yet begun."""
    path = folder / PROGRESS_FILE
    return _read(path, Standing, STANDING_VERSION, required=Standing.__struct_fields__)


def all_jobs() -> tuple[list[Job], list[str]]:
    """The jobs, the most recently active first, and a message for each that cannot be opened."""
    jobs = []
    active_ns = {}
    problems = []
    for folder in job_folders():
        try:
            job = Job.open(folder.name)
            active_ns[job.name] = (folder / PROGRESS_FILE).stat().st_mtime_ns
            jobs.append(job)
        except (InputError, OSError) as error:
            problems.append(str(error))
    jobs.sort(key=lambda job: (active_ns[job.name], job.name), reverse=True)
    return jobs, problems


def prune() -> None:
    """Delete all but the last few finished jobs. An unfinished one is never deleted unasked."""
    jobs, _ = all_jobs()
    finished = [job for job in jobs if job.standing.finished]
    for job in finished[KEPT_FINISHED:]:
        shutil.rmtree(job.folder, ignore_errors=True)


def _encodable(text: str) -> str:
    """A file's name may hold surrogates, which JSON cannot."""
    return text.encode(errors="replace").decode()


def _folder_of(name: str) -> Path:
    folder = home() / "jobs" / name
    if not _NAME.fullmatch(name) or not folder.is_dir():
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
    SyntaxError,  # this and the next are numpy's, for an array's header
    tokenize.TokenError,
    zipfile.BadZipFile,
    zlib.error,
)


class _Versioned(msgspec.Struct):
    version: int


def _read(path: Path, kind: type[T], newest: int, required: tuple[str, ...] = ()) -> T:
    if not path.is_file():
        raise _damaged(path.parent, f"it has no {path.name}")
    text = read_bytes(path, JSON_LIMIT_BYTES)
    try:
        version = msgspec.json.decode(text, type=_Versioned).version
        if 1 <= version <= newest:
            if missing := set(required) - msgspec.json.decode(text).keys():
                raise _damaged(path, f"it has no `{min(missing)}`")
            return msgspec.json.decode(text, type=kind)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise _damaged(path, str(error)) from None
    raise InputError(f"{path} has format version {version}; this plotterd reads up to version {newest}.")


def _damaged(path: Path, why: str) -> InputError:
    return InputError(f"{path} is damaged: {why}. Plot the drawing again.")
