"""What a column's heading, or an axis's name, says that it holds."""

import re
import unicodedata
from typing import Literal, TypeAlias

Role: TypeAlias = Literal["x", "y", "z", "id"]

_DEPTHS = (
    "depth depths sounding tiefe wassertiefe profondeur profundidad profundidade profondita diepte djup dybde"
)

# For each role, its names from the most telling to the least.
_NAMES: dict[Role, tuple[str, ...]] = {
    "x": (
        "easting eastings east rechtswert ostwert ost oost este est utme westing",
        "x",
        "longitude lon long lng lange laenge langengrad longitud longitudine",
        "e",
    ),
    "y": (
        "northing northings north hochwert nordwert nord noord norte utmn southing",
        "y",
        "latitude lat breite breitengrad latitud latitudine",
        "n",
    ),
    "z": (
        "z elevation elev ele height altitude alt hohe hoehe altura altitud cota quota hoogte rl",
        f"{_DEPTHS} topography topo level el h hgt",
        "value val",
    ),
    "id": ("id fid objectid no nr num number index pt pnt point punkt station stn name pid p row unnamed",),
}
_AXES: tuple[Role, ...] = ("x", "y", "z")
_LETTER_RANK = 1  # of a bare "x" or "y"
_DEGREES_RANK = 2
_AMONG_OTHER_WORDS = 10  # added to the rank of a name that does not stand alone
_QUALIFIERS = "coord|coords|coordinate|koordinate|pos|position|utm|decimal|gps|point|m|ft|deg|dd"
_NOT_THE_THING = re.compile(
    "err(or)?|sigma|std?|sd|(st)?dev|acc(uracy)?|rms|uncertainty|precision|residual|diff|delta|antenna|"
    "instrument|target|rod|pole|id|no|nr|number|index|count"
)


def words_of(heading: str) -> list[str]:
    """Lower-case words without accents; "LatDeg" and "lat_deg" are both two words."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", heading) if not unicodedata.combining(c))
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", plain).lower())


def rank_of(heading: str, role: Role) -> int | None:
    """How surely the heading names that role, from 0 for surest; None if it does not."""
    words = words_of(re.sub(r"(?<=\w)\s*[(\[].*", "", heading))  # without a unit in brackets
    if role != "id" and any(map(_NOT_THE_THING.fullmatch, words)):
        return None
    # A qualifier may be run together with its letter, as in "xcoord".
    bare = [
        re.sub(rf"^(?:{_QUALIFIERS})(?=[xyz]$)|(?<=^[xyz])(?:{_QUALIFIERS})$", "", word) for word in words
    ]
    telling = [word for word in bare if not re.fullmatch(_QUALIFIERS, word)] or bare
    for rank, names in enumerate(_NAMES[role]):
        for word in set(telling).intersection(names.split()):
            if len(telling) == 1:
                return rank
            if len(word) > 1 or word in _AXES:
                return rank + _AMONG_OTHER_WORDS
    return None


def role_of(heading: str) -> Role | None:
    """What the heading most surely names, if anything. An "id" is a point's number or name."""
    ranked = [(rank, role) for role in _AXES if (rank := rank_of(heading, role)) is not None]
    if ranked:
        return min(ranked)[1]
    return "id" if heading.strip() == "#" or rank_of(heading, "id") is not None else None


def names_degrees(heading: str) -> bool:
    """Whether the heading says longitude or latitude."""
    names = f"{_NAMES['x'][_DEGREES_RANK]} {_NAMES['y'][_DEGREES_RANK]} deg degrees".split()
    return "°" in heading or any(word in names for word in words_of(heading))


def names_compass(heading: str) -> bool:
    """Whether the heading says east or north. "X" does not: in many countries it is north."""
    role = role_of(heading)
    if role not in ("x", "y"):
        return False
    return rank_of(heading, role) not in (_LETTER_RANK, _LETTER_RANK + _AMONG_OTHER_WORDS)


def names_depth(heading: str) -> bool:
    return role_of(heading) == "z" and not set(words_of(heading)).isdisjoint(_DEPTHS.split())


def names_altitude(heading: str) -> bool:
    """Whether the heading is what satellite receivers call their own height."""
    return role_of(heading) == "z" and not {"alt", "altitude", "gps", "ele"}.isdisjoint(words_of(heading))
