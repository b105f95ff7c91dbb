"""The [ebb] table of a profile."""

from typing import Annotated, ClassVar, Literal

from msgspec import Meta, structs

from plotterd.devices.profile import AXIDRAW_PERCENT_MM_S, ProtocolSettings

Height = Annotated[float, Meta(ge=0, le=100)]  # percent of the lift's range; more is higher
Rate = Annotated[float, Meta(ge=1, le=100)]  # percent of the lift's full speed

LEAST_RISE_PCT = 1


class Settings(ProtocolSettings, frozen=True):
    """docs/axidraw.md says what each key does."""

    file_can_wait: ClassVar[bool] = True

    # The board that is emulated and that files are written for. A live plot asks the board instead.
    firmware: Annotated[str, Meta(pattern=r"^\d{1,2}\.\d{1,2}\.\d{1,2}$")] = "2.8.1"
    microsteps: Literal[1, 2, 4, 8, 16] = 16
    full_step_mm: Annotated[float, Meta(ge=0.01, le=1)] = 0.2  # must equal step_mm times microsteps
    lift: Literal["standard", "brushless"] = "standard"
    pen_up_pct: Height = 60
    pen_down_pct: Height = 30
    raise_rate_pct: Rate = 75
    lower_rate_pct: Rate = 50
    clearance_pct: Height | None = None  # the height from which the tip is off the paper; see `clear_pct`
    overlap_lift: bool = False  # travel while the pen is above the clearance, though still moving
    external_button: bool = True  # pin B0 pauses, as the board's own button does
    homing: bool = False  # it has a NextDraw's homing switch
    min_supply_v: Annotated[float, Meta(ge=0, le=30)] = 6.0  # 0: do not check
    command_ms: Annotated[float, Meta(ge=2, le=20)] = 5.0  # allowed for sending one move and hearing back
    speed_percent_mm_s: Annotated[float, Meta(ge=0.1, le=50)] = AXIDRAW_PERCENT_MM_S  # for a layer's "+S"

    def __post_init__(self) -> None:
        low, high = sorted((self.pen_down_pct, self.pen_up_pct))
        if high - low < LEAST_RISE_PCT:
            raise ValueError("`pen_up_pct` and `pen_down_pct` must differ by 1 or more")
        if not low <= self.clear_pct <= high:
            raise ValueError("`clearance_pct` must lie between `pen_down_pct` and `pen_up_pct`")

    @property
    def clear_pct(self) -> float:
        """The clearance, assumed to be a quarter of the way up unless it was measured."""
        assumed = self.pen_down_pct + (self.pen_up_pct - self.pen_down_pct) / 4
        return assumed if self.clearance_pct is None else self.clearance_pct

    def height_hindrance(self, percent: int) -> str | None:
        upwards = 1 if self.pen_up_pct > self.pen_down_pct else -1  # a lift may work either way round
        if upwards * (self.pen_up_pct - percent) < LEAST_RISE_PCT:
            return f"its pen travels at a height of {self.pen_up_pct:g}, and must draw lower than that"
        if self.clearance_pct is not None and upwards * (percent - self.clearance_pct) >= 0:
            return f"its pen is off the paper from a height of {self.clearance_pct:g} (`clearance_pct`)"
        return None

    def lowered_to(self, percent: int | None) -> "Settings":
        """For a layer's "+H". The lift overlaps no travel then, as the paper may lie at another height."""
        if percent is None or percent == self.pen_down_pct or self.height_hindrance(percent):
            return self
        return structs.replace(self, pen_down_pct=percent, overlap_lift=False)
