"""Finding and reading profiles: the shipped ones, the user's own, and any TOML file."""

import codecs
import difflib
import os
import re
import tomllib
from pathlib import Path
from typing import Any

import msgspec
import tomli_w

from plotterd.devices.profile import VERSION, Profile
from plotterd.devices.protocols import PROTOCOLS
from plotterd.errors import InputError
from plotterd.files import home, read_bytes
from plotterd.typed.words import squashed

LIMIT_BYTES = 1_000_000
_PACKAGE = Path(__file__).parents[1]  # a wheel has the profiles inside it, and a checkout beside it
SHIPPED = next(filter(Path.is_dir, (place / "firmware_profiles" for place in (_PACKAGE, _PACKAGE.parent))))

# Keys of a shipped profile that are true only together with its own values for other keys.
DEPENDS_ON = {
    "gcode.pen_full_scale": {"gcode.pen_up", "gcode.pen_down"},
    "gcode.homing": {"carriage.origin", "carriage.y_down"},
}


def user_folder() -> Path:
    return home() / "profiles"


def profile_files() -> dict[str, Path]:
    """Every profile by name. A user's hides a shipped one of the same name."""
    files = [*SHIPPED.glob("*.toml"), *user_folder().glob("*.toml")]
    return dict(sorted({file.stem.lower(): file for file in files}.items()))


def load_profile(device: str) -> Profile:
    """The profile with this name, or in this file."""
    path = _find(device_key(device), Path())
    return profile_from_tables(_inherited(path, ()), str(path))


def device_key(device: str) -> str:
    """The catalog's name for a machine, such as "hp7475a" for "HP 7475A". Other text is left as it is.

    A model's name will do, or two or more of its words if only one profile has them all.
    """
    files = profile_files()
    if device.lower() in files or device.lower().endswith(".toml") or os.path.lexists(device):
        return device
    found = [key for key in files if squashed(key) == squashed(device)]
    if not found:
        models = {key: _model(file) for key, file in files.items()}
        found = [key for key, model in models.items() if model and squashed(model) == squashed(device)]
        if not found and len(words := _words(device)) > 1:
            found = [key for key, model in models.items() if words <= _words(f"{key} {model}")]
    if len(found) > 1:
        raise InputError(f'The device "{device}" may be {" or ".join(found)}. Give one of those names.')
    return found[0] if found else device


def _model(path: Path) -> str:
    try:
        return str(_read_toml(path).get("name", ""))
    except InputError:
        return ""


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", text.casefold()))


def profile_from_tables(tables: dict[str, Any], source: str) -> Profile:
    protocol = tables.get("protocol")
    if not isinstance(protocol, str) or protocol not in PROTOCOLS:
        raise InputError(
            f"{source}: `protocol` must be one of {', '.join(PROTOCOLS)}, or `extends` a profile."
        )
    tables = dict(tables)
    tables["settings"] = tables.pop(protocol, {})
    kind = Profile[PROTOCOLS[protocol].settings_type]  # type: ignore[misc, valid-type]
    try:
        return msgspec.convert(tables, kind)
    except msgspec.ValidationError as error:
        problem = str(error).replace("$.settings", protocol).replace("$.", "").replace("Object ", "it ")
        raise InputError(f"{source} is not a valid profile: {problem}.") from None


def profile_tables(profile: Profile) -> dict[str, Any]:
    """The inverse of `profile_from_tables`."""
    tables: dict[str, Any] = msgspec.to_builtins(profile)
    tables[profile.protocol] = tables.pop("settings")
    return tables


def profile_toml(tables: dict[str, Any]) -> str:
    """Tables as the text of a profile. TOML has no null, so a key without a value is left out."""
    return tomli_w.dumps(_without_nulls(tables))


def _without_nulls(tables: dict[str, Any]) -> dict[str, Any]:
    return {
        key: _without_nulls(value) if isinstance(value, dict) else value
        for key, value in tables.items()
        if value is not None
    }


def _find(device: str, folder: Path) -> Path:
    if device.lower().endswith(".toml") or Path(device).name != device:
        return folder / device
    files = profile_files()
    if device.lower() in files:
        return files[device.lower()]
    close = difflib.get_close_matches(device.lower(), files, cutoff=0.5)
    hint = f" Did you mean {' or '.join(close)}?" if close else ""
    raise InputError(f'Unknown device "{device}".{hint} `plotterd devices` lists them.')


def _inherited(path: Path, extended_by: tuple[Path, ...]) -> dict[str, Any]:
    """A file's tables, laid over those of the profile that it extends."""
    if path.resolve() in extended_by:
        raise InputError(f"{path} extends itself, directly or through other profiles.")
    tables = _read_toml(path)
    version = tables.get("version", VERSION)
    if version != VERSION:
        raise InputError(f"{path} is a version {version} profile; this plotterd reads version {VERSION}.")
    base = tables.pop("extends", None)
    if base is None:
        return tables
    if not isinstance(base, str):
        raise InputError(f"{path}: `extends` must be a profile's name or file, in quotes.")
    shipped = SHIPPED / f"{base}.toml"
    keeps_shipped = path.parent == SHIPPED or (path.stem.lower() == base and shipped.is_file())
    parent = shipped if keeps_shipped else _find(base, path.parent)
    inherited = _inherited(parent, (*extended_by, path.resolve()))
    if _is_shipped(parent) and not _is_shipped(path):
        _drop_dependent_keys(inherited, [tables, *map(_read_toml, extended_by)])
    return laid_over(inherited, tables)


def _is_shipped(path: Path) -> bool:
    return path.resolve().parent == SHIPPED.resolve()


def _drop_dependent_keys(shipped: dict[str, Any], own_files: list[dict[str, Any]]) -> None:
    """Take from a shipped profile the keys that depend on others which the user's files replace."""
    replaced = {
        f"{name}.{key}"
        for tables in own_files
        for name, table in tables.items()
        if isinstance(table, dict)
        for key in table
    }
    for dependent, needed in DEPENDS_ON.items():
        if replaced & needed:
            name, key = dependent.split(".")
            shipped.get(name, {}).pop(key, None)


def laid_over(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = laid_over(base[key], value) if both_tables else value
    return merged


def _read_toml(path: Path) -> dict[str, Any]:
    raw = read_bytes(path, LIMIT_BYTES)
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")  # only names and comments can hold other than ASCII
    try:
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None
