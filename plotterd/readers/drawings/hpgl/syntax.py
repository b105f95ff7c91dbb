"""HP-GL's bytes, as instructions and their numbers."""

import re
from collections.abc import Iterator
from functools import lru_cache

ETX = b"\x03"
UNREADABLE = "?"  # stands for the mnemonic where there is none

_DEVICE_CONTROL = re.compile(rb"\x1b\.(?:[@HIMNPQST][\d; ]*:?|.)", re.DOTALL)
_ENTER = re.compile(rb"\x1b%[-+]?\d*B")
_PCL_SECTION = re.compile(rb"\x1b%[-+]?\d*A.*?(?=\x1b%[-+]?\d*[BX]|\Z)", re.DOTALL)
_PCL_COMMAND = re.compile(rb"\x1b[!-/][`-~]?(?:[-+\d.]*+[`-~])*+[-+\d.]*+[@-^]|\x1b[0-~]")
_PJL_LINE = re.compile(rb"@PJL[^\n\x1b]*")
_INSTRUCTION = re.compile(rb"([A-Za-z][ ,]*+[A-Za-z])([^A-Za-z;\"]*+)|[A-Za-z\d][^A-Za-z;]*+")
_QUOTED = re.compile(rb'(?:"[^"]*+"[^A-Za-z;"]*+)*+')
_NUMBER = re.compile(rb"[-+]?(?:\d+\.?\d*|\.\d+)")
_ENCODED_64 = re.compile(rb"[:<=>]|[?-~]*+[\xbf-\xfe]?")
_ENCODED_32 = re.compile(rb"[:<=>]|[?-^]*+[_-~]?")
_NOT_ENCODED = bytes(set(range(256)) - {*b"7:<=>", *range(63, 127), *range(191, 255)})
_FLAGS_7_BIT = bytes.maketrans(b"\xb7\xba\xbc\xbd\xbe", b"7:<=>")
_LONGEST_ENCODED = 8  # digits; more is past any plotter's range


def unwrapped(content: bytes) -> bytes:
    """Without handshake escapes, and without the PJL and PCL that a printer driver puts around a plot."""
    content = _DEVICE_CONTROL.sub(b"", content.removeprefix(b"\xef\xbb\xbf"))
    if content.lstrip().startswith((b"\x1b", b"@PJL")):
        entry = _ENTER.search(content)
        if entry and not re.search(rb"(?i)LANGUAGE\s*=\s*HP-?GL", content[: entry.start()]):
            content = content[entry.start() :]
    return _PJL_LINE.sub(b";", _PCL_COMMAND.sub(b";", _PCL_SECTION.sub(b";", content)))


def instructions(content: bytes) -> Iterator[tuple[str, bytes]]:
    """Each mnemonic, with its parameters or its text. An instruction ends at ";" or at the next letter."""
    position, terminator, prints_terminator = 0, ETX, True
    while match := _INSTRUCTION.search(content, position):
        mnemonic, argument, position = _mnemonic(match[1]), match[2] or b"", match.end()
        if mnemonic in ("LB", "BL", "WD", "PE"):
            start = match.end(1)
            end = content.find(b";" if mnemonic == "PE" else terminator, start)
            position = len(content) if end < 0 else end + 1
            argument = content[start : position - (end >= 0 and (mnemonic == "PE" or not prints_terminator))]
        elif mnemonic in ("DT", "SM"):
            argument, position = content[match.end(1) : match.end(1) + 1], match.end(1) + 1
            if mnemonic == "DT":
                terminator = ETX if argument in (b";", b"") else argument
                prints_terminator = content[position : position + 2] != b",1"
                position += 2 * (content[position : position + 2] in (b",0", b",1"))
        elif mnemonic in ("IN", "DF"):
            terminator, prints_terminator = ETX, True
        elif mnemonic in ("BP", "CO", "MG") and (quoted := _QUOTED.match(content, position)):
            position = quoted.end()
            if mnemonic == "CO" and not quoted[0]:  # without its quotes, a comment runs to the semicolon
                position = content.find(b";", position) + 1 or len(content)
        yield mnemonic, argument


def numbers(argument: bytes) -> list[float]:
    """Numbers are parted by commas, by blanks, or by nothing but a sign."""
    try:
        return list(map(float, argument.split(b","))) if argument else []
    except ValueError:
        return list(map(float, _NUMBER.findall(argument)))


def decoded(body: bytes) -> Iterator[str | int]:
    """The flags and numbers of a PE instruction, which is in base 64 until its flag "7"."""
    wide, _, narrow = body.translate(_FLAGS_7_BIT).translate(None, _NOT_ENCODED).partition(b"7")
    yield from (_token(token, 64) for token in _ENCODED_64.findall(wide) if token)
    yield from (_token(token, 32) for token in _ENCODED_32.findall(narrow) if token)


@lru_cache(maxsize=1024)
def _mnemonic(letters: bytes | None) -> str:
    return (letters[:1] + letters[-1:]).upper().decode() if letters else UNREADABLE


@lru_cache(maxsize=65_536)
def _token(token: bytes, base: int) -> str | int:
    """Digits come least first, each offset by 63 and the last by more; the lowest bit is the sign."""
    if token in b":<=>":
        return token.decode()
    number = sum((byte - 63) % base * base**k for k, byte in enumerate(token[:_LONGEST_ENCODED]))
    return -(number >> 1) if number & 1 else number >> 1
