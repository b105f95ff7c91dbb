"""What differs from one Marlin board to the next, and how each words its reports."""

from collections.abc import Sequence
from typing import Literal, NamedTuple


class Build(NamedTuple):
    """The options that a board was compiled with. The defaults are Marlin's, with one servo."""

    version: Literal["2.0", "2.1"] = "2.1"
    axes: Literal["XYZ", "XY"] = "XYZ"
    bed_mm: tuple[float, float] | None = None  # X_MAX_POS, Y_MAX_POS; None: they fit the machine
    needs_homing: bool = False  # NO_MOTION_BEFORE_HOMING
    least_steps: int = 6  # MIN_STEPS_PER_SEGMENT
    servos: int = 1  # NUM_SERVOS
    advanced_ok: bool = False  # ADVANCED_OK

    @property
    def banner(self) -> tuple[str, str]:
        return "start" if self.version == "2.1" else "echo:start", f"Marlin {self.version}.x"

    def words(self, values: Sequence[float], separator: str = "") -> str:
        """A figure for each axis, as in `X1.00 Y2.00`."""
        return " ".join(f"{axis}{separator}{values[i]:.2f}" for i, axis in enumerate(self.axes))

    def setting_report(self, code: str, values: Sequence[float]) -> str:
        prefix = "  " if self.version == "2.1" else "echo: "
        return f"{prefix}{code} {self.words(values)}"

    def position_report(self, position_mm: Sequence[float], steps: Sequence[float]) -> str:
        counts = " ".join(f"{axis}:{steps[i]}" for i, axis in enumerate(self.axes))
        return f"{self.words(position_mm, ':')} Count {counts}"

    def limits_report(self, enabled: bool, low_mm: Sequence[float], high_mm: Sequence[float]) -> list[str]:
        state = "ON" if enabled else "OFF"
        limits = f"  Min:  {self.words(low_mm)}   Max:  {self.words(high_mm)}"
        if self.version == "2.0":
            return [f"echo:Soft endstops: {state}{limits}"]
        return [f"  M211 S{enabled:d} ; {state}", limits]
