import numpy as np
import pytest
from scipy.sparse import csgraph

from hubroute.core.jit.graphs import shortest_paths


def test_paths_equal_scipys_with_zeros_and_missing_links():
    times = np.random.default_rng(0).choice([0, 1, 3, 8, 40, np.inf, np.inf], (30, 6, 6))
    graphs = (csgraph.csgraph_from_dense(t, null_value=np.inf) for t in times)
    expected = np.array([csgraph.shortest_path(graph) for graph in graphs])
    assert shortest_paths(times) == pytest.approx(expected)
    assert shortest_paths(times[3], np.array([4, 1])) == pytest.approx(expected[3, [4, 1]])
    assert times.flags.writeable
