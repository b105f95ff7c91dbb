"""How the members of the GRBL family differ, and what their error numbers mean."""

from typing import NamedTuple

from plotterd.devices.gcode.emulator.planner import Design


class Refusal(Exception):
    def __init__(self, code: int) -> None:
        self.code = code


class Dialect(NamedTuple):
    banner: str
    build: tuple[str, ...]  # the reply to $I
    design: Design = Design()
    boot_noise: tuple[str, ...] = ()
    longest_line: int = 79
    eight_bit: bool = False  # CR LF is two line ends, and a write to EEPROM loses bytes
    dwell_step_s: float = 0.05  # 0: cut to whole milliseconds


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
        dwell_step_s=0.0,
    ),
    "drawcore": Dialect(
        "Grbl 1.1h DrawCore V2.09 ['$' for help]",
        ("[VER:1.1h DrawCore V2.09.20230318:{note}]", "[OPT:VZHDL{corexy},{blocks},{rx}]"),
        eight_bit=True,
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
        dwell_step_s=0.0,
    ),
}

# As GRBL 0.9 words them. It gives the later ones by number.
OLD_ERRORS = {
    1: "Expected command letter",
    2: "Bad number format",
    3: "Invalid statement",
    4: "Value < 0",
    5: "Setting disabled",
    6: "Value < 3 usec",
    8: "Not idle",
    9: "Alarm lock",
    10: "Homing not enabled",
    11: "Line overflow",
    20: "Unsupported command",
    21: "Modal group violation",
    22: "Undefined feed rate",
}
OLD_ALARMS = {2: "Soft limit", 3: "Abort during cycle", 6: "Homing fail", 9: "Homing fail"}
