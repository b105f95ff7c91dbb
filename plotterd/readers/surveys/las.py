"""LAS and LAZ point clouds: the chosen classes, read in chunks and thinned to what the paper can show."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from plotterd.errors import counted
from plotterd.heights import Ground, Survey
from plotterd.paths import Bools, Floats
from plotterd.readers import declared
from plotterd.readers.ground import FOOT_M, US_FOOT_M
from plotterd.readers.options import CLASS_COUNT
from plotterd.readers.source import Source
from plotterd.readers.surveys import las_layout
from plotterd.readers.surveys.checks import MAX_COORDINATE
from plotterd.readers.surveys.classes import GROUND, NOISE, chosen_classes
from plotterd.readers.surveys.thinning import Thinner

if TYPE_CHECKING:
    from laspy import LasHeader, LasReader, ScaleAwarePointRecord

MAX_POINTS = 2_000_000_000
MAX_UPLOAD_POINTS = 100_000_000

_CHUNK_BYTES = 32_000_000
_SURROUNDINGS_SHARE = 0.05  # of the points kept, for what lies outside a crop
_CROP_MARGIN = 0.02

# GeoTIFF's keys, by which LAS before version 1.4 names its coordinate system
_GEOGRAPHIC_KEY = 2048
_PROJECTED_KEY = 3072
_LINEAR_UNIT_KEY = 3076
_VERTICAL_UNIT_KEY = 4099
_MODEL_KEY = 1024
_GEOGRAPHIC_MODEL = 2
_EPSG_CODES = range(1024, 32767)
_UNITS_M = {9001: 1.0, 9002: FOOT_M, 9003: US_FOOT_M}


def claims(source: Source) -> bool:
    return source.head.startswith(b"LASF")


def read(source: Source) -> Survey:
    wanted = _Cloud(source, source.options.classes or (GROUND,))
    stand_in = _Cloud(source, tuple(code for code in range(CLASS_COUNT) if code not in NOISE))
    counts = np.zeros(CLASS_COUNT, dtype=np.int64)
    with _opened(source) as reader:
        header = reader.header
        for chunk in reader.chunk_iterator(max(_CHUNK_BYTES // header.point_format.size, 1)):
            is_valid = ~np.asarray(chunk.withheld, dtype=bool)
            classes = np.asarray(chunk.classification)
            counts += np.bincount(classes[is_valid], minlength=CLASS_COUNT)
            wanted.add(chunk, is_valid)
            if source.options.classes is None and not counts[GROUND]:  # in case there is no ground at all
                stand_in.add(chunk, is_valid)
    if not counts.any():
        raise source.error("has no points.")
    chosen = chosen_classes(counts, source)
    x, y, z = (wanted if wanted.count else stand_in).points()
    points_read = int(counts[chosen].sum())

    withheld = header.point_count - int(counts.sum())
    source.report.note(
        f"Read {counted(points_read, 'point')} from {counted(header.point_count, 'return')}"
        + (f", of which {withheld:,} are marked as withheld." if withheld else ".")
    )
    if len(z) < points_read:
        source.report.note(
            f"Thinned them to {len(z):,}, each the mean of the points in a small square (see --max-points)."
        )
    if not len(z):
        raise source.error("has nothing but noise. Give --classes all to map it.")
    _warn_if_out_of_bounds(np.column_stack([x, y, z]), header, source)
    known = _ground(header, source)
    return Survey(x, y, z, known, points_read=points_read)


class _Cloud:
    """The points of some classes. Those in the part that the sheet shows are kept more finely."""

    def __init__(self, source: Source, classes: tuple[int, ...]) -> None:
        most_points = source.options.max_points or source.budget.points
        self.count = 0
        self._is_wanted = np.isin(np.arange(CLASS_COUNT), classes)
        self._crop = source.budget.crop
        self._shown = Thinner(most_points)
        self._surroundings = Thinner(max(int(_SURROUNDINGS_SHARE * most_points), 4))

    def add(self, chunk: ScaleAwarePointRecord, is_valid: Bools) -> None:
        taken = (is_valid & self._is_wanted[np.asarray(chunk.classification)]).nonzero()[0]
        self.count += len(taken)
        stored = (chunk.X, chunk.Y, chunk.Z)
        x, y, z = (stored[axis][taken] * chunk.scales[axis] + chunk.offsets[axis] for axis in range(3))
        if self._crop is None:
            self._shown.add(x, y, z)
            return
        west, south, east, north = self._crop
        margin = _CROP_MARGIN * max(east - west, north - south)
        inside = (x >= west - margin) & (x <= east + margin) & (y >= south - margin) & (y <= north + margin)
        self._shown.add(x[inside], y[inside], z[inside])
        self._surroundings.add(x[~inside], y[~inside], z[~inside])

    def points(self) -> Floats:
        return np.concatenate([self._shown.points(), self._surroundings.points()], axis=1)


@contextmanager
def _opened(source: Source) -> Iterator[LasReader]:
    import laspy

    logging.getLogger("laspy").setLevel(logging.CRITICAL)
    selection = laspy.DecompressionSelection
    needed = selection.XY_RETURNS_CHANNEL | selection.Z | selection.CLASSIFICATION | selection.FLAGS
    with source.parsing("LAS"), source.path.open("rb") as file, _panics_as_errors():
        las_layout.check_records(file)
        file.seek(0)
        with laspy.open(file, closefd=False, decompression_selection=needed) as reader:
            _check_header(reader.header, file, source)
            yield reader


@contextmanager
def _panics_as_errors() -> Iterator[None]:
    """lazrs is written in Rust, whose panics reach Python as a class that is no `Exception`."""
    try:
        yield
    except BaseException as error:
        if type(error).__name__ != "PanicException":
            raise
        raise ValueError("its packed points make no sense") from None


def _check_header(header: LasHeader, file: BinaryIO, source: Source) -> None:
    limit = MAX_UPLOAD_POINTS if source.untrusted else MAX_POINTS
    if header.point_count > limit:
        raise source.error(f"has more than the limit of {limit:,} points. Cut it into tiles.")
    farthest = np.abs(header.scales) * 2.0**31 + np.abs(header.offsets)
    if not ((farthest < MAX_COORDINATE).all() and header.scales.all()):
        raise ValueError("its scales or offsets are absurd")
    position = file.tell()
    las_layout.check_points(file, header)
    file.seek(position)


def _warn_if_out_of_bounds(points: Floats, header: LasHeader, source: Source) -> None:
    """LAZ has no checksum, and damage unpacks as points that are thrown far and wide."""
    margin = (header.maxs - header.mins) + np.abs(header.scales)
    has_bounds = (header.maxs > header.mins).all()
    if has_bounds and ((points < header.mins - margin) | (points > header.maxs + margin)).any():
        source.report.warn(
            f"{source.name} has points far outside the bounds in its header: it may be damaged."
        )


def _ground(header: LasHeader, source: Source) -> Ground:
    from laspy.vlrs.known import GeoKeyDirectoryVlr, WktCoordinateSystemVlr

    records = [*header.vlrs, *(header.evlrs or ())]
    wkts = [record.string for record in records if isinstance(record, WktCoordinateSystemVlr)]
    directories = [record for record in records if isinstance(record, GeoKeyDirectoryVlr)]
    keys = {key.id: key.value_offset for directory in directories for key in directory.geo_keys}
    wkt = next((text for text in wkts if text.strip("\0' ")), None)
    known = declared.from_wkt(wkt, source) if wkt else _from_keys(keys, source)
    if vertical_unit_m := _UNITS_M.get(keys.get(_VERTICAL_UNIT_KEY, 0)):
        return replace(known, z_unit=known.z_unit or declared.height_unit_of(vertical_unit_m))
    if known.z_unit or known.xy_unit not in ("m", "ft"):
        return known
    if known.xy_unit == "ft":
        source.report.note(f"{source.name} names no unit for heights; they were taken as feet, like x and y.")
    return replace(known, z_unit=known.xy_unit)


def _from_keys(keys: dict[int, int], source: Source) -> Ground:
    is_geographic = keys.get(_MODEL_KEY) == _GEOGRAPHIC_MODEL
    code = keys.get(_GEOGRAPHIC_KEY if is_geographic else _PROJECTED_KEY, 0)
    known = Ground(geographic=is_geographic)
    if code in _EPSG_CODES:
        known = declared.from_epsg(code, source)
    unit_m = _UNITS_M.get(keys.get(_LINEAR_UNIT_KEY, 0))
    if unit_m and not known.geographic and declared.in_unit(unit_m).xy_unit != known.xy_unit:
        return declared.in_unit(unit_m)  # as when a system in metres is cited for points in feet
    return known
