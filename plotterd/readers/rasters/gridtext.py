"""The run of numbers that follows the header of an ASCII grid."""

import numpy as np

from plotterd.paths import Floats
from plotterd.readers.numerals import value_of
from plotterd.readers.rasters.band import check_shape
from plotterd.readers.source import Source, quotable

_RUN_CHARACTERS = 1_000_000


def grid_shape(rows: float, columns: float, source: Source) -> tuple[int, int]:
    if not (rows.is_integer() and columns.is_integer()):
        raise source.error("the counts of rows and columns in its header must be whole numbers.")
    check_shape((int(rows), int(columns)), source)
    return int(rows), int(columns)


def header_number(word: str, source: Source) -> float:
    value = value_of(word.replace(",", "."), ".")
    if value is None:
        raise source.error(f'"{quotable(word)}" in its header is not a number. Correct it.')
    return value


def grid_values(text: str, start: int, shape: tuple[int, int], source: Source) -> Floats:
    """The numbers from `text[start]` on, however they are broken into lines."""
    parts = [np.empty(0)]
    while start < len(text):
        line_end = text.find("\n", start + _RUN_CHARACTERS)
        stop = len(text) if line_end < 0 else line_end + 1
        try:
            parts.append(np.array(text[start:stop].replace(",", ".").split(), dtype=np.float64))
        except ValueError:
            parts.append(_word_by_word(text[start:stop], text.count("\n", 0, start) + 1, source))
        start = stop
    values = np.concatenate(parts)
    if len(values) != shape[0] * shape[1]:
        raise source.error(
            f"has {len(values):,} values where its header promises {shape[1]:,} x {shape[0]:,}. It may be "
            "cut short: save or fetch it again."
        )
    return values.reshape(shape)


def _word_by_word(text: str, first_line: int, source: Source) -> Floats:
    """The slow way, which knows more spellings and names the line of a word that is no number."""
    values = []
    for number, line in enumerate(text.split("\n"), first_line):
        for word in line.split():
            value = value_of(word.rstrip(",").replace(",", "."), ".")
            if value is None:
                raise source.error(f'"{quotable(word)}" is not a number. Correct it.', number)
            values.append(value)
    return np.array(values, dtype=np.float64)
