import numpy as np

import hubroute as hr
from hubroute.report.layout import place_names, positions


def test_all_81_names_find_room():
    network = hr.datasets.load("turkey81")
    points = positions(network) * 920
    names = place_names(
        points, list(network.nodes), np.full(81, 9.0), np.arange(81) < 9, np.zeros((0, 2), int)
    )
    assert len(names) == 81


def test_a_layout_from_times_keeps_distances(cab10):
    points = positions(hr.Network(cab10.times))
    apart = np.hypot(*(points[:, None] - points).T)
    assert np.corrcoef(apart.ravel(), cab10.values.ravel())[0, 1] > 0.99
