"""The km between nodes."""

from typing import Any

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.problem.network import Network
from hubroute.core.util.frozen import read_only
from hubroute.core.util.labels import listing
from hubroute.core.util.tables import as_matrices


def as_distances(given: Any, network: Network) -> np.ndarray:
    """A finite matrix in node order, from one that is in order or labelled, or from a `Network`.

    It may have further nodes, and needs no value where there is no link. That becomes 0.
    """
    nodes = network.nodes
    if isinstance(given, Network):
        values = given.values
        labels = given.nodes
    else:
        values, labels, _ = as_matrices(given, "distances")
    if len(values) > 1:
        raise InputError("`distances` must be one matrix, since delays leave them alone.")
    rows = labels.get_indexer(nodes)
    is_unlabelled = list(labels) == list(range(len(labels)))
    if is_unlabelled and (isinstance(given, np.ndarray | list | tuple) or (rows < 0).any()):
        if len(labels) != len(nodes):
            raise InputError(
                f"`distances` must be a {len(nodes)} x {len(nodes)} matrix; got the shape "
                f"{values.shape[1:]}."
            )
        rows = np.arange(len(nodes))
    if (rows < 0).any():
        raise InputError(f"`distances` has no row for {listing(nodes[rows < 0])}. Add it.")
    km = values[0][np.ix_(rows, rows)]
    is_link = np.isfinite(network.values).any(axis=0) & ~np.eye(len(nodes), dtype=bool)
    for i, j in np.argwhere(is_link & ~(np.isfinite(km) & (km >= 0)))[:1]:
        origin, destination = nodes[[i, j]]
        raise InputError(
            f"In `distances`, the link from {origin!r} to {destination!r} has {km[i, j]:g} km. "
            "Give a number, 0 or more."
        )
    return read_only(np.where(np.isfinite(km) & (km >= 0) & ~np.eye(len(km), dtype=bool), km, 0.0))
