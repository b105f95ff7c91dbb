"""Excel workbooks: one worksheet, read as the table that it shows."""

from __future__ import annotations

import warnings
import zipfile
from contextlib import suppress
from typing import TYPE_CHECKING
from xml.parsers import expat

from plotterd.readers.numerals import is_number
from plotterd.readers.source import Source, listing, quotable
from plotterd.readers.tables.cells import parse_table
from plotterd.readers.tables.rows import Table

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

MAX_CELLS = 20_000_000

_LOOK_ROWS = 60
_CHUNK_BYTES = 2**20


def claims(source: Source) -> bool:
    return "xl/workbook.xml" in source.zip_members()


def read(source: Source) -> Table:
    from openpyxl import load_workbook

    with (
        source.parsing("a workbook"),
        source.path.open("rb") as file,
        warnings.catch_warnings(action="ignore"),
    ):
        _refuse_entities(source)
        book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # other programs often state them wrongly
        lines = []
        cells = 0
        for row in _chosen_sheet(book.worksheets, source).iter_rows(values_only=True):
            cells += len(row) + 1
            if cells > MAX_CELLS:
                raise source.error(f"has more than the limit of {MAX_CELLS:,} cells. Save it as CSV.")
            lines.append([_shown(value) for value in row])
    width = max(map(len, lines), default=0)
    if width * len(lines) > MAX_CELLS:
        raise source.error(f"spans more than the limit of {MAX_CELLS:,} cells. Save it as CSV.")
    text = "\n".join("\t".join(row + [""] * (width - len(row))) for row in lines)
    return parse_table(text, source, "\t" if width > 1 else None)  # one column may hold pasted lines of text


def _refuse_entities(source: Source) -> None:
    """Look through each part as far as its first element, after which no entity can be declared."""

    def refuse(*_: object) -> None:
        raise source.error("declares XML entities, which are not read. Save it again, or as CSV.")

    def stop(*_: object) -> None:
        raise expat.ExpatError

    with zipfile.ZipFile(source.path) as archive:
        for member in archive.infolist():
            parser = expat.ParserCreate()
            parser.EntityDeclHandler = refuse
            parser.StartElementHandler = stop
            with archive.open(member) as part, suppress(expat.ExpatError):  # pictures are not XML
                while chunk := part.read(_CHUNK_BYTES):
                    parser.Parse(chunk)


def _chosen_sheet(sheets: list[Worksheet], source: Source) -> Worksheet:
    """The one that --worksheet asks for, or else the first that shows rows of numbers."""
    asked = source.options.worksheet
    titles = [sheet.title for sheet in sheets]
    if asked is not None:
        for names in ([title.lower() for title in titles], [str(k + 1) for k in range(len(sheets))]):
            if asked.lower() in names:
                return sheets[names.index(asked.lower())]
        raise source.error(f'has no worksheet "{asked}". Its worksheets are {listing(titles)}.')
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    filled = [sheet for sheet in visible if _has_numbers(sheet)] or sheets[:1]
    if len(filled) > 1:
        source.report.warn(
            f"{source.name} has numbers on the worksheets {listing([sheet.title for sheet in filled])}. "
            "The first was used; choose another with --worksheet."
        )
    elif len(sheets) > 1:
        source.report.note(f'Read the worksheet "{quotable(filled[0].title)}".')
    return filled[0]


def _has_numbers(sheet: Worksheet) -> bool:
    rows = sheet.iter_rows(max_row=_LOOK_ROWS, values_only=True)
    numbers = ([value for value in row if is_number(_shown(value))] for row in rows)
    return sum(1 for row in numbers if len(row) >= 2) >= 2


def _shown(value: object) -> str:
    """A cell as one line of text. Its quotation marks become double primes, which quote nothing."""
    return "" if value is None else " ".join(str(value).replace('"', "\u2033").split())
