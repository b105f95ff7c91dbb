"""The two motors: planned moves in whole ticks, and the commands that make them."""

from typing import NamedTuple

import numpy as np

from plotterd.devices.ebb.firmware import MAX_STEPS_S, STEP, TICK_S, TICKS_PER_MS, Firmware
from plotterd.devices.ebb.settings import Settings
from plotterd.devices.lattice import from_steps
from plotterd.devices.profile import Motion, Profile
from plotterd.errors import InputError
from plotterd.jit import kernel
from plotterd.motion.moves import Moves
from plotterd.motion.planner import Limits, plan_moves
from plotterd.paths import Bools, Floats, Ints

LONGEST_S = 0.04  # a full queue blocks the board's parser for one move, so moves stay short
STAIR_S = 0.025  # without ramps, the speed changes this often
OLD_COMMAND_S = 0.008  # what a command takes on firmware without ramps
CENTRING_TICKS = 128  # a power of two, so that its rate is a whole number
ENABLE_CODES = {16: 1, 8: 2, 4: 3, 2: 4, 1: 5}  # EM's number for each microstepping
MOST_STEPS_OFF = 0.51  # a motor stands at the step nearest to its exact position
ROUNDING = 1e-9  # so that a float just above a whole number is not rounded up


class TimedMoves(NamedTuple):
    """Moves as the board will run them."""

    moves: Moves
    ends_mm: Floats
    motors: Floats  # in steps and their fractions: at the start, and after each move
    ticks: Ints

    @property
    def seconds(self) -> Floats:
        return self.ticks.astype(np.float64) * TICK_S


class Gantry:
    """Plans routes within a machine's limits, and writes them as moves for one release of the firmware."""

    def __init__(self, profile: Profile[Settings], motion: Motion, firmware: Firmware) -> None:
        settings = profile.settings
        if abs(profile.step_mm * settings.microsteps / settings.full_step_mm - 1) > 0.01:
            raise InputError(
                f"The profile of the {profile.name} has step_mm = {profile.step_mm:g}, but 1/"
                f"{settings.microsteps} stepping gives {settings.full_step_mm / settings.microsteps:g}. "
                "Correct `step_mm`, or `microsteps` and `full_step_mm` in [ebb]."
            )
        self.motion = motion
        self.firmware = firmware
        self.command_s = max(settings.command_ms / 1000, 0.0 if firmware.has_ramps else OLD_COMMAND_S)
        self._longest_s = max(LONGEST_S if firmware.has_ramps else STAIR_S, 3 * self.command_s)
        self._profile = profile

    def enable(self) -> bytes:
        """The command that switches the motors on."""
        return b"EM,%d,1" % ENABLE_CODES[self._profile.settings.microsteps]

    def centre(self) -> list[bytes]:
        """Half fills both accumulators, without a step.

        Each motor then stands at the step nearest to its exact position, whichever way it goes next.
        """
        rate = STEP // 2 // CENTRING_TICKS
        return [b"LT,%d,%d,0,%d,0,3" % (CENTRING_TICKS, rate, rate)] if self.firmware.has_ramps else []

    def motors(self, points_mm: Floats) -> Floats:
        """Both motors' positions at each point, in steps and their fractions."""
        x, y = points_mm.T / self._profile.step_mm
        return np.column_stack([x + y, x - y] if self._profile.carriage.corexy else [x, y])

    def speed_mm_s(self, pen_down: Bools | bool) -> Floats:
        return np.where(pen_down, float(self.motion.draw_mm_s), self.motion.travel_mm_s)

    def accel_mm_s2(self, pen_down: Bools | bool) -> Floats:
        return np.where(pen_down, float(self.motion.draw_accel_mm_s2), self.motion.travel_accel_mm_s2)

    def plan(self, route: Floats, pen_down: Bools, entry_mm_s: float = 0.0) -> Moves:
        """Short moves along `route`. `pen_down` is given for each chord; travel begins and ends at rest."""
        chords = np.diff(route, axis=0)
        busier_steps = np.maximum(*np.abs(self.motors(chords)).T)
        step_bound_mm_s = MAX_STEPS_S * np.hypot(*chords.T) / np.maximum(busier_steps, 1e-12)
        starts_at_rest = ~(pen_down & np.roll(pen_down, 1))
        limits = Limits(
            np.minimum(self.speed_mm_s(pen_down), step_bound_mm_s),
            self.accel_mm_s2(pen_down),
            starts_at_rest,
            float(self.motion.cornering_mm),
            self.command_s,
        )
        return plan_moves(route, limits, entry_mm_s).sliced(self._longest_s)

    def timed(self, route: Floats, pen_down: Bools, moves: Moves) -> TimedMoves:
        """Times are rounded up, which can only lower speeds and accelerations."""
        ends_mm = moves.ends(route)
        motors = self.motors(np.concatenate([route[:1], ends_mm]))
        if self.firmware.has_ramps:
            ticks = np.ceil(moves.seconds / TICK_S - ROUNDING)
        else:
            motors = np.rint(motors)  # which can lengthen a move, so its limits are applied again
            steps = np.diff(motors, axis=0)
            lengths_mm = np.hypot(*from_steps(steps, self._profile).T)
            least_s = np.maximum(
                np.abs(steps).max(axis=1) / MAX_STEPS_S, lengths_mm / self.speed_mm_s(pen_down[moves.chord])
            )
            ticks = np.ceil(np.maximum(moves.seconds, least_s) * 1000 - ROUNDING) * TICKS_PER_MS
        return TimedMoves(moves, ends_mm, motors, np.maximum(ticks, TICKS_PER_MS).astype(np.int64))

    def commands(self, timed: TimedMoves) -> list[bytes]:
        moves = timed.moves
        steps = np.diff(timed.motors, axis=0)
        if not self.firmware.has_ramps:
            rows = np.column_stack([timed.ticks // TICKS_PER_MS, steps.astype(np.int64)])
            return _formatted(b"SM,%d,%d,%d", rows)
        steps[np.abs(steps) < ROUNDING] = 0.0
        ramps = (moves.end_mm_s - moves.start_mm_s) / (moves.end_mm_s + moves.start_mm_s)
        rows = np.zeros((len(moves), 5), dtype=np.int64)
        rows[:, 0] = timed.ticks
        _fill_rates(steps, ramps, self.firmware.is_series_3, rows)
        return _formatted(b"LT,%d,%d,%d,%d,%d", rows)


def _formatted(pattern: bytes, rows: Ints) -> list[bytes]:
    """A command for each row. Formatting them all in one go is several times quicker."""
    return ((pattern + b" ") * len(rows) % tuple(rows.ravel().tolist())).split()


@kernel
def _fill_rates(steps: Floats, ramps: Floats, signed: bool, rows: Ints) -> None:
    """Fill in LT's rate and acceleration for each motor, given the ticks in column 0.

    `ramps` holds each move's gain in speed, as a share of its two end speeds together.
    Over n ticks an accumulator gains n (rate - accel // 2) + accel n (n + 1) / 2. What rounding leaves over
    is owed to the next move, so nothing drifts. The rate never crosses zero: 2.x would leap to full speed.
    """
    for motor in range(2):
        owed = 0.0
        for i in range(len(rows)):
            if steps[i, motor] == 0.0:
                continue
            n = rows[i, 0]
            sign = 1 if steps[i, motor] > 0 else -1
            facing = sign if signed else 1  # 2.x accumulates and accelerates magnitudes
            wanted = abs(steps[i, motor]) * STEP
            accel = int(2.0 * ramps[i] * wanted / (n * n))
            ramp_gain = accel * (n * (n + 1) // 2) - n * int(accel / 2)
            due = wanted + facing * owed
            least_rate = 1 + max(0, int(accel / 2) - n * accel)
            rate = max(int((due - ramp_gain) / n + 0.5), least_rate)
            owed = facing * (due - (n * rate + ramp_gain))
            rows[i, 1 + 2 * motor] = sign * rate
            rows[i, 2 + 2 * motor] = facing * accel
