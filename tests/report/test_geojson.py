import json

import pandas as pd
import pytest

import hubroute as hr


def test_geojson(robust, hostile, tmp_path):
    robust.save(tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert features[0]["geometry"]["coordinates"] == pytest.approx([-84.4, 33.7], abs=0.1)
    assert sum(feature["properties"]["kind"] == "route" for feature in features) == 5 * 3
    with pytest.raises(hr.InputError, match="needs coordinates"):
        hostile.save(tmp_path / "plan.geojson")


def _saved(places, path):
    ends = ["A", "B"]
    times = pd.DataFrame([[0, 1], [1, 0]], ends, ends)
    network = hr.Network(times, coordinates=pd.DataFrame(places, ends))
    hr.audit(hr.Problem(network, 1), [["A", "B"]]).save(path)
    return json.loads(path.read_text())["features"][-1]["geometry"]


def test_a_route_is_cut_at_the_180th_meridian(tmp_path):
    line = _saved({"lat": [10, 14], "lon": [179, 183]}, tmp_path / "x.geojson")
    assert line["coordinates"] == [[[179, 10], [180, 11]], [[-180, 11], [-177, 14]]]


def test_coordinates_on_a_plane_are_warned_of(tmp_path):
    with pytest.warns(hr.HubrouteWarning, match="degrees"):
        _saved({"x": [5e5, 6e5], "y": [5e6, 5e6]}, tmp_path / "x.geojson")
