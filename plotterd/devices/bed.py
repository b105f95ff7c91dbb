"""A sheet of paper on a machine: page coordinates, machine coordinates and limits."""

import math
from dataclasses import dataclass

import numpy as np

from plotterd.devices.profile import Errors, Profile
from plotterd.drawing import Page
from plotterd.errors import InputError
from plotterd.paths import Box, Floats, affine, inverse, transform_points
from plotterd.units import paper_mm, paper_name


@dataclass(frozen=True, eq=False)
class Bed:
    """Machine coordinates are millimetres along the machine's own axes, from its origin."""

    paper: str
    page: Page
    limits: Box  # in machine coordinates: nothing is sent outside them
    to_sheet: Floats  # from machine to page coordinates, on a machine without errors
    to_machine: Floats  # from page to machine coordinates, corrected by the calibration


def mount(
    profile: Profile, paper: str | None = None, *, portrait: bool = False, limits: Box | None = None
) -> Bed:
    """Lay a sheet on the machine, long side along x. `limits` are those that the plotter itself reported.

    With `portrait` the page is read turned by a quarter, its top towards the machine's least x.
    """
    name = paper_name(paper or profile.paper)
    (width, height), origin, limits = _measured(profile, limits) if limits else _stated(profile, name)
    to_sheet = affine(1, -1 if profile.carriage.y_down else 1, *origin)
    if portrait:
        to_sheet = np.array([[0.0, 1, 0], [-1, 0, width], [0, 0, 1]]) @ to_sheet
        width, height = height, width
    as_built = to_sheet @ _error_matrix(profile.calibration)
    x0, y0, x1, y1 = _box_within(limits, as_built, profile)
    page = Page(width, height, Box(max(x0, 0), max(y0, 0), min(x1, width), min(y1, height)))
    return Bed(name, page, limits, to_sheet, inverse(as_built))


_Layout = tuple[tuple[float, float], tuple[float, float], Box]  # sheet size, origin on the sheet, limits


def _stated(profile: Profile, name: str) -> _Layout:
    size = paper_mm(name)
    if name in profile.papers:
        fixed = profile.papers[name]
        x0, y0, x1, y1 = (limit * profile.step_mm for limit in fixed.limits)
        centred = (size[0] - x0 - x1) / 2, (size[1] - y0 - y1) / 2
        return size, fixed.origin_mm or centred, Box(x0, y0, x1, y1)
    carriage = profile.carriage
    if not carriage.travel_mm:
        raise InputError(f"The {profile.name} takes {', '.join(profile.papers)} paper, not {name}.")
    (travel_x, travel_y), (margin_x, margin_y) = carriage.travel_mm, carriage.margins_mm
    if size[0] <= 2 * margin_x or size[1] <= 2 * margin_y:
        raise InputError(f"Paper {name} is too small for the margins of the {profile.name}.")
    if carriage.origin == "centre":
        x, y = min(size[0] / 2 - margin_x, travel_x / 2), min(size[1] / 2 - margin_y, travel_y / 2)
        return size, (size[0] / 2, size[1] / 2), Box(-x, -y, x, y)
    at_top = carriage.origin == "upper-left"
    origin = margin_x, size[1] - margin_y if at_top else margin_y
    if margin_x or margin_y:  # such a machine grips the sheet, so its limits follow the paper
        travel_x, travel_y = min(travel_x, size[0] - 2 * margin_x), min(travel_y, size[1] - 2 * margin_y)
    y0, y1 = (0.0, travel_y) if at_top == carriage.y_down else (-travel_y, 0.0)
    return size, origin, Box(0.0, y0, travel_x, y1)


def _measured(profile: Profile, limits: Box) -> _Layout:
    (x0, y0, x1, y1), (margin_x, margin_y) = limits, profile.carriage.margins_mm
    return (x1 - x0 + 2 * margin_x, y1 - y0 + 2 * margin_y), (margin_x - x0, margin_y - y0), limits


def _error_matrix(errors: Errors) -> Floats:
    skew = math.radians(errors.skew_deg)
    return np.array(
        [
            [errors.scale_x, errors.scale_y * math.sin(skew), errors.offset_x_mm],
            [0.0, errors.scale_y * math.cos(skew), errors.offset_y_mm],
            [0.0, 0.0, 1.0],
        ]
    )


def _box_within(limits: Box, matrix: Floats, profile: Profile) -> Box:
    """The upright box on the page that lies inside the limits, with room to take up backlash."""
    slack = max(profile.calibration.backlash_x_mm, profile.calibration.backlash_y_mm) / 2
    x0, y0, x1, y1 = np.add(limits, [slack, slack, -slack, -slack])
    corners = np.sort(transform_points([(x0, y0), (x1, y0), (x1, y1), (x0, y1)], matrix), axis=0)
    (left, bottom), (right, top) = corners[1].tolist(), corners[2].tolist()
    return Box(left, bottom, right, top)
