import pytest

import hubroute as hr


@pytest.mark.parametrize("name", hr.datasets.names())
def test_built_in_networks_have_names_places_and_credits(name):
    network = hr.datasets.load(name)
    assert name.endswith(str(len(network.nodes)))
    assert list(network.coordinates) == ["lat", "lon"]
    assert "GeoNames" in " ".join(network.notes)
