"""From bare contour lines to a finished sheet."""

from plotterd.drawing import Drawing
from plotterd.errors import Report
from plotterd.paths import Paths
from plotterd.sheet.contours import gather
from plotterd.sheet.cut import cut_to_box
from plotterd.sheet.face import face_strokes
from plotterd.sheet.frame import frame_paths
from plotterd.sheet.legend import caption_for, legend_paths
from plotterd.sheet.options import SheetOptions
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

    `pens` is how many the machine holds, and `title` serves unless the options give one. `overlays` may hold
    a "boundary", a "mesh" and "points", which labels keep clear of.
    """
    chosen_pens = choose_pens(pens, options, report)
    overlays = {role: cut_to_box(paths, placement.frame) for role, paths in overlays.items()}
    strokes = list(overlays.items())
    if options.plain:
        strokes.append(("contours", cut_to_box(Paths.concatenate(lines.values()), placement.frame)))
    else:
        contours = gather(lines, interval, base, options.index_every).cut_to(placement.frame)
        strokes += face_strokes(contours, overlays, chosen_pens, placement, options, report)
        strokes.append(("lettering", frame_paths(placement, options)))
    if placement.lettered and not options.plain:
        title = title if options.title is None else options.title
        caption = caption_for(sorted(lines), interval, placement)
        strokes.append(("lettering", legend_paths(title, caption, placement, options, report)))
    return Drawing(chosen_pens.layers(strokes), placement.page.width_mm, placement.page.height_mm)
