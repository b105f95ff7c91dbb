"""A drawing made ready for one machine: on its lattice, inside its limits, in plotting order."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Generic

import msgspec
import numpy as np

from plotterd.devices.bed import Bed
from plotterd.devices.codes import coded_speed_mm_s, require_finite_delay
from plotterd.devices.lattice import snapped
from plotterd.devices.profile import Motion, Profile, S_co
from plotterd.drawing import NO_CODES, Drawing, Layer, LayerCodes
from plotterd.errors import InputError
from plotterd.motion.vectors import rest_to_rest_s
from plotterd.paths import Floats, Paths, Point


@dataclass(frozen=True)
class Leg:
    """Strokes that one pen draws at one setting, in machine coordinates. A leg is never empty.

    `codes` are as its layer gave them. The speed that came of them is in `motion` already.
    """

    pen: int
    paths: Paths
    motion: Motion
    name: str = ""
    color: str = Layer.color
    codes: LayerCodes = NO_CODES

    @property
    def delay_s(self) -> float:
        return self.codes.delay_ms / 1000

    def part(self, start: int, stop: int | None = None) -> Leg:
        """What is left once the first `start` points are on paper, up to point `stop`.

        A stroke cut at `start` begins again at its last inked point.
        """
        first = self.restart(start)
        offsets = self.paths.offsets
        last = len(self.paths.points) if stop is None else stop
        between = offsets[offsets.searchsorted(first, "right") : offsets.searchsorted(last)]
        cuts = np.concatenate(([first], between, [last]))
        return replace(self, paths=Paths(self.paths.points[first:last], cuts - first))

    def restart(self, count: int) -> int:
        """The index of the point where drawing begins again, once the first `count` are on paper."""
        return count if self.stroke_end(count) == count else count - 1

    def stroke_end(self, count: int) -> int:
        """The least number of points, `count` or more, that makes whole strokes."""
        return int(self.paths.offsets[self.paths.offsets.searchsorted(count)])

    def vector_seconds(self, start: Point) -> Floats:
        """The time to reach each point, on a machine that stops at every one and times its own pen."""
        motion = self.motion
        firsts = self.paths.offsets[:-1]
        seconds = rest_to_rest_s(self.paths.chord_lengths(), motion.draw_mm_s, motion.draw_accel_mm_s2)
        travel_mm = np.hypot(*(self.paths.starts - np.vstack([start, self.paths.ends[:-1]])).T)
        seconds[firsts] = (
            rest_to_rest_s(travel_mm, motion.travel_mm_s, motion.travel_accel_mm_s2) + motion.drop_s
        )
        seconds[self.paths.offsets[1:] - 1] += motion.lift_s
        return seconds

    @property
    def end(self) -> Point:
        x, y = self.paths.points[-1].tolist()
        return x, y


@dataclass(frozen=True)
class Plan(Generic[S_co]):
    """The pen starts at the origin, lifted, and is parked there at the end."""

    profile: Profile[S_co]
    bed: Bed
    legs: tuple[Leg, ...]

    def paths(self) -> Paths:
        return Paths.concatenate(leg.paths for leg in self.legs)


def make_plan(
    drawing: Drawing, profile: Profile, bed: Bed, speeds_mm_s: Mapping[int, float] | None = None
) -> Plan:
    """Round a drawing to the machine's steps. `speeds_mm_s` sets speeds by pen, for layers without a "+S"."""
    legs = []
    for layer in drawing.without_empty_layers().layers:
        require_finite_delay(layer)
        pen_mm_s = (speeds_mm_s or {}).get(layer.pen, profile.motion.draw_mm_s)
        speed_mm_s = coded_speed_mm_s(layer, profile) or pen_mm_s
        motion = msgspec.structs.replace(profile.motion, draw_mm_s=speed_mm_s)
        paths = layer.paths.transformed(bed.to_machine)
        check_bounds(paths, profile, bed)
        on_lattice = snapped(paths, profile, bed.limits)
        legs.append(Leg(layer.pen, on_lattice, motion, layer.name, layer.color, layer.codes))
    return Plan(profile, bed, tuple(legs))


def check_bounds(paths: Paths, profile: Profile, bed: Bed) -> None:
    """Refuse machine coordinates that lie more than rounding outside the limits."""
    paths.require_finite()
    box = paths.bounds()
    x0, y0, x1, y1 = bed.limits
    if box and max(x0 - box[0], y0 - box[1], box[2] - x1, box[3] - y1) > profile.step_mm / 2:
        start = f"from ({box[0]:.1f}, {box[1]:.1f}) " if box[:2] != box[2:] else ""
        raise InputError(
            f"The pen would go {start}to ({box[2]:.1f}, {box[3]:.1f}) mm, but the "
            f"{profile.name} reaches only from ({x0:.1f}, {y0:.1f}) to ({x1:.1f}, {y1:.1f}) mm."
        )
