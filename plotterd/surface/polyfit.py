"""Johnson and Silva's least-squares polynomial."""

from fractions import Fraction
from math import comb

import numpy as np
from numpy.typing import ArrayLike

from plotterd.errors import InputError
from plotterd.keywords import faults_in_keywords
from plotterd.paths import Floats, Ints
from plotterd.surface.mesh import Mesh, known_points
from plotterd.surface.options import SurveyOptions, check_degree, degree_pair
from plotterd.surface.patches import Patches, fitted_nets
from plotterd.surface.sampled import POINTS_AT_ONCE, Surface


class PolyFit(Surface):
    """The best fit by terms x^i y^j with i <= I and j <= min(max(I, J) - i, J), for `degree` (I, J).

    `polynomial` has each term's coefficient in the caller's units. The fit is made and evaluated in centred
    ones: `coefficients` go with the powers in `terms`, of (x - centre) / scale and the like for y. `error` is
    the report's figure, the root of the summed squared misfits over their number; `rms` is their root mean
    square.
    """

    def __init__(
        self, x: ArrayLike, y: ArrayLike, z: ArrayLike, degree: tuple[int, ...] | int = (2, 2)
    ) -> None:
        degree = degree_pair(degree)
        with faults_in_keywords(SurveyOptions):
            check_degree(degree)
        most_x, most_y = map(int, degree)
        self._degree = max(most_x, most_y)
        self.terms = [(i, j) for i in range(most_x + 1) for j in range(min(self._degree - i, most_y) + 1)]
        points, heights = known_points(x, y, z)
        if len(points) < len(self.terms):
            raise InputError(
                f"A polynomial of degree {most_x},{most_y} has {len(self.terms)} terms, but there are only "
                f"{len(points)} points. Use a lower degree."
            )
        low, high = points.min(axis=0), points.max(axis=0)
        self.centre = (low + high) / 2
        self.scale = np.where(high > low, (high - low) / 2, 1.0)
        self.coefficients = self._solve(points, heights)
        misfit = float(np.linalg.norm(self(*points.T) - heights))
        self.error = misfit / len(points)
        self.rms = misfit / len(points) ** 0.5

    @property
    def polynomial(self) -> dict[tuple[int, int], float]:
        """For each (i, j), the coefficient of x^i y^j, expanded in exact arithmetic and rounded once.

        Far from the origin these terms are huge and nearly cancel. For heights, call the fit itself.
        """
        sums = dict.fromkeys(self.terms, Fraction(0))
        for (i, j), coefficient in zip(self.terms, self.coefficients.tolist(), strict=True):
            for power_x, factor_x in enumerate(_expanded(self.centre[0], self.scale[0], i)):
                for power_y, factor_y in enumerate(_expanded(self.centre[1], self.scale[1], j)):
                    sums[power_x, power_y] += Fraction(coefficient) * factor_x * factor_y
        try:
            return {powers: float(total) for powers, total in sums.items()}
        except OverflowError:
            raise InputError("A coefficient is too large to write in these units. Rescale x and y.") from None

    def heights(self, points: Floats) -> Floats:
        return self._basis(points) @ self.coefficients

    def patches(self, mesh: Mesh) -> Patches:
        """The polynomial over the triangles of any mesh."""
        degree = max(self._degree, 1)

        def nets(triangles: Ints) -> Floats:
            return fitted_nets(lambda points: self(*points.T), mesh.points[mesh.triangles[triangles]], degree)

        return Patches(mesh, self(*mesh.points.T), degree, nets)

    def _basis(self, points: Floats) -> Floats:
        centred = (points - self.centre) / self.scale
        u, v = (np.vander(axis, self._degree + 1, increasing=True).T for axis in centred.T)
        return np.array([u[i] * v[j] for i, j in self.terms]).T

    def _solve(self, points: Floats, heights: Floats) -> Floats:
        """By QR, a block of rows at a time, so that memory does not grow with the points."""
        base = heights[0]
        reduced = np.empty((0, len(self.terms) + 1))
        for start in range(0, len(points), POINTS_AT_ONCE):
            block = slice(start, start + POINTS_AT_ONCE)
            rows = np.column_stack([self._basis(points[block]), heights[block] - base])
            reduced = np.asarray(np.linalg.qr(np.vstack([reduced, rows]), mode="r"))
        # Points on a curve leave it by their rounding alone, and that must not be taken to settle a term.
        rounding = 1e-11 + 16 * float((np.spacing(np.abs(self.centre)) / self.scale).max())
        coefficients, _, rank, _ = np.linalg.lstsq(reduced[:, :-1], reduced[:, -1], rcond=rounding)
        if rank < len(self.terms):
            raise InputError(
                f"The points settle only {rank} of the polynomial's {len(self.terms)} terms: they are "
                "collinear, or lie along too few lines. Use a lower degree."
            )
        coefficients[0] += base
        return coefficients.astype(np.float64)


def _expanded(centre: float, scale: float, power: int) -> list[Fraction]:
    """The coefficients of 1, x, x^2 and so on in ((x - centre) / scale)^power, by the binomial theorem."""
    shift = -Fraction(centre)
    return [comb(power, k) * shift ** (power - k) / Fraction(scale) ** power for k in range(power + 1)]
