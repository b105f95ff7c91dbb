"""Uploads and previews: the last few of each, in a folder that lasts only as long as the daemon."""

import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Generic, TypeVar

from plotterd.errors import InputError
from plotterd.server.refusals import MissingError

KEPT = 20

T = TypeVar("T")


class Shelf(Generic[T]):
    """Things under random names, each with a folder. The one that was used longest ago makes room."""

    def __init__(self, folder: Path, if_missing: str) -> None:
        self._folder = folder
        self._if_missing = if_missing
        self._things: dict[str, T] = {}

    @contextmanager
    def new_folder(self) -> Iterator[Path]:
        """Named for the thing to come, and deleted unless `put` has been given that thing."""
        folder = self._folder / secrets.token_hex(8)
        try:
            folder.mkdir(parents=True)
            yield folder
        except OSError as error:
            raise InputError(f"The daemon cannot store this: {error.strerror}.") from None
        finally:
            if folder.name not in self._things:
                shutil.rmtree(folder, ignore_errors=True)

    def put(self, folder: Path, thing: T) -> None:
        self._things[folder.name] = thing
        for name in list(self._things)[:-KEPT]:
            del self._things[name]
            shutil.rmtree(self._folder / name, ignore_errors=True)

    def get(self, name: str) -> T:
        if name not in self._things:
            raise MissingError(self._if_missing)
        self._things[name] = self._things.pop(name)  # to the end, as the one used last
        return self._things[name]

    def without_folders(self, message: str) -> str:
        """A message that names files as the user knows them."""
        return re.sub(re.escape(str(self._folder.parent)) + r"([/\\][\w-]+)+[/\\]", "", message)
