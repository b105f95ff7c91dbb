"""The state of GRBL's G-code parser, which a reset clears."""

from dataclasses import dataclass, field

from plotterd.devices.gcode.emulator.planner import Triple

INCH_MM = 25.4
ZERO = (0.0, 0.0, 0.0)
FIRST_MODES = {  # by modal group, in the order of $G
    "motion": "G0",
    "system": "G54",
    "plane": "G17",
    "units": "G21",
    "distance": "G90",
    "feed": "G94",
    "spindle": "M5",
    "coolant": "M9",
}


@dataclass
class ParserState:
    """Points are millimetres in machine coordinates."""

    position: Triple  # where the last move was sent
    points: dict[str, Triple]  # the EEPROM's work offsets and stored points
    modes: dict[str, str] = field(default_factory=FIRST_MODES.copy)
    feed_mm_min: float = 0.0
    spindle_speed: float = 0.0  # the last S word
    spindle_level: float = 0.0  # the S that reaches the pin: 0 after M5, and in a laser's rapid moves
    tool: float = 0.0
    tool_length_mm: float = 0.0
    offset: Triple = ZERO  # machine less work coordinates

    def __post_init__(self) -> None:
        self.offset = self.offset_in(self.modes["system"])

    def offset_in(self, system: str) -> Triple:
        """What `offset` would be in this coordinate system."""
        x, y, z = self.points[system]
        dx, dy, dz = self.points["G92"]
        return x + dx, y + dy, z + dz + self.tool_length_mm


def unit_mm(modes: dict[str, str]) -> float:
    return INCH_MM if modes["units"] == "G20" else 1.0
