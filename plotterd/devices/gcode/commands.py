"""The few lines that a plot is made of, in a profile's dialect."""

import math
import re
from enum import IntEnum
from typing import NamedTuple

from plotterd.devices.gcode.settings import Settings
from plotterd.devices.profile import Motion, Profile

Vector = tuple[float, float, float]

INCH_MM = 25.4
DWELL_TICK_S = 0.05  # GRBL 1.1 rounds a dwell up to a multiple of this


class Role(IntEnum):
    """What a line does, as far as the sender must know."""

    OTHER = 0
    MOVE = 1  # its `ok` means queued, not drawn
    SYNC = 2  # its `ok` means that every move before it has ended
    SWITCH = 3  # works the pen; GRBL first lets the moves end, but only if the output changes
    ALONE = 4  # stores a setting or homes: the board is deaf until it replies


class Command(NamedTuple):
    """A line without its x and y, and what it takes to run."""

    words: str
    role: Role
    pen_down: bool = False  # once it has run
    speed_mm_s: float = math.inf
    wait_s: float = 0.0
    feed: str = ""  # the F word, which follows the coordinates
    takes_xy: bool = False


def number(value: float) -> str:
    """At most three decimals, and no exponent."""
    return f"{round(value, 3) + 0.0:.3f}".rstrip("0").rstrip(".")


def quoted(line: str) -> str:
    """A line from a board or a file, fit for a message."""
    return '"' + re.sub(r"[^ -~]", "?", line[:80]) + '"'


def modes(settings: Settings) -> str:
    """Millimetres and absolute coordinates. Marlin takes one code a line, and needs idle motors kept on."""
    return "G21\nG90\nM84 S0" if settings.firmware == "marlin" else "G17 G21 G90 G94"


def sync(settings: Settings) -> Command:
    """A line that is answered only once every move before it has ended."""
    return Command("M400", Role.SYNC) if settings.firmware == "marlin" else dwell(settings, 0.01)


def dwell(settings: Settings, seconds: float) -> Command:
    if settings.firmware == "marlin":
        return Command(f"G4 P{round(seconds * 1000)}", Role.SYNC, wait_s=seconds)
    return Command(f"G4 P{number(seconds)}", Role.SYNC, wait_s=dwell_s(settings, round(seconds, 3)))


def dwell_s(settings: Settings, p: float) -> float:
    """How long `G4 P<p>` takes."""
    if settings.firmware == "marlin":
        return p / 1000
    if settings.firmware in ("grbl-0.9", "fluidnc"):
        return p
    return math.ceil(p / DWELL_TICK_S - 1e-6) * DWELL_TICK_S


def travel(settings: Settings, motion: Motion) -> Command:
    """A move with the pen up."""
    return _rapid(settings, "G0", motion.travel_mm_s)._replace(takes_xy=True)


def line(profile: Profile[Settings], motion: Motion) -> Command:
    """A move with the pen down."""
    speed = motion.draw_mm_s * (math.sqrt(2) if plans_on_motors(profile) else 1)
    return Command("G1", Role.MOVE, pen_down=True, speed_mm_s=speed, feed=_feed(speed), takes_xy=True)


def plans_on_motors(profile: Profile[Settings]) -> bool:
    """A CoreXY build of GRBL measures speed along x + y and x - y, where the pen's is less by root 2."""
    return profile.settings.corexy and profile.settings.firmware != "marlin"


def pen(settings: Settings, motion: Motion, *, down: bool) -> list[Command]:
    """Lower or lift the pen, and wait for it."""
    if settings.pen != "z":
        commands = [_switch(settings, words) for words in (settings.pen_down if down else settings.pen_up)]
        if settings.firmware == "marlin":  # M280 does not wait for the queued moves
            commands.insert(0, sync(settings))
    elif down:
        speed = min(settings.z_drop_mm_s, settings.z_rate_mm_s)
        words = _z_move(settings, "G1", settings.z_down_mm)
        commands = [Command(words, Role.MOVE, speed_mm_s=speed, feed=_feed(speed))]
    else:
        commands = [_rapid(settings, _z_move(settings, "G0", settings.z_up_mm), settings.z_rate_mm_s)]
    delay_s = motion.drop_delay_s if down else motion.lift_delay_s
    if delay_s >= 0.001:
        commands.append(dwell(settings, delay_s))
    return [command._replace(pen_down=down) for command in commands]


def servo_start(settings: Settings) -> list[Command]:
    """What must precede a first `M5`, which GRBL passes over: it takes the output to be off already.

    A servo would get no pulse, and stay where it was left.
    """
    if settings.pen != "servo" or settings.firmware == "marlin":
        return []
    lifts_by_m5 = any(re.match(r"M0*5(?!\d)", words) for words in settings.pen_up)
    return [Command("M3 S0", Role.SWITCH)] if lifts_by_m5 else []


def _z_move(settings: Settings, code: str, height_mm: float) -> str:
    frame = "G53 " if settings.z_zero == "machine" else ""
    return f"{frame}{code} Z{number(height_mm)}"


def _switch(settings: Settings, words: str) -> Command:
    """One of the profile's own pen commands."""
    if settings.firmware == "marlin" and words.startswith("M280"):
        return Command(words, Role.SWITCH, wait_s=settings.servo_delay_s)
    if wait := re.fullmatch(r"G4 ?P(.*)", words):
        return Command(words, Role.SYNC, wait_s=dwell_s(settings, float(wait[1])))
    return Command(words, Role.SWITCH)


def _rapid(settings: Settings, words: str, speed_mm_s: float) -> Command:
    if settings.firmware == "marlin":  # its G0 shares the feed of G1
        return Command(words, Role.MOVE, speed_mm_s=speed_mm_s, feed=_feed(speed_mm_s))
    return Command(words, Role.MOVE)


def _feed(speed_mm_s: float) -> str:
    return f" F{round(speed_mm_s * 60)}"
