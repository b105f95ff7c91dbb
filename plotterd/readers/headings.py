"""What a column's heading, or an axis's name, says that it holds."""

import re
import unicodedata

# For each role, its names from the most telling to the least.
_NAMES = {
    "x": (
        "easting eastings east rechtswert ostwert ost oost este est utme",
        "x",
        "longitude lon long lng lange laenge langengrad longitud longitudine",
        "e",
    ),
    "y": (
        "northing northings north hochwert nordwert nord noord norte utmn",
        "y",
        "latitude lat breite breitengrad latitud latitudine",
        "n",
    ),
    "z": (
        "z elevation elev ele height altitude alt hohe hoehe altura altitud cota quota hoogte rl",
        "depth sounding tiefe profondeur profundidad topography topo level el h hgt",
        "value val",
    ),
    "id": ("id fid objectid no nr num number index pt pnt point punkt station stn name pid p row unnamed",),
}
_DEGREES_RANK = 2
_QUALIFIERS = "coord|coords|coordinate|koordinate|pos|position|utm|decimal|gps|point|m|ft|deg|dd"
_NOT_THE_THING = re.compile(
    "err(or)?|sigma|std?|sd|(st)?dev|acc(uracy)?|rms|uncertainty|precision|residual|diff|delta|antenna|"
    "instrument|target|rod|pole|id|no|nr|number|index|count"
)


def words_of(heading: str) -> list[str]:
    """Lower-case words without accents; "LatDeg" and "lat_deg" are both two words."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", heading) if not unicodedata.combining(c))
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", plain).lower())


def rank_of(heading: str, role: str) -> int | None:
    """How surely the heading names that role, from 0 for surest; None if it does not."""
    words = words_of(re.sub(r"(?<=\w)\s*[(\[].*", "", heading))
    if role != "id" and any(map(_NOT_THE_THING.fullmatch, words)):
        return None
    bare = [
        re.sub(rf"^(?:{_QUALIFIERS})(?=[xyz]$)|(?<=^[xyz])(?:{_QUALIFIERS})$", "", word) for word in words
    ]
    telling = [word for word in bare if not re.fullmatch(_QUALIFIERS, word)] or bare
    for rank, names in enumerate(_NAMES[role]):
        for word in set(telling).intersection(names.split()):
            if len(telling) == 1:
                return rank
            if len(word) > 1 or word in "xyz":
                return rank + 10
    return None


def role_of(heading: str) -> str | None:
    """One of "x", "y", "z" and "id", or None."""
    ranked = [(rank, role) for role in "xyz" if (rank := rank_of(heading, role)) is not None]
    if ranked:
        return min(ranked)[1]
    return "id" if heading.strip() == "#" or rank_of(heading, "id") is not None else None


def names_degrees(heading: str) -> bool:
    """Whether the heading says longitude or latitude."""
    names = f"{_NAMES['x'][_DEGREES_RANK]} {_NAMES['y'][_DEGREES_RANK]} deg degrees".split()
    return "°" in heading or any(word in names for word in words_of(heading))
