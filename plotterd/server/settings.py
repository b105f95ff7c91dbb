"""What is fixed when the daemon starts, and that no request can change."""

import re
from dataclasses import dataclass
from pathlib import PurePath

from plotterd.errors import InputError
from plotterd.options import option
from plotterd.typed.quantities import MEGABYTES, SECONDS, in_units, times
from plotterd.typed.words import port_name

EMULATED = ("hp7475a", "axidraw-v3", "grbl-servo", "calcomp-1043")
SIM = "sim"

_megabytes = in_units(MEGABYTES, "a size", "200, 200MB or 2GB")


@dataclass(frozen=True)
class Hookup:
    """A plotter as `--plotter` gives it."""

    name: str
    device: str  # a profile's name or file
    port: str

    @classmethod
    def parse(cls, text: str) -> "Hookup":
        match = re.fullmatch(r"(\w[\w.-]{0,39})=([^@]+)@(.+)", text, re.ASCII)
        if not match:
            raise InputError(
                f'--plotter: "{text}" is not NAME=DEVICE@PORT, like desk=hp7475a@/dev/ttyUSB0. '
                "A name has up to 40 letters, digits, dots and dashes."
            )
        from plotterd.devices.catalog import device_key  # which --help should not wait for

        return cls(match[1], device_key(match[2]), port_name(match[3]))

    @property
    def profile_name(self) -> str:
        return PurePath(self.device).name.lower().removesuffix(".toml")


def hookups(texts: tuple[str, ...]) -> list[Hookup]:
    """The plotters that were asked for, or else an emulated one of each protocol."""
    given = [Hookup.parse(text) for text in texts]
    for k, hookup in enumerate(given):
        for earlier in given[:k]:
            if hookup.name == earlier.name:
                raise InputError(f'--plotter: two plotters are named "{hookup.name}".')
            if hookup.port == earlier.port and hookup.port not in (SIM, "auto"):
                raise InputError(f"--plotter: {earlier.name} and {hookup.name} are both on {hookup.port}.")
    return given or [Hookup(device, device, SIM) for device in EMULATED]


def address(text: str) -> tuple[str, int]:
    match = re.fullmatch(r"(?:\[([0-9a-fA-F:.]+)\]|([\w.-]+)):(\d{1,5})", text, re.ASCII)
    if not match or int(match[3]) > 65535:
        raise InputError(f'"{text}" is not HOST:PORT, like 127.0.0.1:7475 or [::1]:7475.')
    return match[1] or match[2], int(match[3])


@dataclass(frozen=True)
class ServeOptions:
    listen: tuple[str, int] = option(
        ("127.0.0.1", 7475),
        "Where to listen. Any address but the loopback needs a token. Default: 127.0.0.1:7475.",
        parse=address,
        metavar="HOST:PORT",
    )
    speed: float = option(10.0, "Run emulated plotters at N times real time.", parse=times, metavar="N")
    upload_mb: float = option(200.0, "The largest upload.", parse=_megabytes, flag="max-upload", metavar="MB")
    prepare_s: float = option(
        300.0,
        "The longest that preparing a job may take.",
        parse=in_units(SECONDS, "a time", "300, 90s or 5min"),
        flag="max-time",
        metavar="SECONDS",
    )
    memory_mb: int | None = option(
        None,
        "The most memory that preparing a job may take. Default: half of the computer's.",
        parse=lambda text: round(_megabytes(text)),
        flag="max-memory",
        metavar="MB",
    )

    @property
    def upload_bytes(self) -> int:
        return round(self.upload_mb * 1e6)

    def __post_init__(self) -> None:
        for flag, value, least, most in (
            ("speed", self.speed, 0.1, 1e6),
            ("max-upload", self.upload_mb, 0.001, 1e6),
            ("max-time", self.prepare_s, 0.1, 86_400),
            ("max-memory", self.memory_mb, 500, 1e8),
        ):
            if value is not None and not least <= value <= most:
                raise InputError(f"--{flag} must be from {least:g} to {most:,.0f}, not {value:g}.")
