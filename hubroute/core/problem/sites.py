"""Sites, which are only places for a hub, and towns, which are all other nodes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.options import PRICES, PRICES_BY_NODE, Kind, Option
from hubroute.core.problem.by_node import spread
from hubroute.core.problem.by_scenario import ByScenario
from hubroute.core.problem.costs import Costs
from hubroute.core.util.labels import listing
from hubroute.core.util.tables import is_data_array

if TYPE_CHECKING:
    from hubroute.core.problem.problem import Problem


def is_town(problem: Problem) -> np.ndarray:
    """By node, whether it is no site."""
    return ~np.asarray(problem.network.nodes.isin(problem.sites or ()))


def may_be_hub(problem: Problem) -> np.ndarray:
    """By node, whether the problem lets it be a hub."""
    nodes = problem.network.nodes
    if problem.candidates is not None:
        return np.array(nodes.isin(problem.candidates))
    if problem.sites:
        return np.array(nodes.isin([*problem.sites, *(problem.fixed_hubs or ())]))
    return np.ones(len(nodes), bool)


def with_blanks_filled(option: Option, given: Any, problem: Problem) -> Any:
    """An argument by node, with a value for each node that it may leave out and does.

    With sites, what is of towns may leave out the sites, and what is of hubs any node that cannot
    be one. `problem` needs only its network and its lists of nodes.
    """
    if not problem.sites:
        return given
    if option.kind is Kind.COSTS and isinstance(given, Costs):
        prices = {
            name: with_blanks_filled(PRICES[name], getattr(given, name), problem)
            for name in PRICES_BY_NODE
        }
        return replace(given, **prices)
    nodes = problem.network.nodes
    towns = nodes[is_town(problem)]
    if option.kind is Kind.FLOWS and _is_unlabelled(given, (len(towns), len(towns))):
        return pd.DataFrame(given, towns, towns)
    if option.is_of_towns:
        blanks = dict.fromkeys(problem.sites, 0.0)
        if _is_unlabelled(given, (len(towns),)):
            given = dict(zip(towns, given, strict=True))
    elif option.blank_if_no_hub is not None:
        blanks = dict.fromkeys(nodes[~may_be_hub(problem)], option.blank_if_no_hub)
    else:
        return given
    if is_data_array(given) and given.ndim == 1 and given.dims[0] in given.indexes:
        given = given.to_series()
    if not isinstance(given, Mapping | pd.Series) or len(set(given.keys())) < len(given):
        return given
    stated = {node: x for node, x in given.items() if not (node in blanks and pd.isna(x))}
    return blanks | stated


def _is_unlabelled(given: Any, shape: tuple[int, ...]) -> bool:
    """Whether it is a plain array or list of this shape."""
    if not isinstance(given, np.ndarray | list | tuple):
        return False
    return np.array(given, dtype=object).shape == shape


def demand_of_towns(problem: Problem) -> np.ndarray:
    """Over (stated volume, node), the `demand`. One number stands for every town, and no site."""
    if isinstance(problem.demand, ByScenario):
        return np.asarray(problem.demand)
    demand = spread(problem.demand, problem.network)
    if np.isscalar(problem.demand):
        demand *= is_town(problem)
    return demand[None]


def check_sites(problem: Problem) -> None:
    """Raise InputError if there is no town, or a site sends or receives anything."""
    nodes = problem.network.nodes
    is_site = ~is_town(problem)
    if is_site.all():
        raise InputError("Every node is a site, so there is no town to serve. Name fewer `sites`.")
    volumes = {"has `demand`": demand_of_towns(problem).max(axis=0)}
    if isinstance(problem.flows, ByScenario):
        volumes["sends `flows`"] = np.max(problem.flows.summed(2), axis=0)
        volumes["receives `flows`"] = np.max(problem.flows.summed(1), axis=0)
    if isinstance(problem.flows, np.ndarray):
        volumes["sends `flows`"] = problem.flows.sum(axis=1)
        volumes["receives `flows`"] = problem.flows.sum(axis=0)
    for doing, volume in volumes.items():
        wrong = np.flatnonzero(is_site & (volume > 0))
        if len(wrong):
            raise InputError(
                f"The site {listing(nodes[wrong[:1]])} {doing} of {volume[wrong[0]]:,.10g}, but a "
                "site sends and receives nothing. Make that 0. If it is a town that may be a hub, "
                "name it in `candidates` and not in `sites`."
            )
