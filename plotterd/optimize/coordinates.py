"""Points as the optimizer's kernels need them: checked, of a safe size, and of one array type."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from plotterd.errors import InputError
from plotterd.paths import Floats, Paths

Indices: TypeAlias = NDArray[np.int32]
Complexes: TypeAlias = NDArray[np.complex128]

_SAFE_EXPONENT = 200  # the fourth power of 2**200, or of 2**-200, is still a float
FAR = 1e100  # beyond any distance at the working scale, and safe to square


def require_amount(value: float, name: str) -> None:
    if not 0 <= value < math.inf:
        raise InputError(f"The {name} must be a finite number, 0 or more, not {value}.")


def working_scale(paths: Paths, also: float = 0.0) -> float:
    """A power of two, nearly always 1, that keeps products of coordinates (and of `also`) in range."""
    largest = max(-paths.points.min(initial=0.0), paths.points.max(initial=0.0))
    if not math.isfinite(largest):
        paths.require_finite()
    exponent = math.frexp(max(largest, also))[1]
    return 1.0 if abs(exponent) < _SAFE_EXPONENT else math.ldexp(1.0, min(-exponent, 1000))


def scaled(paths: Paths, scale: float) -> Paths:
    return paths if scale == 1 else Paths(paths.points * scale, paths.offsets)


def read_only(points: Floats) -> Floats:
    """A view that cannot be written, so that a kernel is compiled once for whatever the caller owns."""
    view = points.view()
    view.flags.writeable = False
    return view


def as_complex(points: Floats) -> Complexes:
    return points.view(np.complex128)[:, 0]


def as_points(places: Complexes) -> Floats:
    return places.view(np.float64).reshape(-1, 2)
