"""What a GRBL board says of itself, and where that departs from the profile."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from plotterd.devices.gcode.grbl.board import Board, RefusalError
from plotterd.devices.gcode.sender import step_mismatches
from plotterd.devices.gcode.settings import Firmware, Settings
from plotterd.devices.profile import Profile

STEP_RATE_HZ = 30_000  # the most that an ATmega328P keeps up
_SETTING = re.compile(r"\$(\d{1,4})=(\d{1,9}(?:\.\d+)?)(?: \(.*\))?")
_OPTIONS = re.compile(r"\[OPT:([^,\]]*),(\d{1,4}),(\d{2,6})")
_VERSION = re.compile(r"\[(?:VER:)?(\d\.\d[ -~]{0,60}?):?\]")


@dataclass(frozen=True)
class Build:
    firmware: Firmware
    identity: str
    options: str | None  # letters, as in $I
    planner_blocks: int
    rx_bytes: int
    values: dict[int, float]  # as in $$

    @property
    def is_8_bit(self) -> bool:
        return self.firmware in ("grbl", "grbl-0.9")


def inspect(board: Board, settings: Settings) -> Build:
    """Ask a board that is idle or locked. Where it does not give a buffer's size, take the cautious one."""
    status, info = board.status(), ""
    with suppress(RefusalError):
        info = "\n".join(board.ask("$I"))
    values = {int(m[1]): float(m[2]) for line in board.ask("$$") if (m := _SETTING.fullmatch(line))}
    options, version = _OPTIONS.search(info), _VERSION.search(info)
    firmware = "grbl-0.9" if status.old_syntax else _family(board.banner + info)
    greeting = re.search(r"Grbl[ -~]*?(?= \['\$'| '\$'|$)", board.banner)
    identity = greeting[0].replace("[", "(") if greeting else f"Grbl {version[1] if version else ''}".strip()
    usual_blocks = {"grbl-0.9": 17, "grblhal": 100}.get(firmware, 15)
    return Build(
        firmware,
        identity + ")" * identity.count("(FluidNC"),
        options[1] if options else None,
        max(int(options[2]) if options else usual_blocks, status.free_blocks, settings.planner_blocks),
        min(max(int(options[3]), 64) if options else 127 + (firmware != "grbl-0.9"), settings.rx_bytes),
        values,
    )


def _family(text: str) -> Firmware:
    names: tuple[Firmware, ...] = ("fluidnc", "grblhal", "drawcore")
    return next((name for name in names if name in text.lower()), "grbl")


def mismatches(build: Build, profile: Profile[Settings]) -> Iterator[str]:
    """Warnings. No setting is ever written."""
    settings, values = profile.settings, build.values
    yield from step_mismatches({"X": values.get(100), "Y": values.get(101)}, profile, "$100, $101")
    yield from _motion_mismatches(values, profile)
    for axis, letter in enumerate("XYZ" if settings.pen == "z" else "XY"):
        rate_hz = values.get(100 + axis, 0) * values.get(110 + axis, 0) / 60
        if build.is_8_bit and rate_hz > STEP_RATE_HZ:
            yield (
                f"At top speed {letter} needs {rate_hz:,.0f} steps a second, and GRBL can crash above "
                f"{STEP_RATE_HZ:,}. Lower ${110 + axis}."
            )
    if settings.pen != "z" and values.get(32):
        yield "The board is in laser mode, which works the pen at the wrong times. Set $32=0."
    if (lock_ms := values.get(1, 255)) != 255:
        yield (
            f"The board cuts its motors {lock_ms:.0f} ms after each stop, so the carriage can slip and a "
            "sprung pen can rise. Set $1=255 to keep them powered."
        )
    if build.options is not None and build.is_8_bit and ("C" in build.options) != settings.corexy:
        wanted = str("C" in build.options).lower()
        yield f"The board and the profile differ on CoreXY. Put `corexy = {wanted}` in its [gcode] table."
    if values.get(22) and not settings.homing:
        yield "The board has homing enabled, but the profile does not use it. Set `homing = true` to do so."
    for axis, travel_mm in enumerate(profile.carriage.travel_mm or ()):
        if values.get(20) and values.get(130 + axis, math.inf) < travel_mm:
            yield (
                f"The board's soft limit is {values[130 + axis]:g} mm (${130 + axis}), short of the "
                f"profile's travel of {travel_mm:g} mm. Correct `travel_mm`."
            )


def _motion_mismatches(values: dict[int, float], profile: Profile[Settings]) -> Iterator[str]:
    settings, motion = profile.settings, profile.motion
    expected = [
        (110, "travel_mm_s", motion.travel_mm_s, 60),
        (120, "draw_accel_mm_s2", motion.draw_accel_mm_s2, 1),
        (11, "cornering_mm", motion.cornering_mm, 1),
    ]
    if settings.pen == "z":
        expected += [
            (112, "z_rate_mm_s", settings.z_rate_mm_s, 60),
            (122, "z_accel_mm_s2", settings.z_accel_mm_s2, 1),
        ]
    changes = [
        f"`{key} = {values[code] / scale:g}`"
        for code, key, value, scale in expected
        if code in values and not math.isclose(values[code] / scale, value, rel_tol=0.02)
    ]
    if changes:
        yield f"The board's motion settings differ, so time estimates will be off. Use {', '.join(changes)}."
