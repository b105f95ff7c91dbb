"""A few patches of a grid, on which it is cheap to try out how its contours would look on paper."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from plotterd.heights import Grid
from plotterd.paths import Floats, Ints
from plotterd.terrain.crowding import Slopes

_MOST_PATCHES = 7  # along each side
_PATCH_NODES = 40  # along each side, about a pen's width apart or more
_BLUR_REACH = 2.5  # standard deviations
_NOISE_CELLS = 1.5  # a blur this wide takes out what changes from node to node
_MOST_STEPPED_HEIGHTS = 64  # with more different heights than this, their step is no concern
_LEAST_SHARE_OF_TIES = 0.25


class _Axis(NamedTuple):
    """The patches along one side of the grid."""

    nodes: Ints  # a row for each patch, with a rim on both sides for blurring
    rim: int
    step_mm: float

    @classmethod
    def of(cls, count: int, cell_mm: float, pen_width_mm: float, widest_blur_mm: float) -> "_Axis":
        stride = max(min(round(pen_width_mm / cell_mm), count // 2), 1)
        step_mm = stride * cell_mm
        rim = min(math.ceil(_BLUR_REACH * max(widest_blur_mm / step_mm, _NOISE_CELLS)), _PATCH_NODES)
        strides = (count - 1) // stride + 1
        size = min(_PATCH_NODES, strides)
        patches = min(math.ceil(strides / size), _MOST_PATCHES)
        firsts = np.linspace(0, strides - size, patches).astype(np.int64)
        nodes = stride * (firsts[:, None] + np.arange(-rim, size + rim))
        return cls(np.clip(nodes, 0, count - 1), rim, step_mm)

    def blurring(self, blur_mm: float) -> Floats:
        """The weights of a patch's nodes, rim and all, in the Gaussian mean at each node inside the rim."""
        places = np.arange(self.nodes.shape[1])
        apart_mm = self.step_mm * (places[self.rim : -self.rim, None] - places)
        return np.exp(-0.5 * (apart_mm / blur_mm) ** 2)


class Patches(NamedTuple):
    """Heights indexed by patch row, patch column, row and column. NaN is a void."""

    z: Floats
    step_mm: tuple[float, float]  # along x and y
    share: float  # of the grid's area that they cover

    def ink_mm(self, levels: ArrayLike) -> Floats:
        """About how long each level's lines would be on the whole grid, by how many cell sides they cross."""
        length_mm = np.zeros(np.shape(levels))
        for z, across_mm in ((self.z, self.step_mm[1]), (self.z.swapaxes(2, 3), self.step_mm[0])):
            lows = np.sort(np.minimum(z[..., :-1], z[..., 1:]), axis=None)  # voids sort last, and never count
            highs = np.sort(np.maximum(z[..., :-1], z[..., 1:]), axis=None)
            length_mm += across_mm * (lows.searchsorted(levels) - highs.searchsorted(levels))
        return length_mm * (math.pi / 4) / self.share  # a line is that much shorter than its staircase

    def slopes(self) -> Slopes:
        corner = self.z[..., :-1, :-1]
        along_x = (self.z[..., :-1, 1:] - corner) / self.step_mm[0]
        along_y = (self.z[..., 1:, :-1] - corner) / self.step_mm[1]
        rise = np.hypot(along_x, along_y)
        rise = rise[~np.isnan(rise)]
        return Slopes(rise, np.ones(len(rise)))

    def height_step(self) -> float:
        """The step to which the heights were rounded, if so few steps span them that they form terraces."""
        heights = np.unique(self.z[~np.isnan(self.z)])
        ties = np.count_nonzero(self.z[..., :-1] == self.z[..., 1:])
        is_terraced = ties >= _LEAST_SHARE_OF_TIES * np.count_nonzero(~np.isnan(self.z))
        if not (is_terraced and 1 < len(heights) <= _MOST_STEPPED_HEIGHTS):
            return 0.0
        steps = np.diff(heights)
        is_even = np.allclose(steps / steps.min(), np.rint(steps / steps.min()), atol=0.02)
        return float(steps.min()) if is_even else 0.0


class GridSample:
    """Patches spread evenly over a grid with at least one cell. A small grid is covered whole."""

    def __init__(
        self, grid: Grid, cell_mm: tuple[float, float], pen_width_mm: float, widest_blur_mm: float
    ) -> None:
        self._columns = _Axis.of(len(grid.x), cell_mm[0], pen_width_mm, widest_blur_mm)
        self._rows = _Axis.of(len(grid.y), cell_mm[1], pen_width_mm, widest_blur_mm)
        z = grid.z[self._rows.nodes[:, None, :, None], self._columns.nodes[None, :, None, :]]
        self._z = np.where(np.isfinite(z), z, np.nan).astype(np.float64)
        self._grid_mm2 = len(grid.x) * cell_mm[0] * len(grid.y) * cell_mm[1]

    @property
    def noise_mm(self) -> float:
        """The blur that would take out noise at single nodes."""
        return _NOISE_CELLS * min(self._columns.step_mm, self._rows.step_mm)

    def blurred(self, blur_mm: float) -> Patches:
        """After a Gaussian blur of that standard deviation on paper, which may be 0."""
        z = self._z[..., self._rows.rim : -self._rows.rim, self._columns.rim : -self._columns.rim]
        if blur_mm:
            down = self._rows.blurring(blur_mm)
            across = self._columns.blurring(blur_mm).T
            known = ~np.isnan(self._z)
            weights = np.where(np.isnan(z), np.nan, down @ known.astype(np.float64) @ across)
            mean = down @ np.where(known, self._z, 0.0) @ across / weights
            z = np.where(np.isclose(mean, z, rtol=1e-12, atol=0), z, mean)  # a plateau stays exactly level
        step_mm = self._columns.step_mm, self._rows.step_mm
        return Patches(z, step_mm, z.size * math.prod(step_mm) / self._grid_mm2)
