import numpy as np
import pytest
from scipy.sparse import csgraph

from hubroute.core.jit.graphs import shortest_paths, spanning_tree


def test_paths_equal_scipys_with_zeros_and_missing_links():
    times = np.random.default_rng(0).choice([0, 1, 3, 8, 40, np.inf, np.inf], (30, 6, 6))
    graphs = (csgraph.csgraph_from_dense(t, null_value=np.inf) for t in times)
    expected = np.array([csgraph.shortest_path(graph) for graph in graphs])
    assert shortest_paths(times) == pytest.approx(expected)
    assert shortest_paths(times[3], np.array([4, 1])) == pytest.approx(expected[3, [4, 1]])
    assert times.flags.writeable


def test_trees_weigh_what_scipys_do_with_the_root_as_a_node():
    rng = np.random.default_rng(0)
    weights, to_root = 1 + rng.random((20, 7, 7)), np.array([1.2, 1.4, np.inf, 3, 1.1, 2, np.inf])
    parents, edges = spanning_tree(weights, to_root)
    for weight, parent, edge in zip(weights, parents, edges, strict=True):
        whole = np.pad(np.minimum(weight, weight.T), (0, 1))
        whole[:-1, -1] = to_root
        assert edge.sum() == pytest.approx(csgraph.minimum_spanning_tree(whole).sum())
        assert edge == pytest.approx(whole[np.arange(7), parent])
