"""Where the user's files live, and writing one so that a failure loses nothing."""

import os
import re
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import takewhile
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

from plotterd.errors import InputError, PlotterdError

if TYPE_CHECKING:
    from filelock import FileLock

STDOUT = Path("-")  # as the name of an output file
LONGEST_NAME = 120

_PACKING = re.compile(r"(\.(zip|gz|gzip|tgz|tar))+$", re.IGNORECASE)


def home() -> Path:
    """The folder for jobs and the user's profiles: `PLOTTERD_HOME`, or the platform's own."""
    if override := os.environ.get("PLOTTERD_HOME"):
        return Path(override)
    from platformdirs import user_data_path

    return user_data_path("plotterd", appauthor=False)


def subfolder(name: str) -> Path:
    """A folder under `home()`, made if need be."""
    folder = home() / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make {folder}: {error.strerror}. Set PLOTTERD_HOME to another folder."
        ) from None
    return folder


def read_bytes(path: Path, limit_bytes: int) -> bytes:
    """A whole file, or an error that names why not."""
    try:
        with path.open("rb") as file:
            if os.fstat(file.fileno()).st_size > limit_bytes:
                raise InputError(
                    f"{path} is larger than the limit of {limit_bytes / 1e6:,.0f} MB for its kind."
                )
            return file.read(limit_bytes)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def check_writable(path: Path) -> None:
    """Say now, before any work is done, why a file could not be written."""
    if os.path.isdir(path):
        raise InputError(f"Cannot write {path}: it is a folder.")
    if not os.path.isdir(path.parent):
        raise InputError(f"Cannot write {path}: its folder does not exist.")
    if not os.access(path if os.path.exists(path) else path.parent, os.W_OK):
        raise InputError(f"Cannot write {path}: no permission.")


def refuse_to_replace(source: Path, output: Path) -> None:
    if source.is_file() and output.is_file() and output.samefile(source):
        raise InputError(f"Writing {output} would replace the input. Give it another name.")


def write_atomically(path: Path, content: bytes) -> None:
    """Replace the file whole, or leave it as it was."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        if path.exists() and not path.is_file():  # a pipe or a device must not be replaced by a file
            path.write_bytes(content)
            return
        try:
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def take_lock(path: Path, if_taken: PlotterdError) -> "FileLock":
    """Take the lock at `path`, or raise `if_taken`. The system frees it if this process dies."""
    from filelock import FileLock, Timeout

    lock = FileLock(path, thread_local=False)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise if_taken from None
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    return lock


@contextmanager
def locked(path: Path, if_taken: PlotterdError) -> Iterator[None]:
    """Hold the lock at `path` for the length of a `with` block."""
    lock = take_lock(path, if_taken)
    try:
        yield
    finally:
        lock.release()


def shown_name(name: str) -> str:
    """The last part of a file's name, short and printable."""
    last = re.split(r"[/\\]", name)[-1]
    text = "".join(character if character.isprintable() else " " for character in last).strip(" .")
    return text[-LONGEST_NAME:] or "upload"


def stored_name(name: str) -> str:
    """A name with nothing in it that a file system, GDAL or a header would act on. Readers go by its end."""
    plain = re.sub(r"[^\w .,()+-]", "_", shown_name(name))
    return plain.encode()[-200:].decode(errors="ignore")


def bare_stem(path: PurePath) -> str:
    """A file's name without its suffix, or those of its packing: N42E001 for N42E001.hgt.zip."""
    name = _PACKING.sub("", path.name) or path.name
    if inframodel := re.fullmatch(r"(.+)\.[a-z]{2}\.xml", name):  # which names its kind, as in road.mm.xml
        return inframodel[1]
    return PurePath(name).stem if name == path.name else re.sub(r"(?<=.)\.[A-Za-z]\w{0,6}$", "", name)


def shared_title(paths: Sequence[PurePath]) -> str:
    """A file's name, in words. Of several, the words that all begin with, or else the first and the last."""
    names = {" ".join(bare_stem(path).replace("_", " ").split()) for path in paths}
    names = {name for name in names if name.rpartition(".")[0] not in names}  # such as that of a.tif.aux.xml
    by_place = zip(*(name.split() for name in names), strict=False)
    shared = " ".join(words[0] for words in takewhile(lambda words: len(set(words)) == 1, by_place))
    if len(names) <= 1 or any(map(str.isalpha, shared)):
        return shared
    return f"{min(names)} {'and' if len(names) == 2 else 'to'} {max(names)}"
