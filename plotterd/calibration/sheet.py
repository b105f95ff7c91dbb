"""The test sheet. Its strokes are drawn in the order and direction given, since backlash depends on both."""

from collections.abc import Iterator
from dataclasses import replace

import msgspec
import numpy as np
from numpy.typing import NDArray

from plotterd.calibration.layout import ARM_MM, LEAST_MM, Layout
from plotterd.devices.plan import Plan, make_plan
from plotterd.drawing import Drawing, Layer
from plotterd.font import text_paths, text_width_mm
from plotterd.paths import Floats, Paths, affine
from plotterd.pipeline.prepare import Prepared
from plotterd.pipeline.summary import figures

TITLE = "calibration sheet"
TEXT_MM = 1.8
MOST_SPREAD = 1.8
RUN_UP_MM = 2.5  # before each line that is measured, to wind the play out of the drive

Line = NDArray[np.complex128] | Floats  # complex points, or (n, 2) real ones
Lines = list[Line]
Part = tuple[Lines, dict[str, float]]  # and what it changes in the machine's motion


def prepare_sheet(layout: Layout) -> Prepared:
    """The gauges and ladders are laid out for the least sheet, and spread out on a larger one."""
    least_width, least_height = LEAST_MM
    spread = min(layout.width_mm / least_width, layout.height_mm / least_height, MOST_SPREAD)
    inset = complex(layout.width_mm - least_width * spread, layout.height_mm - least_height * spread) / 2

    def at(x: float, y: float) -> complex:
        return layout.corner + inset + spread * complex(x, y)

    parts: list[Part] = [
        (list(_crosses(layout)), {}),
        (_gauge(layout, "X", at(24, 56), 1, 7 * spread), {}),
        (_gauge(layout, "Y", at(11, 9), 1j, 4.2 * spread), {}),
        *_delay_ladder(layout, "drop", at(30, 38), 4 * spread),
        *_delay_ladder(layout, "lift", at(74, 38), 4 * spread),
        *_speed_ladder(layout, at(30, 6), 14 * spread),
    ]
    page = layout.bed.page
    legs = []
    layers = []
    for lines, changes in parts:
        layers.append(Layer(1, Paths.from_lines(lines)))
        drawing = Drawing((layers[-1],), page.width_mm, page.height_mm)
        (leg,) = make_plan(drawing, layout.profile, layout.bed).legs
        legs.append(replace(leg, motion=msgspec.structs.replace(leg.motion, **changes)))
    plan = Plan(layout.profile, layout.bed, tuple(legs))
    whole = replace(drawing, layers=tuple(layers))
    return Prepared(TITLE, whole, plan, layout.profile.tolerance_mm, figures(plan))


def _crosses(layout: Layout) -> Iterator[Line]:
    """Every arm is reached moving right or up, so backlash shifts all four crosses alike."""
    width, height = layout.width_mm, layout.height_mm
    for name, corner in zip("ABCD", (0, width, complex(width, height), 1j * height), strict=True):
        centre = layout.corner + corner
        start = -RUN_UP_MM * (1 + 1j)
        yield centre + np.array([start, -RUN_UP_MM * 1j, ARM_MM * 1j])
        yield centre + np.array([start, -RUN_UP_MM, ARM_MM])
        yield from _text(name, centre + 1.2 + 1.2j, 3.0)
    sizes = f"AB {width:g}   AD {height:g}   AC, DB {np.hypot(width, height):.2f}"
    place = f"A is {layout.corner.real:g} from the left, {layout.corner.imag:g} from the bottom"
    yield from _text(f"{sizes}   {place}", layout.corner + 8 - 4j, min(width / 85, 2.5))
    yield from _text(f"{layout.profile.name[:40]}, {layout.bed.paper}", layout.corner + 8 + 1j * height, 2.5)


def _gauge(layout: Layout, axis: str, origin: complex, along: complex, pitch_mm: float) -> Lines:
    """A vernier. One half of each pair is reached from behind, and the other from ahead and set back.

    They line up where the setback equals the play.
    """
    across = 1j / along
    lines = _text(f"Backlash {axis}", origin + (8j if axis == "X" else pitch_mm * 12.9j - 5))
    for k, setback_mm in enumerate(layout.gauge_mm):
        centre = origin + k * pitch_mm * along
        lines.append(centre + np.array([4 * across - RUN_UP_MM * along, 4 * across, 0]))
        lines.append(centre - setback_mm * along + np.array([RUN_UP_MM * along - 4 * across, -4 * across, 0]))
        label = f"{setback_mm:.3f}".rstrip("0").rstrip(".").removeprefix("0") or "0"
        lines += _text(label, centre + (-7j - text_width_mm(label, TEXT_MM) / 2 if axis == "X" else 5 - 0.9j))
    return lines


def _delay_ladder(layout: Layout, way: str, origin: complex, pitch_mm: float) -> Iterator[Part]:
    """Too short a drop delay loses the start of each dash; too short a lift delay gives it a tail."""
    if layout.delays_ms:
        yield _text(f"{way.title()} delay, ms", origin + 2.5j), {}
    for row, delay_ms in enumerate(layout.delays_ms):
        start = origin - 1j * row * pitch_mm
        yield _text(str(delay_ms), start - 0.9j), {}
        dashes = [start + 7 + k * 1.4 * pitch_mm + np.array([0, 0.7 * pitch_mm]) for k in range(5)]
        yield dashes, {f"{way}_delay_s": delay_ms / 1000}


def _speed_ladder(layout: Layout, origin: complex, pitch_mm: float) -> Iterator[Part]:
    """Too high a speed starves the line of ink, and shakes the corners and the circle."""
    if layout.speeds_mm_s:
        yield _text("Speed, mm/s", origin + 0.56j * pitch_mm), {}
    circle = 0.15 * np.exp(2j * np.pi * (np.arange(49) % 48) / 48) + 0.4 + 0.22j
    corners = np.array([0, 0.8, 0.8 + 0.44j, 0.44j, 0, 0.22 + 0.22j, 0.44j])
    for column, speed_mm_s in enumerate(layout.speeds_mm_s):
        start = origin + column * pitch_mm
        yield _text(str(speed_mm_s), start - 3j), {}
        yield [start + pitch_mm * corners, start + pitch_mm * circle], {"draw_mm_s": float(speed_mm_s)}


def _text(text: str, at: complex, height_mm: float = TEXT_MM) -> Lines:
    return list(text_paths(text, height_mm).transformed(affine(1, 1, at.real, at.imag)))
