"""Warning of options that were given but can have no effect."""

from collections.abc import Collection
from typing import Any

from plotterd.errors import Report
from plotterd.options import specs
from plotterd.pipeline.options import Request

_ALSO_WHEN_PLAIN = ("plain", "margin", "scale", "crop", "pen-width", "blur")
_ONLY_FOR_GRIDS = ("band", "variable", "cell-size", "blur", "full-resolution")


def warn_for_map(request: Request, report: Report, *, is_survey: bool) -> None:
    if request.sheet.plain:
        dressing = [flag for flag in _given(request.sheet) if flag not in _ALSO_WHEN_PLAIN]
        _warn([flag for flag in dressing if not flag.startswith("no-")], "with --plain", report)
    if is_survey:
        _warn(_given(request.read, request.sheet, request.method, among=_ONLY_FOR_GRIDS), "on points", report)
    _warn_for_optimizer(request, report)


def warn_for_drawing(request: Request, report: Report, *, has_page: bool) -> None:
    if not request.fit.fit:
        _warn(_given(request.sheet, among=["margin"]), "without --fit", report)
    if has_page:
        _warn(_given(request.drawing, among=["hpgl-unit"]), "on SVG", report)
    _warn_for_optimizer(request, report)


def _warn_for_optimizer(request: Request, report: Report) -> None:
    if not request.optimize.optimize:
        _warn(
            [flag for flag in _given(request.optimize) if flag != "no-optimize"], "with --no-optimize", report
        )


def _given(*groups: Any, among: Collection[str] = ()) -> list[str]:
    return [
        "no-" * (default is True) + spec.flag
        for options in groups
        for name, default, spec in specs(type(options))
        if getattr(options, name) != default and (not among or spec.flag in among)
    ]


def _warn(flags: list[str], why: str, report: Report) -> None:
    if flags:
        report.warn(f"--{', --'.join(flags)} {'has' if len(flags) == 1 else 'have'} no effect {why}.")
