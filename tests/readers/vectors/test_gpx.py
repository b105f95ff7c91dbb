import pytest

from tests.readers.surveying import gpx, read, xyz


def test_waypoints_routes_and_tracks_are_points_and_no_breaklines(tmp_path):
    text = gpx(
        '<wpt lat="-16.5" lon="179.5"><ele>0</ele></wpt>'
        '<rte><rtept lat="-16.6" lon="-179.5"><ele>12.5</ele></rtept></rte>'
        '<trk><trkseg><trkpt lat="-16.7" lon="179.9"><ele>30</ele></trkpt>'
        '<trkpt lat="1" lon="2"/></trkseg></trk>'
    )
    survey, report = read(tmp_path, "a.gpx", text)
    assert xyz(survey).tolist() == [[179.5, -16.5, 0], [180.5, -16.6, 12.5], [179.9, -16.7, 30]]
    assert survey.breaklines is None and survey.ground.geographic and survey.ground.z_unit == "m"
    assert "Dropped 1 point of 4" in report.warnings[0]


@pytest.mark.parametrize(("variable", "z"), [(None, 7.5), ("ele", 402)])
def test_a_sounders_depths_come_before_the_boats_height(tmp_path, variable, z):
    depth = '<extensions><t:depth xmlns:t="urn:sounder">7.5</t:depth></extensions>'
    text = gpx(f'<trk><trkseg><trkpt lat="47" lon="8"><ele>402</ele>{depth}</trkpt></trkseg></trk>')
    survey, report = read(tmp_path, "a.gpx", text, variable=variable)
    assert survey.z.tolist() == [z] and survey.ground.positive_depths == bool(report.warnings) == (z == 7.5)
