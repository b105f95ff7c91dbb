"""Words in any case, and in British or American spelling."""

import re
from collections.abc import Collection

from plotterd.errors import InputError
from plotterd.typed.numbers import plain_text

# In the names of flags, keywords and commands: another spelling, and ours.
_SPELLINGS = {
    "centre": "center",
    "colour": "color",
    "neighbors": "neighbours",
    "optimise": "optimize",
}
# Among an option's choices, each of these stands for the others in its row.
_SYNONYMS = (
    ("m", "metre", "meter"),
    ("ft", "foot", "feet"),
    ("degree", "deg"),
    ("color", "colour"),
    ("center", "centre"),
    ("gray", "grey"),
    ("auto", "automatic"),
    ("none", "no", "off", "false"),
    ("yes", "on", "true"),
    ("point", "dot", "period", "."),
    ("comma", ","),
    ("hardwire", "hardwired", "hardware", "rtscts"),
)


def flag_name(name: str) -> str:
    """Our spelling of a flag, a keyword or a command, with dashes."""
    return "-".join(_SPELLINGS.get(word, word) for word in re.split("[-_]", name.lower()))


def squashed(text: str) -> str:
    """In lower case, with letters and digits alone: "hp7475a" for "HP 7475-A"."""
    return "".join(filter(str.isalnum, plain_text(text).casefold()))


def choice_of(text: str, choices: Collection[str]) -> str:
    """The one that is meant, as it is declared."""
    if text in choices:
        return text
    meant = [choice for choice in choices if _stem(choice) == _stem(text)]
    if len(meant) != 1:
        raise InputError(f'"{text}" is not one of {", ".join(choices)}.')
    return meant[0]


def _stem(word: str) -> str:
    """The same for a word's spellings and its plural. A sign counts, since "-z" is not "z"."""
    word = word.strip()
    key = squashed(word) if word[:1].isalnum() else word
    for row in _SYNONYMS:
        if key in row or (len(key) > 2 and key.removesuffix("s") in row):
            return row[0]
    return key.removesuffix("s") if len(key) > 3 else key


def port_name(text: str) -> str:
    """Takes "sim" and "auto" in any case. A real port's name is left as it is."""
    return text.lower() if text.lower() in ("sim", "auto") else text
