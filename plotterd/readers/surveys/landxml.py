"""LandXML: a surface with its own faces and breaklines, or else the file's points and 3-D lines.

Every position is written northing first.
"""

from dataclasses import replace
from xml.etree.ElementTree import Element

import numpy as np

from plotterd.errors import counted
from plotterd.heights import Ground, Survey
from plotterd.paths import Floats, Ints
from plotterd.readers import declared
from plotterd.readers.ground import FOOT_M, US_FOOT_M
from plotterd.readers.source import Source, listing, quotable
from plotterd.readers.surveys.assembly import assembled, first_equal, or_none
from plotterd.readers.surveys.faces import as_terrain, fans
from plotterd.readers.xml_tree import has_root, read_xml

_UNITS_M = {
    "millimeter": 0.001,
    "centimeter": 0.01,
    "meter": 1.0,
    "kilometer": 1000.0,
    "inch": 0.0254,
    "foot": FOOT_M,
    "feet": FOOT_M,
    "ussurveyfoot": US_FOOT_M,
    "mile": 1609.344,
    "miles": 1609.344,
}
_EAST_FIRST = [1, 0, 2]
_SAME_PLACE_DECIMALS = 3  # a breakline's vertex may be written with other digits than its point


def claims(source: Source) -> bool:
    return has_root(source, "LandXML")


def read(source: Source) -> Survey:
    root = read_xml(source, "LandXML")
    with source.parsing("LandXML"):
        surface = _chosen_surface(root, source)
        survey = _loose_data(root, source) if surface is None else _surface(surface, source)
        if not len(survey.z):
            raise source.error("has no surface and no points. Export it again, with its surface.")
        return replace(survey, ground=_ground(root, source))


def read_lines(source: Source) -> Survey:
    """Every 3-D line of the file, whether or not it belongs to a surface."""
    root = read_xml(source, "LandXML")
    with source.parsing("LandXML"):
        survey = assembled(Ground(), lines=_lines(root, source))
        return replace(survey, ground=_ground(root, source))


def _chosen_surface(root: Element, source: Source) -> Element | None:
    surfaces = [surface for surface in root.iter("Surface") if len(surface)]
    names = [surface.get("name", "") for surface in surfaces]
    if asked := source.options.data_layer:
        wanted = ",".join(asked).replace(" ", "").casefold()  # a name may have commas of its own
        for surface, name in zip(surfaces, names, strict=True):
            if name.replace(" ", "").casefold() == wanted:
                return surface
        raise source.error(
            f'has no surface "{quotable(",".join(asked))}". It has {listing(names) or "none"}.'
        )
    if len(surfaces) > 1:
        source.report.warn(
            f"{source.name} has the surfaces {listing(names)}. The first was used; choose another with "
            "--data-layer."
        )
    return surfaces[0] if surfaces else None


def _surface(surface: Element, source: Source) -> Survey:
    listed = surface.findall("Definition/Pnts/P")
    if not listed:
        return _loose_data(surface, source)
    points = _positions(listed)
    faces = _faces(surface, listed, source)
    lines = _lines(surface, source)
    if not len(faces):
        return assembled(Ground(), points, lines)
    x, y, z = np.ascontiguousarray(points.T)
    return as_terrain(Survey(x, y, z, faces=faces, breaklines=_segments_between(points, lines)), source)


def _loose_data(parent: Element, source: Source) -> Survey:
    """The points and lines from which a surface is still to be made."""
    listed = [point for point in parent.iter("CgPoint") if (point.text or "").strip()]
    clouds = [_vertices(points, source) for points in parent.iterfind(".//DataPoints/PntList3D")]
    return assembled(Ground(), np.concatenate([_positions(listed), *clouds]), _lines(parent, source))


def _faces(surface: Element, points: list[Element], source: Source) -> Ints:
    """The visible faces. Those marked invisible lie outside the surface's boundary, or in its holes."""
    index_of = {point.get("id", "").strip(): k for k, point in enumerate(points)}
    visible = [face for face in surface.iterfind("Definition/Faces/F") if face.get("i") not in ("1", "true")]
    try:
        return fans([[index_of[name] for name in (face.text or "").split()] for face in visible])
    except KeyError as error:
        raise source.error(
            f'a face names the point "{quotable(error.args[0])}", which is not there. Export it again.'
        ) from None


def _lines(parent: Element, source: Source) -> list[Floats]:
    """Breaklines, contours and the lines of plan features, each as rows of x, y and z."""
    lists = [
        *parent.iterfind(".//Breakline/PntList3D"),
        *parent.iterfind(".//PlanFeature//PntList3D"),
    ]
    lines = [_vertices(each, source) for each in lists]
    for contour in parent.iterfind(".//Contour[@elev][PntList2D]"):
        north, east = _numbers(contour.findtext("PntList2D", "")).reshape(-1, 2).T
        lines.append(np.column_stack([east, north, np.full(len(east), float(contour.attrib["elev"]))]))
    for line in parent.iterfind(".//PlanFeature//Line"):
        ends = _positions([*line.iterfind("Start"), *line.iterfind("End")])
        if not np.isnan(ends).any():
            lines.append(ends)
    has_faces = parent.find(".//Faces/F") is not None  # which then obey such breaklines already
    if (flat := len(parent.findall(".//Breakline/PntList2D"))) and not has_faces:
        source.report.warn(f"{source.name}: left out {counted(flat, 'breakline')} without heights.")
    return lines


def _segments_between(points: Floats, lines: list[Floats]) -> Ints | None:
    """The lines' segments that join two of the points. The rest are no part of the surface."""
    own = assembled(Ground(), lines=lines)
    if own.breaklines is None:
        return None
    places = np.concatenate([points[:, :2], np.column_stack([own.x, own.y])])
    segments = first_equal(places.round(_SAME_PLACE_DECIMALS))[len(points) :][own.breaklines]
    return or_none(segments[(segments < len(points)).all(axis=1) & (segments[:, 0] != segments[:, 1])])


def _positions(elements: list[Element]) -> Floats:
    """A row of x, y and z for each element that holds one position; NaN for what it lacks."""
    words = [(*(element.text or "").split(), "nan", "nan", "nan")[:3] for element in elements]
    return _numbers(" ".join(word for row in words for word in row)).reshape(-1, 3)[:, _EAST_FIRST]


def _vertices(point_list: Element, source: Source) -> Floats:
    numbers = _numbers(point_list.text or "")
    if len(numbers) % 3:
        raise source.error("has a list of points whose numbers do not come in threes. Export it again.")
    return numbers.reshape(-1, 3)[:, _EAST_FIRST]


def _numbers(text: str) -> Floats:
    return np.array(text.replace(",", ".").split(), dtype=np.float64)


def _ground(root: Element, source: Source) -> Ground:
    system = root.find("CoordinateSystem")
    named = {} if system is None else system.attrib
    code = named.get("epsgCode", "").upper().removeprefix("EPSG:").strip()
    known = Ground()
    if code.isdecimal():
        known = declared.from_epsg(int(code), source)
    elif named.get("ogcWktCode"):
        known = declared.from_wkt(named["ogcWktCode"], source)

    units = root.find("Units/*")
    stated = {} if units is None else units.attrib
    unit_m = _UNITS_M.get(stated.get("linearUnit", "").lower())
    if unit_m is None:
        return known
    plane = declared.in_unit(unit_m)
    if not (known.geographic or (plane.xy_unit and plane.xy_unit == known.xy_unit)):
        known = plane  # the numbers are in the file's unit, even if the system that it cites has another
    height_unit_m = _UNITS_M.get(stated.get("elevationUnit", "").lower(), unit_m)
    return replace(known, z_unit=declared.height_unit_of(height_unit_m))
