"""From bare contour lines to a finished sheet."""

import re

from plotterd.drawing import Drawing
from plotterd.errors import Report
from plotterd.geometry.clip import clip
from plotterd.paths import Paths
from plotterd.sheet.contours import gather
from plotterd.sheet.face import face_strokes
from plotterd.sheet.frame import frame_paths
from plotterd.sheet.legend import caption_for, legend_paths
from plotterd.sheet.options import SheetOptions
from plotterd.sheet.outline import dashed_outline
from plotterd.sheet.pens import choose_pens
from plotterd.sheet.placement import Placement


def compose(
    lines: dict[float, Paths],
    placement: Placement,
    options: SheetOptions,
    *,
    interval: float | None,
    base: float,
    pens: int,
    title: str,
    overlays: dict[str, Paths],
    report: Report,
) -> Drawing:
    """The sheet for `lines`, which are in millimetres on the page with higher ground on their left.

    `pens` is how many the machine holds, and `title` serves, in capitals, unless the options give one.
    `overlays` may hold a "boundary", the data's "outline", a "mesh" and "points"; labels keep clear of them.
    """
    chosen_pens = choose_pens(pens, options, report)
    overlays = {role: clip(paths, placement.frame) for role, paths in overlays.items()}
    outline = overlays.pop("outline", None)
    if outline is not None and options.outline and not options.plain:
        overlays["outline"] = dashed_outline(outline, placement.frame, options.pen_width_mm)
    strokes = list(overlays.items())
    if options.plain:
        strokes.append(("contours", clip(Paths.concatenate(lines.values()), placement.frame)))
    else:
        contours = gather(lines, interval, base, options.index_every).cut_to(placement.frame)
        strokes += face_strokes(contours, overlays, chosen_pens, placement, options, report)
        strokes.append(("lettering", frame_paths(placement, options)))
    if placement.lettered and not options.plain:
        title = _as_heading(title) if options.title is None else options.title
        caption = caption_for(sorted(lines), interval, placement)
        strokes.append(("lettering", legend_paths(title, caption, placement, options, report)))
    return Drawing(chosen_pens.layers(strokes), placement.page.width_mm, placement.page.height_mm)


def _as_heading(name: str) -> str:
    """Hyphens in a file's name stand for spaces, except in a date or a range."""
    return re.sub(r"(?<=[^\W\d])-(?=\w)|(?<=\d)-(?=[^\W\d])", " ", name).upper()
