"""The sizes on a test sheet. They follow from the machine and the paper, so the fit can find them again."""

from dataclasses import dataclass

import msgspec

from plotterd.devices.bed import Bed, mount
from plotterd.devices.profile import Errors, Profile
from plotterd.errors import InputError
from plotterd.paths import Floats

ARM_MM = 5.0  # of a cross
LEAST_MM = 120.0, 70.0
GAUGE_PAIRS = 13
GAUGE_STEP_MM = 0.025
MOST_BACKLASH_MM = 2.0


@dataclass(frozen=True)
class Layout:
    """Crosses A, B, C and D stand anticlockwise from the lower left, at the corners of a rectangle."""

    profile: Profile  # with no corrections: the sheet shows the machine's whole error
    bed: Bed
    corner: complex  # A, on the page
    width_mm: float
    height_mm: float

    @classmethod
    def of(cls, profile: Profile, paper: str | None = None) -> "Layout":
        bare = msgspec.structs.replace(profile, calibration=Errors())
        bed = mount(bare, paper)
        x0, y0, x1, y1 = bed.page.reach
        width = 10 * ((x1 - x0 - 4 * ARM_MM) // 10)  # in whole centimetres, with room for the crosses
        height = 10 * ((y1 - y0 - 4 * ARM_MM) // 10)
        if width < LEAST_MM[0] or height < LEAST_MM[1]:
            raise InputError(
                f"The test sheet needs {LEAST_MM[0] + 4 * ARM_MM:g} x {LEAST_MM[1] + 4 * ARM_MM:g} mm, "
                f"and the pen reaches {x1 - x0:.0f} x {y1 - y0:.0f} mm of {bed.paper} paper. "
                "Give a larger --paper."
            )
        corner = complex(round((x0 + x1 - width) / 2), round((y0 + y1 - height) / 2))
        return cls(bare, bed, corner, width, height)

    @property
    def axes(self) -> tuple[str, str]:
        """The machine's axes that run across the page and up it."""
        return ("x", "y") if self.bed.to_sheet[0, 0] else ("y", "x")

    @property
    def heading(self) -> Floats:
        """The signs that a move to the right and up has on the machine's x and y."""
        return self.bed.to_machine[:2, :2] @ (1.0, 1.0)

    @property
    def gauge_mm(self) -> list[float]:
        """The backlash that each pair of a gauge stands for, in whole steps so that none is rounded."""
        step_mm = self.profile.step_mm * max(round(GAUGE_STEP_MM / self.profile.step_mm), 1)
        return [k * step_mm for k in range(GAUGE_PAIRS) if k * step_mm <= MOST_BACKLASH_MM]

    @property
    def delays_ms(self) -> list[int]:
        """Empty for a machine that times its own pen."""
        return [0, 50, 100, 150, 200, 300] if self.profile.settings.sets_delays else []

    @property
    def top_mm_s(self) -> float:
        motion = self.profile.motion
        return self.profile.settings.top_mm_s or max(motion.draw_mm_s, motion.travel_mm_s)

    @property
    def speeds_mm_s(self) -> list[int]:
        if not self.profile.settings.sets_speed:
            return []
        return sorted({max(int(self.top_mm_s * share), 1) for share in (0.1, 0.2, 1 / 3, 0.5, 0.75, 1)})

    def loses_acceleration(self, speed_mm_s: float) -> bool:
        return speed_mm_s < self.top_mm_s and bool(self.profile.settings.speed_accel_mm_s2)
