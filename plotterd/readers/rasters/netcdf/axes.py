"""What a coordinate measures, by the CF conventions and, where a file ignores those, by its name."""

import re
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from plotterd.paths import Floats
from plotterd.readers.headings import names_degrees, names_depth, role_of, words_of
from plotterd.readers.rasters.netcdf.variables import Variable, Variables
from plotterd.readers.source import quotable

Kind: TypeAlias = Literal["x", "y", "vertical", "time", "other"]

_EAST = re.compile(r"(°|deg(ree)?s?)[ _-]?e(ast)?")
_NORTH = re.compile(r"(°|deg(ree)?s?)[ _-]?n(orth)?")
_DEGREES = re.compile(r"°|((arc|decimal)[ _]?)?deg(ree)?s?")
_PRESSURE = re.compile(r"[hk]?pa|[dm]?bars?|mb|(deci|milli)bars?")
_STANDARD_NAMES: dict[str, Kind] = {
    **dict.fromkeys(("longitude", "grid_longitude", "projection_x_coordinate"), "x"),
    **dict.fromkeys(("latitude", "grid_latitude", "projection_y_coordinate"), "y"),
    **dict.fromkeys(("depth", "height", "altitude", "air_pressure", "sea_water_pressure"), "vertical"),
    "time": "time",
}
_LETTERS: dict[str, Kind] = {"X": "x", "Y": "y", "Z": "vertical", "T": "time"}
_WORDS: dict[str, Kind] = {
    **dict.fromkeys(("rlon", "xlong", "xc", "xi", "nx"), "x"),
    **dict.fromkeys(("rlat", "xlat", "yc", "eta", "ny"), "y"),
    **dict.fromkeys(("lev", "plev", "pressure", "pres", "deptht"), "vertical"),
    **dict.fromkeys(("time", "t"), "time"),
}
_ROTATED_NAMES = ("grid_longitude", "grid_latitude", "rlon", "rlat")


@dataclass(frozen=True, eq=False)
class Axis:
    """One dimension of a field."""

    name: str
    size: int
    coordinate: Variable | None  # its values, if the file has them

    @property
    def kind(self) -> Kind:
        return kind_of(self.coordinate) if self.coordinate else _kind_by_name(self.name)

    @property
    def units(self) -> str:
        return self.coordinate.text("units") if self.coordinate else ""

    @property
    def is_rotated(self) -> bool:
        standard_name = self.coordinate.text("standard_name") if self.coordinate else ""
        return self.name.lower() in _ROTATED_NAMES or standard_name in _ROTATED_NAMES

    @property
    def is_in_degrees(self) -> bool:
        """Of true longitude or latitude."""
        return self.coordinate is not None and is_in_degrees(self.coordinate) and not self.is_rotated

    @property
    def grows_downwards(self) -> bool:
        if self.coordinate is None or self.kind != "vertical":
            return False
        if positive := self.coordinate.text("positive").lower():
            return positive == "down"
        is_pressure = _PRESSURE.fullmatch(self.units.lower()) or "pres" in self.name.lower()
        return bool(is_pressure or ("depth" in self.name.lower() and np.median(self.values()) > 0))

    @property
    def label(self) -> str:
        """For the frame: such as "depth (m)"."""
        if self.coordinate is None:
            return self.name
        if self.is_in_degrees:
            return "longitude (°E)" if self.kind == "x" else "latitude (°N)"
        name = self.coordinate.text("long_name") or self.coordinate.name
        return f"{quotable(name, 30)} ({self.units})" if self.units else name

    def values(self) -> Floats:
        """Its coordinates, or else the count of its nodes from 0."""
        return self.coordinate.values() if self.coordinate else np.arange(float(self.size))


def axes_of(field: Variable, variables: Variables) -> list[Axis]:
    pairs = zip(field.dimensions, field.shape, strict=True)
    axes: list[Axis] = []
    for name, size in pairs:
        taken = [axis.coordinate for axis in axes]
        axes.append(Axis(name or "", size, _coordinate(name, size, field, variables, taken)))
    return axes


def kind_of(coordinate: Variable) -> Kind:
    units = coordinate.text("units").lower()
    if _EAST.fullmatch(units):
        return "x"
    if _NORTH.fullmatch(units):
        return "y"
    if kind := _STANDARD_NAMES.get(coordinate.text("standard_name")) or _LETTERS.get(coordinate.text("axis")):
        return kind
    if coordinate.text("positive") or _PRESSURE.fullmatch(units):
        return "vertical"
    if " since " in units:
        return "time"
    by_name = _kind_by_name(coordinate.name)
    long_name = coordinate.text("long_name")
    is_telling = len(coordinate.shape) == 1 or len(words_of(long_name)) == 1  # unlike "long wave flux"
    return _kind_by_name(long_name) if by_name == "other" and is_telling else by_name


def is_in_degrees(coordinate: Variable) -> bool:
    """Whether it is a longitude or a latitude, and not a temperature or a bearing."""
    if kind_of(coordinate) not in ("x", "y"):
        return False
    units = coordinate.text("units").lower()
    is_angle = _DEGREES.fullmatch(units) is not None
    if _EAST.fullmatch(units) or _NORTH.fullmatch(units) or (is_angle and len(coordinate.shape) == 1):
        return True
    names = (coordinate.name, coordinate.text("standard_name"), coordinate.text("long_name"))
    return (is_angle or not units) and any(map(names_degrees, names))


def holds_depths(field: Variable) -> bool:
    """Whether the file calls its values depths. Some store those as negative heights all the same."""
    if positive := field.text("positive").lower():
        return positive == "down"
    is_floor = field.text("standard_name").startswith("sea_floor_depth")
    long_name = field.text("long_name").lower()
    is_bare_depth = names_depth(field.name) and len(words_of(field.name)) == 1
    return is_floor or is_bare_depth or long_name.startswith(("bathymetry", "water depth", "ocean depth"))


def _kind_by_name(name: str) -> Kind:
    role = role_of(name)
    if role == "x" or role == "y":
        return role
    if role == "z":
        return "vertical"
    return next((_WORDS[word] for word in words_of(name)[:1] if word in _WORDS), "other")


def _coordinate(
    dimension: str | None, size: int, field: Variable, variables: Variables, taken: list[Variable | None]
) -> Variable | None:
    """The variable that is named for the dimension, or else one along it that is plainly a coordinate."""
    along = [
        each
        for each in variables.values()
        if each.is_numeric and each.shape == (size,) and each.dimensions == (dimension,) and each is not field
    ]
    if dimension is None:  # matched by length alone; of two that fit, rows are the more often y
        along = sorted((each for each in along if each not in taken), key=lambda each: kind_of(each) != "y")
    own = next((each for each in along if each.name == dimension), None)
    if own and not np.array_equal(own.values() - own.values()[:1], np.arange(size)):
        return own
    named = [each for each in along if each is not own and kind_of(each) != "other"]
    if own and (kind_of(own) != "other" or own.text("units")):  # it may only seem to count the nodes
        return own
    return next(iter(named), own)
