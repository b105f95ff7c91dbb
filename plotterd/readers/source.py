"""A local file on its way to a reader."""

from __future__ import annotations

import shutil
import weakref
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePath

from plotterd.errors import InputError, Report
from plotterd.files import read_bytes
from plotterd.paths import Box
from plotterd.readers.options import ReadOptions

HEAD_BYTES = 65_536
MAX_UNPACKED_BYTES = 4_000_000_000
MAX_UNPACKED_UPLOAD_BYTES = 500_000_000
MAX_ARCHIVE_MEMBERS = 5_000  # with sidecars and folders

_MAX_ZIP_LIST_BYTES = 1000 * MAX_ARCHIVE_MEMBERS
_ZIP_TAIL_BYTES = 70_000  # its closing records, and the longest comment


@dataclass(frozen=True)
class PointBudget:
    """How much the sheet can show, for the readers that thin what they read."""

    points: int = 200_000
    crop: Box | None = None  # in the data's coordinates


class Scratch:
    """A temporary folder, which is deleted when nothing refers to it any more."""

    def __init__(self) -> None:
        import tempfile

        self.path = Path(tempfile.mkdtemp(prefix="plotterd-"))
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)
        self._folders = 0

    def new_folder(self) -> Path:
        self._folders += 1
        folder = self.path / f"part{self._folders}"
        folder.mkdir()
        return folder


@dataclass(frozen=True)
class Source:
    """`head` is the file's first bytes. An `untrusted` file may not lead to any other file or address."""

    path: Path
    head: bytes
    content: bytes | None = field(
        default=None, kw_only=True
    )  # if it is not on disk, and `path` is only a name
    options: ReadOptions
    report: Report
    untrusted: bool
    budget: PointBudget = PointBudget()
    cells_held: int = 0  # by the grids that were read before this one, for the same map
    unpacked_in: Scratch | None = (
        None  # for a file from an archive; it lasts as long as a source refers to it
    )
    known_as: PurePath | None = None  # such a file's name in the archive, with its folders
    packed_path: Path | None = None  # of the .gz that it was, whose neighbours are its sidecars

    @classmethod
    def open(
        cls,
        path: Path,
        options: ReadOptions | None = None,
        report: Report | None = None,
        untrusted: bool = False,
    ) -> Source:
        try:
            if path.exists() and not path.is_file():
                raise InputError(f"{path} is a folder or a device. Name a file.")
            with path.open("rb") as file:
                head = file.read(HEAD_BYTES)
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from None
        if not head:
            raise InputError(f"{path.name} is empty.")
        return cls(path, head, options or ReadOptions(), report or Report(), untrusted)

    @classmethod
    def from_bytes(cls, content: bytes, name: str, report: Report, untrusted: bool = False) -> Source:
        """For a drawing that comes through a pipe."""
        if not content:
            raise InputError(f"{name} is empty.")
        return cls(Path(name), content[:HEAD_BYTES], ReadOptions(), report, untrusted, content=content)

    def read_bytes(self, limit_bytes: int) -> bytes:
        if self.content is None:
            return read_bytes(self.path, limit_bytes)
        if len(self.content) > limit_bytes:
            raise self.error(f"is larger than the limit of {limit_bytes / 1e6:,.0f} MB for its kind.")
        return self.content

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    def error(self, problem: str, line: int | None = None) -> InputError:
        """A fault of this file, to be raised."""
        return InputError(f"{self.name}, line {line}: {problem}" if line else f"{self.name}: {problem}")

    @contextmanager
    def parsing(self, kind: str) -> Iterator[None]:
        """Around a library's parser, which may raise anything at all on a damaged file."""
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:
            lines = str(error.__cause__ or error).replace(str(self.path.absolute()), self.name).splitlines()
            reason = quotable(lines[0], 160).rstrip(". ") if lines else type(error).__name__
            raise self.error(
                f"cannot be read as {kind} ({reason}). It may be damaged or cut short: save it again."
            ) from None

    def sidecar(self, *suffixes: str) -> Path | None:
        """The first file that lies beside this one, with one of these suffixes in place of its own.

        Beside an untrusted file, only those count that came in the same archive.
        """
        if self.untrusted and self.unpacked_in is None:
            return None
        beside = ((self.packed_path or self.path).with_name(self.path.stem + suffix) for suffix in suffixes)
        return next((path for path in beside if path.is_file()), None)

    def open_zip(self) -> zipfile.ZipFile:
        """Its list of members is read in one go, so first the length of that is checked."""
        with self.path.open("rb") as file:
            file.seek(max(self.path.stat().st_size - _ZIP_TAIL_BYTES, 0))
            tail = file.read()
        short, long = tail.rfind(b"PK\x05\x06"), tail.rfind(b"PK\x06\x06")
        is_zip64 = tail[max(short - 20, 0) : short].startswith(b"PK\x06\x07") and long >= 0
        size = tail[long + 40 : long + 48] if is_zip64 else tail[short + 12 : short + 16]
        if short >= 0 and int.from_bytes(size, "little") > _MAX_ZIP_LIST_BYTES:
            raise self.error(f"holds more than the limit of {MAX_ARCHIVE_MEMBERS:,} files.")
        return zipfile.ZipFile(self.path)

    def zip_members(self) -> list[str]:
        """The names in a zip archive, which is refused if it unpacks too large. Other files have none."""
        if not self.head.startswith(b"PK\x03\x04"):
            return []
        with self.parsing("a zip archive"), self.open_zip() as archive:
            members = archive.infolist()
        limit = MAX_UNPACKED_UPLOAD_BYTES if self.untrusted else MAX_UNPACKED_BYTES
        if sum(member.file_size for member in members) > limit:
            raise self.error(f"unpacks to more than the limit of {limit / 1e6:,.0f} MB.")
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise self.error("is packed by an unusual method. Save it again from the program that made it.")
        return [member.filename for member in members]


def quotable(text: str, most: int = 40) -> str:
    """A file's own words, cut short and without anything that a terminal would act on."""
    return "".join(character if character.isprintable() else " " for character in text[:most])


def listing(names: Sequence[object], most: int = 12) -> str:
    """Names for a message, cut short if they are many."""
    shown = ", ".join(quotable(str(name)) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
