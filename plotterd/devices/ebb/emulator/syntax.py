"""The EiBotBoard's commands as text: their parameters, and the two syntaxes of its replies."""

import re
from typing import NamedTuple

Version = tuple[int, ...]
Range = tuple[int, int]

SERIES_3 = (3, 0, 0)
INVALID_VALUE = 6  # the number of the commonest error

# The values that a parameter may take.
BIT = (0, 1)
BYTE = (0, 255)
WORD = (0, 65535)
INT = (-(2**31), 2**31 - 1)
UINT = (0, 2**32 - 1)
TIME = (1, 2**32 - 1)
CLEAR = (0, 3)  # a bit for each motor's accumulator
PORT = (ord("A"), ord("E"))  # written as a letter
PIN = (0, 7)

_FIELDS = re.compile(r"(,(?!\Z)-?[0-9]{0,10})*")  # a field without digits reads as 0, unless it ends the line


class Form(NamedTuple):
    """The release that brought a command, and its parameters."""

    since: Version = ()
    required: tuple[Range, ...] = ()
    optional: tuple[Range, ...] = ()


FORMS = {
    **dict.fromkeys(("BL", "ND", "NI", "QB", "QN", "QP", "R", "V"), Form()),
    **dict.fromkeys(("CS", "QS"), Form((2, 4, 3))),
    **dict.fromkeys(("QT", "RB", "ST"), Form((2, 5, 4))),
    "CU": Form((), (BYTE, (-32768, 65535))),
    "EM": Form((), (BYTE,), (BYTE,)),
    "ES": Form((2, 2, 7), (), (BIT,)),
    "HM": Form((2, 6, 2), ((2, 25000),), (INT, INT)),
    "L3": Form((3, 0, 0), (INT,) * 8, (CLEAR,)),
    "LM": Form((2, 5, 0), (INT,) * 6, (CLEAR,)),
    "LT": Form((2, 7, 0), (TIME, *(INT,) * 4), (CLEAR,)),
    "PD": Form((), (PORT, PIN, BIT)),
    "PI": Form((), (PORT, PIN)),
    "PO": Form((), (PORT, PIN, BIT)),
    "QC": Form((2, 2, 3)),
    "QE": Form((2, 8, 0)),
    "QG": Form((2, 6, 2)),
    "QL": Form((), (), (BYTE,)),
    "QM": Form((2, 4, 4)),
    "QR": Form((2, 6, 0)),
    "QU": Form((3, 0, 0), (BYTE,)),
    "S2": Form((2, 2, 0), (WORD, (0, 24)), (WORD, WORD)),
    "SC": Form((), (BYTE, WORD)),
    "SL": Form((), (BYTE,), (BYTE,)),
    "SM": Form((), (TIME, INT), (INT, CLEAR)),
    "SN": Form((), (UINT,)),
    "SP": Form((), (BYTE,), (WORD, BYTE)),
    "SR": Form((2, 6, 0), (UINT,), (BIT,)),
    "T3": Form((3, 0, 0), (TIME, *(INT,) * 6), (CLEAR,)),
    "TD": Form((3, 0, 1), (TIME, *(INT,) * 8), (CLEAR,)),
    "TP": Form((), (), (WORD,)),
    "XM": Form((2, 3, 0), (TIME, INT, INT), (CLEAR,)),
}
# The release from which a command takes its last optional parameters, and how many it took before.
ADDED_LATER = {
    "ES": ((2, 8, 0), 0),
    "HM": ((2, 7, 0), 0),
    "LM": ((2, 7, 0), 0),
    "QL": ((3, 0, 0), 0),
    "SL": ((3, 0, 0), 0),
    "SM": ((2, 7, 0), 1),
    "XM": ((2, 7, 0), 0),
}
LEGACY_REPLIES = {
    **dict.fromkeys(("V", "QG"), "{}\r\n"),
    **dict.fromkeys(("QS", "QP", "QE", "ES"), "{}\n\r{ok}"),
    "PI": "PI,{}\r\n",
    "QM": "QM,{}\n\r",
    "QU": "QU,{}\r\n{ok}",
}
# As releases before 2.8.1 spell them.
MISSPELLINGS = {"Invalid parameter": "Invalid paramter", "Extra parameter": "Extra parmater"}


class Refusal(Exception):
    """An error line, such as "!6 Err: Invalid parameter value"."""

    def __init__(
        self, code: int = INVALID_VALUE, text: str = "Invalid parameter value", *, acknowledged: bool = False
    ) -> None:
        super().__init__(f"!{code} Err: {text}")
        self.code = code
        self.acknowledged = acknowledged  # the usual reply follows all the same


def forms_of(version: Version) -> dict[str, Form]:
    """The commands that a release knows."""
    forms = {name: form for name, form in FORMS.items() if version >= form.since}
    for name, (since, count) in ADDED_LATER.items():
        if name in forms and version < since:
            forms[name] = forms[name]._replace(optional=forms[name].optional[:count])
    return forms


def parameters(text: str, form: Form) -> tuple[list[int], bool]:
    """The values in what follows a command's name, and whether anything is left over."""
    if form.required[:1] == (PORT,) and len(text) > 1:
        text = f"{text[0]}{ord(text[1].upper()[0])}{text[2:]}"
    match = _FIELDS.match(text)
    assert match
    values = [int(field) if field.strip("-") else 0 for field in match[0].split(",")[1:]]
    rest = text[match.end() :]
    ranges = form.required + form.optional
    if len(values) < len(form.required) and rest and rest[0] != ",":
        raise Refusal(5, f"Need comma next, found: '{rest[0]}'")
    if len(values) < len(form.required):
        raise Refusal(4, "Missing parameter(s)")
    for value, (least, greatest) in zip(values, ranges, strict=False):
        if not least <= value <= greatest:
            raise Refusal()
    return values[: len(ranges)], bool(rest) or len(values) > len(ranges)


class Replies:
    """Frames replies in the legacy syntax, or in the one that 3.x calls "future"."""

    def __init__(self, version: Version) -> None:
        self.says_ok = True
        self._version = version
        self._future = False

    def answer(self, name: str, data: str | None) -> str:
        if self._future:
            if data is None:
                return f"{name}\n"
            return f"{name},{data}\n\n" if name == "QU" else f"{name},{data}\n"
        if data is None:
            return self._ok
        if name == "QR" and self._version >= SERIES_3:
            return f"{data}\n\r{self._ok}"
        return LEGACY_REPLIES.get(name, "{}\r\n{ok}").format(data, ok=self._ok)

    def switch(self, *, future: bool) -> str:
        """Change syntax. The reply starts in the old one and ends in the new."""
        start = "CU" if self._future else ""
        self._future = future
        return start + ("\n" if future else self._ok)

    def error(self, name: str, refusal: Refusal) -> str:
        line = self._error_line(name, refusal)
        if self._version < (2, 8, 1):
            for right, wrong in MISSPELLINGS.items():
                line = line.replace(right, wrong)
        if name == "CU" and refusal.code == INVALID_VALUE and self._version < (3, 0, 3) and not self._future:
            return self._ok + line
        return line + self.answer(name, None) if refusal.acknowledged else line

    def _error_line(self, name: str, refusal: Refusal) -> str:
        if self._future:
            return f"{name},{refusal}\n" if self._version >= (3, 0, 3) else f"{name}{refusal}\n"
        if name == "PI" and self._version >= SERIES_3:
            return f"PI,{refusal}\r\n"
        if refusal.code:
            return f"{refusal}\r\n"
        if name == "SM" and self._version >= SERIES_3:
            return f"{refusal}\n\r\r\n"
        return f"{refusal}\n\r"

    @property
    def _ok(self) -> str:
        if self.says_ok:
            return "OK\r\n"
        return "\r\n" if self._version >= SERIES_3 else ""
