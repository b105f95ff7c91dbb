"""From a drawing's file to lines on the machine's paper."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from plotterd.devices.bed import Bed
from plotterd.devices.layout import enlargement, lay_drawing
from plotterd.devices.target import Target
from plotterd.drawing import Drawing
from plotterd.errors import Report
from plotterd.pipeline.options import Request
from plotterd.pipeline.unused import warn_for_drawing
from plotterd.readers.drawings.fills.options import FillOptions

FLATTENING_SHARE = 0.25  # of the tolerance, for turning a drawing's curves into chords

_USUAL_HPGL_STEP_MM = 0.025


def read_for(
    path: Path | bytes, target: Target, request: Request, report: Report, *, untrusted: bool = False
) -> Drawing:
    """An HP-GL file is taken to be in the units of the plotter that it is for."""
    from plotterd.readers.drawings.formats import read_drawing

    profile = target.profile
    return read_drawing(
        path,
        request.drawing,
        report,
        tolerance_mm=FLATTENING_SHARE * target.tolerance_mm,
        untrusted=untrusted,
        fills=_fills(request),
        step_mm=profile.step_mm if profile.protocol == "hpgl" else _USUAL_HPGL_STEP_MM,
        fitting=partial(enlargement, target=target, options=request.fit) if request.fit.fit else None,
    )


def _fills(request: Request) -> FillOptions:
    """Hatching's links retrace the outline, which --dedupe would then cut into a dash for each line."""
    fills = request.fills
    dedupes = request.optimize.dedupe and request.optimize.optimize
    if dedupes and fills.fill_edges and fills.fill != "concentric":  # HP-GL hatches without --fill
        return replace(fills, fill_links=False)
    return fills


def on_own_page(drawing: Drawing, target: Target, request: Request, report: Report) -> Drawing:
    """For another program: an SVG stays on its page, unless a machine, a paper or a fit was asked for."""
    fit = request.fit
    is_placed = request.device.paper or request.device.portrait or fit.fit or fit.center or fit.clip
    if is_placed or not target.is_generic or not drawing.width_mm:
        return on_paper(drawing, target, request, report)[0]
    warn_for_drawing(request, report, has_page=True)
    return drawing


def on_paper(drawing: Drawing, target: Target, request: Request, report: Report) -> tuple[Drawing, Bed]:
    warn_for_drawing(request, report, has_page=bool(drawing.width_mm))
    return lay_drawing(drawing, target, request.fit, report)
