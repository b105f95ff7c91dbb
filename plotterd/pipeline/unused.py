"""Warning of options that were given but can have no effect."""

from collections.abc import Collection

from plotterd.errors import Report
from plotterd.options import Options, changed_flags
from plotterd.pipeline.options import Request
from plotterd.readers.drawings.fills.options import FillOptions

_ONLY_FOR_GRIDS = ("band", "variable", "cell-size", "blur", "full-resolution")
_ONLY_FOR_SVG_FILLS = ("fill", "fill-angle", "fill-by-darkness")


def warn_for_map(asked: Request, report: Report, *, is_survey: bool) -> None:
    used = asked.with_implications()
    kept = _given(*used.layers, used.sheet)
    dropped = [flag for flag in _given(*reversed(asked.layers), asked.sheet) if flag not in kept]
    _warn([flag for flag in dropped if not flag.startswith("no-")], "with --plain", report)
    if is_survey:
        _warn(_given(asked.read, asked.method, among=_ONLY_FOR_GRIDS), "on points", report)
    _warn_for_optimizer(asked, report)


def warn_for_drawing(request: Request, report: Report, *, has_page: bool) -> None:
    if not request.fit.fit:
        _warn(_given(request.fit, among=["margin"]), "without --fit", report)
    if has_page:
        _warn(_given(request.drawing, among=["hpgl-unit"]), "on SVG", report)
    else:
        _warn(_given(request.drawing, among=["dpi", "text"]), "on HP-GL", report)
    if request.fit.fit:
        _warn(_given(request.drawing, among=["scale"]), "with --fit", report)
    _warn_for_fills(request.fills, report, has_page)
    _warn_for_optimizer(request, report)


def _warn_for_fills(fills: FillOptions, report: Report, has_page: bool) -> None:
    given = [flag for flag in _given(fills) if flag != "pen-width"]
    if not has_page:
        _warn(_given(fills, among=_ONLY_FOR_SVG_FILLS), "on HP-GL, which says how it is filled", report)
    elif not fills.inks_fills:
        _warn([flag for flag in given if flag != "hide-covered"], "without --fill", report)
    elif fills.fill == "concentric":
        _warn(_given(fills, among=["fill-angle"]), "with --fill concentric", report)


def _warn_for_optimizer(request: Request, report: Report) -> None:
    if not request.optimize.optimize:
        others = [flag for flag in _given(request.optimize) if flag not in ("no-optimize", "min-length")]
        _warn(others, "with --no-optimize", report)


def _given(*groups: Options, among: Collection[str] | None = None) -> list[str]:
    flags = [flag for options in groups for flag in changed_flags(options)]
    return flags if among is None else [flag for flag in flags if flag in among]


def _warn(flags: list[str], why: str, report: Report) -> None:
    if flags:
        verb = "has" if len(flags) == 1 else "have"
        report.warn(f"--{', --'.join(flags)} {verb} no effect {why}.")
