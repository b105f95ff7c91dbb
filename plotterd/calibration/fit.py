"""From measurements of the test sheet to changes in a profile."""

import math

from plotterd.calibration.layout import MOST_BACKLASH_MM, Layout
from plotterd.calibration.measurements import Measurements
from plotterd.devices.profile import Errors
from plotterd.errors import InputError
from plotterd.paths import inverse, transform_points

MOST_SCALE_ERROR = 0.05
MOST_SKEW_DEG = 3.0
MOST_OFFSET_MM = 30.0
MOST_DELAY_MS = 2000.0
RULER_MM = 1.0  # how far the sides and diagonals may disagree


def fit(layout: Layout, taken: Measurements, before: Errors) -> dict[str, dict[str, float]]:
    """The keys of a profile's [calibration] and [motion] that the measurements settle."""
    errors = _scales(layout, taken) | _backlash(layout, taken)
    known = {name: errors.get(name, getattr(before, name)) for name in Errors.__struct_fields__}
    errors |= _skew(layout, taken, Errors(**known))
    errors |= _offsets(layout, taken, Errors(**(known | errors)))
    rounded = {name: round(value, 7) + 0.0 for name, value in errors.items()}  # + 0.0 turns -0.0 into 0.0
    tables = {"calibration": rounded, "motion": _motion(layout, taken)}
    return {name: table for name, table in tables.items() if table}


def _scales(layout: Layout, taken: Measurements) -> dict[str, float]:
    scales = {}
    across, up = layout.axes
    for key, flag, measured_mm, drawn_mm in (
        (f"scale_{across}", "width", taken.width_mm, layout.width_mm),
        (f"scale_{up}", "height", taken.height_mm, layout.height_mm),
    ):
        if measured_mm is not None:
            scales[key] = measured_mm / drawn_mm
            if abs(scales[key] - 1) > MOST_SCALE_ERROR:
                raise InputError(
                    f"--{flag} {measured_mm:g} mm is more than {MOST_SCALE_ERROR:.0%} from the "
                    f"{drawn_mm:g} mm drawn on {layout.bed.paper} paper. Check the unit and --paper. If it "
                    "is right, then `step_mm` in the profile or the machine's steps per mm is wrong."
                )
    return scales


def _backlash(layout: Layout, taken: Measurements) -> dict[str, float]:
    plays = {"x": taken.backlash_x_mm, "y": taken.backlash_y_mm}
    for axis, play_mm in plays.items():
        if play_mm is not None and not 0 <= play_mm <= MOST_BACKLASH_MM:
            raise InputError(
                f"--backlash-{axis} must be from 0 to {MOST_BACKLASH_MM:g} mm, not {play_mm:g} mm. "
                "More than that is a loose belt or pulley."
            )
    by_motor = zip(layout.axes, plays.values(), strict=True)
    return {f"backlash_{axis}_mm": play_mm for axis, play_mm in by_motor if play_mm is not None}


def _skew(layout: Layout, taken: Measurements, errors: Errors) -> dict[str, float]:
    """In a parallelogram of sides w and h, the diagonals' squares are w^2 + h^2 +- 2 w h sin(skew)."""
    rising = taken.rising_mm
    falling = taken.falling_mm
    if rising is None and falling is None:
        return {}
    if rising is None or falling is None:
        raise InputError("Squareness needs both diagonals: give --rising and --falling.")
    scales = {"x": errors.scale_x, "y": errors.scale_y}
    across, up = layout.axes
    width = scales[across] * layout.width_mm
    height = scales[up] * layout.height_mm
    mean_mm = math.hypot(rising, falling) / math.sqrt(2)
    expected_mm = math.hypot(width, height)
    if min(rising, falling) <= 0 or abs(mean_mm - expected_mm) > RULER_MM + expected_mm / 1000:
        raise InputError(
            f"Diagonals of {rising:g} and {falling:g} mm cannot go with sides of {width:g} and "
            f"{height:g} mm, whose diagonals average {expected_mm:.1f} mm. Measure all four again."
        )
    sine = (rising**2 - falling**2) / (4 * width * height)
    if abs(sine) > math.sin(math.radians(MOST_SKEW_DEG)):
        raise InputError(
            f"The diagonals differ by {abs(rising - falling):g} mm, which is more than "
            f"{MOST_SKEW_DEG:g} degrees out of square. Measure again, or square the machine's frame."
        )
    return {"skew_deg": math.degrees(math.asin(sine)) * layout.heading.prod().item()}


def _offsets(layout: Layout, taken: Measurements, errors: Errors) -> dict[str, float]:
    """What is left of cross A's displacement, once scale, skew and backlash have had their share."""
    to_machine = inverse(layout.bed.to_sheet)
    corner = layout.corner
    heading = layout.heading
    x, y = transform_points([(corner.real, corner.imag)], to_machine)[0]
    x, y = (x, y) - heading * (errors.backlash_x_mm, errors.backlash_y_mm) / 2
    skew = math.radians(errors.skew_deg)
    expected = errors.scale_x * x + errors.scale_y * y * math.sin(skew), errors.scale_y * y * math.cos(skew)
    offsets = {}
    across, up = layout.axes
    for axis, flag, measured_mm, drawn_mm in (
        (across, "left", taken.left_mm, corner.real),
        (up, "bottom", taken.bottom_mm, corner.imag),
    ):
        k = "xy".index(axis)
        if measured_mm is not None:
            if abs(measured_mm - drawn_mm) > MOST_OFFSET_MM:
                raise InputError(
                    f"--{flag} {measured_mm:g} mm is more than {MOST_OFFSET_MM:g} mm from the "
                    f"{drawn_mm:g} mm that was meant. Check how the paper lies on the machine."
                )
            offsets[f"offset_{axis}_mm"] = float(heading[k] * measured_mm + to_machine[k, 2] - expected[k])
    return offsets


def _motion(layout: Layout, taken: Measurements) -> dict[str, float]:
    motion = {}
    name = layout.profile.name
    for way, delay_ms in (("drop", taken.drop_delay_ms), ("lift", taken.lift_delay_ms)):
        if delay_ms is not None:
            if not layout.delays_ms:
                raise InputError(f"--{way}-delay does not apply: the {name} times its own pen.")
            if not (delay_ms == 0 or 1 <= delay_ms <= MOST_DELAY_MS):
                raise InputError(
                    f"--{way}-delay is in milliseconds, up to {MOST_DELAY_MS:g}, not {delay_ms:g}."
                )
            motion[f"{way}_delay_s"] = delay_ms / 1000
    if taken.speed_mm_s is not None:
        if not layout.speeds_mm_s:
            raise InputError(f"--speed does not apply: no command sets the speed of the {name}.")
        if not 1 <= taken.speed_mm_s <= layout.top_mm_s:
            raise InputError(f"--speed must be from 1 to {layout.top_mm_s:g} mm/s, not {taken.speed_mm_s:g}.")
        motion["draw_mm_s"] = taken.speed_mm_s
    return motion
