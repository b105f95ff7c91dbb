"""What a request may choose: the pipeline's own options, with an upload wherever one names a file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from plotterd.devices.catalog import load_profile, profile_files
from plotterd.devices.profile import Profile
from plotterd.errors import InputError
from plotterd.options import specs
from plotterd.pipeline.options import OPTION_CLASSES, Request
from plotterd.server.messages import Flags
from plotterd.server.refusals import MissingError
from plotterd.units import USUAL_PAPERS, paper_mm


@dataclass(frozen=True)
class Choice:
    """An option of the command line."""

    flag: str
    group: str
    help: str  # of a switch that is on by default, what turning it off does
    default: Any
    metavar: str | None
    choices: tuple[str, ...]
    names_file: bool  # its value is an upload's id


@dataclass(frozen=True)
class Device:
    name: str
    model: str
    paper: str  # its usual one
    papers: list[str]
    any_paper: bool  # it also takes sizes that are not listed


CHOICES = {
    spec.flag: Choice(spec.flag, group, spec.help, default, spec.metavar, spec.choices, spec.names_file)
    for group, kind in OPTION_CLASSES.items()
    for _, default, spec in specs(kind)
}


def checked_flags(given: Mapping[str, Any], upload_path: Callable[[str], Path]) -> Flags:
    flags: Flags = {}
    for flag, value in given.items():
        if value is None:
            continue
        if flag not in CHOICES:
            raise InputError(f'"{flag[:40]}" is not an option of a job.')
        flags[flag] = value if isinstance(value, bool) else str(value).encode(errors="replace").decode()
        if CHOICES[flag].names_file:
            try:
                flags[flag] = str(upload_path(str(value)))
            except MissingError:
                raise InputError(f"--{flag} must name a file that was uploaded. Upload it first.") from None
    Request.from_flags(flags)
    return flags


def catalog_file(name: str) -> str:
    """A request can name a profile in the catalog, and never a file."""
    if file := profile_files().get(name):
        return str(file.absolute())
    raise MissingError(f'Unknown device "{name[:40]}". `plotterd devices` lists them.')


def catalog() -> list[Device]:
    """Without any profile that cannot be read."""
    devices = []
    for name in profile_files():
        try:
            devices.append(described(name, load_profile(name)))
        except InputError:
            continue
    return devices


def described(name: str, profile: Profile) -> Device:
    travel_mm = profile.carriage.travel_mm
    papers = [profile.paper, *profile.papers]
    if travel_mm:
        room_mm = [
            travel + 2 * margin + 1
            for travel, margin in zip(travel_mm, profile.carriage.margins_mm, strict=True)
        ]
        papers += [
            paper
            for paper in USUAL_PAPERS
            if all(side <= room for side, room in zip(paper_mm(paper), room_mm, strict=True))
        ]
    return Device(name, profile.name, profile.paper, list(dict.fromkeys(papers)), bool(travel_mm))
