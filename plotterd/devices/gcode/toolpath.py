"""Where a G-code file takes the pen, as far as that can be told from the file alone."""

import cmath
import math

from plotterd.devices.gcode.commands import Vector

INCH_MM = 25.4
# Codes after which the file's coordinates depend on what the board has stored or senses.
UNKNOWABLE: dict[float, str] = {
    **dict.fromkeys((28, 30), "goes to a point that the board has stored"),
    **dict.fromkeys((10, 53, 55, 56, 57, 58, 59, 92.1), "uses the board's own coordinates"),
    **dict.fromkeys((29, 38.2, 38.3, 38.4, 38.5), "probes"),
    5: "draws splines",
}


class Toolpath:
    """A parser's modal state, with `place` in millimetres from the origin that the file started with."""

    def __init__(self, start: Vector, *, marlin: bool) -> None:
        self.marlin = marlin
        self.place = start
        self.box = (math.inf, math.inf, -math.inf, -math.inf)
        self.feed_mm_s = math.inf
        self.lost_by = ""  # what made the place unknown
        self._shift = (0.0, 0.0, 0.0)  # by G92
        self._unit_mm, self._relative, self._motion, self._plane = 1.0, False, 0.0, 17.0

    def lose_track(self, reason: str) -> None:
        self.lost_by = self.lost_by or reason
        self.place = (math.nan, math.nan, math.nan)

    def follow(self, codes: set[float], words: dict[str, float]) -> bool:
        """Take one line's G codes and other words. Returns whether it is a move."""
        for code in codes:
            self._select(code, words)
        if words.get("F", 0) > 0:
            self.feed_mm_s = words["F"] * self._unit_mm / 60
        if self.lost_by or 43.1 in codes or (self.marlin and not codes & {0, 1, 2, 3, 92}):
            return False
        given = [words[axis] * self._unit_mm if axis in words else None for axis in "XYZ"]
        if 92 in codes:
            x, y, z = (
                s if g is None else p - g for g, p, s in zip(given, self.place, self._shift, strict=True)
            )
            self._shift = x, y, z
            return False
        is_arc = self._motion in (2, 3) and not words.keys().isdisjoint("IJR")
        if given == [None, None, None] and not is_arc:
            return False
        start, base = self.place, self.place if self._relative else self._shift
        x, y, z = (p if g is None else b + g for g, p, b in zip(given, start, base, strict=True))
        self.place = x, y, z
        if given[:2] != [None, None]:
            self._cover(complex(x, y))
        if self._motion in (2, 3):
            self._cover_arc(complex(*start[:2]), complex(x, y), words)
        return True

    def _select(self, code: float, words: dict[str, float]) -> None:
        if code in (0, 1, 2, 3):
            self._motion = code
        elif code in (17, 18, 19):
            self._plane = code
        elif code in (20, 21):
            self._unit_mm = INCH_MM if code == 20 else 1.0
        elif code in (90, 91):
            self._relative = code == 91
        elif code in UNKNOWABLE:
            self.lose_track(f"{UNKNOWABLE[code]} (G{code:g})")

    def _cover(self, point: complex) -> None:
        x0, y0, x1, y1 = self.box
        self.box = min(x0, point.real), min(y0, point.imag), max(x1, point.real), max(y1, point.imag)

    def _cover_arc(self, start: complex, end: complex, words: dict[str, float]) -> None:
        """An arc bulges past its ends wherever it heads along an axis."""
        if self._plane != 17:
            self.lose_track("draws arcs in an upright plane")
            return
        sense = 1 if self._motion == 3 else -1
        centre = start + complex(words.get("I", 0.0), words.get("J", 0.0)) * self._unit_mm
        if "R" in words and start != end:
            radius, half = words["R"] * self._unit_mm, (end - start) / 2
            rise = math.copysign(math.sqrt(max(radius**2 - abs(half) ** 2, 0.0)), radius)
            centre = start + half + 1j * sense * rise * half / abs(half)
        first = cmath.phase(start - centre)
        sweep = sense * (cmath.phase(end - centre) - first) % math.tau
        for heading in (1, 1j, -1, -1j):
            if sweep < 1e-6 or sense * (cmath.phase(heading) - first) % math.tau <= sweep:
                self._cover(centre + abs(start - centre) * heading)
