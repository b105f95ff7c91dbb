"""The [calcomp] table of a profile."""

from typing import Annotated, ClassVar, Literal

from msgspec import Meta

from plotterd.devices.profile import ProtocolSettings

Byte = Annotated[int, Meta(ge=0, le=255)]


class Settings(ProtocolSettings, frozen=True):
    sets_speed: ClassVar[bool] = False  # no command for it is known
    sets_delays: ClassVar[bool] = False

    stream: Literal["pci", "steps"] = "pci"  # 906/907 records, or a drum plotter's one byte a step

    # Records. The first three must match the plotter's own settings, or it ignores the plot.
    sync: Annotated[tuple[Annotated[int, Meta(ge=2, le=127)], ...], Meta(min_length=1, max_length=2)] = (2,)
    end: Annotated[int, Meta(ge=2, le=31)] = 3
    checksum: bool = True
    radix: Annotated[int, Meta(ge=33, le=95)] = 64
    buffer_bytes: Literal[128, 1024] = 128
    handshake: Literal["request", "xonxoff"] = "request"
    reset_guard: bool = True  # with "request": ask once more just as each record of moves begins

    # Steps. A table of one's own lists: +y, then each direction clockwise from it, pen down, pen up.
    codes: (
        Literal["ibm1620", "ibm1130", "pdp10", "elliott803"]
        | Annotated[tuple[Byte, ...], Meta(min_length=10, max_length=10)]
    ) = "ibm1620"
    steps_per_s: Annotated[float, Meta(ge=1, le=10_000)] = 300.0
    pacing: Literal["echo", "clock"] = "echo"  # the interface returns each byte once done, or says nothing
    queue_bytes: Annotated[int, Meta(ge=1, le=1024)] = 32  # what the interface can hold

    @property
    def file_format(self) -> str:
        return self.stream
