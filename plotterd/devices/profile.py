"""A machine as data: the tables of a profile, with the range of every figure."""

from typing import TYPE_CHECKING, Annotated, ClassVar, Generic, Literal, TypeVar

from msgspec import Meta, Struct

VERSION = 1
AXIDRAW_PERCENT_MM_S = 8.6979 * 25.4 / 110  # its software takes 110% for 8.6979 inches a second

Speed = Annotated[float, Meta(ge=0.1, le=5000)]
Acceleration = Annotated[float, Meta(ge=1, le=1e6)]
Wait = Annotated[float, Meta(ge=0, le=30)]
Length = Annotated[float, Meta(ge=1, le=100_000)]
Shift = Annotated[float, Meta(ge=-2000, le=2000)]
Step = Annotated[int, Meta(ge=-(2**23), le=2**23)]
Backlash = Annotated[float, Meta(ge=0, le=2)]
Scale = Annotated[float, Meta(ge=0.9, le=1.1)]


class Table(Struct, frozen=True, forbid_unknown_fields=True):
    """A table of a profile. A key that it does not know is a mistake, and is refused."""


class ProtocolSettings(Table, frozen=True):
    """The base of each protocol's own table: the abilities that other stages may ask about.

    A protocol overrides an ability with a constant, a property or a key of its table.
    """

    sets_speed: ClassVar[bool] = True  # a command sets the drawing speed
    sets_delays: ClassVar[bool] = True  # the driver can wait for the pen to rise or fall
    file_can_wait: ClassVar[bool] = False  # a command in a file makes it stand still for a given time

    @property
    def file_can_pause(self) -> bool:
        """Whether a command in a file makes it stand still until the operator lets it go on."""
        return False

    @property
    def speed_percent_mm_s(self) -> float:
        """What one percent of a layer's "+S" is."""
        return AXIDRAW_PERCENT_MM_S

    def height_hindrance(self, percent: int) -> str | None:
        """Why the pen cannot draw at the height of a layer's "+H", if it cannot."""
        return "no command sets the height of its pen"

    @property
    def measures_paper(self) -> bool:
        """Whether its limits follow the loaded sheet, so that they must be asked for before planning."""
        return False

    @property
    def top_mm_s(self) -> float | None:
        """Its drawing speed when none is set, if [motion] does not say."""
        return None

    @property
    def speed_accel_mm_s2(self) -> float | None:
        """What setting a speed cuts its acceleration to, if it does."""
        return None

    @property
    def file_note(self) -> str | None:
        """What a file assumes of the machine, where a live plot would ask it."""
        return None

    @property
    def file_format(self) -> str | None:
        """Which of its protocol's file formats it reads, where those are different languages."""
        return None


# A bare `Profile`, `Plan` or `Driver` is one of any protocol, with only the abilities above.
if TYPE_CHECKING:
    import typing_extensions

    S_co = typing_extensions.TypeVar("S_co", bound=ProtocolSettings, default=ProtocolSettings, covariant=True)
else:
    S_co = TypeVar("S_co", bound=ProtocolSettings, covariant=True)


class Paper(Table, frozen=True):
    """A paper size for which the machine has fixed limits."""

    limits: tuple[Step, Step, Step, Step]  # least x, least y, greatest x, greatest y, in steps
    origin_mm: tuple[Shift, Shift] | None = None  # from the sheet's lower left; else the limits are centred
    upside_down: bool = False  # the page is turned by half: `origin_mm` is then from its upper right


class Carriage(Table, frozen=True):
    """Where the pen can go on a machine that takes paper of any size."""

    travel_mm: tuple[Length, Length] | None = None
    origin: Literal["lower-left", "upper-left", "centre"] = "lower-left"  # the point of the sheet at (0, 0)
    y_down: bool = False  # +y runs down the page
    corexy: bool = False  # the motors count x + y and x - y steps
    margins_mm: tuple[Shift, Shift] = (0.0, 0.0)  # out of reach at both ends of x and of y
    swap_axes: bool = False  # the long side of `travel_mm`, and of the sheet, lies along y

    @property
    def is_swapped(self) -> bool:
        """A `travel_mm` that has its short side first is on the machine's own axes already."""
        return self.swap_axes and self.travel_mm is not None and self.travel_mm[0] > self.travel_mm[1]

    @property
    def axis_travel_mm(self) -> tuple[float, float] | None:
        """The travel along the machine's own x and y."""
        if self.travel_mm and self.is_swapped:
            return self.travel_mm[1], self.travel_mm[0]
        return self.travel_mm


class Motion(Table, frozen=True):
    draw_mm_s: Speed
    travel_mm_s: Speed
    draw_accel_mm_s2: Acceleration = 1e6
    travel_accel_mm_s2: Acceleration = 1e6
    cornering_mm: Annotated[float, Meta(ge=0, le=5)] = 0.0  # junction deviation
    lift_s: Wait = 0.0  # what a machine that times its own pen takes
    drop_s: Wait = 0.0
    lift_delay_s: Wait = 0.0  # what the driver waits besides, where the protocol can wait
    drop_delay_s: Wait = 0.0
    pen_change_s: Wait = 0.0  # to put one pen away and fetch another


class Serial(Table, frozen=True):
    baud: Annotated[int, Meta(ge=50, le=4_000_000)] = 9600
    framing: Annotated[str, Meta(pattern="^[78][NEO][12]$")] = "8N1"
    usb_ids: tuple[Annotated[str, Meta(pattern="^[0-9a-fA-F]{4}:[0-9a-fA-F]{4}$")], ...] = ()
    dtr: bool = True
    rts: bool = True

    @property
    def byte_s(self) -> float:
        """A byte's time on the wire, with its start, parity and stop bits."""
        data_bits = int(self.framing[0])
        parity_bits = 0 if self.framing[1] == "N" else 1
        stop_bits = int(self.framing[2])
        return (1 + data_bits + parity_bits + stop_bits) / self.baud


class Errors(Table, frozen=True):
    """How a machine departs from its commands, as measured. Every output is corrected for it.

    Told to go to (x, y), the pen lands at `offset + (scale_x x + scale_y y sin(skew), scale_y y cos(skew))`,
    and trails each axis by half of that axis's backlash.
    """

    scale_x: Scale = 1.0
    scale_y: Scale = 1.0
    skew_deg: Annotated[float, Meta(ge=-5, le=5)] = 0.0
    offset_x_mm: Annotated[float, Meta(ge=-50, le=50)] = 0.0
    offset_y_mm: Annotated[float, Meta(ge=-50, le=50)] = 0.0
    backlash_x_mm: Backlash = 0.0
    backlash_y_mm: Backlash = 0.0


class Profile(Table, Generic[S_co], frozen=True):
    name: str
    protocol: str
    step_mm: Annotated[float, Meta(ge=0.0005, le=1)]
    motion: Motion
    settings: S_co  # in the file, the table named after the protocol
    version: int = VERSION
    tolerance_steps: Annotated[float, Meta(ge=0.05, le=100)] = 0.4
    pens: Annotated[int, Meta(ge=1, le=64)] = 1  # more than 1: the machine changes pens by itself
    paper: str = "a4"
    papers: dict[str, Paper] = {}
    carriage: Carriage = Carriage()
    serial: Serial = Serial()
    calibration: Errors = Errors()

    def __post_init__(self) -> None:
        if not self.papers and not self.carriage.travel_mm:
            raise ValueError(
                "give the machine's limits, as `travel_mm` in [carriage] or as [papers.NAME] tables"
            )
        for name, paper in self.papers.items():
            x0, y0, x1, y1 = paper.limits
            if x0 >= x1 or y0 >= y1:
                raise ValueError(
                    f"the limits of paper {name} must be least x, least y, greatest x, greatest y"
                )

    @property
    def tolerance_mm(self) -> float:
        return self.tolerance_steps * self.step_mm
