"""The foot of the sheet: title and contour interval on the left, scale and scale bar on the right."""

import unicodedata
from itertools import pairwise

from plotterd.errors import Report
from plotterd.font import missing_characters, text_paths, text_width_mm
from plotterd.paths import Paths, affine
from plotterd.sheet.numerals import grouped, numerals, round_steps
from plotterd.sheet.options import SheetOptions
from plotterd.sheet.placement import Placement, band_mm

# Distances in heights of the small text; baselines are measured down from the coordinates.
_TITLE_HEIGHT = 1.8
_TITLE_BASELINE = 3.7
_CAPTION_BASELINE = 6.2
_LONGEST_BAR = 28.0
_BAR_CLEARANCE = 5.0

_BOLD_PEN_WIDTHS = 0.6  # the title is drawn twice, this far apart, unless it had to be made small


def legend_paths(
    title: str, caption: str, placement: Placement, options: SheetOptions, report: Report
) -> Paths:
    """As wide as the frame or, under a narrow map, as wide as its lettering needs and the page allows."""
    text_mm, usable, frame = placement.text_mm, placement.usable, placement.frame
    top = frame[1] - band_mm("bottom", text_mm, options)
    bar = Paths.empty()
    if options.legend and placement.scale:
        bar = _scale_bar(placement.scale, min(_LONGEST_BAR * text_mm, (usable[2] - usable[0]) / 4), text_mm)
    bar_left, _, bar_right, _ = bar.bounds() or (0.0, 0.0, 0.0, 0.0)
    bar_mm = bar_right - bar_left + _BAR_CLEARANCE * text_mm if len(bar) else 0.0

    rows = [
        (title, _TITLE_HEIGHT, _TITLE_BASELINE),
        (caption if options.legend else "", 1.0, _CAPTION_BASELINE),
    ]
    needed_mm = bar_mm + max(text_width_mm(text, height * text_mm) for text, height, _ in rows)
    width_mm = min(max(frame[2] - frame[0], needed_mm), usable[2] - usable[0])
    left = min(max((frame[0] + frame[2] - width_mm) / 2, usable[0]), usable[2] - width_mm)

    parts = [bar.transformed(affine(1, 1, left + width_mm - bar_right, top))]
    for text, height, baseline in rows:
        bold_mm = _BOLD_PEN_WIDTHS * options.pen_width_mm * (height == _TITLE_HEIGHT)
        strokes = _fitted(text, height * text_mm, 0.75 * text_mm, width_mm - bar_mm - bold_mm, report)
        if bold_mm and text_width_mm(text, height * text_mm) < 1.2 * (width_mm - bar_mm):
            strokes = Paths.concatenate([strokes, strokes.transformed(affine(1, 1, bold_mm, bold_mm / 2))])
        parts.append(strokes.transformed(affine(1, 1, left, top - baseline * text_mm)))
    return Paths.concatenate(parts)


def caption_for(levels: list[float], interval: float | None, placement: Placement) -> str:
    """The contour interval or, for levels at uneven steps, what they are; and the scale."""
    unit = f" {placement.ground.z_unit}".rstrip()
    texts = numerals(levels)
    steps = set(numerals(high - low for low, high in pairwise(levels)))
    parts = []
    if interval or (len(levels) > 2 and len(steps) == 1):
        parts.append(f"Contour interval {numerals([interval])[0] if interval else steps.pop()}{unit}")
    elif len(levels) > 6:
        parts.append(f"{len(levels)} contours from {texts[0]} to {texts[-1]}{unit}")
    elif levels:
        parts.append(f"Contour{'s' * (len(levels) > 1)} at {', '.join(texts)}{unit}")
    if placement.scale:
        parts.append(f"Scale 1:{grouped(numerals([placement.scale])[0])}{_true_at(placement)}")
    return "  \N{MIDDLE DOT}  ".join(parts)


def _true_at(placement: Placement) -> str:
    """Across more than a degree or so of latitude, the scale from west to east changes noticeably."""
    _, south, _, north = placement.window
    if not placement.ground.geographic or north - south <= 1.5:
        return ""
    middle = round((south + north) / 2, 1)
    return f" at {abs(middle):g}°{'N' if middle > 0 else 'S' if middle < 0 else ''}"


def _fitted(text: str, height_mm: float, least_height_mm: float, room_mm: float, report: Report) -> Paths:
    """Made smaller to fit the room, and shortened if that is not enough."""
    if missing := missing_characters(text):
        names = ", ".join(_named(character) for character in missing[:8]) + ", ..." * (len(missing) > 8)
        report.warn(f'The font lacks {names}: drawn as "?". Choose other lettering with --title.')
    if text_width_mm(text, least_height_mm) > room_mm:
        while text and text_width_mm(text + "...", least_height_mm) > room_mm:
            text = text[:-1]
        report.warn(f'The lettering under the map is too long for the page, and was cut after "{text}".')
        text += "..." if text else ""
    width_mm = text_width_mm(text, height_mm)
    return text_paths(text, height_mm if width_mm <= room_mm else height_mm * room_mm / width_mm)


def _named(character: str) -> str:
    code = f"U+{ord(character):04X}"
    return code if unicodedata.category(character).startswith("C") else f'"{character}" ({code})'


def _scale_bar(scale: float, longest_mm: float, text_mm: float) -> Paths:
    """A round length of ground from x = 0, in boxes of which every other has a line through it."""
    mm_per_m = 1000 / scale
    length_m = max(step for step in round_steps(longest_mm / mm_per_m / 10) if step * mm_per_m <= longest_mm)
    boxes = 4 if f"{length_m:e}".startswith("2") else 5
    length_mm, box_mm = length_m * mm_per_m, length_m * mm_per_m / boxes
    low, high = -_TITLE_BASELINE * text_mm - 0.4 * text_mm, -_TITLE_BASELINE * text_mm + 0.4 * text_mm
    middle = (low + high) / 2
    lines = [[(0, low), (length_mm, low), (length_mm, high), (0, high), (0, low)]]
    lines += [[(k * box_mm, low), (k * box_mm, high)] for k in range(1, boxes)]
    lines += [[(k * box_mm, middle), ((k + 1) * box_mm, middle)] for k in range(0, boxes, 2)]

    unit, unit_m = ("km", 1000.0) if length_m >= 1000 else ("m", 1.0) if length_m >= 1 else ("mm", 0.001)
    number = numerals([length_m / unit_m])[0]
    parts = [Paths.from_lines(lines)]
    for at_mm, digits, text in ((0.0, "0", "0"), (length_mm, number, f"{number} {unit}")):
        start = at_mm - text_width_mm(digits, text_mm) / 2
        parts.append(text_paths(text, text_mm).transformed(affine(1, 1, start, -_CAPTION_BASELINE * text_mm)))
    return Paths.concatenate(parts)
