"""What is typed, and what it is read as."""

import random
from contextlib import suppress

import pytest

from plotterd.api.requests import request_from
from plotterd.calibration.measurements import Measurements
from plotterd.devices.catalog import device_key, load_profile, profile_files
from plotterd.errors import InputError, Report
from plotterd.options import from_flags, specs
from plotterd.pipeline.options import OPTION_CLASSES
from plotterd.readers.drawings.options import DrawingOptions
from plotterd.server.settings import ServeOptions
from plotterd.units import is_paper_size, paper_mm

CLASSES = [*OPTION_CLASSES, Measurements, ServeOptions]
MINUS = "\u2212"


def read(flag, text, among=CLASSES):
    """The value, and what was said of it."""
    options, name = next((each, name) for each in among for name, _, spec in specs(each) if spec.flag == flag)
    report = Report()
    return getattr(from_flags(options, {flag: text}, report), name), report.notes + report.warnings


@pytest.mark.parametrize(
    ("flag", "texts", "meant"),
    [
        ("interval", ["0,5", "0.5", ",5", "0,500", "5e-1", "0.500", "50 cm"], 0.5),
        ("base", [f"{MINUS}1 234,5", "-1.234,5", "-1,234.5", "-1'234.5", "-1\u202f234.5"], -1234.5),
        ("base", ["1.500"], 1.5),
        ("max-points", ["1,500,000", "1.500.000", "1 500 000", "1.5e6"], 1_500_000),
        ("baud", ["9600", "9.600", "9,600", "9600 Baud"], 9600),
        ("margin", ["1,5cm", "15", "15 MM", "1.5 centimetres", "1.5 Centimeters", "0.015m"], 15),
        ("margin", ['1.5"', "1 1/2in", "1\u00bd inches", "3/2 in.", "108pt", "144px"], 38.1),
        ("levels", ["400,410", "400, 410", "400;410", "[400, 410]", "400,410,", "400,410m"], (400, 410)),
        ("levels", ["0.5,1.5", "0,5; 1,5", "0,5 1,5", "0.5 1.5"], (0.5, 1.5)),
        ("levels", ["1 000, 2 000", "1000,2000", "1 000;2 000"], (1000, 2000)),
        ("nodata", ["0,-1"], (0, -1)),
        ("guides-y", ["3,11"], (3, 11)),
        ("cell-size", ["30x25", "30 \u00d7 25 m", "30, 25", "30m,25m", "30;25"], (30, 25)),
        ("cell-size", ["0,5", "0,5m", "50cm"], (0.5,)),
        (
            "crop",
            ["-120,20,-70,50", "-120 20 -70 50", "-120,20, -70,50", "120W,20\u00b0N,70 w,50n"],
            (-120, 20, -70, 50),
        ),
        ("crop", ["0,5, 1,5, 2,5, 3,5", "0,5 1,5 2,5 3,5", "0,5;1,5;2,5;3,5"], (0.5, 1.5, 2.5, 3.5)),
        ("crop", ["100 200 300 400"], (100, 200, 300, 400)),
        ("origin", ["15,20", "1,5cm, 2cm", "15 mm 20 mm", "15,20mm"], (15, 20)),
        ("pens", ["1-3,5", "1, 2, 3, 5", "1\u20133 5", "1..3;5", "1 to 3, 5"], (1, 2, 3, 5)),
        ("classes", ["2-4"], (2, 3, 4)),
        ("degree", ["3,2", "3x2", "3 2"], (3, 2)),
        ("scale", ["1:2500", "1:2,500", "1 : 2 500", "1/2500", "2500", "1:2.5k", "4cm=100m"], (2500, 2500)),
        ("scale", ["1:1.000.000", "1:1,000,000", "1:1M"], (1e6, 1e6)),
        ("scale", ["1\"=40'", "1in = 40ft"], (480, 480)),
        ("scale", ["1:2,5", "1:2.5"], (2.5, 2.5)),
        ("scale", ["1:10,1:20", "10, 20", "1:10; 1:20"], (10, 20)),
        ("pause-after", ["30.48", "30,48 m", "100ft"], 30.48),
        ("drop-delay", ["150", "150ms", "0,15 s"], 150),
        ("speed", ["30", "3 cm/s", "1800 mm/min", "30 mm per second"], 30),
        ("max-time", ["5min", "300 seconds"], 300),
        ("max-upload", ["2GB", "2000 MB"], 2000),
        ("fill-angle", ["30", "30\u00b0", "30 Degrees"], 30),
        ("dpi", ["72 DPI"], 72),
    ],
)
def test_numbers_are_read_in_every_usual_form_without_remark(flag, texts, meant):
    for text in texts:
        assert read(flag, text) == (pytest.approx(meant), []), text


@pytest.mark.parametrize(
    ("flag", "text", "meant"),
    [
        ("method", "WIRTH", "wirth"),
        ("coordinates", "Meters", "metres"),
        ("coordinates", "ft", "feet"),
        ("pens-by", "colours", "color"),
        ("handshake", "XON/XOFF", "xonxoff"),
        ("decimal", ",", "comma"),
        ("stretch", "No", False),
        ("curved", "ALL", "all"),
        ("frame", "Left, TOP", ("left", "top")),
        ("columns", "east (m);north (m);z", ("east (m)", "north (m)", "z")),
        ("pen-speed", "30mm/s", ((0, 30),)),
        ("pen-speed", "1=30,2=15", ((1, 30), (2, 15))),
        ("pen-speed", "30,2-3=1.5cm/s", ((0, 30), (2, 15), (3, 15))),
    ],
)
def test_words_are_read_in_any_case_and_spelling(flag, text, meant):
    assert read(flag, text) == (meant, [])


def test_every_choice_is_itself_in_capitals():
    for options in CLASSES:
        for _, _, spec in specs(options):
            for choice in spec.choices:
                assert from_flags(options, {spec.flag: choice.upper()}) == from_flags(
                    options, {spec.flag: choice}
                )


@pytest.mark.parametrize(
    ("flag", "text", "meant", "said"),
    [
        ("pen-speed", "12,5", ((0, 12.5),), "12.5 mm/s"),
        ("pen-speed", "1=12,5,2=7,5", ((1, 12.5), (2, 7.5)), "7.5 mm/s for pen 2"),
        ("pen-speed", "1=30,15", ((1, 30), (0, 15)), "and 15 mm/s"),
        ("cell-size", "2,5", (2, 5), "2 across and 5 up"),
        ("grid-step", "30,25", (30, 25), "30 across and 25 up"),
        ("levels", "0,5", (0, 5), "0 and 5"),
        ("levels", "1,500,2,500", (1, 500, 2, 500), "1 and 500"),
        ("levels", "0,5, 1,5", (0.5, 1.5), "0,5 and 1,5"),
        ("nodata", "-999,25", (-999, 25), "-999 and 25"),
        ("origin", "2,3cm", (2, 30), "2 mm and 30 mm"),
        ("scale", "1:2.500", (2500, 2500), "1:2500"),
    ],
)
def test_what_could_mean_something_else_is_said_back(flag, text, meant, said):
    value, (remark,) = read(flag, text)
    assert value == meant
    assert said in remark


@pytest.mark.parametrize(
    ("flag", "text", "right_form"),
    [
        ("interval", "1,500", "1500 or 1.5"),
        ("interval", "20kg", "m, km"),
        ("interval", "1,2,3", "not a number"),
        ("max-points", "100.000", "100000 or 100"),
        ("levels", "1,000,2,000", "0.05,1000"),
        ("levels", "100 200 300", "put commas"),
        ("cell-size", "2,5m", "2.5m, or 2x5m"),
        ("pen-speed", "30,15", "1=30"),
        ("pen-speed", "1,2=30", "2-3=15"),
        ("pen-speed", "30mm", "mm/s"),
        ("pens", "3-1", "1-3"),
        ("scale", "10,20", "1:10,1:20"),
        ("scale", "1:100m", "1:25000"),
        ("crop", "20N,120W,50N,70W", "W,S,E,N"),
        ("crop", "1km,1km,2km,2km", "bare numbers"),
        ("guides-x", "5km", "without a unit"),
        ("up-axis", "-z", "auto, y, z"),
    ],
)
def test_what_cannot_be_told_is_refused_with_the_right_form(flag, text, right_form):
    with pytest.raises(InputError, match=f"--{flag}.*{right_form}"):
        read(flag, text)


def test_a_drawing_s_scale_takes_the_same_forms():
    for text in ("0,5", "50 %", "0.5X", "1:2", "1.000:2.000"):
        assert read("scale", text, [DrawingOptions])[0] == 0.5


@pytest.mark.parametrize(
    "values", [[0, 5], [100, 200], [1, 0, 1000], [2.125, 1e-5], [-999, 25], [1500], [1.125]]
)
def test_a_python_sequence_is_always_that_list(values):
    request = request_from({"levels": values, "nodata": values, "guides_x": values}, "data")
    assert request.levels.levels == request.read.nodata == tuple(values)
    if len(values) <= 2 and min(values) > 0:
        request = request_from({"scale": values, "cell_size": values}, "data")
        assert request.sheet.scale == request.read.cell_steps == (values[0], values[-1])
    assert request.readings == Report()


@pytest.mark.parametrize(
    ("texts", "size", "is_size"),
    [
        (["US Letter", "ANSI A", "letter size"], (279.4, 215.9), False),
        (["DIN A3", "ISO A-3", "a 3"], (420, 297), False),
        (["Ledger", "B"], (431.8, 279.4), False),
        (["Executive"], (266.7, 184.15), False),
        (["ARCH D"], (914.4, 609.6), False),
        (["300\u00d7200", "300 X 200 mm", "30cm x 20cm", "30*20cm", "0,3 by 0,2 m"], (300, 200), True),
        (['8.5"x11"', "8,5x11 inches", "816x1056px", "816px x 1056px", "816pxx1056px"], (215.9, 279.4), True),
    ],
)
def test_papers_go_by_all_their_names(texts, size, is_size):
    for text in texts:
        assert (paper_mm(text), is_paper_size(text)) == (pytest.approx(size), is_size), text


@pytest.mark.parametrize(("text", "right_form"), [("11x17", "11x17in"), ("A4 portrait", "--portrait")])
def test_a_doubtful_paper_is_refused(text, right_form):
    with pytest.raises(InputError, match=right_form):
        paper_mm(text)


def test_a_python_fraction_is_never_a_count_of_thousands():
    with pytest.raises(InputError, match="not a whole number"):
        request_from({"count": 2.125}, "data")


def test_a_device_goes_by_the_name_that_is_listed_for_it():
    for key in profile_files():
        assert device_key(load_profile(key).name).lower() == key
    typed = {"HP-7475A": "hp7475a", "AxiDraw SE/A3": "axidraw-a3", "Roland DXY 1200": "roland-dxy"}
    assert {text: device_key(text) for text in typed} == typed
    with pytest.raises(InputError, match="axidraw-a1 or axidraw-a2"):
        load_profile("AxiDraw SE")


def test_any_text_gives_a_value_or_an_input_error():
    chance = random.Random(7)
    pieces = [*"0159,,.;:=-/ x'\"e%\u00b0\u00b2\u0663\x1b", "000", "25", "m", "ft", "1e400", "nan", "1:"]
    accepted = 0
    for options in CLASSES:
        for _, _, spec in specs(options):
            for _ in range(0 if spec.parse is str else 100):
                with suppress(InputError):
                    from_flags(options, {spec.flag: "".join(chance.choices(pieces, k=chance.randint(0, 5)))})
                    accepted += 1
    assert accepted > 300
