"""What an emulated GRBL board keeps without power: numbered settings, stored points and start-up lines."""

from plotterd.devices.bed import Bed
from plotterd.devices.gcode.emulator.grbl.dialects import Dialect, Error, Refusal
from plotterd.devices.gcode.emulator.grbl.modes import ZERO
from plotterd.devices.gcode.emulator.planner import Limits, Triple
from plotterd.devices.gcode.settings import MOTORS_STAY_ON, Settings

POINTS = ("G54", "G55", "G56", "G57", "G58", "G59", "G28", "G30", "G92")
Z_TRAVEL_MM = 200.0
LEAST = 0.001  # stands in for a step size, rate or acceleration of zero

# The settings' numbers. From 100 on they are those of X, which Y and Z follow.
STEP_PULSE_US = 0
IDLE_LOCK_MS = 1
REPORT_MASK = 10
JUNCTION_DEVIATION_MM = 11
ARC_TOLERANCE_MM = 12
REPORTS_INCHES = 13
SOFT_LIMITS = 20
HOMING = 22
HOMING_DIRECTIONS = 23  # a bit for each axis that homes towards its least
PULL_OFF_MM = 27
GREATEST_S = 30
LEAST_S = 31
LASER_MODE = 32
STEPS_PER_MM = 100
RATE_MM_MIN = 110
ACCEL_MM_S2 = 120
TRAVEL_MM = 130

_DEFAULTS = {0: 10, 2: 0, 3: 0, 4: 0, 5: 0, 6: 0, 10: 1, 12: 0.002, 13: 0, 20: 0, 21: 0}
_HOMING_DEFAULTS = {23: 0, 24: 25, 25: 500, 26: 250, 27: 1}
_FRACTIONAL = {11, 12, 24, 25, 27}
_LISTED_BY_FLUIDNC = {20, 21, 22, 23, 30, 32}
_OLD_LABELS = {1: "step idle delay, msec", 10: "status report mask:00000011", 11: "junction deviation, mm"}
_OLD_AXIS_LABELS = {10: "{}, step/mm", 11: "{} max rate, mm/min", 12: "{} accel, mm/sec^2"}


class Eeprom:
    """It starts as the machine's builder would have set it up for the profile."""

    def __init__(
        self, settings: Settings, dialect: Dialect, bed: Bed, limits: Limits, full_scale: float
    ) -> None:
        self._firmware = settings.firmware
        self._homes_to_zero = dialect.homes_to_zero
        values: dict[int, float] = {**_DEFAULTS, **_HOMING_DEFAULTS}
        values[IDLE_LOCK_MS] = settings.idle_lock_ms
        values[JUNCTION_DEVIATION_MM] = limits.deviation_mm
        values[HOMING] = 1 if settings.homing else 0
        if settings.homing:
            sides = enumerate(zip(settings.home_mm, bed.limits.centre, strict=True))
            values[HOMING_DIRECTIONS] = sum(1 << axis for axis, (home, centre) in sides if home < centre)
        if self._firmware == "grbl-0.9":
            values[REPORT_MASK] = 3
        else:
            values |= {GREATEST_S: full_scale, LEAST_S: 0, LASER_MODE: 0}
        margin_mm = 0 if dialect.homes_to_zero else values[PULL_OFF_MM]
        for axis, travel_mm in enumerate((*bed.limits.grown(margin_mm).size, Z_TRAVEL_MM)):
            values[STEPS_PER_MM + axis] = limits.steps_per_mm[axis]
            values[RATE_MM_MIN + axis] = limits.rate_mm_s[axis] * 60
            values[ACCEL_MM_S2 + axis] = limits.accel_mm_s2[axis]
            values[TRAVEL_MM + axis] = travel_mm
        self.values = dict(sorted(values.items()))
        self.points: dict[str, Triple] = dict.fromkeys(POINTS, ZERO)
        self.startup = ["", ""]
        self.note = ""
        self._factory = dict(self.values)

    @property
    def laser(self) -> bool:
        return bool(self.values.get(LASER_MODE))

    def limits(self) -> Limits:
        idle_ms = self.values[IDLE_LOCK_MS]
        return Limits(
            self._axes(STEPS_PER_MM),
            self._axes(RATE_MM_MIN, 60),
            self._axes(ACCEL_MM_S2),
            self.values[JUNCTION_DEVIATION_MM],
            linger_s=None if idle_ms == MOTORS_STAY_ON else idle_ms / 1000,
        )

    def home_mm(self, axis: int) -> float:
        """The machine position that homing sets."""
        if self._homes_to_zero:
            return 0.0
        pull_off_mm = self.values[PULL_OFF_MM]
        return pull_off_mm - self.values[TRAVEL_MM + axis] if self._homes_downwards(axis) else -pull_off_mm

    def past_soft_limit(self, target: Triple) -> bool:
        if not self.values[SOFT_LIMITS]:
            return False
        for axis, target_mm in enumerate(target):
            counts_up = self._homes_to_zero and self._homes_downwards(axis)
            if not 0 <= (target_mm if counts_up else -target_mm) <= self.values[TRAVEL_MM + axis]:
                return True
        return False

    def listing(self) -> list[str]:
        """The reply to `$$`."""
        lines = []
        for number, value in self.values.items():
            if self._firmware == "fluidnc" and number < STEPS_PER_MM and number not in _LISTED_BY_FLUIDNC:
                continue
            decimals = 3 if number >= STEPS_PER_MM or number in _FRACTIONAL else 0
            line = f"${number}={value:.{decimals}f}"
            lines.append(f"{line} ({_old_label(number)})" if self._firmware == "grbl-0.9" else line)
        return lines

    def write(self, number: int, value: float) -> None:
        if number not in self.values:
            raise Refusal(Error.INVALID_STATEMENT)
        if self._firmware == "fluidnc" and number not in (REPORT_MASK, REPORTS_INCHES):
            raise Refusal(Error.READ_ONLY)
        if value < 0:
            raise Refusal(Error.NEGATIVE_VALUE)
        if number == STEP_PULSE_US and value < 3:
            raise Refusal(Error.STEP_PULSE_TOO_SHORT)
        if number == SOFT_LIMITS and value and not self.values[HOMING]:
            raise Refusal(Error.SOFT_LIMITS_NEED_HOMING)
        is_one_byte = number <= HOMING_DIRECTIONS and number not in _FRACTIONAL
        self.values[number] = int(value) % 256 if is_one_byte else value
        if not self.values[HOMING]:
            self.values[SOFT_LIMITS] = 0

    def restore(self, what: str) -> None:
        """`$RST=`: `$` stands for the settings, `#` for the points and `*` for everything."""
        if what in "$*":
            self.values.update(self._factory)
        if what in "#*":
            self.points.update(dict.fromkeys(POINTS, ZERO))
        if what == "*":
            self.startup = ["", ""]
            self.note = ""

    def _homes_downwards(self, axis: int) -> bool:
        return bool(int(self.values[HOMING_DIRECTIONS]) >> axis & 1)

    def _axes(self, first: int, divisor: float = 1.0) -> Triple:
        x, y, z = (max(self.values[first + axis], LEAST) / divisor for axis in range(3))
        return x, y, z


def _old_label(number: int) -> str:
    if number < STEPS_PER_MM:
        return _OLD_LABELS.get(number, "setting")
    return _OLD_AXIS_LABELS.get(number // 10, "{} max travel, mm").format("xyz"[number % 10])
