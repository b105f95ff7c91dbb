import importlib
import os

import numpy as np
import pytest

import plotterd
from plotterd import InputError, Paths
from plotterd.files import shared_title, write_atomically
from plotterd.units import length_mm, paper_mm


@pytest.mark.parametrize("folder", ["tests", "docs", "benchmarks"])
def test_the_checkout_is_not_on_the_package_path(folder):
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module(f"plotterd.{folder}")


def test_every_public_name_loads():
    assert all(getattr(plotterd, name).__name__ == name for name in plotterd.__all__)
    assert plotterd.contour_grid([[0, 1], [0, 1]], [0.5])[0.5].lengths().tolist() == [1]


def test_paths_are_flat_arrays_seen_as_lines():
    paths = Paths.from_lines([[(0, 0), (3, 4)], [], [(3, 5)], np.array([3j, 1 + 3j, 1 + 4j, 3j])])
    assert (len(paths), paths.points.shape, paths.offsets.tolist()) == (3, (7, 2), [0, 2, 3, 7])
    assert all(np.shares_memory(line, paths.points) for line in paths)
    assert paths.closed.tolist() == [False, False, True]
    assert paths.lengths() == pytest.approx([5, 0, 2 + 2**0.5])
    assert paths.travel((0, -2)) == pytest.approx(2 + 1 + 13**0.5)
    assert paths.take([2, 0])[1].tolist() == [[0, 0], [3, 4]]


@pytest.mark.parametrize("lines", [[[(0, 0, 0)]], [[(0, np.nan)]], [[1, 2]]])
def test_what_is_not_a_line_is_refused(lines):
    with pytest.raises(InputError):
        Paths.from_lines(lines)


def test_lengths_and_papers_agree_with_vpype():
    import vpype

    for text in ("10mm", "1.5cm", "0.5in", "12pt", "96px", "1e1mm"):
        assert length_mm(text) == pytest.approx(vpype.convert_length(text) * 25.4 / 96)
    for name in (*vpype.PAGE_SIZES.keys() - {"tight", "executive"}, "30x20cm"):  # its executive is 1 mm wide
        assert sorted(paper_mm(name)) == pytest.approx(
            sorted(np.multiply(vpype.convert_page_size(name), 25.4 / 96)), abs=0.01
        )


def test_a_failed_write_leaves_the_file_and_no_litter(tmp_path, monkeypatch):
    def fill_up(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a").write_text("mine")
    monkeypatch.setattr(os, "fsync", fill_up)
    with pytest.raises(InputError, match="No space"):
        write_atomically(tmp_path / "a", b"new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_an_inframodel_file_s_kind_is_no_part_of_its_title(tmp_path):
    assert shared_title([tmp_path / "M3_Rockbed.mm.xml"]) == "M3 Rockbed"
