"""What every vector format is read into."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from plotterd.heights import Ground

Position: TypeAlias = tuple[float, float, float]  # x, y and z, which is NaN where the file gives none
Line: TypeAlias = list[Position]

LAYER = "layer"  # the property that holds a CAD drawing's layer


@dataclass(frozen=True, slots=True)
class Feature:
    """One thing in the file. A polygon is its outer ring, and then its holes."""

    properties: Mapping[str, object]
    points: list[Position] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    polygons: list[list[Line]] = field(default_factory=list)

    def positions(self) -> Iterator[Position]:
        yield from self.points
        for line in self.lines:
            yield from line
        for rings in self.polygons:
            for ring in rings:
                yield from ring


@dataclass(frozen=True)
class Features:
    """A file's features, in its order."""

    members: list[Feature]
    ground: Ground = field(default_factory=Ground)
    are_tracks: bool = False  # the lines show where someone went, and not where the ground breaks
    lettered_heights: list[Position] = field(default_factory=list)  # numbers written on a CAD drawing
