"""The [hpgl] table of a profile."""

from typing import Annotated, ClassVar, Literal

from msgspec import Meta

from plotterd.devices.hpgl.sequences import LONGEST_SEQUENCE, end_sequence, start_sequence
from plotterd.devices.profile import ProtocolSettings, Speed, Wait

Handshake = Literal["software", "hardwire", "xonxoff", "enqack"]
Sequence = Annotated[str, Meta(max_length=LONGEST_SEQUENCE)]


class Settings(ProtocolSettings, frozen=True):
    sets_delays: ClassVar[bool] = False  # the plotter times its own pen

    models: tuple[str, ...] = ()  # replies to OI that fit the profile; none: any
    buffer_bytes: Annotated[int, Meta(ge=60, le=1_000_000)] = 1024
    handshake: Handshake = "software"
    write_only: bool = False  # ask the plotter nothing
    reports_limits: bool = True  # it answers OH
    measures_paper: bool = False  # its limits follow the loaded sheet, so plan with those that it reports
    selects_paper: bool = False  # PS switches between its small and its large papers
    escape_delay_s: Wait = 0.0  # how long it takes to answer an escape
    top_mm_s: Speed | None = None  # its drawing speed without VS, if `draw_mm_s` may be less
    speed_accel_mm_s2: Annotated[float, Meta(ge=1, le=1e6)] | None = None  # what VS cuts the acceleration to
    instruction_bytes: Annotated[int, Meta(ge=32, le=100_000)] = 256  # the longest instruction to write
    checkpoint_s: Annotated[float, Meta(ge=0.1, le=600)] = 10.0  # plotting time between confirmations
    file_can_pause: bool = False  # NR holds it, as its VIEW button does
    absolute: bool = False  # every move is absolute
    line_breaks: bool = False  # a file has each instruction on a line
    line_end: Literal["lf", "crlf"] = "lf"
    start: Sequence = "IN;"
    end: Sequence = "SP0;"

    def __post_init__(self) -> None:
        names = self.sequence_names  # which raises for a sequence that is not safe
        if self.selects_paper and "PS" in names:
            raise ValueError("`start` and `end` cannot hold PS, since `selects_paper` sends it for the paper")

    @property
    def sequence_names(self) -> set[str]:
        """The instructions in `start` and `end`."""
        return {each.name for each in (*start_sequence(self.start), *end_sequence(self.end))}
