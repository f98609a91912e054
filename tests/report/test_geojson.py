import json

import pytest

import hubroute as hr


def test_geojson(robust, hostile, tmp_path):
    robust.save(tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert features[0]["geometry"]["coordinates"] == pytest.approx([-84.4, 33.7], abs=0.1)
    assert sum(feature["properties"]["kind"] == "route" for feature in features) == 5 * 3
    with pytest.raises(hr.InputError, match="needs coordinates"):
        hostile.save(tmp_path / "plan.geojson")
