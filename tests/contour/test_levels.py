import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from plotterd.contour.levels import HeightRange, choose_levels
from plotterd.contour.options import LevelOptions
from plotterd.errors import InputError, Report
from plotterd.options import from_flags


def chosen(low, high, report=None, **flags):
    return choose_levels(HeightRange(low, high), from_flags(LevelOptions, flags), report or Report())


@given(st.floats(-1e6, 1e6), st.floats(1e-3, 1e7))
def test_default_levels_are_round_and_about_two_dozen(low, span):
    levels = chosen(low, low + span)
    assert 16 <= len(levels.values) <= 43
    assert f"{levels.interval:e}"[:8] in ("1.000000", "2.000000", "5.000000")
    assert low < levels.values[0] and levels.values[-1] <= low + span


def test_levels_have_no_dust_and_no_minus_zero():
    levels = chosen(-0.25, 0.35, interval="0.1")
    assert list(map(repr, levels.values.tolist())) == ["-0.2", "-0.1", "0.0", "0.1", "0.2", "0.3"]
    assert math.copysign(1, chosen(-1, 1, levels="-0").values[0]) == 1


def test_intervals_are_counted_from_the_base():
    assert chosen(236, 300, interval="20", base="1010.5").values.tolist() == [250.5, 270.5, 290.5]


@pytest.mark.parametrize(("count", "interval"), [(1, 1000), (4, 250), (15, 50), (80, 10)])
def test_a_count_picks_the_round_interval_that_comes_nearest(count, interval):
    assert chosen(236, 1076, count=count).interval == interval


def test_a_list_is_sorted_and_its_interval_known_only_if_even():
    even = chosen(0, 1, levels="0.35,0.15,0.25,0.15")
    assert (even.values.tolist(), even.interval, even.base) == ([0.15, 0.25, 0.35], 0.1, 0.05)
    assert chosen(0, 1, levels="0.1,0.2,0.5").interval is None


def test_some_levels_outside_the_data_are_named_in_a_warning():
    report = Report()
    assert chosen(236, 1076, report, levels="100,400,2000").values.tolist() == [400]
    assert "236 to 1076: 100, 2000" in report.warnings[0]


@pytest.mark.parametrize("flags", [{"levels": "5,2000"}, {"interval": "1e-300"}, {"interval": "5000"}])
def test_levels_that_miss_or_flood_the_data_are_refused_with_its_range(flags):
    with pytest.raises(InputError, match="from 236 to 1076"):
        chosen(236, 1076, **flags)


@pytest.mark.parametrize(("low", "high", "cause"), [(7, 7, "is 7"), (math.nan, math.nan, "void")])
def test_data_without_relief_is_refused(low, high, cause):
    with pytest.raises(InputError, match=cause):
        chosen(low, high)


@pytest.mark.parametrize(("low", "high"), [(-1.7e308, 1.7e308), (0, 1e-310), (1, 1 + 3e-16)])
def test_extreme_ranges_still_get_levels(low, high):
    values = chosen(low, high).values
    assert low < values[0] <= values[-1] <= high


@pytest.mark.parametrize(
    "flags",
    [
        {"levels": "1", "interval": "2"},
        {"interval": "2", "count": "3"},
        {"levels": "1", "base": "2"},
        {"interval": "0"},
        {"count": "0"},
        {"count": "1e9"},
    ],
)
def test_conflicting_or_senseless_options_are_refused_by_name(flags):
    with pytest.raises(InputError, match=f"--{list(flags)[-1]}"):
        from_flags(LevelOptions, flags)
