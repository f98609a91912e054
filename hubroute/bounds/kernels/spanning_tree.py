"""A spanning tree through a root that stands for all hubs."""

import numpy as np

from hubroute.core.jit.decorators import entry


@entry
def rooted_tree(
    edges: np.ndarray,
    multipliers: np.ndarray,
    opening: np.ndarray,
    reach: np.ndarray,
    parent: np.ndarray,
) -> None:
    """Prim's algorithm. An edge costs `edges` and the multipliers of its ends; the root's,
    `opening`.

    `parent` gets -1 for the nodes on the root, and `reach` the cost of each node's edge.
    """
    n = len(multipliers)
    for node in range(n):  # Until a node has joined, its parent is kept as -3 - parent.
        reach[node], parent[node] = opening[node], -2
    for _ in range(n):
        nearest = -1
        for node in range(n):
            if parent[node] < -1 and (nearest < 0 or reach[node] < reach[nearest]):
                nearest = node
        parent[nearest] = -3 - parent[nearest]
        for node in range(n):
            cost = edges[nearest, node] + multipliers[nearest] + multipliers[node]
            if parent[node] < -1 and cost < reach[node]:
                reach[node], parent[node] = cost, -3 - nearest
