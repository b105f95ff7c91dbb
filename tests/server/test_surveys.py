"""A survey with its breaklines, through the daemon."""

import pytest

SITE = b"x,y,z\n0,0,9\n100,0,9\n100,100,9\n0,100,9\n20,60,9.5\n"
DITCH = b"x,y,z\n50,0,1\n50,100,2\n"


@pytest.mark.parametrize(("interval", "levels"), [("2,5", [2.5, 5, 7.5]), ("400 cm", [4, 8])])
def test_uploaded_breaklines_shape_the_map_at_an_interval_as_it_was_typed(daemon, interval, levels):
    flags = {"breaklines": daemon.upload("ditch.csv", DITCH), "interval": interval}
    assert daemon.preview("site.csv", SITE, flags)["summary"]["levels"] == levels
