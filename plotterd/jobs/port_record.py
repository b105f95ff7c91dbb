"""What the last user of a port knew about the machine on it: `ports/KEY.json`."""

import os
from pathlib import Path

import msgspec

from plotterd.devices.driver import Memo
from plotterd.devices.ports import port_key
from plotterd.files import subfolder, write_atomically

VERSION = 1


class PortRecord(msgspec.Struct, frozen=True):
    version: int = VERSION
    memo: Memo = {}
    off_origin: bool = msgspec.field(default=False, name="astray")  # the carriage may be away from the origin
    last_job: str | None = None


def load_record(port: str) -> PortRecord:
    """A record that cannot be read puts the carriage's place in doubt."""
    try:
        paths = [path for path in _record_paths(port) if path.exists()]
        if not paths:
            return PortRecord()
        newest = max(paths, key=lambda path: path.stat().st_mtime_ns)
        record = msgspec.json.decode(newest.read_bytes(), type=PortRecord)
    except (OSError, ValueError):
        return PortRecord(off_origin=True)
    return record if record.version == VERSION else PortRecord(off_origin=True)


def save_record(port: str, record: PortRecord) -> None:
    for path in _record_paths(port):
        write_atomically(path, msgspec.json.encode(record))


def _record_paths(port: str) -> set[Path]:
    """A symbolic link outlasts replugging, and its target is shared by all the port's names: use both."""
    names = {port, os.path.realpath(port)} if os.path.islink(port) else {port}
    return {subfolder("ports") / f"{port_key(name)}.json" for name in names}
