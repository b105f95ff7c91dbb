"""How the members of the GRBL family differ, and what their error numbers mean."""

from enum import IntEnum
from typing import NamedTuple

from plotterd.devices.gcode.emulator.planner import Design
from plotterd.devices.gcode.settings import Settings


class Error(IntEnum):
    NO_LETTER = 1
    BAD_NUMBER = 2
    INVALID_STATEMENT = 3
    NEGATIVE_VALUE = 4
    HOMING_DISABLED = 5
    STEP_PULSE_TOO_SHORT = 6
    NOT_IDLE = 8
    LOCKED = 9
    SOFT_LIMITS_NEED_HOMING = 10
    LINE_TOO_LONG = 11
    JOG_PAST_LIMIT = 15
    BAD_JOG = 16
    UNSUPPORTED = 20
    TWO_OF_A_GROUP = 21
    NO_FEED_RATE = 22
    FRACTIONAL_CODE = 23
    TWO_CLAIM_THE_AXES = 24
    REPEATED_WORD = 25
    NO_AXIS_WORDS = 26
    LINE_NUMBER_TOO_LARGE = 27
    MISSING_WORD = 28
    NO_SUCH_SYSTEM = 29
    G53_NEEDS_A_LINE = 30
    AXES_WITHOUT_MOTION = 31
    ARC_WITHOUT_END = 32
    ARC_OFF_ITS_CIRCLE = 33
    ARC_RADIUS_TOO_SMALL = 34
    ARC_WITHOUT_CENTRE = 35
    UNUSED_WORD = 36
    TOOL_OFFSET_AXIS = 37
    TOOL_NUMBER_TOO_LARGE = 38
    READ_ONLY = 162


class Alarm(IntEnum):
    SOFT_LIMIT = 2
    RESET_IN_MOTION = 3
    RESET_WHILE_HOMING = 6
    NO_SWITCH = 9


class Refusal(Exception):
    """A line is to be answered with `error:`."""

    def __init__(self, error: Error) -> None:
        self.error = error


class Dialect(NamedTuple):
    banner: str
    build: tuple[str, ...]  # the reply to $I
    design: Design = Design()
    boot_noise: tuple[str, ...] = ()
    longest_line: int = 79
    eight_bit: bool = False  # CR LF is two line ends, and a write to EEPROM loses bytes
    dwell_step_s: float | None = 0.05  # a dwell is rounded up to this, or else cut to whole milliseconds
    has_variable_spindle: bool = True  # option V
    homes_to_zero: bool = False  # option Z
    locks_at_start: bool = True  # until it is homed, if homing is enabled; option L takes that away
    answers_at_reset: bool = True  # a line that a reset cuts short still gets its `ok`


_AVR = Design(most_steps_s=30_000)
DIALECTS = {
    "grbl": Dialect(
        "Grbl 1.1h ['$' for help]",
        ("[VER:1.1h.20190830:{note}]", "[OPT:V{corexy},{blocks},{rx}]"),
        _AVR,
        eight_bit=True,
    ),
    "grbl-0.9": Dialect(
        "Grbl 0.9j ['$' for help]",
        ("[0.9j.20160726:{note}]",),
        _AVR._replace(corners_by_block=True),
        eight_bit=True,
        dwell_step_s=None,
    ),
    "drawcore": Dialect(
        "Grbl 1.1h DrawCore V2.09 ['$' for help]",
        ("[VER:1.1h DrawCore V2.09.20230318:{note}]", "[OPT:VZHDL{corexy},{blocks},{rx}]"),
        eight_bit=True,
        homes_to_zero=True,
        locks_at_start=False,
    ),
    "grblhal": Dialect(
        "GrblHAL 1.1f ['$' or '$HELP' for help]",
        (
            "[VER:1.1f.20240402:{note}]",
            "[OPT:VNM{corexy}SL,{blocks},{rx},3,0]",
            "[NEWOPT:ENUMS,RT+]",
            "[FIRMWARE:grblHAL]",
        ),
        longest_line=256,
    ),
    "fluidnc": Dialect(
        "Grbl 3.7 [FluidNC v3.7.8 (wifi) '$' for help]",
        ("[VER:3.7 FluidNC v3.7.8:{note}]", "[OPT:PHS]", "[MSG: Machine: Plotter]"),
        boot_noise=(
            "\xff\xe0ets Jul 29 2019 12:21:46",
            "rst:0x1 (POWERON_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)",
            "[MSG:INFO: FluidNC v3.7.8]",
        ),
        longest_line=254,
        dwell_step_s=None,
        answers_at_reset=False,
    ),
}
PEN_SERVO = DIALECTS["grbl"]._replace(  # bdring's Grbl_Pen_Servo
    banner="Grbl 1.1f ['$' for help]",
    build=("[VER:1.1f.20170801:{note}]", "[OPT:{corexy},{blocks},{rx}]"),
    has_variable_spindle=False,
)

# As GRBL 0.9 words them. It gives the later ones by number.
OLD_ERRORS = {
    Error.NO_LETTER: "Expected command letter",
    Error.BAD_NUMBER: "Bad number format",
    Error.INVALID_STATEMENT: "Invalid statement",
    Error.NEGATIVE_VALUE: "Value < 0",
    Error.HOMING_DISABLED: "Setting disabled",
    Error.STEP_PULSE_TOO_SHORT: "Value < 3 usec",
    Error.NOT_IDLE: "Not idle",
    Error.LOCKED: "Alarm lock",
    Error.SOFT_LIMITS_NEED_HOMING: "Homing not enabled",
    Error.LINE_TOO_LONG: "Line overflow",
    Error.UNSUPPORTED: "Unsupported command",
    Error.TWO_OF_A_GROUP: "Modal group violation",
    Error.NO_FEED_RATE: "Undefined feed rate",
}
OLD_ALARMS = {
    Alarm.SOFT_LIMIT: "Soft limit",
    Alarm.RESET_IN_MOTION: "Abort during cycle",
    Alarm.RESET_WHILE_HOMING: "Homing fail",
    Alarm.NO_SWITCH: "Homing fail",
}


def dialect_of(settings: Settings) -> Dialect:
    is_pen_servo = settings.firmware == "grbl" and settings.z_zero == "g54"
    return PEN_SERVO if is_pen_servo else DIALECTS[settings.firmware]
