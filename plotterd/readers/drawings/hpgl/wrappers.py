"""What stands round a plot in its file: handshake escapes, and a printer driver's PJL and PCL."""

import re
from dataclasses import dataclass

from plotterd.readers.text import marked_encoding

_DEVICE_CONTROL = re.compile(rb"\x1b\.(?:[@HIMNPQST][\d; ]*:?|.)", re.DOTALL)
_ENTER = re.compile(rb"\x1b%([-+]?\d*)B")
_LEAVE = re.compile(rb"\x1b%[-+]?\d*A")
_RESET = re.compile(rb"\x1bE|\x1b%[-+]?\d*X")
_PCL_COMMAND = re.compile(rb"\x1b[!-\-/][`-~]?(?:[-+\d.]*+[`-~])*+([-+\d.]*+)[@-^]|\x1b[0-~]")
_PJL_LINE = re.compile(rb"@PJL[^\n\x1b]*")
_PJL_LANGUAGE = re.compile(rb"(?i)LANGUAGE\s*=\s*HP-?GL(/?2)?")
_PRINTING = re.compile(rb"[!-~\xa1-\xfe]")
_FORM_FEED = b"\x0c"
_NEW_PAGE = b";PG;"
_LONGEST_COUNT = 10  # digits


@dataclass
class Unwrapped:
    """The instructions alone, with PG where the wrapper ends a page; and what the wrapper told."""

    content: bytes = b""
    is_hpgl2: bool = False
    is_on_pcl_page: bool = False  # where PCL and not BP begins a new page
    has_pcl_text: bool = False
    has_raster: bool = False


def unwrap(content: bytes) -> Unwrapped:
    content = _single_bytes(content)
    entry = _ENTER.search(content)
    language = _PJL_LANGUAGE.search(content, 0, entry.start() if entry else len(content))
    is_printer_job = content.lstrip().startswith((b"\x1b", b"@PJL")) and not content.startswith(b"\x1b.")
    begins_in_pcl = is_printer_job and entry is not None and language is None
    found = Unwrapped(
        is_hpgl2=bool(entry or (is_printer_job and language and language[1])),
        is_on_pcl_page=entry is not None and not entry[1].startswith(b"-"),
    )
    kept = []
    is_pcl = begins_in_pcl
    position = 0
    while True:
        command = _PCL_COMMAND.search(content, position)
        between = content[position : command.start() if command else None]
        between = _PJL_LINE.sub(b"", _DEVICE_CONTROL.sub(b"", between))
        if not is_pcl:
            kept.append(between)
        else:
            found.has_pcl_text |= _PRINTING.search(between) is not None
            if _FORM_FEED in between:
                kept.append(_NEW_PAGE)
        if command is None:
            break
        position = command.end() + _data_length(command)
        found.has_raster |= command[0].startswith(b"\x1b*b") and position > command.end()
        if _RESET.fullmatch(command[0]):
            is_pcl = begins_in_pcl
            kept.append(_NEW_PAGE)
        elif _LEAVE.fullmatch(command[0]):
            is_pcl = True
        elif _ENTER.fullmatch(command[0]):
            is_pcl = False
    found.content = b";".join(filter(None, kept))
    return found


def _single_bytes(content: bytes) -> bytes:
    """Even if an editor saved the file as UTF-16."""
    encoding = marked_encoding(content)
    if encoding is None or encoding == "utf-8":
        return content.removeprefix(b"\xef\xbb\xbf")
    return content.decode(encoding, "replace").encode("latin-1", "replace")


def _data_length(command: re.Match[bytes]) -> int:
    """The bytes that follow a row of an image, a font or a pattern."""
    has_data = command[0].endswith(b"W") or (command[0].startswith(b"\x1b*b") and command[0].endswith(b"V"))
    count = command[1] or b""
    return int(count[:_LONGEST_COUNT]) if has_data and count.isdigit() else 0
