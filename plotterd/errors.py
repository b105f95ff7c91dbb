"""Faults and remarks meant for the user. A message says what, where, and what to do."""

import re
from dataclasses import dataclass, field

# Control codes; the marks that turn the direction of text; and bytes of a file's name that are no text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_BREAKS = re.compile("[\t\n\u2028\u2029]")


def printable(text: str) -> str:
    """As one line that a terminal will only show. Names, and a plotter's replies, may hold anything."""
    return _UNPRINTABLE.sub("?", _BREAKS.sub(" ", text))


class PlotterdError(Exception):
    """An expected fault: front ends show its message and no traceback. Each argument is a line of it."""

    exit_status = 1

    def __str__(self) -> str:
        return "\n".join(printable(str(line)) for line in self.args)


class InputError(PlotterdError, ValueError):
    """A file, an option or an argument cannot be used."""

    exit_status = 2


class DeviceError(PlotterdError):
    """A port or a plotter failed, refused or fell silent."""

    exit_status = 3


class StoppedError(PlotterdError):
    """The operator ended a command before it was done."""

    exit_status = 130


@dataclass
class Report:
    """What the stages have to tell the user: `notes` on what was done, `warnings` on what may be wrong."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def note(self, message: str) -> None:
        message = printable(message)
        if message not in self.notes:
            self.notes.append(message)

    def warn(self, message: str) -> None:
        message = printable(message)
        if message not in self.warnings:
            self.warnings.append(message)

    def add(self, other: "Report") -> None:
        for note in other.notes:
            self.note(note)
        for warning in other.warnings:
            self.warn(warning)


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
