"""Shortest paths and spanning trees on full matrices, for the search, bounds and models."""

import numpy as np

from hubroute.core.jit.decorators import entry
from hubroute.core.util.frozen import read_only


def _as_stack(matrices: np.ndarray) -> np.ndarray:
    """Always of one type, so that each kernel is compiled once."""
    return read_only(np.ascontiguousarray(matrices, float).reshape(-1, *matrices.shape[-2:]).view())


def shortest_paths(
    times: np.ndarray, sources: np.ndarray | None = None, stop: np.ndarray | None = None
) -> np.ndarray:
    """Over (..., source, node), for a matrix or a stack of them. By default, from every node.

    Once `stop[0]` is set it returns early, with 0 for the paths that it did not reach.
    """
    nodes = times.shape[-1]
    if sources is None:
        sources = np.arange(nodes)
    if stop is None:
        stop = np.zeros(1, np.int64)
    starts = np.array(sources, np.int64)
    stack = _as_stack(times)
    paths = np.zeros((len(stack), len(starts), nodes))
    _dijkstra(stack, starts, paths, np.empty(nodes), stop)
    return paths.reshape(*times.shape[:-2], len(starts), nodes)


@entry
def _dijkstra(
    times: np.ndarray, sources: np.ndarray, paths: np.ndarray, closed: np.ndarray, stop: np.ndarray
) -> None:
    """Dijkstra (1959). `closed` is inf at a node that is settled, and 0 at the others."""
    for matrix in range(len(times)):
        for i in range(len(sources)):
            if stop[0]:
                return
            found = paths[matrix, i]
            nearest = sources[i]
            least = 0.0
            for node in range(len(found)):
                found[node] = np.inf
                if node == nearest:
                    found[node] = 0.0
                closed[node] = 0.0
            while least < np.inf:
                legs = times[matrix, nearest]
                start = least
                closed[nearest] = least = np.inf
                for node in range(len(found)):
                    found[node] = min(found[node], start + legs[node])
                    if found[node] + closed[node] < least:
                        nearest = node
                        least = found[node]


def spanning_tree(weights: np.ndarray, to_root: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lightest tree on the nodes and an added root, for a matrix or a stack of them.

    An edge weighs the lesser of its two directions, and one to the root weighs `to_root`. The
    result has each node's parent, -1 for the root, and the weight of the edge to it.
    """
    stack = _as_stack(weights)
    edges = np.tile(to_root.astype(float), (len(stack), 1))
    parents = np.full(edges.shape, -1)
    _prim(stack, parents, edges, np.empty(len(to_root), bool))
    return parents.reshape(weights.shape[:-1]), edges.reshape(weights.shape[:-1])


@entry
def _prim(weights: np.ndarray, parents: np.ndarray, edges: np.ndarray, joined: np.ndarray) -> None:
    """Prim (1957). Every node starts on the root."""
    for matrix in range(len(weights)):
        weight = weights[matrix]
        parent = parents[matrix]
        edge = edges[matrix]
        for node in range(len(joined)):
            joined[node] = False
        for _ in range(len(joined)):
            nearest = -1
            for node in range(len(joined)):
                if not joined[node] and (nearest < 0 or edge[node] < edge[nearest]):
                    nearest = node
            joined[nearest] = True
            for node in range(len(joined)):
                lighter = min(weight[nearest, node], weight[node, nearest])
                if not joined[node] and lighter < edge[node]:
                    parent[node] = nearest
                    edge[node] = lighter
