"""Check the arguments of `Problem` by their kinds, and put each in its one form."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.messages import argument, either
from hubroute.core.options import (
    ANY,
    NEEDS_COSTS,
    NEEDS_DUE,
    OPTIONS,
    PRICES_BY_NODE,
    Kind,
    Option,
    Unstated,
)
from hubroute.core.problem import by_node
from hubroute.core.problem.costs import Costs
from hubroute.core.problem.fleet import FullLoad
from hubroute.core.problem.flows import as_flows
from hubroute.core.problem.link_values import as_link_values
from hubroute.core.problem.network import Network
from hubroute.core.problem.truck_times import as_alpha, as_truck_break
from hubroute.core.problem.vehicle import as_vehicles
from hubroute.core.util import checks
from hubroute.core.util.durations import as_time, seconds_in
from hubroute.core.util.labels import Label, as_list, locate

if TYPE_CHECKING:
    from hubroute.core.problem.problem import Problem

_SYMBOL = re.compile(r'[^\s"\\]{1,8}')
# For these kinds, None is no value. For the others, it turns the option off.
_REQUIRED = (
    Kind.HUB_COUNT,
    Kind.COUNT_BY_NODE,
    Kind.SWITCH,
    Kind.CHOICE,
    Kind.FACTOR_BY_LINK,
    Kind.POSITIVE_FRACTION,
)


def checked(option: Option, value: Any, network: Network) -> Any:
    """The value as `Problem` keeps it. Raises InputError, which names the option."""
    name = option.name
    if value is None and option.kind is Kind.TIME_BY_NODE:
        return 0.0
    if value is None and option.kind is Kind.SWITCH_OR_NODES:
        return False
    if value is None and option.kind not in _REQUIRED:
        return None
    match option.kind:
        case Kind.HUB_COUNT | Kind.COUNT_BY_NODE if isinstance(value, str):
            if value != ANY:
                raise InputError(f"`{name}` must be a whole number or {ANY!r}; got {value!r}.")
            return value
        case Kind.HUB_COUNT:
            return _hub_counts(value)
        case Kind.COUNT:
            return checks.whole(name, value)
        case Kind.COUNT_OR_ZERO:
            return checks.whole(name, value, least=0)
        case Kind.NODE_BY_NODE:
            return _node_by_node(name, value, network)
        case Kind.SYMBOL:
            if not (isinstance(value, str) and _SYMBOL.fullmatch(value)):
                raise InputError(f"`{name}` must be a few letters, such as EUR; got {value!r}.")
            return value
        case Kind.COUNT_BY_NODE:
            # A single node may have none, as long as it is no candidate.
            least = 0
            if value is None or np.isscalar(value):
                least = 1
            return by_node.amounts(name, value, network, partial(checks.whole, least=least))
        case Kind.SWITCH if isinstance(value, FullLoad):
            return value
        case Kind.SWITCH:
            return checks.flag(name, value)
        case Kind.CHOICE if isinstance(value, Unstated):
            return value
        case Kind.CHOICE:
            return checks.choice(name, value, option.choices)
        case Kind.SWITCH_OR_NODES if isinstance(value, bool | np.bool_):
            return bool(value)
        case Kind.NODES | Kind.SWITCH_OR_NODES:
            positions = locate(network.nodes, as_list(value), name)
            return tuple(network.nodes[np.unique(positions)])
        case Kind.FACTOR_BY_LINK:
            return as_alpha(value, network)
        case Kind.BREAK:
            return as_truck_break(value, network)
        case Kind.SHARE:
            return checks.number(name, value, 1)
        case Kind.POSITIVE_FRACTION:
            return checks.number(name, value, 1, positive=True)
        case Kind.AMOUNT_BY_NODE:
            return by_node.amounts(name, value, network)
        case Kind.LIMIT:
            return checks.limit(name, value)
        case Kind.POSITIVE_LIMIT:
            return checks.limit(name, value, positive=True)
        case Kind.LIMIT_BY_NODE if np.isscalar(value):
            return checks.limit(name, value)
        case Kind.LIMIT_BY_NODE:
            return by_node.amounts(name, value, network, by_node.ceiling)
        case Kind.TIME_BY_NODE:
            return by_node.times(name, value, network)
        case Kind.TIME_LIMIT:
            return checks.limit(name, as_time(name, value, network.unit))
        case Kind.COSTS:
            checks.instance(name, value, Costs)
            prices = {
                price: by_node.amounts(f"The {price} cost", getattr(value, price), network)
                for price in PRICES_BY_NODE
            }
            return replace(value, **prices)
        case Kind.FLOWS:
            return as_flows(value, network)
        case Kind.DISTANCES:
            return as_link_values(name, value, network, blank=0.0)
        case Kind.VEHICLES:
            return as_vehicles(name, value, network.unit)
        case Kind.WEIGHTS:  # They are checked once the scenarios are known.
            return value


def _node_by_node(name: str, value: Any, network: Network) -> tuple[Label | None, ...]:
    """For each node a label of the network's, or None. They are given in order, or by label."""
    nodes = network.nodes
    if hasattr(value, "to_series"):
        value = value.to_series()
    if isinstance(value, Mapping | pd.Series):
        by_place = dict(zip(locate(nodes, value.keys(), name), dict(value).values(), strict=True))
        value = [by_place.get(place) for place in range(len(nodes))]
    labels = as_list(value)
    if len(labels) != len(nodes):
        raise InputError(
            f"`{name}` has {len(labels)} values for {len(nodes)} nodes. Give one each."
        )
    is_blank = [np.ndim(label) == 0 and pd.isna(label) for label in labels]
    given = [label for label, blank in zip(labels, is_blank, strict=True) if not blank]
    found = iter(nodes[locate(nodes, given, name)])
    return tuple(None if blank else next(found) for blank in is_blank)


def _hub_counts(hubs: Any) -> int | range:
    """A count of 1 or more, or a rising range of such counts."""
    if not isinstance(hubs, range):
        return checks.whole("hubs", hubs)
    if hubs.step > 0:
        rising = hubs
    else:
        rising = hubs[::-1]
    if not rising or rising[0] < 1:
        raise InputError(f"`hubs` is {hubs}, but needs counts of 1 or more, as in range(3, 10).")
    return rising


def direct_fleet(problem: Problem) -> dict[str, Any]:
    """The options that `routes="direct"` sets; none for other routes."""
    if problem.routes != "direct":
        return {}
    fleet = {"vehicles": len(problem.network.nodes), "idle_vehicles": True, "max_stops": 1}
    for name, default in (("vehicles", 1), ("max_stops", None)):
        if getattr(problem, name) not in (default, fleet[name], ANY):
            raise InputError(
                f"`routes='direct'` gives each node a van of its own. Leave `{name}` out."
            )
    return fleet


def has_costs(problem: Problem) -> bool:
    """Whether anything has a price."""
    return are_priced(vars(problem))


def are_priced(options: Mapping[str, Any]) -> bool:
    """Whether these arguments of `Problem` hold any price."""
    if options.get("costs") is not None:
        return True
    vehicles = as_list(options.get("van_types")) + as_list(options.get("truck_types"))
    prices = ("cost", "minute_cost", "km_cost")
    return any(getattr(vehicle, name, 0) for vehicle in vehicles for name in prices)


def _is_off(value: Any) -> bool:
    """Whether an option with this value does nothing. A limit of 0 does."""
    return value is None or value is False


def check_companions(problem: Problem) -> None:
    """Raise InputError if an option is given without one that it needs."""
    needs = {
        option.name: option.needs
        for option in OPTIONS.values()
        if option.needs and not _is_off(getattr(problem, option.name))
    }
    for_objective = {"cost": NEEDS_COSTS, "late": NEEDS_DUE}.get(problem.minimize)
    if for_objective:
        needs[f"minimize={problem.minimize!r}"] = for_objective
    if problem.cost_risk != "mean":
        needs["cost_risk"] = NEEDS_COSTS
    for name, (needed, remedy, remedy_for_command) in needs.items():
        is_priced_by_type = needed == "costs" and has_costs(problem)
        if getattr(problem, needed) is None and not is_priced_by_type:
            if remedy_for_command:
                remedy = either(remedy, remedy_for_command)
            raise InputError(f"`{name}` needs {argument(needed)}. {remedy}")
    if problem.places.parcel_cost.any() and problem.flows is None:
        raise InputError(
            f"{either('Costs(parcel)', '--parcel-cost')} needs `flows`. Say who sends what to "
            "whom, or leave it out."
        )
    if problem.due is not None and seconds_in(problem.network.unit) is None:
        raise InputError(
            f"`due` needs times, but the network is in {problem.network.unit}. Give a speed."
        )
