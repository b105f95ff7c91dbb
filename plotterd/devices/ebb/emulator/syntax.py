"""The EiBotBoard's commands as text: their parameters, and the two syntaxes of its replies."""

import re
from typing import NamedTuple

Version = tuple[int, ...]
Range = tuple[int, int]

BIT, BYTE, WORD, CLEAR, PIN = (0, 1), (0, 255), (0, 65535), (0, 3), (0, 7)
INT, UINT, TIME = (-(2**31), 2**31 - 1), (0, 2**32 - 1), (1, 2**32 - 1)
_INTEGERS = re.compile(r"(,-?[0-9]{1,10})*")


class Form(NamedTuple):
    since: Version = ()
    required: tuple[Range, ...] = ()
    optional: tuple[Range, ...] = ()


FORMS = {
    **dict.fromkeys(("BL", "QB", "QN", "QP", "R", "V"), Form()),
    **dict.fromkeys(("CS", "QS"), Form((2, 4, 3))),
    **dict.fromkeys(("QT", "RB", "ST"), Form((2, 5, 4))),
    "CU": Form((), (BYTE, (-32768, 65535))),
    "EM": Form((), (BYTE,), (BYTE,)),
    "ES": Form((2, 2, 7), (), (BIT,)),
    "HM": Form((2, 6, 2), ((2, 25000),), (INT, INT)),
    "L3": Form((3, 0, 0), (INT,) * 8, (CLEAR,)),
    "LM": Form((2, 5, 0), (INT,) * 6, (CLEAR,)),
    "LT": Form((2, 7, 0), (TIME, *(INT,) * 4), (CLEAR,)),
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
    "SP": Form((), (BYTE,), (WORD, PIN)),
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
    "QM": "QM,{}\n\r",
    "QU": "QU,{}\r\n{ok}",
}


class Refusal(Exception):
    """An error line, such as "!6 Err: Invalid parameter value"."""

    def __init__(
        self, code: int = 6, text: str = "Invalid parameter value", *, acknowledged: bool = False
    ) -> None:
        super().__init__(f"!{code} Err: {text}")
        self.code, self.acknowledged = code, acknowledged


def forms_of(version: Version) -> dict[str, Form]:
    forms = {name: form for name, form in FORMS.items() if version >= form.since}
    for name, (since, count) in ADDED_LATER.items():
        if name in forms and version < since:
            forms[name] = forms[name]._replace(optional=forms[name].optional[:count])
    return forms


def parameters(text: str, form: Form) -> tuple[list[int], bool]:
    """The values in what follows a command's name, and whether anything is left over."""
    match = _INTEGERS.match(text)
    assert match
    values, rest = [int(field) for field in match[0].split(",")[1:]], text[match.end() :]
    ranges = form.required + form.optional
    if len(values) < len(form.required) and rest and rest[0] != ",":
        raise Refusal(5, f"Need comma next, found: '{rest[0]}'")
    if len(values) < len(form.required):
        raise Refusal() if rest.strip(",") else Refusal(4, "Missing parameter(s)")
    for value, (least, greatest) in zip(values, ranges, strict=False):
        if not least <= value <= greatest:
            raise Refusal()
    return values[: len(ranges)], bool(rest) or len(values) > len(ranges)


class Replies:
    def __init__(self, version: Version) -> None:
        self.version = version
        self.future = False
        self.ok = "OK\r\n"

    def answer(self, name: str, data: str | None) -> str:
        if self.future:
            return f"{name}\n" if data is None else f"{name},{data}\n" + "\n" * (name == "QU")
        if data is None:
            return self.ok
        name = "QS" if name == "QR" and self.version >= (3,) else name
        return LEGACY_REPLIES.get(name, "{}\r\n{ok}").format(data, ok=self.ok)

    def switch(self, future: bool) -> str:
        """Change syntax. The reply starts in the old one and ends in the new."""
        start = "CU" if self.future else ""
        self.future = future
        return start + ("\n" if future else self.ok)

    def error(self, name: str, refusal: Refusal) -> str:
        if self.future:
            return f"{name},{refusal}\n" if self.version >= (3, 0, 3) else f"{refusal}\n"
        if refusal.code:
            return f"{refusal}\r\n"
        return f"{refusal}\n\r" + "\r\n" * (name == "SM" and self.version >= (3,))
