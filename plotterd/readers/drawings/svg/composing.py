"""From what the walk recorded to the picture on one page."""

import numpy as np
from numpy.typing import NDArray

from plotterd.geometry.pieces import Pieces
from plotterd.geometry.plane import path_boxes
from plotterd.paths import Bools, Box
from plotterd.readers.drawings.picture import Picture, Shapes, of_shapes
from plotterd.readers.drawings.svg import remarks, visibility
from plotterd.readers.drawings.svg.clips import Clip
from plotterd.readers.drawings.svg.page import Viewport
from plotterd.readers.drawings.svg.recording import Recording
from plotterd.readers.drawings.svg.scene import NO_CLIP, Scene
from plotterd.readers.drawings.svg.transforms import Rectangle
from plotterd.readers.drawings.svg.walk import Walker

_LEAST_PAGE_MM = 1e-9  # a drawing that is 0 wide has no page


def compose(
    walker: Walker, scene: Scene, viewport: Viewport, pages: list[Rectangle], page_index: int
) -> Picture:
    """`pages` are Inkscape's, if the file has any."""
    recording = walker.recorder.finish()
    rows = recording.rows
    window = Rectangle(0.0, 0.0, *(side * viewport.mm_per_px for side in viewport.window_px))
    page = pages[page_index] if pages else window
    for paths in (recording.outlines.paths, recording.dashes.paths):
        paths.points -= (page.x, page.y)
    is_background = visibility.backgrounds(recording, Box(0.0, 0.0, page.width, page.height))
    outlines = visibility.seen_outlines(recording, is_background, scene)
    if not pages:
        page = _sized(page, viewport, outlines, is_background)
    for paths in {recording.outlines.paths, recording.dashes.paths, outlines.paths}:
        np.subtract(page.height, paths.points[:, 1], out=paths.points[:, 1])

    has_only_windows = _have_only_windows(walker.clips.complete)[rows["clip"]]
    clips = np.full(1, None, dtype=object)
    if walker.clips.complete:
        from plotterd.readers.drawings.svg.clip_regions import clip_regions  # shapely is slow to import

        clips = clip_regions(walker.clips.complete, walker.clips.unknown, recording)
        rows["clip"][np.array([region is None for region in clips])[rows["clip"]]] = NO_CLIP
        is_background &= _leave_page_whole(clips, rows["clip"], is_background, _flipped(page, page))
        _remark_on_cut_fills(recording, of_shapes(outlines, ~has_only_windows & ~is_background), clips, scene)
    is_shown = rows["outlined_clip"] == NO_CLIP
    if len(pages) > 1:
        is_on_page, clips = _on_page(
            recording, outlines, clips, [_flipped(each, page) for each in pages], page_index
        )
        is_shown &= is_on_page
    outlines = of_shapes(outlines, is_shown)

    if is_background.any():
        scene.source.report.note(
            f"{scene.source.name}: the rectangle that fills the page was taken for the paper."
        )
    is_white = visibility.white_on_nothing(recording, outlines) & ~is_background
    visibility.remark_on(remarks.WHITE, is_white, recording, scene)
    return Picture(
        _shapes(rows, is_background | is_white, has_only_windows & (rows["clip"] != NO_CLIP)),
        outlines,
        of_shapes(recording.dashes, is_shown),
        clips,
        tuple(walker.groups.entered),
        max(round(page.width, 9), _LEAST_PAGE_MM),
        max(round(page.height, 9), _LEAST_PAGE_MM),
        recording.has_curves,
    )


def _sized(window: Rectangle, viewport: Viewport, outlines: Pieces, is_background: Bools) -> Rectangle:
    """A side that the file leaves open reaches to the farthest line."""
    if viewport.width_px and viewport.height_px:
        return window
    ink = of_shapes(outlines, ~is_background).paths.bounds() or Box(0.0, 0.0, 0.0, 0.0)
    return window._replace(
        width=window.width if viewport.width_px else max(ink.right, viewport.mm_per_px),
        height=window.height if viewport.height_px else max(ink.top, viewport.mm_per_px),
    )


def _have_only_windows(clips: list[Clip]) -> Bools:
    """By the clips' numbers."""
    answers = np.ones(len(clips) + 1, np.bool_)
    for clip in clips:
        answers[clip.number] = clip.is_window and answers[clip.parent]
    return answers


def _remark_on_cut_fills(
    recording: Recording, outlines: Pieces, clips: NDArray[np.object_], scene: Scene
) -> None:
    from plotterd.geometry.regions import cover_boxes

    rows = recording.rows
    edges = of_shapes(outlines, (rows["stroke_opacity"] == 0) & (rows["clip"] != NO_CLIP))
    is_whole = cover_boxes(clips[rows["clip"][edges.sources]], path_boxes(edges.paths))
    may_be_cut = np.bincount(edges.sources[~is_whole], minlength=len(rows)) > 0
    visibility.remark_on(remarks.CLIPPED_FILL, may_be_cut, recording, scene)


def _shapes(rows: NDArray[np.void], is_paper: Bools, is_in_window: Bools) -> Shapes:
    return Shapes(
        fill_rgb=rows["fill_rgb"].astype(np.int64),
        fill_opacity=rows["fill_opacity"].astype(np.float64),
        evenodd=rows["evenodd"].copy(),
        stroke_rgb=rows["stroke_rgb"].astype(np.int64),
        stroke_opacity=rows["stroke_opacity"].astype(np.float64),
        stroke_width_mm=rows["stroke_width_mm"].astype(np.float64),
        states_width=rows["states_width"].copy(),
        is_dashed=rows["is_dashed"].copy(),
        is_patterned=rows["is_patterned"].copy(),
        is_paper=is_paper,
        is_in_window=is_in_window,
        clip=rows["clip"].astype(np.int64),
        group=rows["group"].astype(np.int64),
    )


def _leave_page_whole(clips: NDArray[np.object_], clip: NDArray[np.int32], which: Bools, page: Box) -> Bools:
    """For the shapes that `which` picks, whether their clips do."""
    import shapely

    are_whole = clip == NO_CLIP
    clipped = which & ~are_whole
    are_whole[clipped] = shapely.covers(
        clips[clip[clipped]], shapely.box(*page.grown(-visibility.PAGE_SLACK_MM))
    )
    return np.asarray(are_whole)


def _flipped(other: Rectangle, page: Rectangle) -> Box:
    """Another page, from the lower left corner of this one."""
    left = other.x - page.x
    top = page.height - (other.y - page.y)
    return Box(left, top - other.height, left + other.width, top)


def _on_page(
    recording: Recording, outlines: Pieces, clips: NDArray[np.object_], pages: list[Box], page_index: int
) -> tuple[Bools, NDArray[np.object_]]:
    """Which shapes belong to the page, and the clips with those that this needs.

    A shape that is on two pages is cut at this one's edge. One that is on none goes with the nearest.
    """
    import shapely

    rows = recording.rows
    boxes = visibility.shape_boxes(outlines, len(rows))

    def gaps(page: Box) -> NDArray[np.float64]:
        """Negative for the shapes that overlap it."""
        return np.asarray(np.maximum(page[:2] - boxes[:, 2:], boxes[:, :2] - page[2:]).max(axis=1))

    own_gaps = gaps(pages[page_index])
    other_gaps = np.full(len(rows), np.inf)
    for other in pages[:page_index] + pages[page_index + 1 :]:
        other_gaps = np.minimum(other_gaps, gaps(other))
    is_shared = (own_gaps < 0) & (other_gaps < 0)
    used, which = np.unique(rows["clip"][is_shared], return_inverse=True)
    sheet = shapely.box(*pages[page_index])
    narrowed = [
        sheet if region is None else shapely.buffer(region.intersection(sheet), 0) for region in clips[used]
    ]
    rows["clip"][is_shared] = len(clips) + which
    return (own_gaps < 0) | (own_gaps <= other_gaps), np.concatenate(
        [clips, np.array(narrowed, dtype=object)]
    )
