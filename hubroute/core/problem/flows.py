"""Who sends how much to whom."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.problem.by_node import ByNode
from hubroute.core.problem.by_scenario import ByScenario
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


def volumes_and_demand(problem: Problem) -> tuple[ByScenario | None, ByNode | ByScenario | None]:
    """The flows and what each node sends, each worked out from the other as needed.

    The flows have one entry, unless they are stated by scenario.
    """
    flows = problem.flows
    demand = problem.demand
    nodes = problem.network.nodes
    if flows is None:
        return None, demand
    if isinstance(flows, str):
        if isinstance(demand, ByScenario):
            return _proportional(demand), demand
        return _proportional(ByScenario.of(demand_of_towns(problem), nodes)), demand
    volumes = flows
    if not isinstance(volumes, ByScenario):
        volumes = ByScenario(volumes[None], [0], [1.0], nodes)
    if not volumes.totals.any():
        raise InputError("All flows are 0. Give some volume, or leave `flows` out.")
    sent = volumes.summed(2)
    if demand is not None:
        _check_demand(demand_of_towns(problem), np.asarray(sent), nodes)
    if isinstance(flows, ByScenario):
        return volumes, sent
    return volumes, tuple(sent.on(0).tolist())


def _proportional(demand: ByScenario) -> ByScenario:
    """Each node's demand, spread over the others by theirs."""
    sent = demand.bases
    if (np.count_nonzero(sent, axis=1) < 2).any():
        raise InputError(
            f"`flows={PROPORTIONAL!r}` needs `demand`, above 0 at two nodes or more. Say what "
            "each sends."
        )
    of_others = sent.sum(axis=1, keepdims=True) - sent
    volumes = (sent / of_others)[:, :, None] * sent[:, None, :]
    return demand.replace(bases=volumes * (1 - np.eye(sent.shape[1])))


def _check_demand(demand: np.ndarray, sent: np.ndarray, nodes: pd.Index) -> None:
    """Raise InputError unless the demand is what the flows send. Both are over (volume, node)."""
    remedy = "Leave `demand` out: the flows set it."
    if len(demand) not in (1, len(sent)):
        raise InputError(f"`demand` and `flows` have different scenarios. {remedy}")
    demand = np.broadcast_to(demand, sent.shape)
    for day, node in np.argwhere(~np.isclose(demand, sent, rtol=1e-9, atol=0))[:1]:
        raise InputError(
            f"The demand of {listing(nodes[[node]])} is {demand[day, node]:.10g}, but its flows "
            f"add up to {sent[day, node]:.10g}. {remedy}"
        )
