"""One small survey, and writers for it in each format, by that format's own library where there is one."""

import io
import json
import struct
import zipfile

import ezdxf
import laspy
import numpy as np
import pyproj
import shapefile
from scipy.spatial import Delaunay

from tests.readers.reading import heights, saved

WEST, SOUTH = 500_000, 5_200_000


def hill(x, y):
    """Lopsided, so that a mirrored or turned reading shows."""
    return 100 + 50 * np.exp(-((x - WEST - 75) ** 2 + (y - SOUTH - 80) ** 2) / 2000)


def scattered(count, seed=0):
    x, y = (np.random.default_rng(seed).uniform(0, 100, (count, 2)) + np.array([WEST, SOUTH])).round(2).T
    return np.column_stack([x, y, hill(x, y).round(2)])


POINTS = scattered(30)
FACES = Delaunay(POINTS[:, :2] - (WEST, SOUTH)).simplices
LINE = np.array(
    [(WEST + 10, SOUTH + 20, 101.5), (WEST + 40, SOUTH + 30, 102.25), (WEST + 90, SOUTH + 35, 103)]
)


def xyz(survey):
    return np.column_stack([survey.x, survey.y, survey.z])


def triangle_set(triangles):
    return {frozenset(map(tuple, corners)) for corners in np.round(triangles, 3).tolist()}


def segments(survey):
    return xyz(survey)[survey.breaklines].tolist()


def segments_along(*lines):
    return [[line[k].tolist(), line[k + 1].tolist()] for line in lines for k in range(len(line) - 1)]


def read(folder, name, content, **options):
    return heights(saved(folder / name, content), **options)


def las(points, classes=2, *, version="1.2", point_format=1, crs=None, packed=False, withheld=False):
    header = laspy.LasHeader(version=version, point_format=point_format)
    header.scales = [0.01] * 3
    header.offsets = np.floor(points[0])
    if crs:
        header.add_crs(pyproj.CRS(crs))
    cloud = laspy.LasData(header)
    cloud.x, cloud.y, cloud.z = points.T
    cloud.classification = np.broadcast_to(classes, len(points))
    cloud.withheld = np.broadcast_to(withheld, len(points)).astype(np.uint8)
    content = io.BytesIO()
    cloud.write(content, do_compress=packed)
    return content.getvalue()


def north_first(points):
    return " ".join(f"{y} {x} {z}" for x, y, z in points)


def landxml_surface(points=POINTS, faces=FACES, lines=(), name="ground", invisible=0):
    listed = "".join(f'<P id="{7 + 3 * k}">{north_first([point])}</P>\n' for k, point in enumerate(points))
    tags = ['F i="1"'] * invisible + ["F"] * (len(faces) - invisible)
    meshed = "".join(
        f"<{tag}>{' '.join(map(str, 7 + 3 * face))}</F>\n" for tag, face in zip(tags, faces, strict=True)
    )
    breaks = "".join(f"<Breakline><PntList3D>{north_first(line)}</PntList3D></Breakline>" for line in lines)
    return (
        f'<Surfaces><Surface name="{name}"><SourceData><Breaklines>{breaks}</Breaklines></SourceData>'
        f'<Definition surfType="TIN"><Pnts>{listed}</Pnts><Faces>{meshed}</Faces></Definition>'
        "</Surface></Surfaces>"
    )


def landxml(body):
    return (
        f'<?xml version="1.0"?>\n<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2">{body}</LandXML>'
    )


def dxf(draw, version="R2010", binary=False):
    """`draw` is given the model space."""
    drawing = ezdxf.new(version)
    draw(drawing.modelspace())
    content = io.BytesIO() if binary else io.StringIO()
    drawing.write(content, fmt="bin" if binary else "asc")
    return content.getvalue()


def shapefile_parts(draw, field="name", crs=None):
    """By suffix. `draw` is given pyshp's writer, whose records have that one field."""
    parts = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts) as writer:
        writer.field(field, "C", 20)
        draw(writer)
    contents = {suffix: part.getvalue() for suffix, part in parts.items()}
    if crs:
        contents["prj"] = pyproj.CRS(crs).to_wkt("WKT1_ESRI").encode()
    return contents


def spot_heights(writer):
    for point in POINTS:
        writer.pointz(*point)
        writer.record("spot")


def saved_shapefile(folder, parts):
    for suffix, content in parts.items():
        saved(folder / f"site.{suffix}", content)
    return folder / "site.shp"


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            archive.writestr(zipfile.ZipInfo(name), member)
    return content.getvalue()


def geojson(*geometries, properties=None, epsg=32632):
    features = [
        {
            "type": "Feature",
            "properties": properties[k] if properties else None,
            "geometry": {"type": kind, "coordinates": np.asarray(coordinates).tolist()},
        }
        for k, (kind, coordinates) in enumerate(geometries)
    ]
    crs = {"crs": {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{epsg}"}}} if epsg else {}
    return json.dumps({"type": "FeatureCollection", **crs, "features": features})


def gpx(body):
    return f'<?xml version="1.0"?>\n<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">{body}</gpx>'


def text_stl(triangles):
    facets = "".join(
        "facet normal 0 0 1\n outer loop\n"
        + "".join(f"  vertex {x} {y} {z}\n" for x, y, z in corners)
        + " endloop\nendfacet\n"
        for corners in triangles
    )
    return f"solid hill\n{facets}endsolid hill\n"


def binary_stl(triangles):
    facets = b"".join(struct.pack("<12fH", 0, 0, 1, *corners.ravel(), 0) for corners in triangles)
    return b"solid, though it is binary".ljust(80) + struct.pack("<I", len(triangles)) + facets


def obj(vertices, faces):
    lines = [f"v {x} {y} {z}" for x, y, z in vertices] + ["vn 0 0 1", "vt 0.5 0.5"]
    lines += ["f " + " ".join(f"{k + 1}/1/1" for k in face) for face in faces]
    return "# a hill\nmtllib hill.mtl\no hill\n" + "\n".join(lines) + "\n"
