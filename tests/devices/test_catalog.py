import random
from contextlib import suppress

import pytest

from plotterd.devices.bed import mount
from plotterd.devices.catalog import SHIPPED, load_profile, user_folder
from plotterd.errors import InputError
from tests.commands import facts, run

HP = (SHIPPED / "hp7475a.toml").read_text()


def test_a_printed_profile_reads_back_the_same(tmp_path):
    for row in facts("devices")["devices"]:
        (tmp_path / "a.toml").write_text(run("devices", row["device"]).stdout)
        assert load_profile(str(tmp_path / "a.toml")) == load_profile(row["device"])


def test_a_users_profile_extends_and_hides_a_shipped_one_and_a_broken_one_hides_no_other():
    user_folder().mkdir()
    (user_folder() / "HP7475A.toml").write_text('extends = "hp7475a"\n[serial]\nbaud = 4800')
    (user_folder() / "broken.toml").write_text("[")
    profile = load_profile("hp7475a")
    assert (profile.serial.baud, profile.pens) == (4800, 6)
    listed = run("devices")
    assert "broken.toml" in listed.stderr and "hp7475a" in listed.stdout


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_profile_is_read_however_it_was_saved(encoding, newline, tmp_path):
    (tmp_path / "a.toml").write_bytes(("# für Papier\n" + HP).replace("\n", newline).encode(encoding))
    assert load_profile(str(tmp_path / "a.toml")) == load_profile("hp7475a")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("step_mm", "stepmm", "stepmm"),
        ("0.02488", "0,02488", "line 5"),
        ("0.02488", "nan", "step_mm"),
        ("= 1024", "= 8", "hpgl.buffer_bytes"),
        ("[0, 0, 11040", "[20000, 0, 11040", "limits of paper a4"),
        ("version = 1", "version = 2", "version 2"),
        ('"hpgl"', '"dmpl"', "hpgl, ebb, gcode, calcomp"),
        ("version = 1", 'extends = "a.toml"', "extends itself"),
    ],
)
def test_a_mistake_is_named(old, new, words, tmp_path):
    (tmp_path / "a.toml").write_text(HP.replace(old, new, 1))
    with pytest.raises(InputError, match=words):
        load_profile(str(tmp_path / "a.toml"))


def test_mangled_profiles_are_read_or_refused(tmp_path):
    rng, read = random.Random(0), 0
    values = [
        "0",
        "-1",
        "inf",
        "nan",
        "1e99",
        '""',
        '"x"',
        '"\\u0000"',
        "[]",
        "[1]",
        "{}",
        "true",
        "1979-05-27",
    ]
    texts = [file.read_text().splitlines() for file in sorted(SHIPPED.glob("*.toml"))]
    for _ in range(600):
        lines = list(rng.choice(texts))
        at = rng.randrange(len(lines))
        lines[at] = rng.choice(
            ["", rng.choice(rng.choice(texts)), f"{lines[at].split('=')[0]}= {rng.choice(values)}"]
        )
        (tmp_path / "a.toml").write_text("\n".join(lines))
        with suppress(InputError):
            x0, y0, x1, y1 = mount(load_profile(str(tmp_path / "a.toml"))).page.reach
            assert x0 < x1 and y0 < y1
            read += 1
    assert 100 < read < 500
