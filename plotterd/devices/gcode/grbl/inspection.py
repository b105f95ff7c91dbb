"""What a GRBL board says of itself."""

import re
from contextlib import suppress
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from plotterd.devices.gcode.grbl.board import Board, RefusalError
from plotterd.devices.gcode.settings import Firmware, Settings

USUAL_BLOCKS: dict[Firmware, int] = {"grbl-0.9": 17, "grblhal": 100}
GRBL_BLOCKS = 15
LEAST_RX_BYTES = 64

_SETTING = re.compile(r"\$(\d{1,4})=(\d{1,9}(?:\.\d+)?)(?: \(.*\))?")
_OPTIONS = re.compile(r"\[OPT:(?P<letters>[^,\]]*),(?P<blocks>\d{1,4}),(?P<rx_bytes>\d{2,6})")
_VERSION = re.compile(r"\[(?:VER:)?(\d\.\d[ -~]{0,60}?):?\]")
_GREETING = re.compile(r"Grbl[ -~]*?(?= \['\$'| '\$'|$)")
_YAML_KEY = re.compile(r" +(\w+): *(\S*)")
_NUMBER = re.compile(r"-?\d{1,7}(\.\d+)?")


class Setting(IntEnum):
    """Numbers in the reply to `$$`. From 100 on they are those of X, which Y and Z follow."""

    IDLE_LOCK_MS = 1
    JUNCTION_DEVIATION_MM = 11
    REPORTS_INCHES = 13
    SOFT_LIMITS = 20
    HOMING = 22
    PULL_OFF_MM = 27
    GREATEST_S = 30
    LEAST_S = 31
    LASER_MODE = 32
    SLEEP = 62  # grblHAL's
    STEPS_PER_MM = 100
    RATE_MM_MIN = 110
    ACCEL_MM_S2 = 120
    TRAVEL_MM = 130


class ZLift(NamedTuple):
    """A servo or a solenoid that FluidNC works in place of a motor on Z."""

    kind: str
    range_mm: tuple[float, float] | None  # the machine heights between which a servo moves


@dataclass(frozen=True)
class Build:
    """A board's firmware and settings."""

    firmware: Firmware
    identity: str
    version: str
    options: str | None  # letters, as in $I
    planner_blocks: int
    rx_bytes: int
    values: dict[int, float]  # as in $$
    z_lift: ZLift | None

    @property
    def is_8_bit(self) -> bool:
        return self.firmware in ("grbl", "grbl-0.9")

    def of_x_and_y(self, setting: Setting) -> tuple[float | None, float | None]:
        return self.values.get(setting), self.values.get(setting + 1)


def inspect(board: Board, settings: Settings) -> Build:
    """Ask a board that is idle or locked. Where it does not give a buffer's size, take the cautious one."""
    status = board.status()
    info = ""
    with suppress(RefusalError):
        info = "\n".join(board.ask("$I"))
    listed = filter(None, map(_SETTING.fullmatch, board.ask("$$")))
    values = {int(setting[1]): float(setting[2]) for setting in listed}
    firmware = "grbl-0.9" if status.old_syntax else _family(board.banner + info)
    version = found[1] if (found := _VERSION.search(info)) else ""
    if options := _OPTIONS.search(info):
        blocks = int(options["blocks"])
        rx_bytes = max(int(options["rx_bytes"]), LEAST_RX_BYTES)
    else:
        blocks = USUAL_BLOCKS.get(firmware, GRBL_BLOCKS)
        rx_bytes = 127 if firmware == "grbl-0.9" else 128
    return Build(
        firmware=firmware,
        identity=_identity(board.banner, version),
        version=version,
        options=options["letters"] if options else None,
        planner_blocks=max(blocks, status.free_blocks, settings.planner_blocks),
        rx_bytes=min(rx_bytes, settings.rx_bytes),
        values=values,
        z_lift=_z_lift(board) if firmware == "fluidnc" else None,
    )


def _family(text: str) -> Firmware:
    names: tuple[Firmware, ...] = ("fluidnc", "grblhal", "drawcore")
    return next((name for name in names if name in text.lower()), "grbl")


def _identity(banner: str, version: str) -> str:
    greeting = _GREETING.search(banner)
    if not greeting:
        return f"Grbl {version}".strip()
    name = greeting[0].replace("[", "(")
    return f"{name})" if "(FluidNC" in name else name


def _z_lift(board: Board) -> ZLift | None:
    """From the part of FluidNC's configuration that describes Z."""
    try:
        lines = board.ask("$/axes/z")
    except RefusalError:  # it has no Z
        return None
    keys = {found[1]: found[2] for line in lines if (found := _YAML_KEY.fullmatch(f" {line}"))}
    if "solenoid" in keys:
        return ZLift("solenoid", None)
    if "rc_servo" not in keys:
        return None
    numbers = {key: float(value) for key, value in keys.items() if _NUMBER.fullmatch(value)}
    if "max_travel_mm" not in numbers:
        return ZLift("servo", None)
    home_mm = numbers.get("mpos_mm", 0.0)
    if keys.get("positive_direction") == "false":
        return ZLift("servo", (home_mm, home_mm + numbers["max_travel_mm"]))
    return ZLift("servo", (home_mm - numbers["max_travel_mm"], home_mm))
