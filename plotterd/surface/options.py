"""What a user can choose about scattered points: the mesh, the surface and the boundary."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from plotterd.errors import InputError
from plotterd.options import option, whole_number
from plotterd.typed.lists import parts_of
from plotterd.typed.numbers import plain_text
from plotterd.typed.quantities import Distance

METHODS = ("linear", "akima", "poly")
TRIANGULATIONS = ("delaunay", "greedy", "front")
SLOPES = ("products", "cubic", "report")
USUAL_NEIGHBOURS = 4
MAX_NEIGHBOURS = 25
MAX_DEGREE = 10


def spans(text: str) -> list[tuple[int, int]]:
    """Read "2,5-7" as [(2, 2), (5, 7)]. The word "all" has no spans of its own."""
    if text in ("", "all"):
        return []
    matches = [re.fullmatch(r"\s*(\d{1,9})\s*(?:-\s*(\d{1,9})\s*)?", part) for part in text.split(",")]
    if not all(matches):
        raise InputError(f'"{text}" is not a list of numbers and ranges. Write it like 2,5-7 or as "all".')
    return [(int(match[1]), int(match[2] or match[1])) for match in matches if match]


def _spans_text(text: str) -> str:
    plain = plain_text(text).lower().replace(";", ",")
    spans(plain)
    return plain


def _degrees(text: str) -> tuple[int, ...]:
    degrees = tuple(map(whole_number, parts_of(plain_text(text).lower().replace("x", ","), 2)))
    return degrees * 2 if len(degrees) == 1 else degrees


def check_slopes(slopes: str, neighbours: int) -> None:
    if slopes not in SLOPES:
        raise InputError(f'Unknown slopes "{slopes}". Use {", ".join(SLOPES)}.')
    if slopes == "cubic" and neighbours != USUAL_NEIGHBOURS:
        raise InputError("--slopes cubic chooses its own neighbours. Leave out --neighbours.")
    if neighbours not in range(2, MAX_NEIGHBOURS + 1):
        raise InputError(f"--neighbours must be from 2 to {MAX_NEIGHBOURS}; Akima recommends 3 to 5.")


def degree_pair(degree: Iterable[int] | int) -> tuple[int, ...]:
    """One number stands for both powers."""
    return tuple(degree) if isinstance(degree, Iterable) else (degree, degree)


def check_degree(degree: tuple[int, ...]) -> None:
    if len(degree) != 2 or not all(power in range(MAX_DEGREE + 1) for power in degree):
        raise InputError(
            f"--degree takes the highest powers of x and y, each from 0 to {MAX_DEGREE}, like 3,2."
        )


@dataclass(frozen=True)
class MethodKeyword:
    """The keyword that `contour_points` has for a map's --method, so that its messages can name it."""

    method: str = option("linear", "The surface.", choices=METHODS)


@dataclass(frozen=True)
class SurveyOptions:
    triangulation: str | None = option(
        None,
        "How points are joined: Delaunay, shortest edge first, or an advancing front. Default: by the file's "
        "own faces, or else delaunay.",
        choices=TRIANGULATIONS,
    )
    triangles: str | None = option(
        None, "Your own triangles: a table with three point numbers a row.", metavar="FILE", names_file=True
    )
    breaklines: str | None = option(
        None,
        "Lines with heights, such as banks and ditches, that no triangle may cross: DXF, LandXML, GeoJSON, "
        "a Shapefile or a table.",
        metavar="FILE",
        names_file=True,
    )
    ignore_breaklines: bool = option(False, "Take the vertices of breaklines as ordinary points.")
    max_edge: float | None = option(
        None,
        "Leave triangles with a longer side blank (in the data's units).",
        parse=Distance.parse,
        metavar="DISTANCE",
    )
    whole_hull: bool = option(False, "Keep the long triangles that span bays in the edge of the data.")
    smooth: bool = option(False, "Draw smooth curves through linear contours, never letting them cross.")
    slopes: str = option(
        "products",
        "Slopes for --method akima: vector products guarded against false hills; a fitted cubic, which is "
        "truer to smooth fields; or the rule of his report, unaltered.",
        choices=SLOPES,
    )
    neighbours: int = option(
        USUAL_NEIGHBOURS,
        "Nearest points that give the slopes of --method akima.",
        parse=whole_number,
        metavar="N",
    )
    degree: tuple[int, ...] = option(
        (2, 2), "Highest powers of x and y for --method poly.", parse=_degrees, metavar="I,J"
    )
    extrapolate: bool = option(False, "Carry an akima or poly surface past the points, up to the boundary.")
    drop_strays: bool = option(False, "Leave out points that lie far from all the rest.")
    keep_strays: bool = option(False, "Map every point, however far from the rest.")
    boundary_points: int | None = option(
        None, "The first N points, in order, are the boundary.", parse=whole_number, metavar="N"
    )
    curved: str = option(
        "",
        'Curve the boundary between these vertices, such as 3-7,12-2, or "all".',
        parse=_spans_text,
        metavar="FROM-TO",
    )
    undrawn: str = option(
        "",
        'Boundary segments to leave undrawn, such as 1,4-6, or "all". Segment 1 joins vertices 1 and 2.',
        parse=_spans_text,
        metavar="SEGMENTS",
    )

    def __post_init__(self) -> None:
        check_slopes(self.slopes, self.neighbours)
        check_degree(self.degree)
        if self.rule not in TRIANGULATIONS:
            raise InputError(
                f'Unknown triangulation "{self.triangulation}". Use {", ".join(TRIANGULATIONS)}.'
            )
        if self.triangles is not None and self.rule != "delaunay":
            raise InputError("Give --triangles or --triangulation, not both.")
        if self.max_edge is not None and not self.max_edge > 0:
            raise InputError("--max-edge must be greater than 0.")
        if self.max_edge is not None and self.extrapolate:
            raise InputError(
                "--max-edge leaves gaps blank and --extrapolate fills them. Give one or the other."
            )
        if self.drop_strays and self.keep_strays:
            raise InputError("Give --drop-strays or --keep-strays, not both.")
        if self.boundary_points is not None and self.boundary_points < 3:
            raise InputError("--boundary-points must be at least 3.")

    @property
    def rule(self) -> str:
        """The triangulation, for points that are to be given one."""
        return "delaunay" if self.triangulation is None else self.triangulation
