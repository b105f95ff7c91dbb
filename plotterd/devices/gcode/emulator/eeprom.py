"""What an emulated GRBL board keeps without power: numbered settings, stored points and start-up lines."""

from plotterd.devices.bed import Bed
from plotterd.devices.gcode.emulator.dialects import Refusal
from plotterd.devices.gcode.emulator.planner import Limits, Triple
from plotterd.devices.gcode.settings import Settings
from plotterd.devices.profile import Profile

POINTS = ("G54", "G55", "G56", "G57", "G58", "G59", "G28", "G30", "G92")
Z_TRAVEL_MM = 200.0
LEAST = 0.001  # stands in for a step size, rate or acceleration of zero
_DEFAULTS = {0: 10, 2: 0, 3: 0, 4: 0, 5: 0, 6: 0, 10: 1, 12: 0.002, 13: 0, 20: 0, 21: 0}
_HOMING_DEFAULTS = {24: 25, 25: 500, 26: 250, 27: 1}
_FRACTIONAL = {11, 12, 24, 25, 27}
_FLUIDNC = {20, 21, 22, 23, 30, 32}
_OLD_LABELS = {1: "step idle delay, msec", 10: "status report mask:00000011", 11: "junction deviation, mm"}
_OLD_AXIS_LABELS = {10: "{}, step/mm", 11: "{} max rate, mm/min", 12: "{} accel, mm/sec^2"}


class Eeprom:
    def __init__(self, profile: Profile[Settings], bed: Bed, limits: Limits) -> None:
        settings, (x0, y0, x1, y1) = profile.settings, bed.limits
        self._firmware = settings.firmware
        home_x, home_y = settings.home_mm
        values: dict[int, float] = {**_DEFAULTS, **_HOMING_DEFAULTS}
        values |= {1: settings.idle_lock_ms, 11: limits.deviation_mm, 22: settings.homing}
        values[23] = (2 * home_x < x0 + x1) + 2 * (2 * home_y < y0 + y1) if settings.homing else 0
        values |= {10: 3} if self._firmware == "grbl-0.9" else {30: 1000, 31: 0, 32: 0}
        travel = x1 - x0 + 2 * values[27], y1 - y0 + 2 * values[27], Z_TRAVEL_MM
        for axis in range(3):
            values[100 + axis], values[110 + axis] = limits.steps_per_mm[axis], limits.rate_mm_s[axis] * 60
            values[120 + axis], values[130 + axis] = limits.accel_mm_s2[axis], travel[axis]
        self.values = dict(sorted(values.items()))
        self.points: dict[str, Triple] = dict.fromkeys(POINTS, (0.0, 0.0, 0.0))
        self.startup = ["", ""]
        self.note = ""
        self._factory = dict(self.values)

    @property
    def laser(self) -> bool:
        return bool(self.values.get(32))

    def limits(self) -> Limits:
        idle_ms = self.values[1]
        linger_s = None if idle_ms == 255 else idle_ms / 1000
        return Limits(self._axes(100), self._axes(110, 60), self._axes(120), self.values[11], linger_s)

    def home_mm(self) -> Triple:
        """The machine position that homing sets."""
        values = self.values
        x, y, z = (
            values[27] - values[130 + i] if int(values[23]) >> i & 1 else -values[27] for i in range(3)
        )
        return x, y, z

    def past_soft_limit(self, target: Triple) -> bool:
        return bool(self.values[20]) and not all(-self.values[130 + i] <= target[i] <= 0 for i in range(3))

    def listing(self) -> list[str]:
        lines = []
        for number, value in self.values.items():
            if self._firmware != "fluidnc" or number >= 100 or number in _FLUIDNC:
                line = f"${number}={value:.{3 if number >= 100 or number in _FRACTIONAL else 0}f}"
                lines.append(f"{line} ({_old_label(number)})" if self._firmware == "grbl-0.9" else line)
        return lines

    def write(self, number: int, value: float) -> None:
        if number not in self.values:
            raise Refusal(3)
        if self._firmware == "fluidnc" and number not in (10, 13):
            raise Refusal(162)
        if value < 0:
            raise Refusal(4)
        if number == 0 and value < 3:
            raise Refusal(6)
        if number == 20 and value and not self.values[22]:
            raise Refusal(10)
        whole_byte = number < 26 and number not in _FRACTIONAL
        self.values[number] = int(value) % 256 if whole_byte else value
        self.values[20] *= bool(self.values[22])

    def restore(self, what: str) -> None:
        if what in "$*":
            self.values.update(self._factory)
        if what in "#*":
            self.points.update(dict.fromkeys(POINTS, (0.0, 0.0, 0.0)))
        if what == "*":
            self.startup, self.note = ["", ""], ""

    def _axes(self, first: int, divisor: float = 1.0) -> Triple:
        x, y, z = (max(self.values[first + axis], LEAST) / divisor for axis in range(3))
        return x, y, z


def _old_label(number: int) -> str:
    if number < 100:
        return _OLD_LABELS.get(number, "setting")
    return _OLD_AXIS_LABELS.get(number // 10, "{} max travel, mm").format("xyz"[number % 10])
