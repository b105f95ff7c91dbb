"""A NetCDF variable, whichever form of file it is in."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from plotterd.heights import Numbers
from plotterd.paths import Floats
from plotterd.readers import voids

Index: TypeAlias = tuple[int | slice, ...]

# What the library writes where nothing was stored, by the type's code, unless `_FillValue` says otherwise.
_DEFAULT_FILLS = {"i2": -32767, "u2": 65535, "i4": -2147483647, "f4": 9.96921e36, "f8": 9.96921e36}


@dataclass(frozen=True, eq=False)
class Variable:
    name: str
    dimensions: tuple[str | None, ...]  # None for one that a plain HDF5 file leaves unnamed
    shape: tuple[int, ...]
    dtype: np.dtype
    attributes: Mapping[str, object]
    read: Callable[[Index], Numbers]

    def text(self, attribute: str) -> str:
        value = self.attributes.get(attribute)
        if isinstance(value, np.ndarray) and value.size == 1:
            value = value.item()
        if isinstance(value, bytes):
            value = value.decode("utf-8", "replace")
        return value.strip("\0 ") if isinstance(value, str) else ""

    def numbers(self, attribute: str) -> list[float]:
        """Empty if the attribute is missing, or is no number."""
        try:
            if text := self.text(attribute):
                return [float(word) for word in text.replace(",", " ").split()]
            return np.ravel(np.asarray(self.attributes.get(attribute, ()), np.float64)).tolist()
        except (TypeError, ValueError):
            return []

    def number(self, attribute: str, default: float) -> float:
        return next(iter(self.numbers(attribute)), default)

    @property
    def is_numeric(self) -> bool:
        return self.dtype.kind in "iuf"

    @property
    def marks(self) -> tuple[float, ...]:
        """The stored values that mean "none"."""
        fill = self.numbers("_FillValue")
        if not fill and self.dtype.str[1:] in _DEFAULT_FILLS:
            fill = [_DEFAULT_FILLS[self.dtype.str[1:]]]
        marks = (*fill, *self.numbers("missing_value"))
        return tuple(mark % 256**self.dtype.itemsize for mark in marks) if self._is_unsigned else marks

    def stored(self, index: Index) -> Numbers:
        values = self.read(index)
        return values.view(values.dtype.str.replace("i", "u")) if self._is_unsigned else values

    def values(self, index: Index = ()) -> Floats:
        """Unpacked, with NaN for voids."""
        stored = voids.without(np.asarray(self.stored(index)), self.marks).astype(np.float64)
        return stored * self.number("scale_factor", 1.0) + self.number("add_offset", 0.0)

    @property
    def _is_unsigned(self) -> bool:
        """The classic format has no unsigned types, so an attribute says it."""
        return self.dtype.kind == "i" and self.text("_Unsigned").lower() == "true"


Variables: TypeAlias = Mapping[str, Variable]
