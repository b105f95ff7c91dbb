"""What is an archive, and what a file's name says of its part in a set of files."""

import re
from collections.abc import Iterable
from pathlib import PurePath

from plotterd.readers.source import Source

GZIP_MARK = b"\x1f\x8b\x08"
ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")  # the second begins an empty one

_TAR_MARK = slice(257, 262)
_DOCUMENT_PARTS = (
    "[Content_Types].xml",
    "mimetype",
    "xl/workbook.xml",
)  # of spreadsheets, which are zip files
_SIDECAR = re.compile(
    r"\.(prj|qpj|dbf|shx|cpg|sbn|sbx|qix|qml|qmd|lyr|lax|hdr|stx|clr|sgrd|mgrd|ovr|rrd|aux|msk|wld|blw"
    r"|(tf|pg|jg|gf|bp|wp|tif|tiff|png|jpg|jpeg|webp)w|\w{3,4}\.xml(?<!\.land\.xml))$",
    re.IGNORECASE,
)


def is_archive(source: Source) -> bool:
    """Workbooks and .npz files are zip files too, and are not."""
    if not source.head.startswith(ZIP_MARKS):
        return source.head.startswith(GZIP_MARK) or source.head[_TAR_MARK] == b"ustar"
    if source.suffix in (".xlsx", ".xlsm", ".npz"):
        return False
    with source.parsing("a zip archive"), source.open_zip() as archive:
        names = archive.namelist()
    is_npz = bool(names) and all(name.endswith(".npy") for name in names)
    return not (is_npz or any(part in names for part in _DOCUMENT_PARTS))


def is_sidecar(path: PurePath, others: Iterable[PurePath]) -> bool:
    """Whether it is of a kind that only describes another file, and that file is among the others."""
    if not _SIDECAR.search(path.name):
        return False
    stem = path.name.partition(".")[0].casefold()
    return any(
        other.name.partition(".")[0].casefold() == stem and not _SIDECAR.search(other.name)
        for other in others
    )
