"""What the user is told about the surface that was made of a survey."""

import numpy as np

from plotterd.contour.levels import HeightRange
from plotterd.contour.scattered import TriangulatedSurface
from plotterd.errors import InputError, Report, counted
from plotterd.paths import Box, Floats
from plotterd.surface.boundary import Boundary
from plotterd.surface.polyfit import PolyFit
from plotterd.surface.screening import place
from plotterd.surface.segments import keys_of

_LEAST_COVER = 0.9  # of a boundary's area, below which the blank part is remarked on
_MOST_SWING = 0.25  # of the measured relief, by which Akima's surface may pass the data unremarked


def report_surface(surface: TriangulatedSurface, x_factor: float, report: Report) -> None:
    if surface.track_spacing:
        spacing = float(f"{surface.track_spacing:.2g}")
        report.note(
            f"The points lie along tracks or sections, about {spacing:g} apart. The ground between them is "
            "interpolated; --max-edge leaves wide gaps blank."
        )
    if surface.bay_triangles:
        message = f"Left blank {counted(surface.bay_triangles, 'long triangle')} at the edge of the data"
        if left_out := len(np.unique(surface.mesh.first)) - int(np.count_nonzero(surface.mesh.used())):
            message += f", and with them {counted(left_out, 'outlying point')}"
        report.note(f"{message}. --whole-hull keeps them.")
    if len(surface.breaklines):
        _report_breaklines(surface, report)
    if (share := surface.covered_share()) < _LEAST_COVER:
        report.note(
            f"The points span {share:.0%} of the region inside the boundary, and the rest is blank. "
            "--extrapolate fills it, with --method akima or poly."
        )
    if isinstance(fit := surface.curved, PolyFit):
        report.note(
            f"Fitted a polynomial of {counted(len(fit.terms), 'term')}: RMS misfit {fit.rms:.4g}, "
            f"Johnson and Silva's error {fit.error:.4g}."
        )
        report.note(f"In the data's units, z = {_formula(polynomial_in_data_units(fit, x_factor))}")


def _report_breaklines(surface: TriangulatedSurface, report: Report) -> None:
    built = int(np.count_nonzero(np.isin(keys_of(surface.breaklines), keys_of(surface.mesh.edges()))))
    message = f"Built {counted(built, 'breakline segment')} into the mesh"
    if outside := len(surface.breaklines) - built:
        message += f", and left out {outside:,} beyond its edge"
    report.note(f"{message}.")


def polynomial_in_data_units(fit: PolyFit, x_factor: float) -> dict[tuple[int, int], float]:
    """From a fit to points whose x was multiplied by `x_factor`."""
    return {(i, j): coefficient * x_factor**i for (i, j), coefficient in fit.polynomial.items()}


def _formula(polynomial: dict[tuple[int, int], float]) -> str:
    """With nearly every digit, since far from the origin the terms are huge and almost cancel."""
    terms = []
    for (i, j), coefficient in sorted(polynomial.items(), key=lambda term: (sum(term[0]), term[0][1])):
        factors = [name if power == 1 else f"{name}^{power}" for name, power in (("x", i), ("y", j)) if power]
        terms.append(" ".join([f"{coefficient:.15g}", *factors]))
    return " + ".join(terms).replace("+ -", "- ")


def credible_range(surface: HeightRange, measured: Floats, report: Report) -> HeightRange:
    """The range of Akima's surface, short of any swing so wild that it would spoil the levels."""
    low, high = float(np.nanmin(measured)), float(np.nanmax(measured))
    leeway = _MOST_SWING * (high - low)
    least, most = np.clip([surface.low, surface.high], low - leeway, high + leeway).tolist()
    if high > low and (least, most) != (surface.low, surface.high):
        report.warn(
            f"Akima's surface runs from {surface.low:.6g} to {surface.high:.6g}, but the measured heights "
            f"only from {low:.6g} to {high:.6g}: it may invent hills. The default method never does."
        )
    return HeightRange(least, most) if least < most or low == high else surface


def holds_no_data(points: Floats, boundary: Boundary | None, crop: Box | None) -> InputError:
    """The fault of a boundary or a crop that lies beside the points."""
    if crop or not boundary:
        inside = " inside the boundary" if boundary else ""
        return InputError(
            f"--crop holds none of the data{inside}, which runs {_where(points)}. Give W,S,E,N there."
        )
    return InputError(
        f"The boundary, {_where(boundary.rings.points)}, holds none of the data, {_where(points)}. "
        "Both need the same coordinates, with x and y in the same order (--columns)."
    )


def _where(points: Floats) -> str:
    return f"from {place(points.min(axis=0))} to {place(points.max(axis=0))}"
