"""A lidar table's column of classes, by which trees and buildings are kept out of the map."""

import numpy as np

from plotterd.paths import Bools, Ints
from plotterd.readers.headings import words_of
from plotterd.readers.options import CLASS_COUNT
from plotterd.readers.source import Source
from plotterd.readers.surveys.classes import ABOVE_GROUND, GROUND, NOISE, chosen_classes
from plotterd.readers.tables.rows import Table

_SURE_HEADINGS = {"classification", "klassifizierung", "klassifikation", "clasificacion", "classificatie"}
_LIKELY_HEADINGS = {"class", "cls", "klasse", "classe", "clase", "classcode", "classid"}
_LIDAR_HEADINGS = {"intensity", "return", "returns", "returnnumber", "scan", "gpstime"}
_GROUND_WORDS = {"ground", "bare earth", "boden"}
_UNCLASSIFIED = 1
_LEAST_UNHEADED_ROWS = 100


def rows_in_classes(table: Table, position_and_height: list[int], source: Source) -> Bools:
    """Which rows are of the classes to map: all of them, in a table without classes."""
    others = [k for k in table.filled_columns() if k not in position_and_height]
    is_asked = source.options.classes is not None
    for headings in (_SURE_HEADINGS, _LIKELY_HEADINGS):
        for column in others:
            codes = _codes(table, column) if headings.intersection(words_of(table.name(column))) else None
            is_sure = is_asked or headings is _SURE_HEADINGS or _is_lidar(table)
            if codes is not None and (is_sure or _are_ground_and_more(codes)):
                return _chosen_rows(codes, None if is_sure else table.label(column), source)

    if len(table.values) >= _LEAST_UNHEADED_ROWS or is_asked:
        unheaded = [k for k in others if not table.name(k) and k > max(position_and_height)]
        for column in reversed(unheaded):  # the count of returns, which looks much the same, comes earlier
            codes = _codes(table, column)
            if codes is not None and is_asked and codes.max() <= max(NOISE):
                return _chosen_rows(codes, None, source)
            if codes is not None and _are_ground_and_more(codes):
                source.report.warn(
                    f"Column {column + 1} may hold lidar classes. If it does, trees and buildings are in the "
                    "map: --classes 2 keeps the ground alone."
                )
                break
    if is_asked:
        source.report.warn(f"--classes was not used, as {source.name} has no column of classes.")
    return np.ones(len(table.values), dtype=bool)


def _chosen_rows(codes: Ints, doubtful_column: str | None, source: Source) -> Bools:
    is_chosen = np.isin(codes, chosen_classes(np.bincount(codes), source))
    if doubtful_column:
        source.report.warn(
            f"Took {doubtful_column} for lidar classes, and used only its ground (2). If it is something "
            "else, give --classes all."
        )
    return is_chosen


def _codes(table: Table, column: int) -> Ints | None:
    """The column as class numbers, if it can be such. Of classes given by name, only ground is told apart."""
    values = np.nan_to_num(table.values[:, column])
    if table.faults.get(column):
        is_ground = np.array([_names_ground(text) for text in table.texts(column)])
        return np.where(is_ground, GROUND, _UNCLASSIFIED) if is_ground.any() else None
    are_codes = ((values % 1 == 0) & (values >= 0) & (values < CLASS_COUNT)).all()
    return values.astype(np.int64) if are_codes else None


def _names_ground(text: str) -> bool:
    return " ".join(words_of(text)) in _GROUND_WORDS or text == str(GROUND)


def _is_lidar(table: Table) -> bool:
    return any(_LIDAR_HEADINGS.intersection(words_of(name)) for name in table.names)


def _are_ground_and_more(codes: Ints) -> bool:
    present = set(np.unique(codes).tolist())
    has_more = bool(present.intersection((_UNCLASSIFIED, *ABOVE_GROUND)))
    return GROUND in present and has_more and max(present) <= max(NOISE)
