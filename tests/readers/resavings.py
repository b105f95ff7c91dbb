"""The ways in which people and spreadsheets save one table. Each takes rows of text and gives bytes."""

import io
import re

import openpyxl


def joined(rows, separator=",", end="\n"):
    return "".join(separator.join(row) + end for row in rows)


def each_number(rows, change):
    return [[change(cell) if re.fullmatch(r"-?[\d.]+", cell) else cell for cell in row] for row in rows]


def with_commas(rows):
    return each_number(rows, lambda cell: cell.replace(".", ","))


def quoted(rows):
    return [[f'"{cell}"' for cell in row] for row in rows]


def workbook(rows, margin=0):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Data")
    for row in [[]] * margin + each_number(rows, float):
        sheet.append([None] * margin + row)
    book.save(content)
    return content.getvalue()


_SWAP_MARKS = str.maketrans(",.", ".,")
_AS_TEXT = {
    "clean": joined,
    "CR LF": lambda rows: joined(rows, end="\r\n"),
    "CR": lambda rows: joined(rows, end="\r"),
    "no last newline": lambda rows: joined(rows).rstrip(),
    "tabs": lambda rows: joined(rows, "\t"),
    "semicolons": lambda rows: joined(rows, ";"),
    "bars": lambda rows: joined(rows, " | "),
    "padded": lambda rows: joined(rows, " ,  "),
    "aligned": lambda rows: joined([[cell.rjust(13) for cell in row] for row in rows], ""),
    "decimal commas": lambda rows: joined(with_commas(rows), ";"),
    "decimal commas and spaces": lambda rows: joined(with_commas(rows), " "),
    "quoted decimal commas": lambda rows: joined(quoted(with_commas(rows))),
    "quoted": lambda rows: joined(quoted(rows)),
    "in one column": lambda rows: joined(quoted([[",".join(row)] for row in rows])),
    "thousands": lambda rows: joined(quoted(each_number(rows, lambda cell: f"{float(cell):,}"))),
    "thousands with points": lambda rows: joined(
        each_number(rows, lambda cell: f"{float(cell):,}".translate(_SWAP_MARKS)), ";"
    ),
    "exponents": lambda rows: joined(each_number(rows, lambda cell: f"{float(cell):.12E}")),
    "Fortran": lambda rows: joined(each_number(rows, lambda cell: f"{float(cell):.12E}".replace("E", "D"))),
    "typeset minus": lambda rows: joined(rows).replace("-", "\u2212"),
    "title": lambda rows: "Survey of 12 March 2024, sheet 3\n\n" + joined(rows),
    "separator hint": lambda rows: "sep=;\n" + joined(rows, ";"),
    "comments": lambda rows: "# made 2024\n" + joined(rows[:5]) + "# 1,2,3,4\n" + joined(rows[5:]),
    "footer": lambda rows: joined(rows) + "\nEnd of report\n",
    "blank lines": lambda rows: "\n" + joined(rows, end="\n\n"),
    "empty rows": lambda rows: joined([*rows[:4], [""] * len(rows[0]), *rows[4:], [""] * len(rows[0])]),
    "trailing separators": lambda rows: joined(rows, end=",,\n"),
}
RESAVINGS = {
    **{name: lambda rows, save=save: save(rows).encode() for name, save in _AS_TEXT.items()},
    **{
        encoding: lambda rows, encoding=encoding: joined(rows).encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "xlsx": workbook,
    "xlsx with a margin": lambda rows: workbook(rows, 2),
}
