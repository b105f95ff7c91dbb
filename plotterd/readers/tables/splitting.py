"""From a line of a text table to its cells."""

import csv
import re

SPACES = " "  # as a separator, any run of blanks
COMMENT = re.compile(r"\s*(?:#(?!N/A|NV|[A-Z]+(?:/0)?[!?])|//|[%!>])")  # but not a spreadsheet's error value
COMMENT_MARKS = "#/%!> \t"

_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')


def split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        if line.isascii() and '"' not in line:
            return line.split()
        return [quoted or bare for quoted, bare in _WORD.findall(line.strip())]
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def split_literally(line: str, separator: str) -> list[str]:
    """As `split`, but a quotation mark that opens no properly quoted cell, such as a ditto mark, is text."""
    if separator == SPACES:
        line = " ".join(line.split())
    gap = re.escape(separator)
    cell = rf' *"(?! *{gap})((?:[^"]|"")*)" *{gap}|([^{gap}]*){gap}'
    return [quoted.replace('""', '"') or bare for quoted, bare in re.findall(cell, line + separator)]
