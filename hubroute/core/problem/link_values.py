"""Options that have a value for each link, such as the km between nodes."""

from typing import Any

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.problem.network import Network
from hubroute.core.util.frozen import read_only
from hubroute.core.util.labels import listing
from hubroute.core.util.tables import as_matrices


def as_link_values(name: str, given: Any, network: Network, blank: float) -> np.ndarray:
    """A finite matrix in node order, from one that is in order or labelled, or from a `Network`.

    It may have further nodes. It needs no value on the diagonal or where there is no link, and
    gets `blank` there.
    """
    nodes = network.nodes
    if isinstance(given, Network):
        values = given.values
        labels = given.nodes
    else:
        values, labels, _ = as_matrices(given, name)
    if len(values) > 1:
        raise InputError(f"`{name}` must be one matrix, since delays leave it alone.")
    rows = labels.get_indexer(nodes)
    is_unlabelled = list(labels) == list(range(len(labels)))
    if is_unlabelled and (isinstance(given, np.ndarray | list | tuple) or (rows < 0).any()):
        if len(labels) != len(nodes):
            raise InputError(
                f"`{name}` must be a {len(nodes)} x {len(nodes)} matrix; got the shape "
                f"{values.shape[1:]}."
            )
        rows = np.arange(len(nodes))
    if (rows < 0).any():
        raise InputError(f"`{name}` has no row for {listing(nodes[rows < 0])}. Add it.")
    matrix = values[0][np.ix_(rows, rows)]
    is_pair = ~np.eye(len(nodes), dtype=bool)
    is_link = np.isfinite(network.values).any(axis=0) & is_pair
    is_sound = np.isfinite(matrix) & (matrix >= 0)
    for i, j in np.argwhere(is_link & ~is_sound)[:1]:
        origin, destination = nodes[[i, j]]
        raise InputError(
            f"In `{name}`, the link from {origin!r} to {destination!r} has {matrix[i, j]:g}. "
            "Give a number, 0 or more."
        )
    return read_only(np.where(is_sound & is_pair, matrix, blank))
