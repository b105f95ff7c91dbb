"""Where the user's files live, and writing one so that a failure loses nothing."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from plotterd.errors import InputError, PlotterdError

if TYPE_CHECKING:
    from filelock import FileLock

STDOUT = Path("-")  # as the name of an output file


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
