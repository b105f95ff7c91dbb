"""Where a GRBL board departs from its profile. No setting is ever written."""

import math
from collections.abc import Iterator

from plotterd.devices.gcode.grbl import spindle
from plotterd.devices.gcode.grbl.inspection import Build, Setting, ZLift
from plotterd.devices.gcode.sender import step_mismatches
from plotterd.devices.gcode.settings import MOTORS_STAY_ON, SERVOS, Settings
from plotterd.devices.profile import Profile
from plotterd.errors import DeviceError
from plotterd.paths import Box

STEP_RATE_HZ = 30_000  # the most that an ATmega328P keeps up
FRESH_TRAVEL_MM = (200.0, 200.0)  # in a board whose owner has never set it
PEN_SERVO_VERSION = "1.1f.20170801"  # the GRBL that Grbl_Pen_Servo is made from
Z = 2


def mismatches(build: Build, profile: Profile[Settings]) -> Iterator[str]:
    """Warnings, each with what to change."""
    steps_x, steps_y = build.of_x_and_y(Setting.STEPS_PER_MM)
    yield from step_mismatches({"X": steps_x, "Y": steps_y}, profile, "$100, $101")
    yield from _motion(build, profile)
    yield from _step_rates(build, profile.settings)
    yield from _spindle_pen(build, profile.settings)
    yield from _z_pen(build, profile.settings)
    yield from _options(build, profile.settings)
    yield from _travel(build, profile)


def _motion(build: Build, profile: Profile[Settings]) -> Iterator[str]:
    settings = profile.settings
    motion = profile.motion
    # The setting, the key and value in the profile, and how many units of the board make one of those.
    expected: list[tuple[int, str, float, int]] = [
        (Setting.RATE_MM_MIN, "travel_mm_s", motion.travel_mm_s, 60),
        (Setting.ACCEL_MM_S2, "draw_accel_mm_s2", motion.draw_accel_mm_s2, 1),
        (Setting.JUNCTION_DEVIATION_MM, "cornering_mm", motion.cornering_mm, 1),
    ]
    if settings.pen == "z":
        expected += [
            (Setting.RATE_MM_MIN + Z, "z_rate_mm_s", settings.z_rate_mm_s, 60),
            (Setting.ACCEL_MM_S2 + Z, "z_accel_mm_s2", settings.z_accel_mm_s2, 1),
        ]
    changes = [
        f"`{key} = {build.values[number] / scale:g}`"
        for number, key, value, scale in expected
        if number in build.values and not math.isclose(build.values[number] / scale, value, rel_tol=0.02)
    ]
    if changes:
        yield f"The board's motion settings differ, so time estimates will be off. Use {', '.join(changes)}."


def _step_rates(build: Build, settings: Settings) -> Iterator[str]:
    for axis, letter in enumerate("XYZ" if settings.pen == "z" else "XY"):
        steps_per_mm = build.values.get(Setting.STEPS_PER_MM + axis, 0)
        rate_hz = steps_per_mm * build.values.get(Setting.RATE_MM_MIN + axis, 0) / 60
        if build.is_8_bit and rate_hz > STEP_RATE_HZ:
            yield (
                f"At top speed {letter} needs {rate_hz:,.0f} steps a second, and GRBL can crash above "
                f"{STEP_RATE_HZ:,}. Lower ${Setting.RATE_MM_MIN + axis}."
            )


def _spindle_pen(build: Build, settings: Settings) -> Iterator[str]:
    if settings.pen == "z":
        return
    if build.values.get(Setting.LASER_MODE):
        yield "The board is in laser mode, which works the pen at the wrong times. Set $32=0."
    sent = spindle.scaled_settings(settings, build)
    ends = spindle.levels(sent.pen_up)[-1:] + spindle.levels(sent.pen_down)[-1:]
    if settings.pen in SERVOS and ends and _ignores_s(build):
        yield (
            "The board's firmware has no variable spindle output, so S values cannot move a servo. If it is "
            "Grbl_Pen_Servo, use the profile grbl-servo-z."
        )
    elif warning := spindle.weak_swing(ends, settings, build):
        yield warning


def _z_pen(build: Build, settings: Settings) -> Iterator[str]:
    if build.z_lift:
        yield from _z_lift(build.z_lift, settings)
    may_be_pen_servo = _ignores_s(build) and build.version.startswith(PEN_SERVO_VERSION)
    if may_be_pen_servo and settings.pen == "z" and not settings.z_is_absolute:
        yield (
            "The board may be running Grbl_Pen_Servo, whose servo ignores this profile's heights. If a servo "
            "lifts the pen, use the profile grbl-servo-z."
        )


def _z_lift(lift: ZLift, settings: Settings) -> Iterator[str]:
    if settings.pen != "z" or not settings.z_is_absolute:
        yield (
            f"The board has a {lift.kind} on Z, which this profile's pen commands may never move. "
            "Use the profile fluidnc-servo."
        )
    elif lift.range_mm:
        bottom, top = lift.range_mm
        low, high = sorted((settings.z_up_mm, settings.z_down_mm))
        if min(high, top) - max(low, bottom) < spindle.LEAST_SWING * (top - bottom):
            yield (
                f"The servo moves between machine Z {bottom:g} and {top:g}, so from Z {low:g} to {high:g} "
                f"the pen will barely move. Put `z_up_mm = {top:g}` and `z_down_mm = {bottom:g}` in the "
                "profile."
            )


def _ignores_s(build: Build) -> bool:
    return build.firmware == "grbl" and build.options is not None and "V" not in build.options


def _options(build: Build, settings: Settings) -> Iterator[str]:
    lock_ms = build.values.get(Setting.IDLE_LOCK_MS, MOTORS_STAY_ON)
    if lock_ms != MOTORS_STAY_ON:
        yield (
            f"The board cuts its motors {lock_ms:.0f} ms after each stop, so the carriage can slip and a "
            "sprung pen can rise. Set $1=255 to keep them powered."
        )
    if build.options is not None and build.is_8_bit and ("C" in build.options) != settings.corexy:
        wanted = "true" if "C" in build.options else "false"
        yield f"The board and the profile differ on CoreXY. Put `corexy = {wanted}` in its [gcode] table."
    # FluidNC reports homing as soon as a servo has a range, with or without switches.
    if build.values.get(Setting.HOMING) and not settings.homing and not build.z_lift:
        yield "The board has homing enabled, but the profile does not use it. Set `homing = true` to do so."


def _travel(build: Build, profile: Profile[Settings]) -> Iterator[str]:
    stated = build.of_x_and_y(Setting.TRAVEL_MM)
    travel_mm = profile.carriage.axis_travel_mm
    board_x, board_y = stated
    if not (travel_mm and board_x and board_y):
        return
    if max(travel_mm[0] - board_x, travel_mm[1] - board_y) <= profile.step_mm:
        return
    sizes = (
        f"{board_x:g} mm along X and {board_y:g} along Y ($130, $131), where the profile has "
        f"{travel_mm[0]:g} and {travel_mm[1]:g}"
    )
    if build.values.get(Setting.SOFT_LIMITS):
        yield f"The board's soft limit is {sizes}. Correct `travel_mm`."
    elif stated == FRESH_TRAVEL_MM:
        yield f"The board's travel is still GRBL's default: {sizes}. Set both to what the frame allows."
    else:
        yield (
            f"The board's travel is {sizes}, so the carriage can run into the frame. Use the profile for "
            "this size of machine, or correct `travel_mm` and `swap_axes`."
        )


def check_travel(area: Box, build: Build, profile: Profile[Settings]) -> None:
    """Refuse to draw past the travel of a DrawCore, which its maker has set and no soft limit guards."""
    stated = build.of_x_and_y(Setting.TRAVEL_MM)
    if "drawcore" not in (build.firmware, profile.settings.firmware) or stated == FRESH_TRAVEL_MM:
        return
    spans_mm = Box.around([(0.0, 0.0), *area.corners]).size
    for axis, (span_mm, travel_mm) in enumerate(zip(spans_mm, stated, strict=True)):
        if travel_mm and span_mm > travel_mm + profile.step_mm:
            raise DeviceError(
                f"The pen would go {span_mm:.0f} mm along {'XY'[axis]}, but the {profile.name} travels only "
                f"{travel_mm:g} mm (${Setting.TRAVEL_MM + axis}), so it would run into the frame. Plot the "
                "drawing afresh, with the profile for this size of machine and with `swap_axes = true`."
            )
