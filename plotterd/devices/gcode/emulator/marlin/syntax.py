"""A line as Marlin reads it: its number and checksum, its code and its words."""

import re
from functools import reduce
from operator import xor
from typing import NamedTuple

LONGEST_LINE = 95
GREATEST_FLOAT = 3.4e38
_NUMBERED = re.compile(r"N *(-?[0-9]*) *")
_CODE = re.compile(r"([GM]) *([0-9]+)")
_WORD = re.compile(r"([A-Z]) *([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))?")
_CHECKSUM = re.compile(r" *([0-9]+)")


class Command(NamedTuple):
    text: str  # without its number and checksum
    code: str  # such as "G1"; empty if the line has none
    words: dict[str, float]
    letters: str  # of all its words, those without a figure included


def without_comment(line: bytes) -> str:
    """What Marlin keeps of a line. It cuts a long one short without saying so."""
    return line.rstrip(b"\r\n").partition(b";")[0][:LONGEST_LINE].decode("latin-1")


def line_number(line: str) -> int | None:
    """The number that a line bears or, if it is an M110, that it sets."""
    numbered = _NUMBERED.match(line)
    if not numbered:
        return None
    if "M110" in line:
        numbered = _NUMBERED.search(line, len("M110")) or numbered
    return int(numbered[1]) if numbered[1].strip("-") else 0


def framing_complaint(line: str, last_number: int) -> str | None:
    """Why a numbered line is refused, in Marlin's words."""
    if line_number(line) != last_number + 1 and "M110" not in line:
        return "Line Number is not Last Line Number+1"
    body, star, tail = line.rpartition("*")
    if not star:
        return "No Checksum with line number"
    stated = _CHECKSUM.match(tail)
    if (int(stated[1]) if stated else 0) != reduce(xor, body.encode("latin-1")):
        return "checksum mismatch"
    return None


def read_command(line: str) -> Command:
    numbered = _NUMBERED.match(line)
    text = line[numbered.end() if numbered else 0 :].partition("*")[0].rstrip(" ")
    code = _CODE.match(text)
    found = _WORD.findall(text, code.end() if code else 0)
    words = {
        letter: min(max(float(figure), -GREATEST_FLOAT), GREATEST_FLOAT) for letter, figure in found if figure
    }
    letters = "".join(letter for letter, _ in found)
    return Command(text, f"{code[1]}{int(code[2])}" if code else "", words, letters)
