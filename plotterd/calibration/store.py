"""Keeping a calibration: a small profile in the user's folder that extends the machine's own."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from plotterd.devices.catalog import (
    LIMIT_BYTES,
    device_key,
    laid_over,
    profile_files,
    profile_toml,
    user_folder,
)
from plotterd.devices.profile import VERSION
from plotterd.errors import InputError
from plotterd.files import read_bytes, subfolder, write_atomically

HEADING = "# Written by `plotterd calibrate`, which keeps these keys but no comments.\n"


@dataclass(frozen=True)
class Calibration:
    name: str
    tables: dict[str, Any]  # as stored so far

    @classmethod
    def of(cls, device: str, name: str | None = None) -> "Calibration":
        """The calibration to write to: the device itself, if that is one, or else one named after it.

        No other profile is ever replaced.
        """
        device = device_key(device)
        is_named = device.lower() in profile_files()
        base = device.lower() if is_named else str(Path(device).resolve())
        if name is None:
            is_calibration = is_named and _stored(_path(base)) is not None
            stem = base if is_named else Path(base).stem
            name = base if is_calibration else re.sub(r"[^\w.-]+", "-", stem) + "-calibrated"
        if not re.fullmatch(r"\w[\w.-]{0,99}", name) or name.lower().endswith(".toml"):
            raise InputError(f'--name "{name}" must be letters, digits, dots and dashes, without ".toml".')
        name = name.lower()
        tables = _stored(_path(name))
        other = profile_files().get(name)
        if tables is not None and base in (name, tables.get("extends")):
            return cls(name, tables)
        if other and (other.parent == user_folder() or name != base):
            raise InputError(f"There is already a profile called {name}, in {other}. Give another --name.")
        return cls(name, {"version": VERSION, "extends": base})

    @property
    def exists(self) -> bool:
        return _path(self.name).is_file()

    def save(self, changes: dict[str, Any]) -> Path:
        subfolder(user_folder().name)
        write_atomically(_path(self.name), (HEADING + profile_toml(laid_over(self.tables, changes))).encode())
        return _path(self.name)


def _path(name: str) -> Path:
    return user_folder() / f"{name}.toml"


def _stored(path: Path) -> dict[str, Any] | None:
    """None unless calibrating wrote the file."""
    text = read_bytes(path, LIMIT_BYTES).decode("utf-8-sig", errors="replace") if path.is_file() else ""
    try:
        return tomllib.loads(text) if text.startswith(HEADING.strip()) else None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None
