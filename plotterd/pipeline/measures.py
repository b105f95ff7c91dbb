"""Options that were typed with a unit, such as --interval 20ft, in the units of the data."""

import math
from dataclasses import replace

from plotterd.errors import InputError, Report
from plotterd.heights import Ground
from plotterd.options import SomeOptions, specs
from plotterd.typed.numbers import figure
from plotterd.typed.quantities import GROUND_M, Height, Measure

_METRIC = ("mm", "cm", "m", "km")
_DIGITS = 12  # so that 10cm is 0.1 m, and 20ft on a map in feet is 20
_SAME_UNIT = 1e-5  # a ratio: the US survey foot is a foot


def in_data_units(options: SomeOptions, ground: Ground, report: Report) -> SomeOptions:
    """With a plain number for each `Measure`."""
    changes: dict[str, object] = {}
    for name, _, spec in specs(type(options)):
        value = getattr(options, name)
        given = value if isinstance(value, tuple) else (value,)
        if not (measures := [each for each in given if isinstance(each, Measure)]):
            continue
        typed = f"--{spec.flag} {','.join(measure.typed for measure in measures)}"
        unit, unit_m = _data_unit(measures, ground, typed, report)
        numbers = tuple(_converted(each, unit_m) if isinstance(each, Measure) else each for each in given)
        changes[name] = numbers if isinstance(value, tuple) else numbers[0]
        if any(measure.unit != unit for measure in measures):
            hint = _unit_hint(measures[0], unit)
            report.note(f"{typed} is {', '.join(map(figure, numbers))} {unit}.{hint}")
    return replace(options, **changes) if changes else options


def _data_unit(measures: list[Measure], ground: Ground, typed: str, report: Report) -> tuple[str, float]:
    """Its name, and its size in metres."""
    if isinstance(measures[0], Height):
        if ground.z_unit:
            return ground.z_unit, GROUND_M[ground.z_unit]
        what, flag = "heights", "--data-height-unit"
    elif ground.geographic:
        return "degrees of latitude", math.radians(ground.ellipsoid.radius_m)
    elif ground.unit_m:
        return ground.xy_unit or "of the data's units", ground.unit_m
    else:
        what, flag = "coordinates", "--coordinates"
    likely = "ft" if ground.xy_unit == "ft" else "m"
    if any((measure.unit in _METRIC) != (likely == "m") for measure in measures):
        raise InputError(
            f"{typed}: the data does not say what unit its {what} are in. State that with {flag}, or give a "
            "bare number in the data's own unit."
        )
    name = "feet" if likely == "ft" else "metres"
    report.warn(f"The data's {what} have no stated unit, and were taken as {name} for {typed}. See {flag}.")
    return likely, GROUND_M[likely]


def _converted(measure: Measure, unit_m: float) -> float:
    if math.isclose(GROUND_M[measure.unit], unit_m, rel_tol=_SAME_UNIT):
        unit_m = GROUND_M[measure.unit]
    return float(f"{measure / unit_m:.{_DIGITS}g}")


def _unit_hint(measure: Measure, data_unit: str) -> str:
    if isinstance(measure, Height) and {measure.unit, data_unit} == {"m", "ft"}:
        return f" --height-unit {measure.unit} letters the map in that unit."
    return ""
