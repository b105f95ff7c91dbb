"""Bytes to text, in whichever encoding they were saved."""

import codecs
import re

from plotterd.files import read_bytes
from plotterd.readers.source import Source

MAX_TEXT_BYTES = 1_000_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_JUDGED_BYTES = 400
_MOST_CONTROL_SHARE = 0.02
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_INVISIBLE = "\ufeff\u200b\u200e\u200f\x1a"


def marked_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even = content[0:_JUDGED_BYTES:2]
    odd = content[1:_JUDGED_BYTES:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros) and letters.count(0) < 0.05 * len(letters):
            return encoding
    return None


def head_text(source: Source) -> str:
    """The start of a file as text, good enough to tell its format by."""
    return source.head.decode(marked_encoding(source.head) or "utf-8", "replace").lstrip("\ufeff \t\r\n")


def is_text(source: Source) -> bool:
    head = head_text(source).rstrip("\0")
    return len(_CONTROL.findall(head)) <= _MOST_CONTROL_SHARE * len(head)


def read_text(source: Source, limit_bytes: int = MAX_TEXT_BYTES, declared: str | None = None) -> str:
    """The whole file, with every line ended by "\\n". `declared` is an encoding that the file names."""
    content = read_bytes(source.path, limit_bytes)
    encoding = source.options.encoding or marked_encoding(content) or declared
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise source.error(f'"{encoding}" is not a known encoding. Try utf-8, utf-16 or cp1252.') from None
    except ValueError:
        if encoding:
            raise source.error(f"is not valid {encoding} text. Save it as UTF-8.") from None
        # Numbers are the same in every code page, so a wrong guess can only garble a name.
        text = content.decode("cp1252", "replace")
        source.report.note(f"{source.name} is not UTF-8; it was read as Windows-1252 (see --encoding).")
    for ending in ("\r\n", "\r\n", "\r"):  # twice, for the CR CR LF that Windows scripts write
        if "\r" in text:
            text = text.replace(ending, "\n")
    for character in _INVISIBLE:
        text = text.replace(character, "")
    return text.rstrip("\0")
