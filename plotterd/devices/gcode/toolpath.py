"""Where a G-code file takes the pen, as far as that can be told from the file alone."""

import cmath
import math

from plotterd.devices.gcode.commands import INCH_MM, Vector
from plotterd.devices.gcode.settings import Settings
from plotterd.paths import Box

# Codes after which the file's coordinates depend on what the board has stored or senses.
UNKNOWABLE: dict[float, str] = {
    **dict.fromkeys((28, 30), "goes to a point that the board has stored"),
    **dict.fromkeys((10, 53, 55, 56, 57, 58, 59, 92.1), "uses the board's own coordinates"),
    **dict.fromkeys((29, 38.2, 38.3, 38.4, 38.5), "probes"),
    5: "draws splines",
}


class Toolpath:
    """A parser's modal state, with `place` in millimetres from the origin that the file started with."""

    def __init__(self, start: Vector, settings: Settings) -> None:
        self.place = start
        self.box: Box | None = None  # around all that x and y have been sent to
        self.feed_mm_s = math.inf
        self.lost_by: str | None = None  # what made the place unknown
        self._is_marlin = settings.firmware == "marlin"
        self._z_is_machine = settings.z_zero == "machine"
        self._shift = (0.0, 0.0, 0.0)  # by G92
        self._unit_mm = 1.0
        self._is_relative = False
        self._motion = 0.0  # these two are the numbers of G codes
        self._plane = 17.0

    def lose_track(self, reason: str) -> None:
        self.lost_by = self.lost_by or reason
        self.place = (math.nan, math.nan, math.nan)

    def follow(self, codes: set[float], words: dict[str, float]) -> bool:
        """Take one line's G codes and other words. Returns whether it is a move."""
        # Where the pen's heights are in machine coordinates, a G53 of Z alone is no step into the unknown.
        sets_machine_z = 53 in codes and self._z_is_machine and words.keys().isdisjoint("XY")
        for code in codes - {53} if sets_machine_z else codes:
            self._select(code)
        if words.get("F", 0) > 0:
            self.feed_mm_s = words["F"] * self._unit_mm / 60
        if self.lost_by or 43.1 in codes or (self._is_marlin and not codes & {0, 1, 2, 3, 92}):
            return False
        given = {axis: words[letter] * self._unit_mm for axis, letter in enumerate("XYZ") if letter in words}
        start = self.place
        if 92 in codes:
            x, y, z = (start[axis] - given[axis] if axis in given else self._shift[axis] for axis in range(3))
            self._shift = (x, y, z)
            return False
        is_arc = self._motion in (2, 3)
        if not given and (not is_arc or words.keys().isdisjoint("IJR")):
            return False
        base = start if self._is_relative else self._shift
        if sets_machine_z:
            base = (0.0, 0.0, 0.0)
        x, y, z = (base[axis] + given[axis] if axis in given else start[axis] for axis in range(3))
        self.place = (x, y, z)
        if "X" in words or "Y" in words:
            self._cover(complex(x, y))
        if is_arc:
            self._cover_arc(complex(*start[:2]), complex(x, y), words)
        return True

    def _select(self, code: float) -> None:
        if code in (0, 1, 2, 3):
            self._motion = code
        elif code in (17, 18, 19):
            self._plane = code
        elif code in (20, 21):
            self._unit_mm = INCH_MM if code == 20 else 1.0
        elif code in (90, 91):
            self._is_relative = code == 91
        elif code in UNKNOWABLE:
            self.lose_track(f"{UNKNOWABLE[code]} (G{code:g})")

    def _cover(self, point: complex) -> None:
        x, y = point.real, point.imag
        left, bottom, right, top = self.box or (x, y, x, y)
        self.box = Box(min(left, x), min(bottom, y), max(right, x), max(top, y))

    def _cover_arc(self, start: complex, end: complex, words: dict[str, float]) -> None:
        """An arc bulges past its ends wherever it heads along an axis."""
        if self._plane != 17:
            self.lose_track("draws arcs in an upright plane")
            return
        sense = 1 if self._motion == 3 else -1
        centre = start + complex(words.get("I", 0.0), words.get("J", 0.0)) * self._unit_mm
        if "R" in words and start != end:
            radius = words["R"] * self._unit_mm
            half = (end - start) / 2
            rise = math.copysign(math.sqrt(max(radius**2 - abs(half) ** 2, 0.0)), radius)
            centre = start + half + 1j * sense * rise * half / abs(half)
        first = cmath.phase(start - centre)
        sweep = sense * (cmath.phase(end - centre) - first) % math.tau
        for heading in (1, 1j, -1, -1j):
            if sweep < 1e-6 or sense * (cmath.phase(heading) - first) % math.tau <= sweep:
                self._cover(centre + abs(start - centre) * heading)
