"""An SVG file's bytes as UTF-8, however they were packed and encoded."""

import codecs
import gzip
import io
import re
import zlib
from dataclasses import replace

from plotterd.readers.drawings.svg.limits import MAX_BYTES
from plotterd.readers.source import HEAD_BYTES, Source
from plotterd.readers.text import head_text, marked_encoding

_GZIP_MARK = b"\x1f\x8b"
_PIECE_BYTES = 1 << 20
_PADDING = b"\0\x1a \t\r\n"


def claims(source: Source) -> bool:
    """Whether a file is SVG, by its first bytes."""
    head = _unpacked_head(source)
    is_named_so = source.suffix in (".svg", ".svgz")
    return head.startswith("<") and (is_named_so or bool(re.search(r"<(\w+:)?svg[\s>]", head)))


def _unpacked_head(source: Source) -> str:
    """The start of the file as text, from inside its gzip wrapper if it has one."""
    if not source.head.startswith(_GZIP_MARK):
        return head_text(source)
    try:
        head = zlib.decompressobj(zlib.MAX_WBITS | 16).decompress(source.head, HEAD_BYTES)
    except zlib.error:
        return ""
    return head_text(replace(source, head=head))


def utf8_xml(source: Source) -> bytes:
    content = source.read_bytes(MAX_BYTES)
    if content.startswith(_GZIP_MARK):
        content = _unzipped(content, source)
    content = content.removeprefix(codecs.BOM_UTF8)
    encoding = marked_encoding(content) or _declared_encoding(content)
    if encoding:
        content = _recoded(content, encoding, source)
    elif not _is_utf8(content):
        source.report.note(f"{source.name} is not UTF-8; it was read as Windows-1252.")
        content = content.decode("cp1252", "replace").encode()
    return content.removeprefix(codecs.BOM_UTF8).strip(_PADDING)


def _unzipped(packed: bytes, source: Source) -> bytes:
    """It is measured first, so that a file past the limit takes no memory."""
    with source.parsing("a compressed SVG"), gzip.GzipFile(fileobj=io.BytesIO(packed)) as file:
        while file.read(_PIECE_BYTES):
            if file.tell() > MAX_BYTES:
                raise source.error(f"unpacks to more than the limit of {MAX_BYTES / 1e6:,.0f} MB.")
        file.seek(0)
        return file.read()


def _declared_encoding(content: bytes) -> str | None:
    """Editors that save a file as UTF-8 leave its declaration as it was, so valid UTF-8 overrules it."""
    declared = re.match(rb"""\s*<\?xml[^>]{0,200}?encoding\s*=\s*["']([\w.-]+)""", content)
    if not declared or declared[1].lower().startswith(b"utf") or _is_utf8(content):
        return None
    return declared[1].decode()


def _recoded(content: bytes, encoding: str, source: Source) -> bytes:
    try:
        return content.decode(encoding).encode()
    except LookupError:
        raise source.error(f'"{encoding}" is not a known encoding. Save it as UTF-8.') from None
    except ValueError:
        raise source.error(f"is not valid {encoding} text. Save it as UTF-8.") from None


def _is_utf8(content: bytes) -> bool:
    if content.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(content), _PIECE_BYTES):
            decoder.decode(content[start : start + _PIECE_BYTES])
    except UnicodeDecodeError:
        return False
    return True
