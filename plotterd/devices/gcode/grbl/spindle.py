"""A pen on the spindle pin. GRBL 1.1 spreads the pin's whole range over the S values from $31 to $30."""

import dataclasses
import re
from collections.abc import Iterable

from msgspec.structs import replace

from plotterd.devices.gcode import heights
from plotterd.devices.gcode.grbl.inspection import Build, Setting
from plotterd.devices.gcode.program import Program, line_cuts
from plotterd.devices.gcode.settings import SERVOS, Settings

# The servo forks have 10 to 31 pulse widths in all, so values closer than this share of the range differ
# by about one.
LEAST_SWING = 0.12

_SPINDLE_CODE = re.compile(r"M0*([345])(?!\d)")
_SPINDLE_LINE = re.compile(rb"^[^\nMS$]*[MS].*", re.MULTILINE)
_S_WORD = re.compile(r"S(\d+\.?\d*)")


def scaled_settings(settings: Settings, build: Build) -> Settings:
    """The settings, with pen commands that suit this board."""
    return replace(
        settings,
        pen_up=tuple(scaled(line, settings, build) for line in settings.pen_up),
        pen_down=tuple(scaled(line, settings, build) for line in settings.pen_down),
    )


def scaled(line: str, settings: Settings, build: Build) -> str:
    """A pen command, with its S value at the same share of the board's range as of `pen_full_scale`.

    A smaller range is left alone, since its owner has chosen it to suit the values. So are grblHAL and
    FluidNC, on which S can stand for a duty cycle that a servo needs just as it is.
    """
    full_scale = settings.pen_full_scale
    least = build.values.get(Setting.LEAST_S, 0.0)
    greatest = build.values.get(Setting.GREATEST_S, 0.0)
    if not full_scale or greatest <= max(full_scale, least) or not build.is_8_bit:
        return line
    word = _S_WORD.search(line)
    if not word or not float(word[1]) or not _SPINDLE_CODE.match(line):
        return line
    value = least + (greatest - least) * float(word[1]) / full_scale
    return _S_WORD.sub(f"S{round(value)}", line)


def scaled_programs(programs: list[Program], settings: Settings, build: Build) -> list[Program]:
    """A raw file, with its pen commands scaled if they are all the profile's own, as in an exported file."""
    lighter = [line for percent in heights.USABLE_PERCENTS for line in settings.lowered_to(percent).pen_down]
    own = {
        line.replace(" ", ""): scaled(line, settings, build).replace(" ", "")
        for line in (*settings.pen_up, *settings.pen_down, *lighter)
    }
    used = {line for program in programs for line in lines_in(program) if any(levels([line]))}
    if not used <= own.keys() or all(own[line] == line for line in used):
        return programs

    def rewritten(match: re.Match[bytes]) -> bytes:
        line = match[0].decode()
        return own.get(line, line).encode()

    texts = [_SPINDLE_LINE.sub(rewritten, program.text) for program in programs]
    return [
        dataclasses.replace(program, text=text, cuts=line_cuts(text))
        for program, text in zip(programs, texts, strict=True)
    ]


def lines_in(program: Program) -> list[str]:
    """Those of a raw file's lines that may work the spindle pin."""
    return [line.decode() for line in _SPINDLE_LINE.findall(program.text)]


def levels(lines: Iterable[str]) -> list[float]:
    """The S value in force after each line that works the spindle pin. That of M5 is 0."""
    found = []
    speed = 0.0
    for line in lines:
        code = _SPINDLE_CODE.search(line)
        word = _S_WORD.search(line)
        if word:
            speed = float(word[1])
        if code and code[1] == "5":
            found.append(0.0)
        elif code or word:
            found.append(speed)
    return found


def weak_swing(values: list[float], settings: Settings, build: Build) -> str | None:
    """A warning, if these S values would all put the pen at nearly one height."""
    least = build.values.get(Setting.LEAST_S, 0.0)
    greatest = build.values.get(Setting.GREATEST_S, 0.0)
    if settings.pen == "z" or len(set(values)) < 2 or greatest <= least:
        return None
    low, high = min(values), max(values)
    swing = max(min(high, greatest) - max(low, least), 0.0) / (greatest - least)
    if swing >= LEAST_SWING:
        return None
    if settings.pen in SERVOS and high <= 255 < greatest:
        advice = "Set $30=255 on the board, or spread the values"
    else:
        advice = "Spread the values"
    return (
        f"Pen up and pen down are nearly equal: S{low:g} and S{high:g} differ by {swing:.0%} of the board's "
        f"range ($30={greatest:g}), so the pen may barely move, or not at all. {advice} over that range."
    )
