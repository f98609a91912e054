"""Who sends how much to whom."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.problem.by_node import ByNode
from hubroute.core.problem.network import Network
from hubroute.core.problem.sites import demand_of_towns
from hubroute.core.util.frozen import read_only
from hubroute.core.util.labels import as_index, listing, locate
from hubroute.core.util.tables import as_floats, is_data_array

if TYPE_CHECKING:
    from hubroute.core.problem.problem import Problem

PROPORTIONAL = "proportional"


def as_flows(given: Any, network: Network) -> np.ndarray | str | None:
    """A checked matrix in node order. Of a labelled one, pairs that are left out are 0."""
    nodes = network.nodes
    if given is None or (isinstance(given, str) and given == PROPORTIONAL):
        return given
    if isinstance(given, str):
        raise InputError(
            f"`flows` must be a matrix or {PROPORTIONAL!r}; got {given!r}. To read a file, use "
            "read_flows."
        )
    if is_data_array(given) and given.ndim == 2 and len(given.indexes) == 2:
        given = given.transpose("origin", ..., missing_dims="ignore").to_pandas()
    values = as_floats(given, "flows")
    is_labelled = isinstance(given, pd.DataFrame) and not all(
        isinstance(axis, pd.RangeIndex)
        and axis.equals(pd.RangeIndex(len(nodes)))
        and not axis.isin(nodes).all()
        for axis in given.axes
    )
    if is_labelled:
        ends = (locate(nodes, as_index(axis, "node"), "flows") for axis in given.axes)
        part = values
        values = np.zeros((len(nodes), len(nodes)))
        values[np.ix_(*ends)] = part
    if values.shape != (len(nodes), len(nodes)):
        raise InputError(
            f"`flows` must be a {len(nodes)} x {len(nodes)} matrix; got the shape {values.shape}."
        )
    for i, j in np.argwhere(~np.isfinite(values) | (values < 0))[:1]:
        origin, destination = nodes[[i, j]]
        if np.isnan(values[i, j]):
            shown = "blank"
        else:
            shown = f"{values[i, j]:g}"
        raise InputError(
            f"The flow from {origin!r} to {destination!r} is {shown}. Give a number, 0 or more."
        )
    return read_only(values)


def volumes_and_demand(problem: Problem) -> tuple[np.ndarray | None, ByNode | None]:
    """The matrix of volumes and what each node sends, each worked out from the other as needed."""
    network = problem.network
    flows = problem.flows
    demand = problem.demand
    if flows is None:
        return None, demand
    sent = demand_of_towns(problem)
    if isinstance(flows, str):
        if np.count_nonzero(sent) < 2:
            raise InputError(
                f"`flows={PROPORTIONAL!r}` needs `demand`, above 0 at two nodes or more. Say what "
                "each sends."
            )
        volumes = np.outer(sent / (sent.sum() - sent), sent)
        np.fill_diagonal(volumes, 0)
        return read_only(volumes), demand
    if not flows.any():
        raise InputError("All flows are 0. Give some volume, or leave `flows` out.")
    differs = ~np.isclose(sent, flows.sum(axis=1), rtol=1e-9, atol=0)
    if demand is not None and differs.any():
        node = differs.argmax()
        raise InputError(
            f"The demand of {listing(network.nodes[[node]])} is {sent[node]:.10g}, but its flows "
            f"add up to {flows[node].sum():.10g}. Leave `demand` out: the flows set it."
        )
    return flows, tuple(flows.sum(axis=1).tolist())
