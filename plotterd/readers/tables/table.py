"""A table of numbers, however it was saved, for callers that give the columns their own meaning."""

from pathlib import Path

from plotterd.paths import Floats
from plotterd.readers.source import Source
from plotterd.readers.tables import delimited, xlsx
from plotterd.readers.tables.rows import Table
from plotterd.readers.text import is_text


def read_table(source: Source) -> Table:
    if xlsx.claims(source):
        return xlsx.read(source)
    if not is_text(source):
        raise source.error("is not a table. Save it as CSV or .xlsx.")
    return delimited.read(source)


def read_numbers(path: Path) -> Floats:
    """The rows of a table, without its headings and its columns of text. A gap is an error."""
    source = Source.open(path, untrusted=True)
    table = read_table(source)
    columns = table.numeric_columns()
    if not columns:
        raise source.error("has no column of numbers.")
    return table.complete(columns, source)
