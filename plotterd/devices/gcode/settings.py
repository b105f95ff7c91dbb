"""The [gcode] table of a profile.

The board's own figures for x and y are in [motion]: `travel_mm_s` is each axis's top rate ($110, $111),
`draw_accel_mm_s2` its acceleration ($120, $121) and `cornering_mm` the junction deviation ($11).

A Z axis has no height of its own: it stays where it is when the board restarts, and the board counts from
there. So the operator leaves it at `z_up_mm` at power-up and when setting the origin, and homing Z ends there
too. With `z_springs_back` it is at height 0 after every restart instead. The pen meets the paper halfway
between the two heights.

A servo or a solenoid that stands in for Z follows the board's own count and ignores `G92`. `z_zero` names the
coordinates that it follows.
"""

from typing import Annotated, ClassVar, Literal

from msgspec import Meta, structs

from plotterd.devices.gcode import heights
from plotterd.devices.profile import Acceleration, ProtocolSettings, Shift, Speed, Wait

Firmware = Literal["grbl", "grbl-0.9", "grblhal", "fluidnc", "drawcore", "marlin"]
PenKind = Literal["z", "servo", "inverted-servo", "solenoid"]
SERVOS = ("servo", "inverted-servo")
MOTORS_STAY_ON = 255  # as $1
# One M code or dwell, with its words: nothing that moves the carriage, and no real-time byte.
PenCommand = Annotated[str, Meta(pattern=r"\A(M\d{1,3}|G4)( ?[PS]\d{1,5}(\.\d{1,3})?){0,2}\Z")]
Height = Annotated[float, Meta(ge=-200, le=200)]


class Settings(ProtocolSettings, frozen=True):
    file_can_wait: ClassVar[bool] = True

    firmware: Firmware = "grbl"  # any member of the GRBL family is recognised on connecting
    streaming: Literal["counting", "one-line"] = "counting"
    line_end: Literal["lf", "cr"] = "lf"
    reboots_on_open: bool = True  # opening the port restarts the board
    rx_bytes: Annotated[int, Meta(ge=64, le=65_536)] = 128
    planner_blocks: Annotated[int, Meta(ge=2, le=1000)] = 15  # usable ones, counting the running move
    lines_per_s: Annotated[float, Meta(ge=10, le=100_000)] = 400.0  # how fast it parses and plans
    idle_lock_ms: Annotated[int, Meta(ge=0, le=255)] = MOTORS_STAY_ON  # $1
    corexy: bool = False  # the firmware mixes x and y, but only after rounding each: the lattice stays square

    pen: PenKind = "servo"  # an inverted servo lowers the pen when the board is reset
    # The $30 that the S words below are written for. On a board with more, they are scaled up to it.
    pen_full_scale: Annotated[float, Meta(ge=1, le=100_000)] | None = None
    pen_up: tuple[PenCommand, ...] = ()  # for all kinds but "z"; the last line sets the final height
    pen_down: tuple[PenCommand, ...] = ()
    servo_delay_s: Wait = 0.3  # how long Marlin holds back its reply to M280: its SERVO_DELAY
    z_up_mm: Height = 2.0
    z_down_mm: Height = -2.0
    z_springs_back: bool = False  # a spring or a servo takes Z to height 0 when the board restarts
    z_zero: Literal["paper", "machine", "g54"] = "paper"  # what the two heights are measured from
    z_drop_mm_s: Speed = 16.0
    z_rate_mm_s: Speed = 50.0  # $112
    z_accel_mm_s2: Acceleration = 500.0  # $122
    z_steps_per_mm: Annotated[float, Meta(ge=1, le=100_000)] = 80.0  # $102

    homing: bool = False  # it has switches, and homing is enabled ($22)
    homes_z: bool = True  # Z has a switch too. On Marlin, only x and y are ever homed
    home_mm: tuple[Shift, Shift] = (0.0, 0.0)  # where homing leaves the pen, from the origin

    # Whose servo code the emulator runs on GRBL 1.1; or, on a Z in machine coordinates, a solenoid.
    emulated_lift: Literal["dwiskow", "vankesteren", "cprezzi", "z-solenoid"] = "dwiskow"

    @property
    def z_is_absolute(self) -> bool:
        """Whether the board's own count gives the pen's height, even after a restart."""
        return self.z_springs_back or self.z_zero != "paper"

    @property
    def homing_finds_height(self) -> bool:
        return self.homing and self.homes_z and self.firmware != "marlin"

    @property
    def forgets_height(self) -> bool:
        """Whether only the operator can tell the pen's height once the board has restarted."""
        return self.pen == "z" and not self.z_is_absolute and not self.homing_finds_height

    @property
    def file_note(self) -> str | None:
        if self.pen_full_scale is None or self.firmware != "grbl" or self.pen not in SERVOS:
            return None
        return f"The servo's S values are for $30={self.pen_full_scale:g}. Set that on the board first."

    @property
    def file_can_pause(self) -> bool:
        return True

    def height_hindrance(self, percent: int) -> str | None:
        if self.pen == "solenoid":
            return "a solenoid has only two heights"
        if self.pen == "z" and self.z_zero != "paper":
            return "the lift that follows its Z may have only two heights"
        if self.pen in SERVOS and heights.servo_lines(self.pen_down, self.pen_up, percent) is None:
            return "its `pen_down` and `pen_up` are not one command with two S values"
        return heights.range_hindrance(percent)

    def lowered_to(self, percent: int | None) -> "Settings":
        """For a layer's "+H"."""
        if percent is None or self.height_hindrance(percent):
            return self
        if self.pen == "z":
            return structs.replace(self, z_down_mm=heights.between(self.z_down_mm, self.z_up_mm, percent))
        return structs.replace(self, pen_down=heights.servo_lines(self.pen_down, self.pen_up, percent))

    def __post_init__(self) -> None:
        if self.z_zero != "paper" and (self.pen != "z" or self.firmware == "marlin"):
            raise ValueError('`z_zero` needs `pen = "z"` and firmware of the GRBL family')
        if self.pen == "z":
            if self.z_up_mm == self.z_down_mm:
                raise ValueError("`z_up_mm` and `z_down_mm` must differ")
        elif not self.pen_up or not self.pen_down or self.pen_up[-1] == self.pen_down[-1]:
            raise ValueError('give different `pen_up` and `pen_down` commands, such as ["M3 S10"]')
