"""`make_map` and `read_drawing`."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, cast

from plotterd.api.requests import request_from
from plotterd.api.sheet import FileName, Sheet
from plotterd.devices.target import Target
from plotterd.errors import InputError, Report
from plotterd.keywords import faults_in_keywords
from plotterd.pipeline.destination import Destination
from plotterd.pipeline.options import OPTION_CLASSES, Request
from plotterd.pipeline.prepare import prepare_drawing_file, prepare_map
from plotterd.typed.words import port_name

if TYPE_CHECKING:
    from shapely import MultiPolygon, Polygon

    from plotterd.contour.grid_arguments import GridLike
    from plotterd.heights import Heights
    from plotterd.surface.given_lines import GivenLines


def make_map(
    data: FileName | Sequence[FileName] | GridLike,
    *more: GridLike,
    x: GridLike | None = None,
    y: GridLike | None = None,
    device: FileName | None = None,
    port: FileName | None = None,
    boundary: FileName | Polygon | MultiPolygon | None = None,
    breaklines: FileName | GivenLines | None = None,
    **options: object,
) -> Sheet:
    """A finished contour map, as `plotterd contour` draws it.

    `data` is a file or a list of files, a grid of heights, or the heights of points at `x` and `y`;
    `make_map(x, y, z)` is the same.

    `options` are the command line's, with underscores: `interval=20`, `pen_width="0.5mm"`. A length
    without a unit is in millimetres. Only a plotter that measures its paper needs its `port` this early.
    """
    from plotterd.pipeline.maps import draw_map

    with faults_in_keywords(*OPTION_CLASSES):
        region = None
        if boundary is None or isinstance(boundary, str | os.PathLike):
            options["boundary"] = boundary
        else:
            region = boundary
        lines = None
        if breaklines is None or isinstance(breaklines, str | os.PathLike):
            options["breaklines"] = breaklines
        else:
            lines = breaklines
        request = request_from(options, "data")
        report = Report()
        destination = _destination(device, port, request, report)
        files = _files_in(data)
        arrays = cast("GridLike", data)
        if len(more) == 2 and x is None and y is None and not files:
            x, y, arrays = arrays, *more
        elif more:
            raise InputError(
                "make_map takes a file, a list of files, z with x= and y=, or x, y and z. Name other options."
            )
        heights, title = _heights(files, arrays, x, y, destination.target, request, report)
        drawn = draw_map(heights, title, destination.target, request, report, region=region, breaklines=lines)
        prepared = prepare_map(drawn, destination.target, request, report)
        return Sheet(replace(prepared, title=title or "Map"), destination, report, files, port)


def read_drawing(
    path: FileName, *, device: FileName | None = None, port: FileName | None = None, **options: object
) -> Sheet:
    """An SVG or HP-GL file, laid on the paper and optimized, as `plotterd export` does it.

    `options` are the command line's, with underscores: `fit=True`, `paper="a3"`.
    """
    with faults_in_keywords(*OPTION_CLASSES):
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"read_drawing takes the name of a file, not a {type(path).__name__}.")
        request = request_from(options, "drawing")
        report = Report()
        destination = _destination(device, port, request, report)
        prepared = prepare_drawing_file(Path(path), destination.target, request, report)
        return Sheet(prepared, destination, report, [Path(path)], port)


def _destination(
    device: FileName | None, port: FileName | None, request: Request, report: Report
) -> Destination:
    for keyword, value in (("device", device), ("port", port)):
        if value is not None and not isinstance(value, str | os.PathLike):
            raise InputError(f"{keyword} must be a name, not a {type(value).__name__}.")
    device_name = None if device is None else os.fspath(device)
    return Destination.resolve(
        device_name, request, None if port is None else port_name(os.fspath(port)), report
    )


def _files_in(data: object) -> list[Path]:
    """Empty if the data is an array. A generator, such as `Path.glob` gives, may name files too."""
    if isinstance(data, str | os.PathLike):
        return [Path(data)]
    names = sorted(data, key=str) if isinstance(data, Iterator | set) else data
    if isinstance(names, list | tuple) and all(isinstance(name, str | os.PathLike) for name in names):
        if not names:
            raise InputError("make_map was given an empty list. Name at least one file.")
        return [Path(name) for name in names]
    return []


def _heights(
    files: list[Path],
    data: GridLike,
    x: GridLike | None,
    y: GridLike | None,
    target: Target,
    request: Request,
    report: Report,
) -> tuple[Heights, str]:
    """The heights, and the name that the map's title is made of."""
    from plotterd.api.arrays import heights_from_arrays, name_of
    from plotterd.pipeline.maps import read_heights, title_of

    if not files:
        return heights_from_arrays(data, x, y, request.with_implications().read, report), name_of(data)
    if x is not None or y is not None:
        raise InputError("x and y go with an array of heights. A file has its own, or takes --cell-size.")
    return read_heights(files, target, request, report), title_of(files)
