"""Which of a table's columns are east, north and height."""

import numpy as np

from plotterd.paths import Floats
from plotterd.readers.headings import names_degrees, rank_of, role_of
from plotterd.readers.source import Source, listing
from plotterd.readers.tables.rows import Table

_LEAST_SERIAL_ROWS = 12  # fewer rows may count 1, 2, 3 by chance


def chosen_columns(table: Table, source: Source) -> list[int]:
    """The x, y and z columns: as --columns has them, else by their headings, else by their order."""
    if source.options.columns:
        columns = [_asked(table, name, source) for name in source.options.columns]
        if len(set(columns)) < 3:
            raise source.error("--columns must name three different columns.")
        return columns
    measured = measured_columns(table, 3)
    position = named_position(table, source) or [k for k in measured if role_of(table.name(k)) != "z"][:2]
    if len(position) == 2 and (
        role_of(table.name(position[0])) == "y" or role_of(table.name(position[1])) == "x"
    ):
        position.reverse()
    height = _height(table, position, measured, source) if len(position) == 2 else None
    if height is None:
        raise source.error(
            f"needs numbers for x, y and height, and point numbers cannot serve. It has {_described(table)}. "
            "Name the three with --columns, or give --layout matrix."
        )
    return [*position, height]


def named_position(table: Table, source: Source) -> list[int]:
    """The x and y columns, if headings name both: of a map grid if possible, else of the globe."""
    for in_degrees in (False, True):
        pool = [k for k in _filled_columns(table) if names_degrees(table.name(k)) == in_degrees]
        x, y = (_best_named(table, pool, role) for role in "xy")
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
    roles = {k: role_of(table.name(k)) for k in table.numeric_columns()}
    columns = [
        k for k, role in roles.items() if role != "id" and (role or not _counts_rows(table.values[:, k]))
    ]
    while len(columns) > 1 and not roles[columns[0]]:
        first, second = table.values[:, columns[0]], table.values[:, columns[1]]
        is_job_number = np.ptp(first) == 0
        may_number = is_job_number or (columns[0] == min(roles) and _numbers_points(first, second))
        if not (_surely_numbers_points(first, second) or (may_number and len(columns) > needed)):
            break
        del columns[0]
    return columns


def _height(table: Table, position: list[int], measured: list[int], source: Source) -> int | None:
    unnamed = [k for k in measured if k not in position and not role_of(table.name(k))]
    likely = (
        _best_named(table, _filled_columns(table), "z")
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


def _filled_columns(table: Table) -> list[int]:
    return sorted({*table.numeric_columns(), *table.faults})


def _best_named(table: Table, pool: list[int], role: str) -> list[int]:
    ranks = {k: rank_of(table.name(k), role) or 0 for k in pool if role_of(table.name(k)) == role}
    return [k for k, rank in ranks.items() if rank == min(ranks.values())]


def _is_whole(values: Floats) -> bool:
    return bool((np.isnan(values) | (values == np.round(values))).all())


def _counts_rows(values: Floats) -> bool:
    """Whole numbers in any order, each once and with hardly any left out."""
    return _are_serials(values) and bool(np.ptp(values) < 1.1 * len(values))


def _are_serials(values: Floats) -> bool:
    head = values[:10_000]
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
    distinct = len(np.unique(values[:10_000])) / len(values[:10_000])
    is_unlike = not _is_whole(beside) or np.nanmin(beside) > 10 * values.max()
    return bool(distinct > 0.5 and is_unlike)


def _asked(table: Table, name: str, source: Source) -> int:
    width = table.values.shape[1]
    headings = [table.name(k).lower() for k in range(width)]
    for known in (headings, [heading.split("(")[0].strip() for heading in headings]):
        if name.lower() in known and not name.isdecimal():
            return known.index(name.lower())
    if name in map(str, range(1, width + 1)):
        return int(name) - 1
    raise source.error(f'has no column "{name}". It has {_described(table)}.')


def _described(table: Table) -> str:
    width = table.values.shape[1]
    if not table.names:
        return f"{width} columns without headings, {len(table.numeric_columns())} of them with numbers"
    return f"the columns {listing([table.name(k) or k + 1 for k in range(width)])}"
