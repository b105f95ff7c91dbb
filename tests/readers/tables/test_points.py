import numpy as np
import pytest

from plotterd.errors import InputError
from plotterd.heights import Survey
from plotterd.readers.tables import cells
from plotterd.readers.tables.table import read_numbers
from tests.readers.reading import heights, saved
from tests.readers.resavings import RESAVINGS

LOW, HIGH = (500_000, 4_100_000, -20), (501_000, 4_101_000, 1300)
POINTS = np.random.default_rng(1).uniform(LOW, HIGH, (150, 3)).round(2)


def table(heading, row, points=POINTS):
    """In `row`, {k} counts up, {j} is a point number out of order, and {lon} and {lat} are x and y."""
    lines = [
        row.format(k=k + 1, j=1000 + 37 * k % 997, x=x, y=y, z=z, lon=x / 1e3 - 482, lat=y / 1e3 - 4134)
        for k, (x, y, z) in enumerate(points)
    ]
    return "\n".join([heading, *lines] if heading else lines) + "\n"


def read(folder, content, **options):
    survey, report = heights(saved(folder / "survey.csv", content), **options)
    assert isinstance(survey, Survey)
    return np.column_stack([survey.x, survey.y, survey.z]), report


@pytest.mark.parametrize("resaving", RESAVINGS)
@pytest.mark.parametrize(
    "layout", [("Point,Northing,Easting,Höhe,Code", "{k},{y},{x},{z},café"), ("", "{j},{x},{y},{z}")], ids=len
)
def test_a_resaved_table_gives_the_same_points(tmp_path, layout, resaving):
    rows = [line.split(",") for line in table(*layout).splitlines()]
    points, report = read(tmp_path, RESAVINGS[resaving](rows))
    assert np.array_equal(points, POINTS) and not report.warnings


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("", "{x} {y} {z}"),
        ("", "{j} {x} {y} {z} edge of road"),
        ("", "{x} {y} {z} {k}"),
        ("", "{x} {y} {k} {z}"),
        ("", "7 {k} {x} {y} {z}"),
        ("", "{k} {j} {x} {y} {z}"),
        ("", "{k},{x},{y},{z},SP"),
        ("", "SP{k} {x} {y} {z}"),
        ("150", "{x} {y} {z}"),
        ("N,E,H", "{y},{x},{z}"),
        ("Z (m),Y_COORD,X_COORD,OBJECTID", "{z},{y},{x},{j}"),
        ("#,x,y,z", "{k},{x},{y},{z}"),
        ("# x y z", "{x} {y} {z}"),
        ("x,y,z\nm,m,m", "{x},{y},{z}"),
        ("x,y,z", "{k},{x},{y},{z}"),
        ("x,y,z error,z", "{x},{y},0.5,{z}"),
        ("Northing,Eastng,Depth", "{y},{x},{z}"),
        ("Hochwert;Rechtswert;Hoehe", "{y};{x};{z}"),
        ("lat,lon,easting,northing,elev", "{lat},{lon},{x},{y},{z}"),
        ("Job,1234,2024\nx,y,z", "{x},{y},{z}"),
        ("2024 03 12 survey\nx y z", "{x} {y} {z}"),
        ("x,y,z,remark", '{x},{y},{z},"by the wall,\n2 m east"'),
    ],
)
def test_columns_are_told_by_their_headings_or_their_numbers(tmp_path, heading, row):
    points, report = read(tmp_path, table(heading, row))
    assert np.array_equal(points, POINTS)
    assert any(note.startswith("Read x (east) from column") for note in report.notes)


@pytest.mark.parametrize("separator", [" ", ","])
def test_remarks_of_any_length_cost_no_point(tmp_path, separator):
    remarks = ["kerb", "12", "", "edge of road", "tree"]
    rows = table("", "{k} {x} {y} {z}").splitlines()
    text = "\n".join(f"{row} {remarks[k % 5]}".strip() for k, row in enumerate(rows))
    assert np.array_equal(read(tmp_path, text.replace(" ", separator))[0], POINTS)


def test_a_value_missing_among_blanks_drops_its_row(tmp_path):
    points, report = read(tmp_path, "500100 12.5 9.8\n" + table("", "{x} {y} {z} 9.8") + "500100 12.5 9.8\n")
    assert np.array_equal(points, POINTS) and "Dropped 2 rows" in report.warnings[-1]


@pytest.mark.parametrize("row", ["{k} {x} {y}", "{j} {x} {y}", "{x} {y} {k}"])
def test_a_point_number_is_never_a_coordinate_or_a_height(tmp_path, row):
    with pytest.raises(InputError, match="point numbers cannot serve"):
        read(tmp_path, table("", row))


def test_columns_can_be_named_or_numbered(tmp_path):
    text = table("a,b (m),c,d", "{z},{y},{j},{x}")
    assert np.array_equal(read(tmp_path, text, columns=("D", "b", "1"))[0], POINTS)
    with pytest.raises(InputError, match=r'no column "e"\. It has the columns a, b \(m\), c, d'):
        read(tmp_path, text, columns=("e", "b", "1"))


def test_degrees_without_headings_are_a_guess_that_names_the_option(tmp_path):
    survey, _ = heights(saved(tmp_path / "a.csv", table("Latitude,Long,depth", "{lat},{lon},{z}")))
    assert survey.ground.geographic and survey.x.min() > 0 > survey.y.max()
    points, report = read(tmp_path, table("", "{lat} {lon} {z}"))
    assert np.array_equal(points[:, 0], survey.x) and "open sea" in report.warnings[0]
    assert "mirrored: give --columns 2,1,3" in read(tmp_path, table("", "{lon} {lon} {z}"))[1].warnings[0]


def test_a_utm_northing_in_the_first_column_is_north(tmp_path):
    points, report = read(tmp_path, table("", "{y} {x} {z}"))
    assert np.array_equal(points, POINTS) and "--columns 1,2,3" in report.warnings[0]


@pytest.mark.parametrize("gap", ["", "NaN", "NA", "n/a", "-9999"])
def test_rows_without_a_height_are_dropped_and_counted(tmp_path, gap):
    text = table("x,y,z", "{x},{y},{z}")
    points, report = read(tmp_path, text.replace("\n", f"\n500000,4100000,{gap}\n"))
    assert np.array_equal(points, POINTS)
    assert "Dropped 151 rows of 301 without a height, the first on line 2." in report.warnings


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("1,2,12.5O", r'line 140: "12\.5O" is not a number \(column 3, "depth"\)'),
        ("1,2,3,5", "line 140: has 4 values where other lines have 3"),
        ('1,2,"x', "line 140: a quotation mark is never closed"),
        ("1e200,2,3", "past the limit"),
    ],
)
def test_a_bad_row_is_named(tmp_path, line, message):
    lines = table("x,y,depth", "{x},{y},{z}").splitlines()
    lines[139] = line
    with pytest.raises(InputError, match=message):
        read(tmp_path, "\n".join(lines))


def test_a_mark_that_could_be_either_is_asked_about(tmp_path):
    text = "x\ty\tz\n1\t2\t987\n5\t3\t1,012\n4\t9\t1,250\n"
    with pytest.raises(InputError, match=r'"1,012" may have a decimal mark or a thousands .* --decimal'):
        read(tmp_path, text)
    assert read(tmp_path, text, decimal="point")[0][1, 2] == 1012


def test_a_decimal_comma_is_found_after_many_whole_numbers(tmp_path):
    text = "x;y;z\n" + "".join(f"{k};{k * k % 97};0\n" for k in range(900)) + "3;77;12,125\n"
    assert read(tmp_path, text)[0][-1, 2] == 12.125


def test_a_spike_among_points_is_pointed_out_if_it_is_kept(tmp_path):
    points, report = read(tmp_path, table("x,y,z", "{x},{y},{z}") + "500500,4100500,87654\n", spikes="keep")
    assert points[-1, 2] == 87654 and "--nodata=87654" in report.warnings[0]


def test_arrays_hold_points_too(tmp_path):
    np.save(tmp_path / "a.npy", POINTS)
    np.savez(tmp_path / "a.npz", **dict(zip("xyz", POINTS.T, strict=True)))
    for name in ("a.npy", "a.npz"):
        assert np.array_equal(heights(tmp_path / name)[0].y, POINTS[:, 1])


def test_too_many_rows_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(cells, "MAX_ROWS", 100)
    with pytest.raises(InputError, match="limit of 100 lines"):
        read(tmp_path, table("", "{x} {y} {z}"))


def test_plain_numbers_come_without_headings_and_text(tmp_path):
    path = saved(tmp_path / "mesh.csv", "kind;a;b;c\ntri;1;2;3\ntri;2;4;3\n")
    assert read_numbers(path).tolist() == [[1, 2, 3], [2, 4, 3]]
    with pytest.raises(InputError, match="row 2 of the numbers has no value in column 2"):
        read_numbers(saved(path, "1,2,3\n2,,3\n"))
