"""A sheet of paper on a machine: page coordinates, machine coordinates and limits."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from plotterd.devices.profile import Carriage, Errors, Paper, Profile
from plotterd.drawing import Page
from plotterd.errors import InputError
from plotterd.paths import Box, Floats, Point, affine, inverse, transform_points
from plotterd.units import paper_mm, paper_name

Size = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Bed:
    """Machine coordinates are millimetres along the machine's own axes, from its origin."""

    paper: str
    page: Page
    limits: Box  # in machine coordinates: nothing is sent outside them
    to_sheet: Floats  # from machine to page coordinates, on a machine without errors
    to_machine: Floats  # from page to machine coordinates, corrected by the calibration


class _Layout(NamedTuple):
    """A sheet as seen with the machine's x axis pointing to the right."""

    size_mm: Size
    origin_mm: Point  # the machine's, from the sheet's lower left corner
    limits: Box
    upside_down: bool = False  # the page is read from the far side


def mount(
    profile: Profile, paper: str | None = None, *, portrait: bool = False, limits: Box | None = None
) -> Bed:
    """Lay a sheet on the machine, long side along x, or along y if the profile swaps the axes.

    With `portrait` the page is read turned by a quarter, its top towards what was its left. `limits` are
    those that the plotter itself reported.
    """
    name = paper_name(paper or profile.paper)
    width, height = paper_mm(name)
    lies_along_y = False
    if limits:
        layout = _measured(profile.carriage, limits)
    elif name in profile.papers:
        layout = _fixed(profile.papers[name], (width, height), profile.step_mm)
    else:
        lies_along_y = profile.carriage.is_swapped and width > height
        layout = _free(profile, name, (height, width) if lies_along_y else (width, height))

    width, height = layout.size_mm
    to_sheet = affine(1, -1 if profile.carriage.y_down else 1, *layout.origin_mm)
    if layout.upside_down:
        to_sheet = affine(-1, -1, width, height) @ to_sheet
    if lies_along_y:  # a turn, since merely exchanging x and y would mirror the picture
        to_sheet = np.array([[0.0, -1, height], [1, 0, 0], [0, 0, 1]]) @ to_sheet
        width, height = height, width
    if portrait:
        to_sheet = np.array([[0.0, 1, 0], [-1, 0, width], [0, 0, 1]]) @ to_sheet
        width, height = height, width

    as_built = to_sheet @ _error_matrix(profile.calibration)
    reach = _reach(layout.limits, as_built, profile.calibration).intersection(Box(0, 0, width, height))
    return Bed(name, Page(width, height, reach), layout.limits, to_sheet, inverse(as_built))


def _fixed(paper: Paper, size_mm: Size, step_mm: float) -> _Layout:
    """On a machine that has limits of its own for this paper."""
    limits = Box(*(limit * step_mm for limit in paper.limits))
    width, height = size_mm
    centred = (width - limits.left - limits.right) / 2, (height - limits.bottom - limits.top) / 2
    return _Layout(size_mm, paper.origin_mm or centred, limits, paper.upside_down)


def _free(profile: Profile, name: str, size_mm: Size) -> _Layout:
    """On a machine that takes paper of any size."""
    carriage = profile.carriage
    if not carriage.axis_travel_mm:
        raise InputError(f"The {profile.name} takes {', '.join(profile.papers)} paper, not {name}.")
    width, height = size_mm
    travel_x, travel_y = carriage.axis_travel_mm
    margin_x, margin_y = carriage.margins_mm
    if width <= 2 * margin_x or height <= 2 * margin_y:
        raise InputError(f"Paper {name} is too small for the margins of the {profile.name}.")
    if carriage.origin == "centre":
        x = min(width / 2 - margin_x, travel_x / 2)
        y = min(height / 2 - margin_y, travel_y / 2)
        return _Layout(size_mm, (width / 2, height / 2), Box(-x, -y, x, y))
    if margin_x or margin_y:  # such a machine grips the sheet, so its limits follow the paper
        travel_x = min(travel_x, width - 2 * margin_x)
        travel_y = min(travel_y, height - 2 * margin_y)
    starts_at_top = carriage.origin == "upper-left"
    origin_mm = (margin_x, height - margin_y if starts_at_top else margin_y)
    if starts_at_top == carriage.y_down:
        return _Layout(size_mm, origin_mm, Box(0.0, 0.0, travel_x, travel_y))
    return _Layout(size_mm, origin_mm, Box(0.0, -travel_y, travel_x, 0.0))


def _measured(carriage: Carriage, limits: Box) -> _Layout:
    """On a machine that has measured its sheet."""
    margin_x, margin_y = carriage.margins_mm
    size_mm = (limits.width + 2 * margin_x, limits.height + 2 * margin_y)
    return _Layout(size_mm, (margin_x - limits.left, margin_y - limits.bottom), limits)


def _error_matrix(errors: Errors) -> Floats:
    """From where the pen is sent to where it lands."""
    skew = math.radians(errors.skew_deg)
    return np.array(
        [
            [errors.scale_x, errors.scale_y * math.sin(skew), errors.offset_x_mm],
            [0.0, errors.scale_y * math.cos(skew), errors.offset_y_mm],
            [0.0, 0.0, 1.0],
        ]
    )


def _reach(limits: Box, to_page: Floats, errors: Errors) -> Box:
    """The upright box on the page that lies inside the limits, with room to take up backlash."""
    slack_mm = max(errors.backlash_x_mm, errors.backlash_y_mm) / 2
    corners = np.sort(transform_points(limits.grown(-slack_mm).corners, to_page), axis=0)
    left, bottom = corners[1].tolist()
    right, top = corners[2].tolist()
    return Box(left, bottom, right, top)
