"""What a user can say about an input file."""

from dataclasses import dataclass
from functools import partial

from plotterd.errors import InputError
from plotterd.options import list_of, number, option, whole_number
from plotterd.readers.projections.names import system_name
from plotterd.typed.lists import Echoed, numbers_in, spacings_in, whole_numbers_in
from plotterd.typed.quantities import GROUND_M, Distance

CLASS_COUNT = 256  # of lidar returns
_LEAST_MAX_POINTS = 100


def _classes(text: str) -> tuple[int, ...]:
    words = {"all": tuple(range(CLASS_COUNT)), "ground": (2,)}
    return words.get(text.strip().lower()) or whole_numbers_in(text)


def _nodata(text: str) -> tuple[float, ...] | Echoed[tuple[float, ...]]:
    return () if text.strip().lower() == "none" else numbers_in(text, number)


def _columns(text: str) -> tuple[str, ...]:
    """Names may hold spaces, so those part columns only where nothing else does."""
    parts = text.split(",") if "," in text else text.split(";") if ";" in text else text.split()
    return tuple(part.strip() for part in parts)


@dataclass(frozen=True)
class ReadOptions:
    """How to read heights, and the boundary that goes with them."""

    columns: tuple[str, ...] | None = option(
        None,
        "A table's east, north and height columns, by name, by letter or by number from 1.",
        parse=_columns,
        metavar="X,Y,Z",
    )
    layout: str = option(
        "auto",
        "Whether a table holds one point a row, or a matrix of heights.",
        choices=("auto", "points", "matrix"),
    )
    matrix_edges: str = option(
        "auto",
        "What the first row and the first column of a matrix hold.",
        choices=("auto", "coordinates", "heights"),
    )
    decimal: str = option("auto", "A table's decimal mark.", choices=("auto", "point", "comma"))
    encoding: str | None = option(None, "A text file's encoding, such as cp1250.", metavar="NAME")
    worksheet: str | None = option(None, "The sheet of a workbook, by name or number.", metavar="NAME")
    variable: str | None = option(
        None,
        "The variable of a NetCDF, HDF or .npz file; or the attribute that holds a feature's height.",
        metavar="NAME",
    )
    data_layer: tuple[str, ...] | None = option(
        None,
        "The layers of a DXF drawing, the surface of a LandXML file, or the Shapefile in an archive.",
        parse=list_of(str),
        metavar="NAMES",
    )
    classes: tuple[int, ...] | None = option(
        None,
        'The classes of lidar returns to map, like 2,9, or "all". Default: ground.',
        parse=_classes,
        metavar="CODES",
    )
    max_points: int | None = option(
        None,
        "Thin a LAS or LAZ file to so many points. Default: as many as the paper can show.",
        parse=whole_number,
        metavar="N",
    )
    up_axis: str = option("auto", "Which axis of an STL or OBJ model points up.", choices=("auto", "y", "z"))
    positive: str = option(
        "auto", "Which way the values count: up for heights, down for depths.", choices=("auto", "up", "down")
    )
    band: int | None = option(
        None, "The band, colour channel or time step of a raster, from 1.", parse=whole_number, metavar="N"
    )
    rgb: str = option(
        "auto",
        "How the colours of a picture or a tile give heights.",
        choices=("auto", "terrarium", "terrain-rgb", "brightness"),
    )
    nodata: tuple[float, ...] | None = option(
        None,
        'Values that mean "no height", or "none". By default the usual ones, like -9999, are recognised.',
        parse=_nodata,
        metavar="VALUES",
    )
    spikes: str | None = option(
        None,
        "Fill spikes in, leave holes in a grid, or keep them. Default: repair; with --plain, keep.",
        choices=("repair", "void", "keep"),
    )
    cell_size: tuple[float, ...] | None = option(
        None,
        "The node spacing of a grid that has no coordinates; in metres unless --coordinates says otherwise.",
        parse=partial(spacings_in, parse=Distance.parse),
        metavar="DX[,DY]",
    )
    coordinates: str = option(
        "auto",
        'The unit of the data\'s x and y; "plain" is none.',
        choices=("auto", "degrees", "metres", "feet", "plain"),
    )
    data_crs: str | None = option(
        None, "The coordinate system of data that names none.", parse=system_name, metavar="EPSG:N"
    )
    boundary: str | None = option(
        None,
        "Draw only inside this region: GeoJSON, a Shapefile, DXF, or a table of vertices.",
        metavar="FILE",
        names_file=True,
    )
    feature: str | None = option(
        None, 'The feature of a boundary file, like "name=South Africa".', metavar="[KEY=]VALUE"
    )
    heights_optional: bool = False  # set by the layers that can be drawn from positions alone

    def __post_init__(self) -> None:
        if self.columns is not None and (len(self.columns) != 3 or not all(self.columns)):
            raise InputError(
                "--columns takes three columns: east, north and height, like 2,1,3 or lon,lat,z."
            )
        if self.columns and self.layout == "matrix":
            raise InputError("--columns picks the columns of points, so it cannot go with --layout matrix.")
        if self.matrix_edges != "auto" and (self.columns or self.layout == "points"):
            raise InputError("--matrix-edges is for a matrix; --columns and --layout points are for points.")
        if self.classes is not None and not (
            self.classes and all(0 <= c < CLASS_COUNT for c in self.classes)
        ):
            raise InputError(f'--classes takes codes from 0 to {CLASS_COUNT - 1}, like 2,9, or "all".')
        if self.max_points is not None and self.max_points < _LEAST_MAX_POINTS:
            raise InputError(f"--max-points must be at least {_LEAST_MAX_POINTS}.")
        if self.band is not None and self.band < 1:
            raise InputError("--band counts from 1.")
        sizes = self.cell_size
        if sizes is not None and not (len(sizes) in (1, 2) and all(1e-12 <= size <= 1e12 for size in sizes)):
            raise InputError("--cell-size takes one or two positive numbers, like 30 or 30,25.")
        if self.coordinates in ("degrees", "plain") and any(
            isinstance(size, Distance) for size in sizes or ()
        ):
            raise InputError(f"With --coordinates {self.coordinates}, give --cell-size without a unit.")
        if self.feature and not self.boundary:
            raise InputError("--feature picks from a boundary file: give that with --boundary.")

    @property
    def cell_steps(self) -> tuple[float, float] | None:
        """The node spacing across and up, in the unit of the coordinates."""
        if self.cell_size is None:
            return None
        unit_m = GROUND_M["ft"] if self.coordinates == "feet" else 1.0
        steps = [size / unit_m if isinstance(size, Distance) else size for size in self.cell_size]
        return steps[0], steps[-1]
