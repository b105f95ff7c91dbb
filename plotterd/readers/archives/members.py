"""Which of the files that were named, or that an archive holds, are the data."""

import re
from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum
from pathlib import Path

from plotterd.errors import InputError, Report
from plotterd.readers.archives.kinds import GZIP_MARK, is_archive, is_sidecar
from plotterd.readers.options import ReadOptions
from plotterd.readers.source import PointBudget, Source, listing
from plotterd.readers.text import head_text, is_text

MAX_FILES = 1_000

_GRIDS_AND_CLOUDS = re.compile(
    r"\.(tiff?|hgt|asc|nc4?|grd|dem|dt[012]|bil|flt|img|sdat|h5|bag|np[yz]|la[sz])"
)
_POINTS_AND_LINES = re.compile(r"\.(csv|tsv|xyz|xlsx|shp|dxf|geojson|gpx|stl|obj|bln)")
_PICTURES = re.compile(r"\.(png|webp)")
_DOCUMENTS = re.compile(
    r"^\.|^(read_?me|licen[cs]e|copying|thumbs|desktop)|\.(pdf|html?|md|docx?|rtf|log|xsd|xsl|kml|url|ini|num)$"
)
_QUALITY_LAYERS = re.compile(r"_(num|msk|stk|wbm|edm|flm|hem|hillshade|hs)\.tiff?$")  # that come with a DEM
_LEAST_DIGIT_SHARE = 0.4
_CHARACTERS_JUDGED = 4000


class _Likelihood(IntEnum):
    """That a file in an archive is the data. Only those that are likeliest are read."""

    DOCUMENT = 0
    UNKNOWN = 1
    PICTURE = 2
    POINTS = 3
    GRID = 4


def data_sources(
    paths: Sequence[Path], options: ReadOptions, report: Report, untrusted: bool, budget: PointBudget
) -> list[Source]:
    """The files to read, each once: without sidecars, and with an archive's data in place of the archive."""
    if not paths:
        raise InputError("Name at least one file of heights.")
    unique = list({path.absolute(): path for path in paths}.values())
    named = [path for path in unique if not is_sidecar(path, unique)]
    found: list[Source] = []
    for path in named:
        found += data_in(replace(Source.open(path, options, report, untrusted), budget=budget))
        if max(len(named), len(found)) > MAX_FILES:
            raise InputError(f"One map can be made of {MAX_FILES:,} files at most. Merge some of them first.")
    return found


def single_source(path: Path, report: Report, untrusted: bool) -> Source:
    """A file that an option names, such as a boundary, or the one file of its kind in such an archive."""
    found = data_in(Source.open(path, report=report, untrusted=untrusted), best=_Likelihood.POINTS)
    if len(found) > 1:
        names = listing([each.name for each in found])
        raise InputError(f"{path.name}: holds several files: {names}. Unpack it, and name one.")
    return found[0]


def data_in(source: Source, best: _Likelihood = _Likelihood.GRID) -> list[Source]:
    """The file itself, unless it is an archive. Members of a kind above `best` are taken last."""
    if not is_archive(source):
        return [source]
    from plotterd.readers.archives.unpacking import unpacked

    members = unpacked(source)
    if source.head.startswith(GZIP_MARK) and len(members) == 1:
        return [replace(members[0], packed_path=None if source.untrusted else source.path)]
    paths = [member.path for member in members]
    members = [member for member in members if not is_sidecar(member.path, paths)]
    if chosen := _named_by_user(members, source):
        return chosen
    ranks = [rank if (rank := _likelihood(member)) <= best else _Likelihood.UNKNOWN for member in members]
    top = max(ranks, default=_Likelihood.DOCUMENT)
    if top is _Likelihood.DOCUMENT:
        held = f"only {listing([member.name for member in members])}" if members else "nothing"
        raise source.error(f"holds {held}, and no file of heights or of a region.")
    ranked = list(zip(members, ranks, strict=True))
    chosen = [member for member, rank in ranked if rank is top]
    if best is _Likelihood.GRID:
        _require_one_shapefile(chosen, source)
    if left_out := [member.name for member, rank in ranked if _Likelihood.PICTURE <= rank < top]:
        source.report.warn(
            f"Of {source.name}, only {listing([each.name for each in chosen], 3)} was read, and not "
            f"{listing(left_out, 3)}. --data-layer names the files to read."
        )
    return sorted(chosen, key=lambda member: str(member.known_as))


def _named_by_user(members: list[Source], archive: Source) -> list[Source]:
    """Those that --data-layer names. Any other names that it has are left for their readers."""
    asked = {name.casefold(): name for name in archive.options.data_layer or ()}
    chosen = [member for member in members if asked.keys() & _names_of(member)]
    used = {name for member in chosen for name in _names_of(member)}
    rest = tuple(name for folded, name in asked.items() if folded not in used)
    return [replace(member, options=replace(member.options, data_layer=rest or None)) for member in chosen]


def _names_of(member: Source) -> set[str]:
    return {member.name.casefold(), member.path.stem.casefold()}


def _require_one_shapefile(chosen: list[Source], archive: Source) -> None:
    """Several in one archive are usually different themes, such as roads and rivers beside contours."""
    stems = [member.path.stem for member in chosen if member.suffix == ".shp"]
    if len(stems) > 1:
        raise archive.error(f"holds several Shapefiles: {listing(stems)}. Choose one with --data-layer.")


def _likelihood(member: Source) -> _Likelihood:
    name = member.name.lower()
    if _DOCUMENTS.search(name):
        return _Likelihood.DOCUMENT
    if _QUALITY_LAYERS.search(name):
        return _Likelihood.UNKNOWN
    if _GRIDS_AND_CLOUDS.fullmatch(member.suffix) or name == "w001001.adf" or member.sidecar(".hdr"):
        return _Likelihood.GRID
    if _PICTURES.fullmatch(member.suffix):
        return _Likelihood.PICTURE
    if _POINTS_AND_LINES.fullmatch(member.suffix) or _looks_like_points(member):
        return _Likelihood.POINTS
    return _Likelihood.DOCUMENT if member.suffix in (".xml", ".json") else _Likelihood.UNKNOWN


def _looks_like_points(member: Source) -> bool:
    if not is_text(member):
        return False
    text = "".join(head_text(member)[:_CHARACTERS_JUDGED].split())
    is_markup = "<LandXML" in text or '"coordinates"' in text
    return is_markup or sum(map(str.isdigit, text)) > _LEAST_DIGIT_SHARE * len(text)
