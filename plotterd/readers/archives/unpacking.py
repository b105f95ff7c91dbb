"""An archive's files, copied into a temporary folder within stated limits.

A member's own path is never used. Each of the archive's folders becomes a numbered one, so that a file still
has its sidecars beside it, and only a plain form of the last name is kept.
"""

from __future__ import annotations

import gzip
import io
import tarfile
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import BinaryIO, Protocol

from plotterd.errors import InputError
from plotterd.files import stored_name
from plotterd.readers import source as sources
from plotterd.readers.archives.kinds import GZIP_MARK, ZIP_MARKS, is_archive
from plotterd.readers.source import Scratch, Source, quotable

MAX_NESTING = 3  # as a .tar in a .gz in a .zip
MOST_GROWTH = 200  # times its own size, for an archive that unpacks to more than an upload may

_PIECE_BYTES = 1 << 20
_USUAL_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_ENCRYPTED = 0x1


class _Content(Protocol):
    def read(self, size: int, /) -> bytes: ...


def unpacked(archive: Source) -> list[Source]:
    """Every file in it that is not empty, and in any archives that it holds."""
    return _Unpacking(archive).members(archive, depth=1)


class _Unpacking:
    """The limits are shared by an archive and all those inside it."""

    def __init__(self, outermost: Source) -> None:
        self._outermost = outermost
        self._scratch = Scratch()
        self._folders: dict[tuple[Path, PurePosixPath], Path] = {}
        self._members_left = sources.MAX_ARCHIVE_MEMBERS
        most = sources.MAX_UNPACKED_UPLOAD_BYTES
        if not outermost.untrusted:
            most = min(max(most, MOST_GROWTH * outermost.path.stat().st_size), sources.MAX_UNPACKED_BYTES)
        self._most_bytes = most
        self._bytes_left = most

    def members(self, archive: Source, depth: int) -> list[Source]:
        if depth > MAX_NESTING:
            raise self._outermost.error(f"has archives nested deeper than the limit of {MAX_NESTING}.")
        with archive.parsing("an archive"):
            copied = [self._copied(archive, name, content) for name, content in self._contents(archive)]
        found = []
        for member in filter(None, copied):
            if is_archive(member):
                found += self.members(member, depth + 1)
                member.path.unlink()
            else:
                found.append(member)
        return found

    def _contents(self, archive: Source) -> Iterator[tuple[str, _Content]]:
        if archive.head.startswith(ZIP_MARKS):
            return self._zip_contents(archive)
        return (
            self._gzip_contents(archive)
            if archive.head.startswith(GZIP_MARK)
            else self._tar_contents(archive)
        )

    def _zip_contents(self, archive: Source) -> Iterator[tuple[str, _Content]]:
        with archive.open_zip() as zipped:
            members = zipped.infolist()
            self._count(len(members))
            self._require_room(sum(member.file_size for member in members))
            for member in members:
                if member.flag_bits & _ENCRYPTED:
                    raise archive.error("is locked with a password. Unpack it first.")
                if member.compress_type not in _USUAL_METHODS:
                    raise archive.error("is packed by an unusual method, such as Deflate64. Unpack it first.")
                with zipped.open(member) as content:
                    yield member.filename, content

    def _gzip_contents(self, archive: Source) -> Iterator[tuple[str, _Content]]:
        self._count(1)
        with archive.path.open("rb") as packed:
            yield _name_inside_gzip(archive), _Gunzipping(packed, self._outermost)

    def _tar_contents(self, archive: Source) -> Iterator[tuple[str, _Content]]:
        with _SmallReads(archive.path) as file, tarfile.open(fileobj=file, mode="r:") as tar:
            for member in tar:
                self._count(1)
                if member.isreg() and (content := tar.extractfile(member)):
                    self._require_room(member.size)
                    yield member.name, content

    def _copied(self, archive: Source, name: str, content: _Content) -> Source | None:
        """None for a folder, an empty file, or what a desktop leaves behind."""
        inner = PurePosixPath(name.replace("\\", "/"))
        piece = content.read(_PIECE_BYTES)
        if not piece or inner.name.startswith("._") or "__MACOSX" in inner.parts:
            self._spend(len(piece))
            return None
        is_alone = archive.head.startswith(GZIP_MARK)
        outer = archive.known_as or archive.path.absolute()
        path = self._new_path(archive, inner, beside_archive=is_alone and archive.unpacked_in is not None)
        try:
            with path.open("xb") as file:
                while piece:
                    self._spend(len(piece))
                    file.write(piece)
                    piece = content.read(_PIECE_BYTES)
        except (PermissionError, FileExistsError, FileNotFoundError) as error:
            raise archive.error(f"cannot be unpacked into the temporary folder: {error.strerror}.") from None
        member = Source.open(path, archive.options, archive.report, archive.untrusted)
        known_as = (
            outer.parent / inner.name if is_alone else PurePosixPath(outer.stem) / quotable(str(inner), 999)
        )
        return replace(member, budget=archive.budget, unpacked_in=self._scratch, known_as=known_as)

    def _new_path(self, archive: Source, inner: PurePosixPath, *, beside_archive: bool) -> Path:
        """A gzipped file in an archive stays beside its sidecars. A name that is taken gets a new folder."""
        key = archive.path, inner.parent
        if beside_archive:
            self._folders[key] = archive.path.parent
        name = stored_name(inner.name)
        if key not in self._folders or (self._folders[key] / name).exists():
            self._folders[key] = self._scratch.new_folder()
        return self._folders[key] / name

    def _count(self, members: int) -> None:
        self._members_left -= members
        if self._members_left < 0:
            raise self._outermost.error(
                f"holds more than the limit of {sources.MAX_ARCHIVE_MEMBERS:,} files."
            )

    def _spend(self, size: int) -> None:
        self._require_room(size)
        self._bytes_left -= size

    def _require_room(self, size: int) -> None:
        if size > self._bytes_left:
            raise _too_large(self._outermost, self._most_bytes)


class _Gunzipping:
    """A .gz does not state its true size, so its growth is watched as it is read."""

    def __init__(self, packed: BinaryIO, archive: Source) -> None:
        self._packed = packed
        self._content = gzip.GzipFile(fileobj=packed)
        self._archive = archive

    def read(self, size: int, /) -> bytes:
        most_bytes = max(sources.MAX_UNPACKED_UPLOAD_BYTES, MOST_GROWTH * self._packed.tell())
        if self._content.tell() > most_bytes:
            raise _too_large(self._archive, most_bytes)
        return self._content.read(size)


def _too_large(archive: Source, most_bytes: int) -> InputError:
    return archive.error(
        f"unpacks to more than the limit of {most_bytes / 1e6:,.0f} MB. Unpack it first, or pack fewer "
        "files together."
    )


class _SmallReads(io.FileIO):
    """tarfile reads a header in one go, however long the header says that it is."""

    def read(self, size: int | None = -1) -> bytes:
        if size is None or not 0 <= size <= 2 * _PIECE_BYTES:
            raise ValueError("a header in it is absurdly long")
        return super().read(size)


def _name_inside_gzip(archive: Source) -> str:
    if archive.suffix == ".tgz":
        return f"{archive.path.stem}.tar"
    return archive.path.stem if archive.suffix in (".gz", ".gzip") else archive.name
