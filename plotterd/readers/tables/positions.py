"""Positions that are more than a plain number: hemispheres, and degrees with minutes and seconds.

The table that comes out has signed decimal values in those columns, and knows what each of them means.
"""

import math
import re

import numpy as np

from plotterd.heights import EAST_NORTH
from plotterd.paths import Floats
from plotterd.readers import ground
from plotterd.readers.angles import NEGATIVE_HEMISPHERES, Angle, angle_of
from plotterd.readers.headings import Role, names_degrees, role_of, words_of
from plotterd.readers.numerals import MISSING
from plotterd.readers.source import Source
from plotterd.readers.tables.rows import Table

_ROLES: dict[str, Role] = {"N": "y", "S": "y", "E": "x", "W": "x", "O": "x"}
_SPELLED = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W"}
_MOST_DEGREES: dict[Role, float] = {"x": 360.0, "y": 90.0}
_IN_DEGREES: dict[Role, str] = {"x": "longitude", "y": "latitude"}
_ON_A_GRID: dict[Role, str] = {"x": "easting", "y": "northing"}
_BACKWARDS: dict[Role, set[str]] = {"x": {"w", "west", "westing"}, "y": {"s", "south", "southing"}}
_FORWARDS = {"e", "east", "n", "north"}
_HEMISPHERE_WORD = re.compile(
    r"[nsew]|ns|ew|we|sn|ow|eo|quadrant|(?:lat|long?)?(?:hem\w*|dir\w*|ref|sign)|north|east"
)
_MINUTES_WORD = re.compile(r"(?:lat|long?)?(?:m|min|mins|minutes?)")
_SECONDS_WORD = re.compile(r"(?:lat|long?)?(?:s|sec|secs|seconds?)")
_MOST_COLUMNS = 50  # a wider table is a matrix


def with_positions(table: Table, source: Source) -> Table:
    if table.values.shape[1] > _MOST_COLUMNS:
        return table
    letters = _hemisphere_columns(table)
    table = _with_angle_cells(table, source)
    table = _with_minutes_added(table, letters, source)
    table = _with_hemispheres(table, letters, source)
    return _with_signs_of_headings(table, source)


def _angle_columns(table: Table, source: Source) -> list[int]:
    """Those with a degree sign or a letter; and those like 47:18:10, if they can only be the position."""
    unsigned = [
        k for k, faults in table.faults.items() if faults and angle_of(faults[0].text, is_expected=True)
    ]
    are_needed = len(unsigned) == 2 and len(table.numeric_columns()) <= 2
    expected = [
        k
        for k in unsigned
        if role_of(table.name(k)) in ("x", "y") or are_needed or _are_asked(unsigned, source)
    ]
    signed = [k for k in table.annotated if any(map(angle_of, table.texts(k)))]
    return sorted({*expected, *signed})


def _are_asked(columns: list[int], source: Source) -> bool:
    return {str(k + 1) for k in columns} >= set((source.options.columns or ("",))[:2])


def _with_angle_cells(table: Table, source: Source) -> Table:
    """With each column of angles read as such, and named for the axis that its letters show."""
    columns = _angle_columns(table, source)
    angles = {k: [angle_of(text, is_expected=True) for text in table.texts(k)] for k in columns}
    roles = {k: _role_by_letters(angles[k]) for k in columns if role_of(table.name(k)) not in ("z", "id")}
    has_both_axes = {"x", "y"} <= set(roles.values())
    for column in columns:
        role = roles.get(column)
        name = table.name(column)
        if role and not (has_both_axes or role_of(name) or source.options.columns):
            table = table.without_column(column)  # the names of points, like N1.2
            continue
        degrees = np.array([math.nan if angle is None else angle.degrees for angle in angles[column]])
        values = np.where(np.isnan(degrees), table.values[:, column], degrees)
        if role and names_degrees(name):
            values = _from_nmea(values, role, table.label(column), source)
        if role is None:
            meaning = f"{name} (°)".strip()
        elif _fit_degrees(role, values) or names_degrees(name):
            meaning = _IN_DEGREES[role]
        else:
            meaning = _ON_A_GRID[role]
        texts = table.texts(column)
        faulty = [
            row for row in np.flatnonzero(np.isnan(values)).tolist() if texts[row].lower() not in MISSING
        ]
        table = table.with_column(column, values, meaning, faulty_rows=faulty)
    return table


def _role_by_letters(angles: list[Angle | None]) -> Role | None:
    roles = {_ROLES[angle.hemisphere] for angle in angles if angle and angle.hemisphere}
    return roles.pop() if len(roles) == 1 else None


def _fit_degrees(role: Role, values: Floats) -> bool:
    return not (np.abs(values) > _MOST_DEGREES[role]).any()


def _hemisphere_columns(table: Table) -> dict[Role, int]:
    """For x and for y, the column that holds nothing but the letters of its hemispheres; it may be one."""
    found: dict[Role, int] = {}
    for column, faults in sorted(table.faults.items()):
        first = _letters(faults[0].text) if faults else {}
        if not first:
            continue
        texts = {text for text in set(table.texts(column)) if text.lower() not in MISSING}
        if all(_letters(text).keys() == first.keys() for text in texts):
            for role in first:
                found.setdefault(role, column)
    if len(set(found.values())) == 2:
        return found
    return {role: k for role, k in found.items() if _may_head_hemispheres(table.name(k))}  # or a point's code


def _letters(text: str) -> dict[Role, str]:
    """The hemispheres that a cell like "W", "south" or "S/W" names, by their axes."""
    spelled = _SPELLED.get(text.upper(), text.upper())
    if not re.fullmatch(r"[NS]?[/ -]?[EWO]?", spelled):
        return {}
    return {_ROLES[letter]: letter for letter in spelled if letter in _ROLES}


def _may_head_hemispheres(heading: str) -> bool:
    words = words_of(heading)
    return not words or any(map(_HEMISPHERE_WORD.fullmatch, words))


def _with_minutes_added(table: Table, letters: dict[Role, int], source: Source) -> Table:
    """With degrees, minutes and seconds that stand in columns of their own made into one."""
    for column in range(table.values.shape[1] - 1):
        count = _sexagesimal_columns(table, column, letters)
        if count == 1:
            continue
        parts = table.values[:, column : column + count]
        degrees = np.copysign(np.abs(parts) @ 60.0 ** -np.arange(count), parts[:, 0])
        source.report.note(f"Added the minutes that follow {table.label(column)} to its degrees.")
        table = table.with_column(column, degrees, f"{table.name(column)} (°)".strip())
        for spent in range(column + 1, column + count):
            table = table.without_column(spent)
    return table


def _sexagesimal_columns(table: Table, column: int, letters: dict[Role, int]) -> int:
    """How many columns, from this one on, make one angle: as headings say, or a letter after them."""

    def is_headed(offset: int, word: re.Pattern[str]) -> bool:
        heading = table.name(column + offset)
        return column + offset not in letters.values() and any(map(word.fullmatch, words_of(heading)))

    names_axis = role_of(table.name(column)) in ("x", "y") and names_degrees(table.name(column))
    for count in (3, 2):
        is_named = names_axis and is_headed(1, _MINUTES_WORD) and (count == 2 or is_headed(2, _SECONDS_WORD))
        is_lettered = not table.names and len(letters) == 2 and column + count in letters.values()
        if not (is_named or is_lettered):
            continue
        parts = table.values[:, column : column + count]
        parts = parts[~np.isnan(parts).any(axis=1)]
        if parts.shape[1] < count or not len(parts):
            continue
        counts_rows = len(parts) > 1 and (np.diff(parts[:, 0]) == 1).all()
        in_range = (parts[:, 1:] >= 0).all() and (parts[:, 1:] <= 60).all()
        if in_range and (parts[:, :-1] % 1 == 0).all() and (is_named or not counts_rows):
            return count
    return 1


def _with_hemispheres(table: Table, letters: dict[Role, int], source: Source) -> Table:
    texts = {role: table.texts(column) for role, column in letters.items()}
    for column in letters.values():
        table = table.without_column(column)
    for role, column in _lettered_columns(table, letters).items():
        values = _from_nmea(table.values[:, column], role, table.label(column), source)
        if _fit_degrees(role, values):  # beside a UTM northing, "S" is no sign
            source.report.note(f"The hemisphere of {table.label(column)} is in column {letters[role] + 1}.")
            signs = _signs([_letters(text).get(role) for text in texts[role]], source)
            signed = np.where(signs < 0, -np.abs(values), values * signs)
            table = table.with_column(column, signed, _IN_DEGREES[role])
    return table


def _signs(letters: list[str | None], source: Source) -> Floats:
    """1 or -1 for each row; NaN for one that names no hemisphere."""
    signs = {letter: -1.0 if letter in NEGATIVE_HEMISPHERES else 1.0 for letter in _ROLES}
    if "E" in letters:  # then "O" is "oeste" or "ouest", and not "Ost"
        signs["O"] = -1.0
    elif "O" in letters and "W" not in letters:
        source.report.warn('The hemisphere "O" was taken as east ("Ost"). If it is west ("oeste"), write W.')
    return np.array([math.nan if letter is None else signs[letter] for letter in letters])


def _lettered_columns(table: Table, letters: dict[Role, int]) -> dict[Role, int]:
    """The column to which each column of letters belongs: by its heading, or else by where it stands."""
    numeric = table.numeric_columns()
    headed: dict[Role, int] = {}
    for role, letter_column in letters.items():
        named = [k for k in numeric if role_of(table.meaning(k)) == role]
        named = [k for k in named if names_degrees(table.meaning(k))] or (named if len(letters) == 2 else [])
        if named:
            headed[role] = min(named, key=lambda k: abs(k - letter_column))
    if headed or len(letters) < 2:
        return headed

    def spread(columns: dict[Role, int]) -> float:
        """A survey covers little of the globe, while point numbers and depths vary widely."""
        ranges = [
            float(np.nanmax(table.values[:, k]) - np.nanmin(table.values[:, k])) for k in columns.values()
        ]
        return sum(ranges) if all(ranges) else math.inf

    before = {role: max((k for k in numeric if k < column), default=None) for role, column in letters.items()}
    after = {role: min((k for k in numeric if k > column), default=None) for role, column in letters.items()}
    two_before = {role: column - 2 for role, column in letters.items()}  # as in "47.6, 122.3, N, W"
    sides = [{role: k for role, k in side.items() if k in numeric} for side in (before, after, two_before)]
    return min((side for side in sides if len(set(side.values())) == 2), key=spread, default={})


def _from_nmea(values: Floats, role: Role, label: str, source: Source) -> Floats:
    """In degrees, if they can only be degrees and minutes run together, as satellite receivers send them."""
    degrees, minutes = np.divmod(np.abs(values), 100)
    if _fit_degrees(role, values) or not _fit_degrees(role, degrees) or (minutes >= 60).any():
        return values
    source.report.note(f"Read {label} as degrees and minutes, written ddmm.mm.")
    return np.copysign(degrees + minutes / 60, values)


def _with_signs_of_headings(table: Table, source: Source) -> Table:
    """With the values under "Longitude (W)" or "Southing" turned to run east and north."""
    stated = source.options.data_crs
    if stated and ground.from_name(stated, "--data-crs").axis_directions != EAST_NORTH:
        return table  # that system counts to the west or the south itself
    for column in table.numeric_columns():
        role = role_of(table.meaning(column))
        if role is None or role not in _BACKWARDS:
            continue
        words = set(words_of(table.meaning(column)))
        if words & _FORWARDS or not words & _BACKWARDS[role]:
            continue
        values = table.values[:, column]
        is_signed_already = names_degrees(table.meaning(column)) and np.nanmedian(values) < 0
        if not is_signed_already:
            direction = "west" if role == "x" else "south"
            source.report.note(f"The values of {table.label(column)} count to the {direction}.")
            table = table.with_column(column, -values, table.meaning(column))
    return table
