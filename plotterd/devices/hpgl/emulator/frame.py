"""The emulated plotter's coordinates: user units, the rotation, the window and the hard-clip limits."""

import math
from collections.abc import Iterator, Sequence

from plotterd.paths import Box, Point

SLACK = 1e-6  # in plotter units, for the rounding of scaled coordinates
LEAST_CHORD_DEG = 0.5

# P1 and P2 at power-on, by hard-clip limits. Where HP's manuals give none, they are the limits' corners.
SCALING_POINTS: dict[Box, Box] = {
    Box(0, 0, 11040, 7721): Box(603, 521, 10603, 7721),
    Box(0, 0, 16158, 11040): Box(170, 602, 15370, 10602),
    Box(0, 0, 10365, 7962): Box(250, 596, 10250, 7796),
    Box(0, 0, 16640, 10365): Box(522, 259, 15722, 10259),
    Box(0, 0, 10900, 7650): Box(250, 279, 10250, 7479),
    Box(0, 0, 10300, 7650): Box(250, 279, 10250, 7479),
}


class Frame:
    """All boxes and points are in plotter units, as rotated, unless named otherwise."""

    def __init__(self, unrotated_limits: Box, *, large_paper: bool) -> None:
        self.unrotated_limits = self.limits = self.window = unrotated_limits
        self.large_paper = large_paper
        self.rotated = False
        self.user_range: Sequence[float] | None = None  # least x, greatest x, least y, greatest y
        self.scaling_points = self.default_scaling_points()

    def default_scaling_points(self) -> Box:
        x1, y1, x2, y2 = SCALING_POINTS.get(self.unrotated_limits, self.unrotated_limits)
        return Box.around([self.from_bed(x1, y1), self.from_bed(x2, y2)])

    def rotate(self, rotated: bool) -> None:
        x0, y0, x1, y1 = self.unrotated_limits
        self.rotated = rotated
        self.limits = Box(y0, x0, y1, x1) if rotated else self.unrotated_limits
        self.set_window(self.window)

    def set_window(self, corners: Sequence[float]) -> None:
        """From any two opposite corners, which are brought within the limits."""
        left, bottom, right, top = self.limits
        xs = [min(max(x, left), right) for x in corners[0::2]]
        ys = [min(max(y, bottom), top) for y in corners[1::2]]
        self.window = Box(min(xs), min(ys), max(xs), max(ys))

    def to_bed(self, u: float, v: float) -> Point:
        if not self.rotated:
            return u, v
        x0, y0, x1, y1 = self.unrotated_limits
        return (x0 + x1 - v, u) if self.large_paper else (v, y0 + y1 - u)

    def from_bed(self, x: float, y: float) -> Point:
        if not self.rotated:
            return x, y
        x0, y0, x1, y1 = self.unrotated_limits
        return (y, x0 + x1 - x) if self.large_paper else (y0 + y1 - y, x)

    @property
    def scale(self) -> Point:
        """Plotter units to a user unit, along each axis."""
        if not self.user_range:
            return 1.0, 1.0
        x1, y1, x2, y2 = self.scaling_points
        left, right, bottom, top = self.user_range
        return (x2 - x1 or 1) / (right - left), (y2 - y1 or 1) / (top - bottom)

    def locate(self, x: float, y: float, origin: Point | None) -> Point:
        """The point that a pair of parameters names: relative to `origin`, if there is one."""
        if not self.user_range:
            x, y = x // 1, y // 1
            return (origin[0] + x, origin[1] + y) if origin else (x, y)
        if not origin:
            least_x, _, least_y, _ = self.user_range
            origin = self.scaling_points.left, self.scaling_points.bottom
            x, y = x - least_x, y - least_y
        scale_x, scale_y = self.scale
        return origin[0] + x * scale_x, origin[1] + y * scale_y

    def in_user_units(self, point: Point) -> Point:
        zero_x, zero_y = self.locate(0, 0, None)
        scale_x, scale_y = self.scale
        return (point[0] - zero_x) / scale_x, (point[1] - zero_y) / scale_y

    def arc(self, start: Point, centre: Point, sweep_deg: float, chord_deg: float) -> Iterator[Point]:
        """The ends of an arc's equal chords. It is circular in user units."""
        scale_x, scale_y = self.scale
        spoke = complex((start[0] - centre[0]) / scale_x, (start[1] - centre[1]) / scale_y)
        chord_deg = abs(chord_deg) % 360
        chords = math.ceil(abs(sweep_deg) / max(min(chord_deg, 360 - chord_deg), LEAST_CHORD_DEG))
        for chord in range(1, chords + 1):
            angle = math.radians(sweep_deg * chord / chords)
            turned = spoke * complex(math.cos(angle), math.sin(angle))
            yield centre[0] + turned.real * scale_x, centre[1] + turned.imag * scale_y

    def visible(self, start: Point, end: Point) -> tuple[Point, Point] | None:
        """The part of a vector that lies in the window."""
        window = self.window
        if holds(window, start) and holds(window, end):
            return start, end
        enter, leave = 0.0, 1.0  # as shares of the way
        for at, to, low, high in zip(start, end, window[:2], window[2:], strict=True):
            if at != to:
                shares = (low - at) / (to - at), (high - at) / (to - at)
                enter, leave = max(enter, min(shares)), min(leave, max(shares))
            elif not low <= at <= high:
                return None
        if enter > leave:
            return None
        x, y = start
        dx, dy = end[0] - x, end[1] - y
        return (x + enter * dx, y + enter * dy), (x + leave * dx, y + leave * dy)


def holds(box: Box, point: Point) -> bool:
    x, y = point
    return box.left - SLACK <= x <= box.right + SLACK and box.bottom - SLACK <= y <= box.top + SLACK
