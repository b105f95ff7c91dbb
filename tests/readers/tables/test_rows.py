"""Every row becomes a point or is accounted for, and its values are of one kind and in one unit."""

import numpy as np
import pytest

from tests.readers.resavings import workbook
from tests.readers.surveying import read, scattered, xyz

POINTS = scattered(400)  # more than the parser's first run, so that both of its ways are taken
CLASSES = np.resize([2, 5, 2, 6, 1], len(POINTS))


def table(heading, row, remarks=("kerb",)):
    lines = [
        row.format(k=k + 1, x=x, y=y, z=z, ft=z / 0.3048, c=CLASSES[k], remark=remarks[k % len(remarks)])
        for k, (x, y, z) in enumerate(POINTS)
    ]
    return "\n".join([heading, *lines] if heading else lines) + "\n"


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@pytest.mark.parametrize(
    "row", ["{k},{x},{y},{z},{remark}", "{remark},{x},{y},{z}", "{remark},{x},{y},{z},{remark}"]
)
@pytest.mark.parametrize("odd", ['"', '"old', "#4rebar"])
def test_no_mark_in_a_description_costs_a_row(tmp_path, separator, row, odd):
    heading = row.format(k="id", x="east", y="north", z="z", remark="remark")
    text = table(heading, row, (odd, "kerb", '12"pipe', odd, odd, "%fall", '""', ">1m")).replace(
        ",", separator
    )
    survey, report = read(tmp_path, "a.csv", text)
    assert np.array_equal(xyz(survey), POINTS) and "Read 400 points from 400 rows." in report.notes
    assert np.array_equal(survey.line_numbers, np.arange(400) + 2)


@pytest.mark.parametrize("row", ["#{k},{x},{y},{z}", '"by the wall,\n2 m east",{x},{y},{z}'])
def test_every_row_may_begin_oddly(tmp_path, row):
    assert np.array_equal(xyz(read(tmp_path, "a.csv", table("name,x,y,z", row))[0]), POINTS)


def test_rows_that_a_spreadsheet_swallowed_are_pointed_out(tmp_path):
    text = table("x;y;z;remark", "{x};{y};{z};kerb").replace("kerb", '"\n1.5,2.5,3.5,tree\n4.5,5.5,6.5,"', 1)
    assert "line 3: a quoted remark holds what may be 1 row" in read(tmp_path, "a.csv", text)[1].warnings[0]


def test_a_description_with_a_hash_among_point_numbers_is_a_row(tmp_path):
    text = (
        table("id,x,y,z", "{k},{x},{y},{z}").replace("\n300,", "\n#4 rebar,").replace("\n1,", "\n#5 rebar,")
    )
    assert np.array_equal(xyz(read(tmp_path, "a.csv", text)[0]), POINTS)


def test_the_rows_that_are_no_points_are_accounted_for(tmp_path):
    lines = table("id,x,y,z", "{k},{x},{y},{z}").splitlines()
    lines[100] = "#" + lines[100]
    lines[200] = "200,,,120.5"
    lines[300] = "300,500001,5200001,"
    lines[350:350] = ["# second day", "", lines[0]]
    survey, report = read(tmp_path, "a.csv", "\n".join(lines))
    left_out = "1 without a position, 1 without a height, 1 commented out"
    assert (
        f"Read 397 points from 400 rows; left out {left_out}." in report.notes and survey.data_points == 397
    )
    assert "Passed over 2 lines of comments or headings among the rows." in report.notes
    assert "the first on line 201" in report.warnings[0] and survey.line_numbers[-1] == 404


def test_a_lattice_knows_its_count_of_points(tmp_path):
    grid, _ = read(tmp_path, "a.csv", "x,y,z\n" + "".join(f"{k % 4},{k // 4},{k}\n" for k in range(12)))
    assert grid.points_read == 12


@pytest.mark.parametrize(
    ("heading", "metres", "feet"),
    [
        ("x,y,z", "{x},{y},{z} m", "{x},{y},{ft} ft"),
        ("x,y,z (m)", "{x},{y},{z}", "{x},{y},{ft}'"),
        ("x,y,z,unit", "{x},{y},{z},m", "{x},{y},{ft},feet"),
        ("", "{x} {y} {z} m", "{x} {y} {ft} ft"),
    ],
)
def test_mixed_units_are_converted(tmp_path, heading, metres, feet):
    lines = table(heading, metres).splitlines()[:-50] + table(heading, feet).splitlines()[-50:]
    survey, report = read(tmp_path, "a.csv", "\n".join(lines))
    np.testing.assert_allclose(xyz(survey), POINTS, rtol=1e-12)
    assert survey.ground.z_unit == "m" and "Converted 50 of the heights from ft to m." in report.notes


def test_a_unit_on_a_few_rows_only_is_pointed_out(tmp_path):
    _, report = read(tmp_path, "a.csv", table("x,y,z", "{x},{y},{z}") + "500001,5200001,130 ft\n")
    assert "Only some of the heights name their unit" in report.warnings[0]


def test_a_matrix_in_mixed_units_is_converted(tmp_path):
    grid, _ = read(tmp_path, "a.csv", "1m,2m,3m\n4m,10ft,250cm\n", layout="matrix")
    np.testing.assert_allclose(grid.z, [[1, 2, 3], [4, 3.048, 2.5]])


def test_the_headings_units_are_recorded(tmp_path):
    ground = read(tmp_path, "a.csv", table("Easting (ft),Northing (ft),Depth_m", "{x},{y},{z}"))[0].ground
    assert (ground.xy_unit, ground.unit_m, ground.z_unit, ground.positive_depths) == ("ft", 0.3048, "m", True)


@pytest.mark.parametrize(
    ("heading", "row", "positive", "expected"),
    [
        ("x,y,depth", "{x},{y},-{z}", "auto", False),
        ("x,y,depth", "{x},{y},{z}", "up", False),
        ("", "{x},{y},{z}", "down", True),
    ],
)
def test_depths_are_positive_only_if_they_are_or_the_user_says_so(tmp_path, heading, row, positive, expected):
    assert (
        read(tmp_path, "a.csv", table(heading, row), positive=positive)[0].ground.positive_depths == expected
    )


@pytest.mark.parametrize(
    ("used", "other"), [("depth", "altitude"), ("Water Depth (m)", "GPS Elevation"), ("elevation", "depth")]
)
def test_a_depth_beside_a_height_is_chosen_aloud(tmp_path, used, other):
    survey, report = read(tmp_path, "a.csv", table(f"x,y,{other},{used}", "{x},{y},{ft},{z}"))
    assert np.array_equal(xyz(survey), POINTS) and f"{used}, {other}" in report.warnings[0]


@pytest.mark.parametrize(
    ("heading", "row", "options", "warns"),
    [
        ("X,Y,Z,Intensity,Classification", "{x},{y},{z},{k},{c}", {}, False),
        ("//X Y Z Raw_Classification", "{x} {y} {z} {c}.000000", {}, False),
        ("x,y,z,class", "{x},{y},{z},{c}", {}, True),
        ("x,y,z,classification", "{x},{y},{z},{remark}", {}, False),
        ("", "{x} {y} {z} {c}", {"classes": (2,), "columns": ("1", "2", "3")}, False),
    ],
)
def test_of_classified_points_only_the_ground_is_read(tmp_path, heading, row, options, warns):
    names = ("Ground", "Tree", "Ground", "Building", "Other")
    survey, report = read(tmp_path, "a.csv", table(heading, row, names), **options)
    assert np.array_equal(xyz(survey), POINTS[CLASSES == 2]) and bool(report.warnings) == warns
    assert "Read 160 points from 400 rows; left out 240 of other classes." in report.notes


def test_an_unheaded_column_like_classes_is_pointed_out(tmp_path):
    survey, report = read(tmp_path, "a.csv", table("", "{x} {y} {z} {c}"))
    assert len(survey.z) == 400 and "--classes 2" in report.warnings[-1]


@pytest.mark.parametrize("decimal", ["auto", "point", "comma"])
@pytest.mark.parametrize("row", ["{x};{y};{z}", '{x},{y},"{z}"', "{x} {y} {z}"])
def test_each_column_has_its_own_decimal_mark(tmp_path, row, decimal):
    lines = [row.format(x=x, y=y, z=str(z).replace(".", ",")) for x, y, z in POINTS]
    assert np.array_equal(xyz(read(tmp_path, "a.csv", "\n".join(lines), decimal=decimal)[0]), POINTS)


def test_three_decimals_beside_a_decimal_comma_are_asked_about(tmp_path):
    text = "x;y;z\n12.345;7.125;2,5\n14.001;9.750;3,1\n11.870;8.333;2,8\n"
    assert "give --decimal point" in read(tmp_path, "a.csv", text)[1].warnings[0]
    assert xyz(read(tmp_path, "a.csv", text, decimal="point")[0])[0].tolist() == [12.345, 7.125, 2.5]


def test_a_height_cut_in_two_by_its_comma_is_pointed_out(tmp_path):
    _, report = read(tmp_path, "a.csv", "x,y,depth\n1.5,2.5,3,1\n4.5,1.5,2,8\n2.5,6.5,4,0\n")
    assert "lost their fractions" in report.warnings[0]


def test_columns_can_be_given_by_a_spreadsheets_letters(tmp_path):
    rows = [line.split(",") for line in table("a,b,c", "{z},{y},{x}").splitlines()[:40]]
    survey, _ = read(tmp_path, "a.xlsx", workbook(rows, margin=1), columns=("D", "C", "B"))
    assert np.array_equal(xyz(survey), POINTS[:39])


def test_any_three_named_quantities_are_x_y_and_height(tmp_path):
    assert np.array_equal(xyz(read(tmp_path, "a.csv", table("rpm,mach,p", "{x},{y},{z}"))[0]), POINTS)
