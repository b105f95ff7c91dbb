"""HP-GL's bytes, as instructions and their numbers."""

import re
from collections.abc import Iterator
from functools import lru_cache

ETX = b"\x03"

# These stand where a mnemonic would.
UNREADABLE = "?"  # text that is no instruction
UNENDED_LABEL = "LB?"  # comes before a label that lacks its terminator, with the same text

_INSTRUCTION = re.compile(rb"([A-Za-z][ ,]*+[A-Za-z])([^A-Za-z;\"]*+)|[A-Za-z\d][^A-Za-z;]*+")
_QUOTED = re.compile(rb'(?:"[^"]*+"[^A-Za-z;"]*+)*+')
_NUMBER = re.compile(rb"[-+]?(?:\d+\.?\d*|\.\d+)")
_MOVE = re.compile(rb"(?i)P[UDAR] ?-?[\d.]++[, ]-?\d")
_AFTER_UNENDED_LABEL = re.compile(rb";|[\r\n]++(?=[A-Z]{2}[-\d;, \r\n]|LB|\Z)|P[UDAR] ?-?[\d.]++[, ]-?\d|\Z")
_TERMINATOR_MODE = re.compile(rb",[01]")
_ENCODED_64 = re.compile(rb"[:<=>]|[?-~]*+[\xbf-\xfe]?")
_ENCODED_32 = re.compile(rb"[:<=>]|[?-^]*+[_-~]?")
_NOT_ENCODED = bytes(set(range(256)) - {*b"7:<=>", *range(63, 127), *range(191, 255)})
_FLAGS_7_BIT = bytes.maketrans(b"\xb7\xba\xbc\xbd\xbe", b"7:<=>")
_LONGEST_ENCODED = 8  # digits; more is past any plotter's range


class BadNumbersError(Exception):
    """An instruction's numbers are too few, too many or out of range."""


def instructions(content: bytes) -> Iterator[tuple[str, bytes]]:
    """Each mnemonic, with its parameters or its text. An instruction ends at ";" or at the next letter."""
    position = 0
    labels = _Labels(content)
    while match := _INSTRUCTION.search(content, position):
        mnemonic = _mnemonic(match[1])
        argument = match[2] or b""
        position = match.end()
        if mnemonic in ("LB", "BL", "WD"):
            is_ended = labels.is_ended(match.end(1))
            argument, position = labels.text(match.end(1)) if is_ended else labels.guess(match.end(1))
            if not is_ended:
                yield UNENDED_LABEL, argument
        elif mnemonic == "PE":
            position = _next_semicolon(content, position)
            argument = content[match.end(1) : position]
        elif mnemonic == "SM":
            position = match.end(1) + 1
            argument = content[match.end(1) : position]
        elif mnemonic == "DT":
            position = labels.define_terminator(match.end(1))
            argument = b""
        elif mnemonic in ("IN", "DF", "BP"):
            labels.set_terminator(ETX)
        if mnemonic in ("BP", "CO", "MG"):
            position = _after_quotes(content, position, mnemonic)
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


class _Labels:
    """Finds where labels end. Each method takes the place where a label's text starts."""

    def __init__(self, content: bytes) -> None:
        self._content = content
        self._terminator = ETX
        self._prints_terminator = True
        self._ends: dict[bytes, tuple[int, int]] = {}  # as `_next_end` gives them, by terminator

    def set_terminator(self, terminator: bytes, *, prints: bool = True) -> None:
        self._terminator = terminator
        self._prints_terminator = prints

    def define_terminator(self, start: int) -> int:
        """DT. Returns where the next instruction may begin."""
        character = self._content[start : start + 1]
        mode = _TERMINATOR_MODE.match(self._content, start + 1)
        terminator = ETX if character in (b";", b"") else character
        self.set_terminator(terminator, prints=mode is None or mode[0] == b",0")
        return mode.end() if mode else start + 1

    def is_ended(self, start: int) -> bool:
        """Not if no terminator follows, or if the next is plainly that of a later label."""
        end, owner = self._next_end(start)
        return end < len(self._content) and start >= owner

    def text(self, start: int) -> tuple[bytes, int]:
        """An ended label's text, and where the next instruction may begin."""
        end, _ = self._next_end(start)
        return self._content[start : end + 1 if self._prints_terminator else end], end + 1

    def guess(self, start: int) -> tuple[bytes, int]:
        """Likewise for one without a terminator: it stops where instructions seem to go on."""
        after = _AFTER_UNENDED_LABEL.search(self._content, start)
        end = after.start() if after else len(self._content)
        return self._content[start:end], end

    def _next_end(self, start: int) -> tuple[int, int]:
        """The next terminator's place, or else the file's end; and where the text starts that it ends."""
        known = self._ends.get(self._terminator)
        if known is None or known[0] < start:
            end = self._content.find(self._terminator, start)
            end = len(self._content) if end < 0 else end
            later_label = self._content.rfind(b"LB", start, end)
            has_moved_on = later_label > start and _MOVE.search(self._content, start, later_label)
            known = self._ends[self._terminator] = end, later_label if has_moved_on else start
        return known


def _next_semicolon(content: bytes, start: int) -> int:
    found = content.find(b";", start)
    return len(content) if found < 0 else found


def _after_quotes(content: bytes, start: int, mnemonic: str) -> int:
    """Without its quotes, a comment runs to the semicolon."""
    quoted = _QUOTED.match(content, start)
    if quoted and quoted[0]:
        return quoted.end()
    return _next_semicolon(content, start) if mnemonic == "CO" else start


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
