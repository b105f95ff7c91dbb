"""Vector arithmetic for kernels, in which a point is a complex number. `plane` has it for arrays."""

import math

from plotterd.jit import inline


@inline
def cross(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real


@inline
def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@inline
def length(vector: complex) -> float:
    """Quicker than `abs`, which guards against overflow."""
    return math.sqrt(dot(vector, vector))
