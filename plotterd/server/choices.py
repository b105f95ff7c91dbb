"""What a request may choose: the pipeline's own options, with an upload wherever one names a file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from plotterd.devices.catalog import load_profile, profile_files
from plotterd.devices.profile import Profile
from plotterd.errors import InputError
from plotterd.options import specs
from plotterd.pipeline.options import BOTH, OPTION_GROUPS, InputKind, Request
from plotterd.server.messages import Flags
from plotterd.server.refusals import MissingError
from plotterd.units import USUAL_PAPERS, paper_mm


@dataclass(frozen=True)
class Choice:
    """An option of the command line."""

    flag: str
    group: str
    help: str  # of a switch that is on by default, what turning it off does
    default: object
    metavar: str | None
    choices: tuple[str, ...]
    names_file: bool  # its value is an upload's id
    heading: str
    inputs: tuple[InputKind, ...]  # the kinds of upload that the page offers it for


@dataclass(frozen=True)
class Device:
    name: str
    model: str
    paper: str  # its usual one
    papers: list[str]
    any_paper: bool  # it also takes sizes that are not listed


CHOICES = [
    Choice(
        flag=spec.flag,
        group=group.name,
        help=spec.help,
        default=default,
        metavar=spec.metavar,
        choices=spec.choices,
        names_file=spec.names_file,
        heading=group.heading,
        inputs=group.inputs,
    )
    for group in OPTION_GROUPS
    for _, default, spec in specs(group.options)
]
_FLAGS = {choice.flag for choice in CHOICES}
_FILE_FLAGS = {choice.flag for choice in CHOICES if choice.names_file}


def checked_flags(given: Mapping[str, object], upload_path: Callable[[str], Path]) -> Flags:
    flags: Flags = {}
    for flag, value in given.items():
        if value is None:
            continue
        if flag not in _FLAGS:
            raise InputError(f'"{flag[:40]}" is not an option of a job.')
        flags[flag] = value if isinstance(value, bool) else str(value).encode(errors="replace").decode()
        if flag in _FILE_FLAGS:
            try:
                flags[flag] = str(upload_path(str(value)))
            except MissingError:
                raise InputError(f"--{flag} must name a file that was uploaded. Upload it first.") from None
    _require_valid(flags)
    return flags


def _require_valid(flags: Flags) -> None:
    """For one kind of input at least. Which kind the upload is, only the worker knows."""
    faults = []
    for kind in BOTH:
        try:
            Request.from_flags(flags, kind)
        except InputError as fault:
            faults.append(fault)
        else:
            return
    raise faults[0]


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
