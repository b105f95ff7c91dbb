"""A line as GRBL reads it: what it strips, and the words that remain."""

import re

from plotterd.devices.gcode.emulator.grbl.dialects import Error, Refusal

Codes = dict[str, str]
Words = dict[str, float]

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
    """Digits past the eighth count as zeros."""
    try:
        value = float(text)
    except ValueError:
        raise Refusal(Error.BAD_NUMBER) from None
    if len(text) <= MOST_DIGITS:
        return value
    digits = 0
    kept = ""
    for character in text:
        if character.isdigit():
            digits += 1
        kept += "0" if character.isdigit() and digits > MOST_DIGITS else character
    return min(max(float(kept), -GREATEST), GREATEST)


def read_words(text: str) -> tuple[Codes, Words]:
    """The G and M codes by modal group, and the other words by letter."""
    codes: Codes = {}
    words: Words = {}
    axes_are_claimed = False
    for letter, number in _WORD.findall(text):
        if not "A" <= letter <= "Z":
            raise Refusal(Error.NO_LETTER)
        value = read_number(number)
        if letter in "GM":
            if (letter, value) not in _CODES:
                is_known = letter == "M" or (letter, value // 1) in _CODES
                is_no_byte = value % 1 or value > 255
                raise Refusal(Error.FRACTIONAL_CODE if is_known and is_no_byte else Error.UNSUPPORTED)
            group, code = _CODES[letter, value]
            if code in _CLAIM_AXES:
                if axes_are_claimed:
                    raise Refusal(Error.TWO_CLAIM_THE_AXES)
                axes_are_claimed = True
            if group in codes:
                raise Refusal(Error.TWO_OF_A_GROUP)
            codes[group] = code
        elif letter not in "XYZFIJKLNPRST":
            raise Refusal(Error.UNSUPPORTED)
        elif letter in words:
            raise Refusal(Error.REPEATED_WORD)
        elif value < 0 and letter in "FNPST":
            raise Refusal(Error.NEGATIVE_VALUE)
        else:
            words[letter] = value
    return codes, words
