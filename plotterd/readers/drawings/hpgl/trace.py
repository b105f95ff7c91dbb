"""The pen's position, and the ink that it leaves. Points are complex numbers, in plotter units."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from plotterd.errors import InputError
from plotterd.geometry.clip import clip
from plotterd.paths import Box, Paths
from plotterd.readers.drawings.curves import MAX_POINTS, without_repeats

_EDGE = 1e-3  # units by which a window is widened, so that a line along its edge is kept
_FARTHEST = 1e12  # units: a stroke that goes farther is left uncut, to be refused for its size


class Setting(NamedTuple):
    """What a run of strokes has in common. A point p lands on the sheet at `p * turn + shift`."""

    pen: int = 1
    window: Box | None = None
    turn: complex = 1
    shift: complex = 0


@dataclass
class Strokes:
    """Strokes as they are gathered: x and y in turn, and the index of each stroke's first point."""

    coordinates: "array[float]" = field(default_factory=lambda: array("d"))
    starts: list[int] = field(default_factory=list)

    def paths(self) -> Paths:
        return Paths(np.array(self.coordinates).reshape(-1, 2), [*self.starts, len(self.coordinates) // 2])


class Trace:
    def __init__(self) -> None:
        self.position = 0j
        self.is_down = False
        self.setting = Setting()
        self.point_count = 0
        self._runs: dict[Setting, Strokes] = {}
        self._strokes = self._runs.setdefault(self.setting, Strokes())
        self._in_stroke = False

    def change(self, setting: Setting) -> None:
        if setting != self.setting:
            if self.setting in self._runs and not self._runs[self.setting].starts:
                del self._runs[self.setting]  # a pen's turn is when it first draws
            self.setting = setting
            self.divert(None)

    def divert(self, strokes: Strokes | None) -> None:
        """Gather the coming strokes there and not on the sheet; None ends that."""
        self._strokes = strokes or self._runs.setdefault(self.setting, Strokes())
        self._in_stroke = False

    def lift(self) -> None:
        self.is_down = self._in_stroke = False

    def lower(self) -> None:
        """A pen that is lowered leaves a dot, whether or not it moves on."""
        self.is_down = True
        if not self._in_stroke:
            self._in_stroke = True
            self._strokes.starts.append(len(self._strokes.coordinates) // 2)
            self._strokes.coordinates.extend((self.position.real, self.position.imag))

    def jump(self, point: complex) -> None:
        """Move without ink, and keep the pen's state."""
        self.position, self._in_stroke = point, False

    def move(self, coordinates: list[float]) -> None:
        """Through one or more points, given as x and y in turn."""
        if self.is_down:
            self.lower()
            self._strokes.coordinates.fromlist(coordinates)
            self.point_count += len(coordinates) // 2
            if self.point_count > MAX_POINTS:
                raise InputError(f"has more than the limit of {MAX_POINTS:,} points.")
        self.position = complex(coordinates[-2], coordinates[-1])

    def move_through(self, points: Sequence[complex] | np.ndarray) -> None:
        self.move(np.asarray(points, dtype=np.complex128).view(np.float64).tolist())

    def figure(self, points: Sequence[complex] | np.ndarray) -> None:
        """Draw one stroke, and leave the pen as it was."""
        position, is_down = self.position, self.is_down
        self.jump(points[0])
        self.is_down = True
        self.move_through(points)
        self.jump(position)
        self.is_down = is_down

    def ink(self) -> dict[int, Paths]:
        """By pen, in the order of first use."""
        parts: dict[int, list[Paths]] = {}
        for (pen, window, turn, shift), strokes in self._runs.items():
            if strokes.starts:
                paths = without_repeats(strokes.paths())
                paths = _clipped(paths, window) if window else paths
                placed = paths.points.view(np.complex128) * turn + shift
                parts.setdefault(pen, []).append(Paths(placed.view(np.float64), paths.offsets))
        return {pen: Paths.concatenate(runs) for pen, runs in parts.items() if any(map(len, runs))}


def _clipped(paths: Paths, window: Box) -> Paths:
    """The strokes that lie wholly in the window, and then the parts of the others."""
    window = window.grown(_EDGE)
    inside = ((paths.points >= window[:2]) & (paths.points <= window[2:])).all(axis=1)
    is_whole = np.logical_and.reduceat(inside, paths.offsets[:-1])
    others = paths.take(~is_whole & (paths.counts > 1))
    if (np.abs(others.points) < _FARTHEST).all():
        others = clip(others, window)
    return Paths.concatenate([paths.take(is_whole), others])
