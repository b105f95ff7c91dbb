import numpy as np
import pytest
import vpype

from plotterd import font
from plotterd.font import missing_characters, text_paths, text_width_mm
from tests.geometry import hausdorff


@pytest.fixture
def cache_file(tmp_path, monkeypatch):
    path = tmp_path / "cache" / "font.json"
    monkeypatch.setattr(font, "_cache_file", lambda: path)
    font._hershey.cache_clear()
    yield path
    font._hershey.cache_clear()


def test_a_capital_stands_on_the_baseline_at_the_height_asked():
    left, bottom, right, top = text_paths("HE", 5).bounds()
    assert (bottom, top) == pytest.approx((0, 5))
    assert 0 < left < right < text_width_mm("HE", 5)


def test_the_strokes_are_vpypes_the_right_way_up():
    theirs = [np.column_stack([line.real, 9 - line.imag]) for line in vpype.text_line("Peak 1971", size=32)]
    assert hausdorff(text_paths("Peak 1971", 21), theirs) < 1e-9


def test_accents_and_signs_are_drawn_and_the_rest_is_named():
    assert missing_characters("Åre Łódź Çeşme Straße 12°N \N{MINUS SIGN}5 e\N{COMBINING ACUTE ACCENT}") == ""
    assert text_paths("É", 5).bounds()[3] > 6
    assert missing_characters("富士山 山 ok\x07") == "富士山\x07"
    assert hausdorff(text_paths("山", 5), text_paths("?", 5)) < 1e-9


def test_the_cache_spares_vpype_the_second_time(cache_file, monkeypatch):
    first = text_paths("Map", 3)
    font._hershey.cache_clear()
    monkeypatch.delattr(vpype, "text_line")
    assert (text_paths("Map", 3).points == first.points).all()


@pytest.mark.parametrize("damage", ["", "[]", '{"A": 1}'])
def test_a_damaged_cache_is_made_again(cache_file, damage):
    cache_file.parent.mkdir()
    cache_file.write_text(damage)
    assert len(text_paths("H", 3)) == 3
    assert cache_file.stat().st_size > 1000


def test_a_cache_that_cannot_be_written_is_done_without(cache_file):
    cache_file.parent.write_text("a file where the folder should be")
    assert len(text_paths("H", 3)) == 3
