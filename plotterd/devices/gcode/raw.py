"""Someone else's G-code, made safe to stream: comments out, lines checked, and bounds known beforehand."""

import codecs
import re
from array import array
from collections.abc import Iterator

import numpy as np

from plotterd.devices.bed import Bed
from plotterd.devices.gcode import commands
from plotterd.devices.gcode.commands import Role, quoted
from plotterd.devices.gcode.program import Program, line_cuts
from plotterd.devices.gcode.settings import Settings
from plotterd.devices.gcode.toolpath import Toolpath
from plotterd.devices.plan import check_bounds
from plotterd.devices.profile import Profile
from plotterd.errors import InputError, Report
from plotterd.paths import Paths, Point

LIMIT_BYTES = 100_000_000
GRBL_LINE_CHARACTERS = 79  # without spaces
MARLIN_LINE_CHARACTERS = 80  # 95, less a line number and a checksum
LONG_DWELL_S = 30.0

_WRITE_EEPROM = {10, 28.1, 30.1}  # G codes
_LINE = re.compile(rb"[^\r\n]+")
_COMMENT = re.compile(rb"\([^)]*\)?|;.*", re.DOTALL)
_FRAMING = re.compile(rb"^\s*[Nn]\d+|\*\d+\s*$")
_UNSAFE = re.compile(rb"[^\t -~]|[?!~@]")  # GRBL acts on these wherever they stand
_WORD = re.compile(r"([A-Z])([-+]?(?:\d+(?:\.\d*)?|\.\d+))?")
_WORDS = re.compile(f"(?:{_WORD.pattern})+")
_SYSTEM = re.compile(r"\$(H[XYZ]?|X|\d+=[\d.]+)")
_STOP = re.compile(r"(N\d+)?M0+( .*)?", re.IGNORECASE)  # in Marlin, a message may follow
_MESSAGE = re.compile(r"M(0|1|117|118)(?!\d)")  # in Marlin, free text may follow these


def raw_programs(
    data: bytes, profile: Profile[Settings], bed: Bed, start: Point, report: Report
) -> list[Program]:
    """The file, cut at each M0: many boards have no button with which to go on from one.

    Raises `InputError`, before anything is sent, for a line that cannot go or a move out of bounds.
    """
    if len(data) > LIMIT_BYTES:
        raise InputError(f"The file has more than {LIMIT_BYTES // 10**6} MB of G-code. Split it.")
    settings = profile.settings
    path = Toolpath((*start, settings.z_up_mm), settings)
    wait = commands.sync(settings)
    parts = [_Part(path)]
    done = 0  # bytes of the file
    works_pen = False
    pen_words = "Z" if settings.pen == "z" else re.split(r"(?<=\d)\D", settings.pen_down[0])[0].upper()
    for line, begin, end in _lines(data, settings.firmware == "marlin"):
        if _STOP.fullmatch(line):
            parts[-1].add(wait.words, wait.role, wait.wait_s, done)
            parts.append(_Part(path))
            continue
        try:
            role, wait_s = _follow(line, path, settings, report)
        except ValueError as problem:
            raise InputError(
                f"Line {_line_number(data, begin)} of the file, {quoted(line)}, {problem}"
            ) from None
        if role is Role.ALONE:
            parts[-1].add(wait.words, wait.role, wait.wait_s, done)
        done = end
        parts[-1].add(line, role, wait_s, done)
        works_pen = works_pen or pen_words in line.upper().replace("M0", "M")
    if not done:
        raise InputError("The file has no G-code in it.")
    parts[-1].add(wait.words, wait.role, wait.wait_s, len(data))
    _check_reach(path, profile, bed, report)
    if not works_pen:
        report.warn(f"The file has no {pen_words}, which lowers this machine's pen. Is it for another?")
    return [part.program() for part in parts]


class _Part:
    """Lines as they are gathered, each with the place to which it takes `path`."""

    def __init__(self, path: Toolpath) -> None:
        self._path = path
        self._start = path.place
        self._text = bytearray()
        self._rows = array("d")  # seven numbers a line, as `add` lists them

    def add(self, line: str, role: Role, wait_s: float, done: int) -> None:
        self._text.extend(line.encode() + b"\n")
        self._rows.extend((role, wait_s, done, self._path.feed_mm_s, *self._path.place))

    def program(self) -> Program:
        roles, waits_s, marks, speeds_mm_s, *place = np.array(self._rows).reshape(-1, 7).T.copy()
        return Program(
            bytes(self._text),
            line_cuts(bytes(self._text)),
            np.vstack([self._start, np.column_stack(place)]),
            roles.astype(np.int64),
            speeds_mm_s,
            waits_s,
            np.append(0, marks).astype(np.int64),
            np.empty(0, dtype=np.int64),
            raw=True,
        )


def _lines(data: bytes, marlin: bool) -> Iterator[tuple[str, int, int]]:
    """Each line that does something, with where it begins and ends. GRBL's come as its parser keeps them."""
    for match in _LINE.finditer(data, len(codecs.BOM_UTF8) if data.startswith(codecs.BOM_UTF8) else 0):
        code = _COMMENT.sub(b"", match[0]).strip(b" \t\x1a")
        code = _FRAMING.sub(b"", code).strip() if marlin else code.translate(None, b" \t/").upper()
        if code and code != b"%":
            yield code.decode("latin-1"), match.start(), match.end()


def _follow(line: str, path: Toolpath, settings: Settings, report: Report) -> tuple[Role, float]:
    """Check a line and move `path` by it. Returns its role and its dwell."""
    code = line.upper().replace(" ", "").replace("\t", "")
    _check_characters(line, settings)
    is_marlin = settings.firmware == "marlin"
    if is_marlin and _MESSAGE.match(line.upper()):
        return Role.OTHER, 0.0
    if not is_marlin and _SYSTEM.fullmatch(code):
        if code.startswith("$H"):
            path.lose_track("homes the machine")
        return Role.ALONE, 0.0
    if not _WORDS.fullmatch(code):
        raise ValueError("is not G-code that can be streamed. Remove it, or put it in a comment.")
    pairs = [(letter, float(value or 0)) for letter, value in _WORD.findall(code)]
    words = dict(pairs)
    if is_marlin and words.get("M") == 110:
        raise ValueError("would change the line numbers, which the driver keeps. Remove it.")
    if not is_marlin and words.get("M") == 0:
        report.note("An M0 shares its line, so the machine waits there for its own start button.")
    codes = {value for letter, value in pairs if letter == "G"}
    moved = path.follow(codes, words)
    if "Z" in words and settings.pen == "z":
        _check_depth(path.place[2], settings)
    if codes & _WRITE_EEPROM and not is_marlin:
        return Role.ALONE, 0.0
    if 4 in codes and not moved:
        return Role.SYNC, _dwell_s(words, settings)
    return Role.MOVE if moved else Role.OTHER, 0.0


def _check_characters(line: str, settings: Settings) -> None:
    marlin = settings.firmware == "marlin"
    unsafe = re.search(rb"[^\t -~]|\*" if marlin else _UNSAFE, line.encode("latin-1"))
    if unsafe:
        raise ValueError(f"has the byte 0x{unsafe[0].hex()}, which the board would act on. Remove it.")
    longest = MARLIN_LINE_CHARACTERS if marlin else GRBL_LINE_CHARACTERS
    if len(line) > longest:
        raise ValueError(f"is longer than the {longest} characters that a board takes. Write fewer decimals.")


def _check_depth(z_mm: float, settings: Settings) -> None:
    """A holder is taken to give by half the pen's stroke. A milling file would go through the table."""
    if (z_mm - settings.z_down_mm) / (settings.z_down_mm - settings.z_up_mm) > 0.5:
        raise ValueError(
            f"would press the pen far past the profile's `z_down_mm` of {settings.z_down_mm:g}. "
            "Change one or the other."
        )


def _dwell_s(words: dict[str, float], settings: Settings) -> float:
    if settings.firmware == "marlin":
        return max(words.get("S") or words.get("P", 0.0) / 1000, 0.0)
    seconds = commands.dwell_s(settings, max(words.get("P", 0.0), 0.0))
    if seconds > LONG_DWELL_S:
        raise ValueError(f"would wait {seconds:g} s: GRBL counts seconds, not milliseconds. Shorten it.")
    return seconds


def _check_reach(path: Toolpath, profile: Profile[Settings], bed: Bed, report: Report) -> None:
    if path.box:
        check_bounds(Paths.from_lines([path.box.corners]), profile, bed)
    if path.lost_by:
        report.warn(f"The file {path.lost_by}, so its bounds could be checked only up to there.")


def _line_number(data: bytes, offset: int) -> int:
    return len((data[:offset] + b".").splitlines())
