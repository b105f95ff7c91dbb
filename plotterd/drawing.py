"""Ink on a page, in millimetres from the page's lower left corner, with y up."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from plotterd.paths import Box, Paths

PEN_COLORS = ("#9c5a21", "#3d2410", "#1a1a1a", "#1f6fb5", "#c0392b", "#2e7d32", "#7b3fa0", "#e08a00")


@dataclass(frozen=True)
class Page:
    """A sheet of paper, and the part of it that the pen can reach."""

    width_mm: float
    height_mm: float
    reach: Box


@dataclass(frozen=True)
class LayerCodes:
    """What a layer's name asks of the machine, by the AxiDraw software's codes.

    The pause comes first and then the delay, both with the pen up, before the layer's first stroke. Speed and
    height hold for this layer alone.
    """

    pause: bool = False  # "!": wait for the operator
    delay_ms: int = 0  # "+D"
    speed_percent: int | None = None  # "+S": the pen-down speed, from 1 to 110
    pen_down_percent: int | None = None  # "+H": the lowered pen's height, from 0 to 100


NO_CODES = LayerCodes()


@dataclass(frozen=True)
class Layer:
    """What one pen draws in one go. Pens count from 1, and layers may share one; `color` is "#rrggbb"."""

    pen: int
    paths: Paths
    name: str = ""
    color: str = "#1a1a1a"
    width_mm: float = 0.3
    codes: LayerCodes = NO_CODES


@dataclass(frozen=True)
class Drawing:
    """Layers in plotting order, on a page."""

    layers: tuple[Layer, ...]
    width_mm: float
    height_mm: float
    has_curves: bool = False  # which a reader has cut into chords

    def paths(self) -> Paths:
        """Every layer's paths as one."""
        return Paths.concatenate(layer.paths for layer in self.layers)

    @property
    def has_codes(self) -> bool:
        """Whether layers that share a pen must be kept apart, and all of them in order."""
        return any(layer.codes != NO_CODES for layer in self.layers)

    def without_empty_layers(self) -> Drawing:
        """The pause and the delay of an empty layer pass to the next one."""
        layers = []
        owed = NO_CODES
        for layer in self.layers:
            codes = replace(
                layer.codes,
                pause=owed.pause or layer.codes.pause,
                delay_ms=owed.delay_ms + layer.codes.delay_ms,
            )
            if len(layer.paths):
                layers.append(replace(layer, codes=codes))
                owed = NO_CODES
            else:
                owed = codes
        return replace(self, layers=tuple(layers))

    def map(self, change: Callable[[Paths], Paths]) -> Drawing:
        """With `change` applied to each layer's paths."""
        return replace(self, layers=tuple(replace(layer, paths=change(layer.paths)) for layer in self.layers))
