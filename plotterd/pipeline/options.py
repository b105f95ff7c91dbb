"""The options that belong to no one stage, and all of them together."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from plotterd.contour.options import LevelOptions
from plotterd.devices.options import DeviceOptions, LinkOptions
from plotterd.errors import InputError
from plotterd.jobs.options import PlotOptions
from plotterd.optimize.options import OptimizeOptions
from plotterd.options import from_flags, option, specs
from plotterd.readers.drawings.options import DrawingOptions
from plotterd.readers.options import ReadOptions
from plotterd.sheet.options import SheetOptions
from plotterd.surface.options import METHODS, SurveyOptions

GRID_METHODS = ("wirth", "consys")


@dataclass(frozen=True)
class MethodOptions:
    method: str | None = option(
        None,
        "Grids: wirth (the default) or consys. Points: linear, akima or poly (default: smoothed linear).",
        choices=GRID_METHODS + METHODS,
    )
    full_resolution: bool = option(
        False, "Read every cell of a raster, even those finer than the pen can show."
    )


@dataclass(frozen=True)
class FitOptions:
    fit: bool = option(False, "Scale the drawing to fill the page, inside the margin.")
    center: bool = option(False, "Move the drawing, at its own size, to the middle of the pen's reach.")
    clip: bool = option(False, "Cut off what the pen cannot reach.")

    def __post_init__(self) -> None:
        if self.fit and self.clip:
            raise InputError("Give --fit or --clip, not both.")


@dataclass(frozen=True)
class PreviewOptions:
    travel: bool = option(False, "Show pen-up travel in SVG and PNG output.")


@dataclass(frozen=True)
class Request:
    """Everything that a front end can ask for, but for the files, the device and the port."""

    read: ReadOptions = field(default_factory=ReadOptions)
    levels: LevelOptions = field(default_factory=LevelOptions)
    method: MethodOptions = field(default_factory=MethodOptions)
    survey: SurveyOptions = field(default_factory=SurveyOptions)
    sheet: SheetOptions = field(default_factory=SheetOptions)
    drawing: DrawingOptions = field(default_factory=DrawingOptions)
    fit: FitOptions = field(default_factory=FitOptions)
    optimize: OptimizeOptions = field(default_factory=OptimizeOptions)
    device: DeviceOptions = field(default_factory=DeviceOptions)
    link: LinkOptions = field(default_factory=LinkOptions)
    plot: PlotOptions = field(default_factory=PlotOptions)
    preview: PreviewOptions = field(default_factory=PreviewOptions)

    @property
    def reading(self) -> ReadOptions:
        """`read`, with what the other options imply."""
        read = self.read
        if (self.survey.triangles or self.survey.boundary_points) and read.layout == "auto":
            read = replace(read, layout="points")  # they number the points in the file's order
        return replace(read, spikes=read.spikes or "keep") if self.sheet.plain else read

    @classmethod
    def from_flags(cls, values: Mapping[str, Any], *, strict: bool = False) -> "Request":
        """From text keyed by flag, such as {"interval": "20", "plain": True}. `strict` refuses other keys."""
        known = {spec.flag for kind in OPTION_CLASSES.values() for *_, spec in specs(kind)}
        if strict and (unknown := sorted(set(values) - known)):
            raise InputError(f'"{unknown[0]}" is not an option.')
        return cls(**{name: from_flags(kind, values) for name, kind in OPTION_CLASSES.items()})


OPTION_CLASSES: dict[str, Any] = {member.name: member.type for member in fields(Request)}
