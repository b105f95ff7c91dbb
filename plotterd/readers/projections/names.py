"""A coordinate system as a user types it. `--help` loads this, so nothing is looked up here."""

import re

from plotterd.errors import InputError

CHOSEN_BY_PLACE = ("utm", "local")

_CODE = re.compile(r"(?:(EPSG|ESRI|IGNF|OGC|IAU_2015|IAU) ?:{0,2} ?)(\w{1,12})|(\d{4,6})", re.IGNORECASE)
# PROJ's other keys, such as init and nadgrids, name files for it to open.
_PROJ_TERM = re.compile(
    r"\+(proj|o_proj|datum|ellps|units|axis|pm|type|zone|south|north|no_defs|wktext|a|b|R|rf|f|h|k|k_0|alpha"
    r"|gamma|lonc|to_meter|towgs84|sweep|[xy]_0|(o_)?(lat|lon)_(\d|ts|p))(=[\w.,+-]{1,100})?",
    re.ASCII,
)


def system_name(text: str) -> str:
    """An authority's code, such as "EPSG:32632" or the bare number, or a PROJ string that names no file."""
    words = text.split()
    if code := _CODE.fullmatch(" ".join(words)):
        authority = (code[1] or "EPSG").upper()
        return f"{'IAU_2015' if authority == 'IAU' else authority}:{(code[2] or code[3]).upper()}"
    if "".join(words).upper() == "WGS84":
        return "EPSG:4326"
    if words and words[0].startswith("+proj=") and all(map(_PROJ_TERM.fullmatch, words)):
        return " ".join(words)
    raise InputError(
        f'"{text}" is not a coordinate system. Give its code, like EPSG:32632, or a PROJ string that names '
        "no file."
    )


def projection_name(text: str) -> str:
    """As `system_name`, or a word for a projection that is chosen by where the data lies."""
    word = text.strip().lower()
    return word if word in CHOSEN_BY_PLACE else system_name(text)
