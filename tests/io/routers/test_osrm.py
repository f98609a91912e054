import json

import numpy as np


def test_osrm(read):
    sources = [{"name": "", "location": [13, 52]}, {"name": "", "location": [14, 53]}]
    network = read(json.dumps({"durations": [[0, 90], [None, 0]], "sources": sources}))
    assert network.values[0].tolist() == [[0, 1.5], [np.inf, 0]]
    assert network.coordinates.loc[2].to_dict() == {"lat": 53, "lon": 14}
