"""Which of a table's columns are east, north and height."""

import re
from string import ascii_uppercase

import numpy as np

from plotterd.paths import Floats
from plotterd.readers.headings import Role, names_altitude, names_degrees, names_depth, rank_of, role_of
from plotterd.readers.source import Source, listing, quotable
from plotterd.readers.tables.rows import Table

_LEAST_SERIAL_ROWS = 12  # fewer rows may count 1, 2, 3 by chance
_ROWS_JUDGED = 10_000


def chosen_columns(table: Table, source: Source) -> list[int]:
    """The x, y and z columns: as --columns has them, else by their headings, else by their order."""
    if source.options.columns:
        columns = _asked(table, source.options.columns, source)
        if len(set(columns)) < 3:
            raise source.error("--columns must name three different columns.")
        return columns
    measured = measured_columns(table, 3)
    position = named_position(table, source) or _unnamed_position(table, measured)
    height = _height(table, position, measured, source) if len(position) == 2 else None
    if height is None:
        raise source.error(
            f"needs numbers for x, y and height, and point numbers cannot serve. It has {_described(table)}. "
            "Name the three with --columns, or give --layout matrix. --draw-mesh needs only x and y."
        )
    return [*position, height]


def named_position(table: Table, source: Source) -> list[int]:
    """The x and y columns, if headings name both: of a map grid if possible, else of the globe."""
    for in_degrees in (False, True):
        pool = [k for k in table.filled_columns() if names_degrees(table.meaning(k)) == in_degrees]
        x = _best_named(table, pool, "x")
        y = _best_named(table, pool, "y")
        if len(x) == len(y) == 1:
            return x + y
        if x and y:
            raise source.error(
                f"has several columns that may be the position: {listing([table.name(k) for k in x + y])}. "
                "Choose with --columns."
            )
    return []


def measured_columns(table: Table, needed: int) -> list[int]:
    """The columns of numbers, without point numbers. `needed` is how many make up a point."""
    roles = {k: _role(table, k) for k in table.numeric_columns()}
    if len(roles) == needed and _are_named_variables(table, roles):
        return list(roles)
    columns = [
        k for k, role in roles.items() if role != "id" and (role or not _counts_rows(table.values[:, k]))
    ]
    while len(columns) > 1 and not roles[columns[0]]:
        first = table.values[:, columns[0]]
        second = table.values[:, columns[1]]
        is_job_number = np.ptp(first) == 0
        may_number = is_job_number or (columns[0] == min(roles) and _numbers_points(first, second))
        if not (_surely_numbers_points(first, second) or (may_number and len(columns) > needed)):
            break
        del columns[0]
    return columns


def _role(table: Table, column: int) -> Role | None:
    return role_of(table.meaning(column))


def _are_named_variables(table: Table, roles: dict[int, Role | None]) -> bool:
    """Whether the columns are quantities like "rpm, mach, p", none of which is a position or a count."""
    for column, role in roles.items():
        values = table.values[:, column]
        if not table.name(column) or role in ("x", "y") or _counts_rows(values):
            return False
        if role == "id" and _is_whole(values):
            return False
    return True


def _unnamed_position(table: Table, measured: list[int]) -> list[int]:
    """The two columns of angles, or else the first two that are not named as heights."""
    candidates = [k for k in measured if _role(table, k) != "z"]
    angles = [k for k in candidates if names_degrees(table.meaning(k))]
    position = angles if len(angles) == 2 else candidates[:2]
    if len(position) == 2 and (_role(table, position[0]) == "y" or _role(table, position[1]) == "x"):
        position.reverse()
    return position


def _height(table: Table, position: list[int], measured: list[int], source: Source) -> int | None:
    unnamed = [k for k in measured if k not in position and _role(table, k) in (None, "id")]
    likely = (
        _named_heights(table)
        or _best_named(table, list(range(len(table.names))), "z")
        or [k for k in unnamed if k > max(position)]
        or unnamed
    )
    if len(likely) > 1:
        names = listing([table.name(k) or k + 1 for k in likely])
        source.report.warn(
            f"The heights could be in any of the columns {names}. "
            "The first was used; choose another with --columns."
        )
    return likely[0] if likely else None


def _named_heights(table: Table) -> list[int]:
    """The columns that are best named as heights, the likeliest first.

    A depth and a height are different things, so neither wins in silence. Beside a depth, an altitude is only
    that of the boat.
    """
    numeric = table.numeric_columns()
    depths = _best_named(table, [k for k in numeric if names_depth(table.meaning(k))], "z")
    heights = _best_named(table, [k for k in numeric if not names_depth(table.meaning(k))], "z")
    best = _best_named(table, table.filled_columns(), "z")
    if not (depths and heights):
        return best
    if set(best) <= set(depths) or names_altitude(table.meaning(heights[0])):
        return depths + heights
    return heights + depths


def _best_named(table: Table, pool: list[int], role: Role) -> list[int]:
    """Those columns of the pool whose headings name that role most surely."""
    ranks = {k: rank_of(table.meaning(k), role) or 0 for k in pool if _role(table, k) == role}
    return [k for k, rank in ranks.items() if rank == min(ranks.values())]


def _is_whole(values: Floats) -> bool:
    return bool((np.isnan(values) | (values == np.round(values))).all())


def _counts_rows(values: Floats) -> bool:
    """Whole numbers in any order, each once and with hardly any left out."""
    return _are_serials(values) and bool(np.ptp(values) < 1.1 * len(values))


def _are_serials(values: Floats) -> bool:
    """Whole numbers, of which none comes twice."""
    head = values[:_ROWS_JUDGED]
    return len(head) >= _LEAST_SERIAL_ROWS and _is_whole(head) and len(np.unique(head)) == len(head)


def _surely_numbers_points(column: Floats, beside: Floats) -> bool:
    """No one measures x in whole numbers, never the same twice, and y in fractions."""
    return _are_serials(column) and not _is_whole(beside)


def _numbers_points(column: Floats, beside: Floats) -> bool:
    """Whole numbers that rise, or that are mostly distinct and stand beside measurements."""
    values = column[~np.isnan(column)]
    if 2 * len(values) < len(column):
        return True
    if not _is_whole(values):
        return False
    if (np.diff(values) > 0).all():
        return True
    distinct = len(np.unique(values[:_ROWS_JUDGED])) / len(values[:_ROWS_JUDGED])
    is_unlike = not _is_whole(beside) or np.nanmin(beside) > 10 * values.max()
    return bool(distinct > 0.5 and is_unlike)


def _asked(table: Table, names: tuple[str, ...], source: Source) -> list[int]:
    """Columns by heading or by number; or, if that fails, all by a spreadsheet's letters."""
    columns = [_named_or_numbered(table, name) for name in names]
    if None in columns:
        by_letters = [_lettered(table, name) for name in names]
        if None not in by_letters:
            columns = by_letters
    for name, column in zip(names, columns, strict=True):
        if column is None:
            raise source.error(f'has no column "{quotable(name)}". It has {_described(table)}.')
    return [column for column in columns if column is not None]


def _named_or_numbered(table: Table, name: str) -> int | None:
    width = table.values.shape[1]
    if name.isdecimal():
        return int(name) - 1 if name in map(str, range(1, width + 1)) else None
    headings = [table.name(k).lower() for k in range(width)]
    without_units = [heading.split("(")[0].strip() for heading in headings]
    for known in (headings, without_units):
        if name.lower() in known:
            return known.index(name.lower())
    return None


def _lettered(table: Table, name: str) -> int | None:
    """A is the first column, and AA the 27th."""
    if not re.fullmatch("[A-Za-z]{1,2}", name):
        return None
    number = 0
    for letter in name.upper():
        number = 26 * number + ascii_uppercase.index(letter) + 1
    return number - 1 if number <= table.values.shape[1] else None


def _described(table: Table) -> str:
    width = table.values.shape[1]
    if not table.names:
        return f"{width} columns without headings, {len(table.numeric_columns())} of them with numbers"
    return f"the columns {listing([table.name(k) or k + 1 for k in range(width)])}"
