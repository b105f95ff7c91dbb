"""What a board of the GRBL family says, and what it means."""

import re
from typing import NamedTuple

from plotterd.devices.gcode.commands import Vector, quoted
from plotterd.devices.gcode.settings import Firmware

_MUST_HOME = "it must be homed first. Set `homing = true` in the profile"

ERRORS = {
    1: "a word does not begin with a letter",
    2: "a number is missing or malformed",
    3: "it does not know this $ command",
    4: "a value is negative that must not be",
    5: "homing is not enabled ($22)",
    6: "the step pulse is too short",
    7: "its settings memory was unreadable, and it has fallen back on the defaults",
    8: "it takes this command only when idle",
    9: "it is locked by an alarm, or is jogging",
    10: "soft limits need homing to be enabled",
    11: "the line is too long",
    12: "the step rate would be too high",
    13: "the safety door is open",
    15: "the jog would pass the soft limits",
    16: "the jog command is malformed",
    20: "it does not support this code",
    21: "the line has two codes of one group",
    22: "no feed rate has been set",
    23: "it does not support this code, or the code is not a whole number",
    24: "two codes in the line both use the axis words",
    25: "a word is repeated",
    26: "the code needs axis words",
    27: "the line number is too large",
    28: "a P or L word is missing",
    29: "it does not have this coordinate system",
    30: "G53 needs G0 or G1",
    31: "the line has axis words but no motion mode",
    32: "the arc has no end in its plane",
    33: "the arc's ends are not on one circle",
    34: "the arc's radius is too small for its ends",
    35: "the arc has no centre",
    36: "the line has a word that nothing uses",
    37: "the tool offset is on the wrong axis",
    38: "the tool number is too large",
    45: "a limit switch is closed. Move the carriage clear of it",
    46: _MUST_HOME,
    50: "the emergency stop is pressed",
    51: "a motor's driver reports a fault",
    79: "it must first be reset, after an alarm",
    152: "its configuration file has a mistake",
    162: "this setting is read-only, and belongs in its configuration file",
}
ALARMS = {
    1: "a limit switch was hit. Move the carriage clear of it",
    2: "a move would have passed the soft limits. Check the origin, and the travel in $130 and $131",
    3: "it was reset while moving",
    4: "the probe was already closed",
    5: "the probe met nothing",
    6: "it was reset while homing",
    7: "the door opened while it was homing",
    8: "a switch stayed closed after homing. Check its wiring, or raise the pull-off in $27",
    9: "homing found no switch. Check the switches, and the directions in $23",
}
# From 10 on, each relative has alarms of its own.
GRBLHAL_ALARMS = {
    10: ERRORS[50],
    11: _MUST_HOME,
    12: ERRORS[45],
    17: ERRORS[51],
}
FLUIDNC_ALARMS = {
    10: "it cannot control the spindle output",
    11: "a switch or button was closed when it started",
    12: "homing cannot tell which switch is closed. Move the carriage clear of them",
    13: "a hard stop was signalled",
    14: _MUST_HOME,
}

_NUMBER = r"(-?\d{1,7}\.\d{1,6})"
_STATE = re.compile(
    r"<(?P<name>Idle|Run|Hold|Jog|Home|Alarm|Check|Door|Sleep|Tool|Queue)"
    r"(?P<substate>:\d+)?(?P<separator>[|,])[^<>]*>"
)
_VECTOR = re.compile(rf"[|,](MPos|WPos|WCO):{_NUMBER},{_NUMBER}(?:,{_NUMBER})?(?=[|,>])")
_FREE_BLOCKS = re.compile(r"\|Bf:(\d{1,3}),")
_MESSAGE = re.compile(r"\[MSG:.*\]")
_BANNER = re.compile(r"Grbl(HAL)? \d|for help\]")


class Status(NamedTuple):
    """A status report, in the board's own units. A report has only some of the three vectors."""

    state: str  # with its substate, as in "Hold:0"
    machine: Vector | None
    work: Vector | None
    offset: Vector | None  # machine less work
    free_blocks: int
    old_syntax: bool  # that of GRBL 0.9

    def repeats(self, earlier: "Status | None") -> bool:
        """Whether the state and the position are as they were."""
        if earlier is None:
            return False
        return (self.state, self.machine, self.work) == (earlier.state, earlier.machine, earlier.work)


def parse_status(line: str) -> Status | None:
    state = _STATE.fullmatch(line)
    found = {name: (float(x), float(y), float(z or 0)) for name, x, y, z in _VECTOR.findall(line)}
    machine = found.get("MPos")
    work = found.get("WPos")
    if not state or not (machine or work):
        return None
    free = _FREE_BLOCKS.search(line)
    return Status(
        state=state["name"] + (state["substate"] or ""),
        machine=machine,
        work=work,
        offset=minus(machine, work) if machine and work else found.get("WCO"),
        free_blocks=int(free[1]) if free else 0,
        old_syntax=state["separator"] == ",",
    )


def is_banner(line: str) -> bool:
    return _BANNER.search(line) is not None


def is_remark(line: str) -> bool:
    """Neither an acknowledgement nor a fault: a message, data, or a status report, even a damaged one."""
    if not line or _MESSAGE.fullmatch(line):  # FluidNC announces an alarm in a message, before the alarm
        return True
    return (line[0] in "<[$>" or line[-1] == ">") and "error" not in line and "ALARM" not in line


def in_words(line: str, firmware: Firmware) -> str:
    """The meaning of an `error:` or `ALARM:` line. GRBL 0.9 puts most of them in words itself."""
    alarms = ALARMS | (FLUIDNC_ALARMS if firmware == "fluidnc" else GRBLHAL_ALARMS)
    code = re.search(r":(\d{1,4})$", line)
    meaning = (alarms if line.startswith("ALARM") else ERRORS).get(int(code[1])) if code else None
    return f"{meaning} ({quoted(line)})" if meaning else quoted(line)


def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def plus(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]
