"""Laying out the title, the caption and the scale bar under the frame."""

from plotterd.font import text_paths, text_width_mm
from plotterd.layers.layer import Canvas
from plotterd.paths import Paths, affine
from plotterd.sheet.lettering import fitted_text
from plotterd.sheet.numerals import numerals, round_steps
from plotterd.sheet.scales import is_in_feet

# Distances in heights of the small text; baselines are measured down from the top of the footer.
_TITLE_HEIGHT = 1.8
_LEAST_HEIGHT = 0.75
_TITLE_BASELINE = 3.7
_CAPTION_BASELINE = 6.2
_LONGEST_BAR = 28.0
_BAR_HALF_HEIGHT = 0.4
_BAR_CLEARANCE = 5.0

_METRIC_UNITS_M = {"mm": 0.001, "m": 1.0, "km": 1000.0}
_IMPERIAL_UNITS_M = {"in": 0.0254, "ft": 0.3048, "mi": 1609.344}

_BOLD_PEN_WIDTHS = 0.6  # the title is drawn twice, this far apart
_MOST_BOLD_SHRINKING = 1.2  # unless it had to be made smaller than this, when its letters would fill in


def footer_paths(title: str, caption: str, canvas: Canvas, *, with_bar: bool) -> Paths:
    """As wide as the frame or, under a narrow map, as wide as its lettering needs and the page allows."""
    placement = canvas.placement
    text_mm = placement.text_mm
    usable = placement.usable
    top = placement.frame.bottom - canvas.margins_taken.bottom

    bar = Paths.empty()
    if with_bar and placement.scale and not placement.is_stretched and _one_scale_holds(canvas):
        longest_mm = min(_LONGEST_BAR * text_mm, usable.width / 4)
        bar = _scale_bar(placement.scale.x, longest_mm, text_mm, is_in_feet(placement.ground))
    bar_box = bar.bounds()
    bar_mm = bar_box.width + _BAR_CLEARANCE * text_mm if bar_box else 0.0

    title_mm = text_width_mm(title, _TITLE_HEIGHT * text_mm)
    needed_mm = bar_mm + max(title_mm, text_width_mm(caption, text_mm))
    width_mm = min(max(placement.frame.width, needed_mm), usable.width)
    left = (placement.frame.left + placement.frame.right - width_mm) / 2
    left = min(max(left, usable.left), usable.right - width_mm)
    if bar_box:
        bar = bar.transformed(affine(1, 1, left + width_mm - bar_box.right, top))

    room_mm = width_mm - bar_mm
    title_strokes = _title(title, room_mm, canvas)
    caption_strokes = fitted_text(caption, text_mm, _LEAST_HEIGHT * text_mm, room_mm, canvas.report)
    return Paths.concatenate(
        [
            bar,
            title_strokes.transformed(affine(1, 1, left, top - _TITLE_BASELINE * text_mm)),
            caption_strokes.transformed(affine(1, 1, left, top - _CAPTION_BASELINE * text_mm)),
        ]
    )


def _one_scale_holds(canvas: Canvas) -> bool:
    measure = canvas.placement.measure
    if measure is None or measure.holds_throughout:
        return True
    canvas.report.warn(
        f"The map has no scale bar, since its projection puts lengths out by up to {measure.error:.0%}. "
        "A smaller --crop, or --crs local, distorts less."
    )
    return False


def _title(title: str, room_mm: float, canvas: Canvas) -> Paths:
    text_mm = canvas.placement.text_mm
    height_mm = _TITLE_HEIGHT * text_mm
    bold_mm = _BOLD_PEN_WIDTHS * canvas.pen_width_mm
    strokes = fitted_text(title, height_mm, _LEAST_HEIGHT * text_mm, room_mm - bold_mm, canvas.report)
    if text_width_mm(title, height_mm) >= _MOST_BOLD_SHRINKING * room_mm:
        return strokes
    return Paths.concatenate([strokes, strokes.transformed(affine(1, 1, bold_mm, bold_mm / 2))])


def _scale_bar(scale: float, longest_mm: float, text_mm: float, in_feet: bool) -> Paths:
    """A round length of ground from x = 0, in boxes of which every other has a line through it."""
    units = _IMPERIAL_UNITS_M if in_feet else _METRIC_UNITS_M
    fitting = [name for name, unit_m in units.items() if 1000 * unit_m / scale <= longest_mm]
    unit = max(fitting, key=units.__getitem__) if fitting else min(units, key=units.__getitem__)
    mm_per_unit = 1000 * units[unit] / scale
    length = max(
        step for step in round_steps(longest_mm / mm_per_unit / 10) if step * mm_per_unit <= longest_mm
    )
    length_mm = length * mm_per_unit
    boxes = 4 if f"{length:e}".startswith("2") else 5
    box_mm = length_mm / boxes

    low = -_TITLE_BASELINE * text_mm - _BAR_HALF_HEIGHT * text_mm
    high = -_TITLE_BASELINE * text_mm + _BAR_HALF_HEIGHT * text_mm
    middle = (low + high) / 2
    lines = [[(0, low), (length_mm, low), (length_mm, high), (0, high), (0, low)]]
    lines += [[(k * box_mm, low), (k * box_mm, high)] for k in range(1, boxes)]
    lines += [[(k * box_mm, middle), ((k + 1) * box_mm, middle)] for k in range(0, boxes, 2)]

    number = numerals([length])[0]
    parts = [Paths.from_lines(lines)]
    for at_mm, digits, text in ((0.0, "0", "0"), (length_mm, number, f"{number} {unit}")):
        start = at_mm - text_width_mm(digits, text_mm) / 2
        parts.append(text_paths(text, text_mm).transformed(affine(1, 1, start, -_CAPTION_BASELINE * text_mm)))
    return Paths.concatenate(parts)
