"""Whether the sizes that a LAS file states fit inside it.

laspy and lazrs set memory aside by those sizes, and lazrs ends the whole process if it cannot have it. Each
check raises a ValueError that says what is wrong.
"""

from __future__ import annotations

import io
import struct
from typing import TYPE_CHECKING, BinaryIO

if TYPE_CHECKING:
    from laspy import LasHeader

MAX_CHUNK_BYTES = 500_000_000  # of one chunk of a LAZ file, unpacked

_MINOR_VERSION_AT = 25
_RECORDS_AT = 96  # where the points begin, and the count of records before them
_EXTENDED_RECORDS_AT = 235  # from version 1.4: where the records after the points begin, and their count
_RECORD_HEADER_BYTES = 54
_EXTENDED_HEADER_BYTES = 60
_EXTENDED_LENGTH_AT = 20
_MOST_RECORDS = 10_000
_TABLE_AT_END = -1  # a writer that could not seek puts the chunk table's place in the last 8 bytes
_UNCHUNKED = 1  # the oldest of LASzip's compressors
_ITEMS_AT = 32  # in LASzip's record: the count of a point's items, then the kind, size and version of each
_LAYERS = {10: 9, 11: 1, 12: 2, 13: 1}  # by kind: the point itself, colour, colour with infrared, waveform
_EXTRA_BYTES = 14  # the kind that has a layer for each byte
_CUT_SHORT = "it is shorter than its header says"


def check_records(file: BinaryIO) -> None:
    """The variable-length records, before and after the points."""
    size = file.seek(0, io.SEEK_END)
    points_at, count = _unpacked(file, _RECORDS_AT, "<II")
    if points_at > size or count > min(points_at // _RECORD_HEADER_BYTES, _MOST_RECORDS):
        raise ValueError(_CUT_SHORT)
    if _unpacked(file, _MINOR_VERSION_AT, "B")[0] < 4:
        return
    position, count = _unpacked(file, _EXTENDED_RECORDS_AT, "<QI")
    if count > _MOST_RECORDS:
        raise ValueError(_CUT_SHORT)
    for _ in range(count):
        position += _EXTENDED_HEADER_BYTES + _unpacked(file, position + _EXTENDED_LENGTH_AT, "<Q")[0]
        if position > size:
            raise ValueError(_CUT_SHORT)


def check_points(file: BinaryIO, header: LasHeader) -> None:
    size = file.seek(0, io.SEEK_END)
    if header.are_points_compressed and header.point_count:
        _check_chunks(file, header, size)
    elif header.offset_to_point_data + header.point_count * header.point_format.size > size:
        raise ValueError(_CUT_SHORT)


def _check_chunks(file: BinaryIO, header: LasHeader, size: int) -> None:
    import lazrs

    record = header.vlrs.get("LasZipVlr")[0].record_data
    packing = lazrs.LazVlr(record)
    if packing.item_size() != header.point_format.size:
        raise ValueError("its points are packed in another format than its header names")
    if int.from_bytes(record[:2], "little") == _UNCHUNKED:
        return
    (table_at,) = _unpacked(file, header.offset_to_point_data, "<q")
    if table_at == _TABLE_AT_END:
        (table_at,) = _unpacked(file, size - 8, "<q")
    _, count = _unpacked(file, table_at, "<II")
    if count > size // packing.item_size():  # each chunk begins with one point that is not packed
        raise ValueError(_CUT_SHORT)
    file.seek(header.offset_to_point_data)
    chunks = lazrs.read_chunk_table(file, packing)
    if sum(length for _, length in chunks) > size or sum(points for points, _ in chunks) < header.point_count:
        raise ValueError(_CUT_SHORT)
    if max(points for points, _ in chunks) * packing.item_size() > MAX_CHUNK_BYTES:
        raise ValueError(f"a chunk unpacks to more than the limit of {MAX_CHUNK_BYTES / 1e6:,.0f} MB")

    layers = _count_layers(record)
    position = header.offset_to_point_data + 8  # after the chunk table's place
    for _, length in chunks if layers else ():
        sizes_at = position + packing.item_size() + 4  # after the first point, and the count of points
        if length and sum(_unpacked(file, sizes_at, f"<{layers}I")) > length:
            raise ValueError("a chunk is shorter than its layers")
        position += length


def _count_layers(record: bytes) -> int:
    """How many layers each chunk of a LAZ 1.4 file has; 0 for the older kind."""
    (count,) = struct.unpack_from("<H", record, _ITEMS_AT)
    items = [struct.unpack_from("<HHH", record, _ITEMS_AT + 2 + 6 * k) for k in range(count)]
    return sum(size if kind == _EXTRA_BYTES else _LAYERS.get(kind, 0) for kind, size, _ in items)


def _unpacked(file: BinaryIO, position: int, layout: str) -> tuple[int, ...]:
    length = struct.calcsize(layout)
    if not 0 <= position <= file.seek(0, io.SEEK_END) - length:
        raise ValueError(_CUT_SHORT)
    file.seek(position)
    return struct.unpack(layout, file.read(length))
