import numpy as np
import pytest

from plotterd import InputError, calcomp
from plotterd.calcomp import factor, newpen, number, plot, plots, symbol, where
from plotterd.jobs.journal import all_jobs
from tests.commands import svg_lines
from tests.geometry import hausdorff


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(calcomp, "_open", [])


def square(side):
    for x, y in [(side, 0), (side, side), (0, side), (0, 0)]:
        plot(x, y, 2)


def drawn(draw):
    plots(0, 0, 0)
    draw()
    plot(0, 0, 999)
    return svg_lines("plot.svg").transformed(np.diag([1 / 25.4, 1 / 25.4, 1]))


def test_origin_and_factor_place_the_lines():
    def draw():
        plot(1, 1, -3)
        factor(3)
        factor(0.5)
        square(2)
        plot(4, 0, -2)
        plot(1, 2, 2)
        assert where() == pytest.approx((1, 2, 0.5))

    assert hausdorff(drawn(draw), [[(1, 1), (2, 1), (2, 2), (1, 2), (1, 1), (3, 1), (3.5, 2)]]) < 1e-3


def test_text_has_a_pitch_of_its_height_and_goes_on_at_999():
    def in_two():
        symbol(1, 1, 0.5, "WIDEST", 90, 4)
        symbol(999, 999, 0.5, "R", 90, 0)

    whole = drawn(lambda: symbol(1, 1, 0.5, "WIDER", 90))
    assert hausdorff(drawn(in_two), whole) < 1e-3
    assert whole.bounds() == pytest.approx((0.5, 1, 1, 1 + 4.75 * 0.5), abs=0.03)


@pytest.mark.parametrize(
    ("value", "ndec", "text"),
    [
        (3.14159, 2, "3.14"),
        (2.675, 2, "2.68"),
        (2.5, 0, "3."),
        (-2.5, -1, "-3"),
        (1250, -3, "13"),
        (-0.001, 1, "0.0"),
    ],
)
def test_numbers_are_rounded_as_ndec_says(value, ndec, text):
    assert (
        hausdorff(drawn(lambda: number(1, 1, 0.3, value, 0, ndec)), drawn(lambda: symbol(1, 1, 0.3, text)))
        < 1e-3
    )


def test_markers_are_centred_distinct_and_can_be_joined():
    markers = [drawn(lambda k=k: symbol(2, 2, 1, k, 0, -1)) for k in range(14)]
    assert all(np.abs(marker.points - 2).max() == pytest.approx(0.5, abs=0.01) for marker in markers)
    assert min(hausdorff(one, other) for k, one in enumerate(markers) for other in markers[:k]) > 0.05
    assert drawn(lambda: symbol(2, 2, 1, 3, 0, -2)).bounds()[:2] == pytest.approx((0, 0), abs=1e-3)


@pytest.mark.parametrize("device", ["hp7475a", "axidraw-v3", "grbl-servo", "calcomp-1043", "calcomp-565"])
def test_a_ported_program_draws_on_any_device(device, monkeypatch):
    monkeypatch.setenv("PLOTTERD_DEVICE", device)
    monkeypatch.setenv("PLOTTERD_PORT", "sim")
    plots(units="cm")
    square(5)
    newpen(2)
    square(3)
    plot(0, 0, 999)
    (job,), _ = all_jobs()
    assert job.standing.finished
    lengths = {leg.pen: leg.paths.lengths().sum() for leg in job.plan().legs}
    assert lengths == pytest.approx({1: 200, 2: 120}, abs=0.6)


def test_each_frame_gets_its_own_file_and_a_drum_takes_a_long_one(tmp_path):
    plots(device="calcomp-565", output="strip.steps")
    plot(100, 1, 2)
    plot(0, 0, -999)
    square(0.02)
    plot(0, 0, 999)
    assert len((tmp_path / "strip.steps").read_bytes()) == 2 * 10_000 + 3
    assert sorted((tmp_path / "strip-2.steps").read_text()) == sorted("9" + "0331177559")


def test_mistakes_are_named():
    with pytest.raises(InputError, match="plots"):
        plot(0, 0, 3)
    with pytest.raises(InputError, match='"fitt" is not an option'):
        plots(fitt=True)
    plots(device="hp7475a")
    for call, words in [
        (lambda: plot(0, 0, 7), "ipen"),
        (lambda: plot(float("nan"), 0, 2), "not a point"),
        (lambda: factor(0), "more than 0"),
        (lambda: newpen(0), "from 1"),
        (lambda: symbol(0, 0, 1, 14, 0, -1), "marker"),
        (lambda: (square(40), plot(0, 0, 999)), "does not fit"),
    ]:
        with pytest.raises(InputError, match=words):
            call()
    with pytest.warns(UserWarning, match="999"):
        plots()
