"""G2 and G3 as GRBL draws them: checked first, then cut into chords."""

import math
from collections.abc import Iterator

from plotterd.devices.gcode.emulator.grbl.dialects import Error, Refusal
from plotterd.devices.gcode.emulator.planner import Triple

PLANES = {"G17": (0, 1), "G18": (2, 0), "G19": (1, 2)}
MOST_CHORDS = 65_535
LEAST_ANGLE = 5e-7  # in radians; an arc of less is a whole circle


class Arc:
    """Points in its plane are complex numbers."""

    def __init__(self, start: Triple, end: Triple, plane: str, *, clockwise: bool) -> None:
        self.start = start
        self.end = end
        self.clockwise = clockwise
        self.axes = first, second = PLANES[plane]
        self._chord = complex(end[first] - start[first], end[second] - start[second])
        self._centre = 0j  # from the start

    def take_centre(self, words: dict[str, float], unit_mm: float) -> None:
        """Use up the words that give the centre."""
        chord = self._chord
        letters = ["IJK"[axis] for axis in self.axes]
        if not any("XYZ"[axis] in words for axis in self.axes):
            raise Refusal(Error.ARC_WITHOUT_END)
        if "R" in words:
            radius = words.pop("R") * unit_mm
            if not chord:
                raise Refusal(Error.ARC_OFF_ITS_CIRCLE)
            if 2 * abs(radius) < abs(chord):
                raise Refusal(Error.ARC_RADIUS_TOO_SMALL)
            aside = math.sqrt(max(radius * radius / abs(chord) ** 2 - 0.25, 0.0))
            self._centre = chord * complex(0.5, -aside if self.clockwise == (radius > 0) else aside)
            return
        if not any(letter in words for letter in letters):
            raise Refusal(Error.ARC_WITHOUT_CENTRE)
        self._centre = complex(*(words.pop(letter, 0.0) * unit_mm for letter in letters))
        miss = abs(abs(chord - self._centre) - abs(self._centre))
        if miss > 0.5 or miss > max(0.005, 0.001 * abs(self._centre)):
            raise Refusal(Error.ARC_OFF_ITS_CIRCLE)

    def chords(self, tolerance_mm: float) -> tuple[int, Iterator[Triple]]:
        """How many there are, and where each ends."""
        radius = abs(self._centre)
        turn = (self._centre - self._chord) * self._centre.conjugate()
        angle = math.atan2(turn.imag, turn.real)
        if (-angle if self.clockwise else angle) <= LEAST_ANGLE:
            angle += -math.tau if self.clockwise else math.tau
        half_chord = math.sqrt(max(tolerance_mm * (2 * radius - tolerance_mm), 0.0))
        count = max(int(min(abs(angle) * radius / (2 * half_chord), MOST_CHORDS)), 1) if half_chord else 1
        return count, (self._point(angle, k / count) if k < count else self.end for k in range(1, count + 1))

    def _point(self, angle: float, share: float) -> Triple:
        point = [a + share * (b - a) for a, b in zip(self.start, self.end, strict=True)]
        moved = self._centre * (1 - complex(math.cos(share * angle), math.sin(share * angle)))
        first, second = self.axes
        point[first], point[second] = self.start[first] + moved.real, self.start[second] + moved.imag
        return point[0], point[1], point[2]
