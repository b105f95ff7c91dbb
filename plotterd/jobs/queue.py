"""The daemon's jobs, in SQLite: their plotters, order and state. Their plans are in the journal."""

import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import msgspec

from plotterd.errors import InputError

VERSION = 1

State = Literal["queued", "plotting", "interrupted", "done"]

_SCHEMA = f"""
BEGIN;
CREATE TABLE jobs (
    place INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    plotter TEXT NOT NULL,
    title TEXT NOT NULL,
    summary TEXT NOT NULL,
    formats TEXT NOT NULL,
    state TEXT NOT NULL,
    points INTEGER NOT NULL,
    share REAL NOT NULL,
    message TEXT NOT NULL
);
PRAGMA user_version = {VERSION};
COMMIT;
"""
_JSON_COLUMNS = ("summary", "formats")


@dataclass(frozen=True)
class Entry:
    """A job in a plotter's queue."""

    id: str  # its name in the journal
    plotter: str
    title: str
    summary: dict[str, Any]  # as `--json` prints it
    formats: list[str]  # in which it can be downloaded
    state: State = "queued"
    points: int = 0  # on paper when it last stopped
    share: float = 0.0  # of its plotting time, likewise
    message: str = ""  # why it was interrupted


class Queue:
    """Every change is on disk by the time its method returns."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with self._guarded():
            self._database = sqlite3.connect(path, isolation_level=None)
            self._database.row_factory = sqlite3.Row
            version = self._database.execute("PRAGMA user_version").fetchone()[0]
            if version == 0:
                self._database.executescript(_SCHEMA)
        if version not in (0, VERSION):
            self.close()
            raise InputError(f"{path} has format version {version}; this plotterd reads version {VERSION}.")

    def add(self, entry: Entry) -> None:
        row = vars(entry) | {
            name: msgspec.json.encode(getattr(entry, name)).decode() for name in _JSON_COLUMNS
        }
        self._run(
            "INSERT INTO jobs (id, plotter, title, summary, formats, state, points, share, message) "
            "VALUES (:id, :plotter, :title, :summary, :formats, :state, :points, :share, :message)",
            row,
        )

    def update(self, entry: Entry) -> None:
        """Record how a job stands. What it is, and whose, never changes."""
        self._run(
            "UPDATE jobs SET state = :state, points = :points, share = :share, message = :message "
            "WHERE id = :id",
            vars(entry),
        )

    def remove(self, job: str) -> None:
        self._run("DELETE FROM jobs WHERE id = :id", {"id": job})

    def find(self, job: str) -> Entry | None:
        return next(iter(self._run("SELECT * FROM jobs WHERE id = :id", {"id": job})), None)

    def entries(self, plotter: str | None = None) -> list[Entry]:
        """One plotter's jobs, or all, the oldest first."""
        return self._run(
            "SELECT * FROM jobs WHERE :plotter IS NULL OR plotter = :plotter ORDER BY place",
            {"plotter": plotter},
        )

    def close(self) -> None:
        self._database.close()

    def _run(self, statement: str, values: Mapping[str, object]) -> list[Entry]:
        with self._guarded():
            return [_entry(row) for row in self._database.execute(statement, values).fetchall()]

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, msgspec.DecodeError) as error:
            raise InputError(
                f"Cannot use the queue in {self._path}: {error}. Check the disk. If the file is damaged, "
                "move it away: `plotterd resume` can still plot its jobs."
            ) from None


def _entry(row: sqlite3.Row) -> Entry:
    decoded = {name: msgspec.json.decode(row[name]) for name in _JSON_COLUMNS}
    return msgspec.convert(dict(row) | decoded, Entry)
