"""A line as GRBL reads it: what it strips, and the words that remain."""

import re

from plotterd.devices.gcode.emulator.dialects import Refusal

_COMMENT = re.compile(rb"\([^)]*\)?|;.*", re.DOTALL)
_IGNORED = bytes(range(33)) + b"/"
_WORD = re.compile(r"(.)([-+]?[0-9]*\.?[0-9]*)", re.DOTALL)
_GROUPS = {
    "once": "G4 G10 G28 G28.1 G30 G30.1 G53 G92 G92.1",
    "motion": "G0 G1 G2 G3 G80",
    "plane": "G17 G18 G19",
    "distance": "G90 G91",
    "centres": "G91.1",
    "feed": "G93 G94",
    "units": "G20 G21",
    "radius": "G40",
    "length": "G43.1 G49",
    "system": "G54 G55 G56 G57 G58 G59",
    "path": "G61",
    "stop": "M0 M1 M2 M30",
    "spindle": "M3 M4 M5",
    "coolant": "M8 M9",
}
_CODES = {(code[0], float(code[1:])): (group, code) for group in _GROUPS for code in _GROUPS[group].split()}
_CLAIM_AXES = {"G0", "G1", "G2", "G3", "G10", "G28", "G30", "G92", "G43.1", "G49"}
MOST_DIGITS = 8
GREATEST = 3.4e38  # of a float32


def strip(line: bytes) -> str:
    return _COMMENT.sub(b"", line).translate(None, _IGNORED).upper().decode("latin-1")


def read_number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        raise Refusal(2) from None
    if len(text) <= MOST_DIGITS:
        return value
    digits = 0
    kept = [c if not c.isdigit() or (digits := digits + 1) <= MOST_DIGITS else "0" for c in text]
    return min(max(float("".join(kept)), -GREATEST), GREATEST)


def read_words(text: str) -> tuple[dict[str, str], dict[str, float]]:
    """The G and M codes by modal group, and the other words by letter."""
    codes: dict[str, str] = {}
    words: dict[str, float] = {}
    claimed = False
    for letter, number in _WORD.findall(text):
        if not "A" <= letter <= "Z":
            raise Refusal(1)
        value = read_number(number)
        if letter in "GM":
            if (letter, value) not in _CODES:
                known = letter == "M" or (letter, value // 1) in _CODES
                raise Refusal(23 if known and (value % 1 or value > 255) else 20)
            group, code = _CODES[letter, value]
            if code in _CLAIM_AXES:
                if claimed:
                    raise Refusal(24)
                claimed = True
            if group in codes:
                raise Refusal(21)
            codes[group] = code
        elif letter not in "XYZFIJKLNPRST":
            raise Refusal(20)
        elif letter in words:
            raise Refusal(25)
        elif value < 0 and letter in "FNPST":
            raise Refusal(4)
        else:
            words[letter] = value
    return codes, words
