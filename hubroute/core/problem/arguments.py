"""Check the arguments of `Problem`, and put each in its one form."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.problem import by_node
from hubroute.core.problem.by_node import ByNode
from hubroute.core.problem.costs import Costs
from hubroute.core.problem.network import Network
from hubroute.core.util import checks
from hubroute.core.util.durations import as_time, seconds_in
from hubroute.core.util.labels import Label, as_list, locate

if TYPE_CHECKING:
    from hubroute.core.problem.problem import Problem


def hub_counts(hubs: Any) -> int | range:
    if not isinstance(hubs, range):
        return checks.whole("hubs", hubs)
    rising = hubs if hubs.step > 0 else hubs[::-1]
    if not rising or rising[0] < 1:
        raise InputError(f"hubs is {hubs}, but needs counts of 1 or more, as in range(3, 10).")
    return rising


def fleet(vehicles: Any, network: Network) -> int | tuple[int, ...]:
    least = int(np.isscalar(vehicles) or vehicles is None)
    return by_node.amounts("vehicles", vehicles, network, partial(checks.whole, least=least))


def time_limit(name: str, value: Any, network: Network) -> float | None:
    return checks.limit(name, as_time(name, value, network.unit))


def hub_capacity(given: Any, network: Network) -> ByNode | None:
    if given is None or np.isscalar(given):
        return checks.limit("hub_capacity", given)
    return by_node.amounts("hub_capacity", given, network, by_node.ceiling)


def costs(costs: Costs | None, network: Network) -> Costs | None:
    if costs is None:
        return None
    checks.instance("costs", costs, Costs)
    return replace(costs, hub=by_node.amounts("The hub cost", costs.hub, network))


def nodes(labels: Any, network: Network, name: str) -> tuple[Label, ...] | None:
    if labels is None:
        return None
    return tuple(network.nodes[np.unique(locate(network.nodes, as_list(labels), name))])


def direct_fleet(problem: Problem) -> dict[str, Any]:
    if problem.routes != "direct":
        return {}
    fleet = {"vehicles": len(problem.network.nodes), "idle_vehicles": True, "max_stops": 1}
    for name, default in (("vehicles", 1), ("max_stops", None)):
        if getattr(problem, name) not in (default, fleet[name]):
            raise InputError(f"routes='direct' gives each node a van of its own. Leave {name} out.")
    return fleet


def check_companions(problem: Problem) -> None:
    if problem.truck_capacity is not None and problem.flows is None:
        raise InputError("truck_capacity needs flows. Say who sends what to whom, or leave it out.")
    if problem.due is None and (problem.min_on_time is not None or problem.minimize == "late"):
        name = "min_on_time" if problem.min_on_time is not None else "minimize='late'"
        raise InputError(f"{name} needs due. Say when deliveries should be done.")
    if problem.due is not None and seconds_in(problem.network.unit) is None:
        raise InputError(
            f"due needs times, but the network is in {problem.network.unit}. Give a speed."
        )
    for name in ("capacity", "hub_capacity"):
        if getattr(problem, name) is not None and problem.demand is None:
            raise InputError(f"{name} needs demand. Say what each node sends, or leave {name} out.")
    if problem.costs is None and (problem.max_cost is not None or problem.minimize == "cost"):
        name = "max_cost" if problem.max_cost is not None else "minimize='cost'"
        raise InputError(
            f"{name} needs costs. Give Costs(hub=, vehicle=, minute=), or the flags --hub-cost, "
            "--vehicle-cost or --minute-cost."
        )
