"""One number, with either decimal mark and any grouping of its thousands."""

import math
import re
import unicodedata

from plotterd.errors import InputError

LONGEST_NUMBER = 400  # characters

_PLAIN_SIGNS = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2212", "-")
    | dict.fromkeys("\u2019\u2032", "'")
    | dict.fromkeys("\u201d\u2033", '"')
    | {"\u00d7": "x", "\u2044": "/"}
)
_VULGAR_FRACTION = re.compile("(?<=\\d)(?=[\u00bc-\u00be\u2150-\u215e])")
_GROUPED = re.compile(
    r"(?P<whole>[-+]?[1-9]\d{0,2}(?P<mark>[,.' ])\d{3}(?:(?P=mark)\d{3})*)(?P<rest>[.,]\d+)?"
)
_ONE_MARK = re.compile(r"[-+]?[1-9]\d{0,2}(?P<mark>[,.])\d{3}")


def plain_text(text: str) -> str:
    """With the signs and spaces of a word processor as those of a keyboard."""
    spaced = _VULGAR_FRACTION.sub(" ", text).translate(_PLAIN_SIGNS)  # or 1 1/2 would become 11/2
    return " ".join(unicodedata.normalize("NFKC", spaced).translate(_PLAIN_SIGNS).split())


def number(text: str) -> float:
    """A finite number, such as 0.5, 0,5, 1e3 or 1 234,5. A lone point is always a decimal point."""
    digits = plain_text(text)
    if lone := _ONE_MARK.fullmatch(digits):
        if lone["mark"] == ",":
            raise _either(text, digits)
    elif (grouped := _GROUPED.fullmatch(digits)) and not (grouped["rest"] or "").startswith(grouped["mark"]):
        digits = grouped["whole"].replace(grouped["mark"], "") + (grouped["rest"] or "")
    try:
        value = float(digits.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f'"{text[:LONGEST_NUMBER]}" is not a number.{_hint(digits)}')
    return value


def whole_number(text: str) -> int:
    """In a count, a mark before three digits groups thousands; but 2.000 may as well be 2."""
    digits = plain_text(text)
    if lone := _ONE_MARK.fullmatch(digits):
        if digits.endswith(".000"):
            raise _either(text, digits)
        return int(digits.replace(lone["mark"], ""))
    value = number(text)
    if not value.is_integer():
        raise InputError(f'"{text}" is not a whole number.')
    return int(value)


def figure(value: float) -> str:
    """A number for a message, in a form that could be typed."""
    return f"{value:.10g}"


def _either(text: str, digits: str) -> InputError:
    thousands = re.sub("[,.]", "", digits)
    decimal = figure(float(digits.replace(",", ".")))
    return InputError(f'"{text}" may mean {thousands} or {decimal}. Write it as one of those.')


def _hint(digits: str) -> str:
    return " Write it without a unit." if re.fullmatch(r"[-+]?[\d.,]+ ?[^\W\d]{1,12}", digits) else ""
