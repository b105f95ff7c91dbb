"""Every stage's options together, as a front end asks for them."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

from plotterd.contour.options import LevelOptions
from plotterd.devices.options import DeviceOptions, FitOptions, LinkOptions
from plotterd.errors import InputError, Report
from plotterd.jobs.options import PlotOptions
from plotterd.layers import LAYERS
from plotterd.layers.layer import MapLayer
from plotterd.optimize.options import OptimizeOptions
from plotterd.options import FlagValues, Options, SomeOptions, from_flags, specs
from plotterd.readers.drawings.fills.options import FillOptions
from plotterd.readers.drawings.options import DrawingOptions
from plotterd.readers.options import ReadOptions
from plotterd.sheet.options import SheetOptions
from plotterd.surface.options import SurveyOptions
from plotterd.terrain.options import TerrainOptions
from plotterd.writers.options import PreviewOptions, RasterOptions

InputKind: TypeAlias = Literal["data", "drawing"]

DATA: tuple[InputKind, ...] = ("data",)
DRAWINGS: tuple[InputKind, ...] = ("drawing",)
BOTH = DATA + DRAWINGS


class OptionGroup(NamedTuple):
    """An options class, as the front ends present it."""

    name: str
    options: type[Options]
    heading: str  # in --help and on the daemon's page
    inputs: tuple[InputKind, ...]  # that it shapes the job for; none if it concerns only the port or a file


def _group(options: type[SomeOptions], heading: str, inputs: tuple[InputKind, ...]) -> SomeOptions:
    return field(default_factory=options, metadata={"group": (options, heading, inputs)})


@dataclass(frozen=True)
class Request:
    """Everything that a front end can ask for, but for the files, the device and the port."""

    levels: LevelOptions = _group(LevelOptions, "Levels", DATA)
    read: ReadOptions = _group(ReadOptions, "Data", DATA)
    method: TerrainOptions = _group(TerrainOptions, "Method", DATA)
    survey: SurveyOptions = _group(SurveyOptions, "Scattered points", DATA)
    sheet: SheetOptions = _group(SheetOptions, "Sheet", DATA)
    layers: tuple[MapLayer, ...] = tuple(layer() for layer in LAYERS)
    drawing: DrawingOptions = _group(DrawingOptions, "Drawing", DRAWINGS)
    fills: FillOptions = _group(FillOptions, "Fills", DRAWINGS)
    fit: FitOptions = _group(FitOptions, "Fitting", DRAWINGS)
    device: DeviceOptions = _group(DeviceOptions, "Paper and pens", BOTH)
    optimize: OptimizeOptions = _group(OptimizeOptions, "Optimizer", BOTH)
    plot: PlotOptions = _group(PlotOptions, "Live plot", BOTH)
    link: LinkOptions = _group(LinkOptions, "Live plot", ())
    preview: PreviewOptions = _group(PreviewOptions, "Options", ())
    raster: RasterOptions = _group(RasterOptions, "Options", ())
    readings: Report = field(default_factory=Report, compare=False)  # of text that had more than one

    @classmethod
    def from_flags(
        cls, values: FlagValues, kind: InputKind | None = None, *, strict: bool = False
    ) -> Request:
        """From values keyed by flag, such as {"interval": "20", "plain": True}. `strict` refuses other keys.

        A flag that maps and drawings both declare, such as --margin, is read as the `kind` of input means it.
        """
        if strict and (unknown := sorted(set(values) - set(_DECLARATIONS))):
            raise InputError(f'"{unknown[0]}" is not an option.')
        unshared = {flag: value for flag, value in values.items() if _DECLARATIONS[flag] == 1}

        def values_for(inputs: tuple[InputKind, ...]) -> FlagValues:
            return values if kind is None or kind in inputs else unshared

        readings = Report()
        stages = {
            group.name: from_flags(group.options, values_for(group.inputs), readings)
            for group in _STAGE_GROUPS
        }
        layers = tuple(from_flags(layer, values_for(DATA), readings) for layer in LAYERS)
        return cls(layers=layers, readings=readings, **stages)  # type: ignore[arg-type]

    @property
    def files(self) -> list[Path]:
        """Those that its options name, such as a boundary."""
        groups = [*(getattr(self, group.name) for group in _STAGE_GROUPS), *self.layers]
        values = [
            getattr(each, name) for each in groups for name, _, spec in specs(type(each)) if spec.names_file
        ]
        return [
            Path(name) for value in values if value for name in ([value] if isinstance(value, str) else value)
        ]

    def with_implications(self) -> Request:
        """With what some of a map's options mean for the others."""
        request = self._as_plain() if self.sheet.plain else self
        numbers_points = self.survey.triangles or self.survey.boundary_points
        if numbers_points:  # so all the points must stay, in the file's order
            layout = "points" if self.read.layout == "auto" else self.read.layout
            request = replace(request, read=replace(request.read, layout=layout, spikes="keep"))
        if any(layer.needs_points for layer in request.layers):
            request = replace(request, read=replace(request.read, heights_optional=True))
        return request

    def _as_plain(self) -> Request:
        """A short list of layers, over the heights as they are."""
        return replace(
            self,
            read=replace(self.read, spikes=self.read.spikes or "keep"),
            method=replace(self.method, refine=False, exact=True),
            sheet=replace(self.sheet, text_pen=None),
            layers=tuple(plain for layer in self.layers if (plain := layer.when_plain())),
        )


_STAGE_GROUPS = [OptionGroup(each.name, *each.metadata["group"]) for each in fields(Request) if each.metadata]
_LAYER_GROUPS = [OptionGroup("sheet", layer, layer.heading, DATA) for layer in LAYERS]

# Those of maps first, in the order of --help.
OPTION_GROUPS = sorted([*_STAGE_GROUPS, *_LAYER_GROUPS], key=lambda group: group.inputs != DATA)
OPTION_CLASSES = [group.options for group in OPTION_GROUPS]

_DECLARATIONS = Counter(spec.flag for group in OPTION_GROUPS for _, _, spec in specs(group.options))
