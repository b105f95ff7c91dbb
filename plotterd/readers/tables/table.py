"""A table of numbers, however it was saved, for callers that give the columns their own meaning."""

from pathlib import Path

from plotterd.paths import Floats
from plotterd.readers.source import Source
from plotterd.readers.tables import delimited, xlsx
from plotterd.readers.tables.positions import with_positions
from plotterd.readers.tables.rows import Table
from plotterd.readers.text import is_text


def read_table(source: Source) -> Table:
    """A workbook or a text table, with any angles in it as signed degrees."""
    if xlsx.claims(source):
        return with_positions(xlsx.read(source), source)
    if not is_text(source):
        raise source.error("is not a table. Save it as CSV or .xlsx.")
    return with_positions(delimited.read(source), source)


def read_numbers(path: Path) -> Floats:
    """The rows of a table, without its headings and its columns of text. A gap is an error."""
    source = Source.open(path, untrusted=True)
    table = read_table(source)
    columns = table.numeric_columns()
    if not columns:
        raise source.error("has no column of numbers.")
    return table.complete(columns, source)
