"""A profile's own start and end sequences.

Only listed instructions pass, so that a sequence can neither draw nor change where later moves land.
"""

import re
from typing import NamedTuple

ESCAPE = "\x1b"
LONGEST_SEQUENCE = 1000

# Reset, and the settings of pen, paper and knife.
SETTINGS = ("IN", "DF", "AP", "AS", "BP", "EC", "FS", "!FS", "MT", "PS", "QL", "ST", "VA", "VN")
# These would spoil a resumed plot, which begins with the start sequence too.
ENDINGS = ("PU", "SP", "NR", "PG", "AF", "AH", "FR")

_NUMBER = r"-?[0-9]{1,7}(?:\.[0-9]{1,4})?"
_TOKEN = re.compile(
    r"(?P<escape>\x1b(?:\.[()YZR]|\.[@HIMNPT][0-9;]{0,60}:|%-?[0-9]{1,5}[ABX]|E));?"
    rf"|(?P<name>!?[A-Za-z]{{2}}) *(?P<numbers>(?:{_NUMBER}(?:[, ] *{_NUMBER}){{0,3}})?) *(?:;|\Z)",
    re.ASCII,
)
_HINTS = {"VS": "; set the speed with `draw_mm_s` in [motion]", "PA": "; move with PU x,y in `end`"}


class Instruction(NamedTuple):
    """One part of a sequence. An escape has `ESCAPE` for its name."""

    name: str
    text: bytes  # as it is written out, with its terminator
    target: tuple[int, int] | None = None  # where it takes the lifted pen, in plotter units


def start_sequence(text: str) -> list[Instruction]:
    """Raises `ValueError` for anything that may not come before a plot."""
    return _parsed(text, "start", SETTINGS)


def end_sequence(text: str) -> list[Instruction]:
    """Raises `ValueError` for anything that may not come after a plot."""
    return _parsed(text, "end", (*SETTINGS, *ENDINGS))


def _parsed(text: str, key: str, allowed: tuple[str, ...]) -> list[Instruction]:
    instructions = []
    rest = text.strip()
    while rest:
        token = _TOKEN.match(rest)
        if token is None:
            raise ValueError(
                f"`{key}` cannot hold {rest[:20]!a}. Write instructions with numbers alone, each ended by a "
                "semicolon, and escapes that ask for no reply"
            )
        if token["escape"]:
            instructions.append(Instruction(ESCAPE, token["escape"].encode()))
        elif (name := token["name"].upper()) in allowed:
            instructions.append(_instruction(name, token["numbers"].replace(",", " ").split(), key))
        else:
            hint = _HINTS.get(name, "")
            raise ValueError(f"`{key}` may hold only {', '.join(allowed)} and escapes, not {name}{hint}")
        rest = rest[token.end() :].lstrip()
    return instructions


def _instruction(name: str, numbers: list[str], key: str) -> Instruction:
    """A move is made absolute, whatever mode the plot has left the plotter in."""
    if name != "PU" or not numbers:
        return Instruction(name, f"{name}{','.join(numbers)};".encode())
    if len(numbers) != 2 or not all(number.removeprefix("-").isdigit() for number in numbers):
        raise ValueError(f"a PU in `{key}` takes one x and one y, in whole plotter units")
    x, y = map(int, numbers)
    return Instruction(name, b"PU;PA%d,%d;" % (x, y), (x, y))
