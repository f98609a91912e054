"""What to design: a network, a fleet and the rules."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from hubroute.core.problem import arguments, by_node
from hubroute.core.problem.by_node import ByNode
from hubroute.core.problem.costs import NIGHT_COSTS, Costs, stated_costs
from hubroute.core.problem.fleet import Fleet
from hubroute.core.problem.flows import as_flows, volumes_and_demand
from hubroute.core.problem.network import Network
from hubroute.core.problem.places import Places, check_fleet, check_hubs
from hubroute.core.problem.route_kind import RouteKind
from hubroute.core.problem.scenarios import Scenarios
from hubroute.core.problem.visits import Visits
from hubroute.core.util import checks
from hubroute.core.util.frozen import Frozen
from hubroute.core.util.labels import Label, listing

BASIC_OPTIONS = (
    "hubs",
    "vehicles",
    "alpha",
    "outbound",
    "idle_vehicles",
    "fixed_hubs",
    "candidates",
    "max_stops",
    "max_time",
    "risk",
    "tail",
    "routes",
)
# With the value that turns each off. Files and digests name them only when they are on, so that
# those of other problems stay as format 1 has them.
_CARRIER_OPTIONS = {
    "stop_time": 0.0,
    "sort_time": 0.0,
    "demand": None,
    "capacity": None,
    "hub_capacity": None,
    "max_route_time": None,
    "costs": None,
    "max_cost": None,
    "minimize": "time",
    "reroute": True,
}
_NIGHT_OPTIONS = dict.fromkeys(("flows", "truck_capacity", "due", "min_on_time"))
OPTIONS = (*BASIC_OPTIONS, *_CARRIER_OPTIONS, *_NIGHT_OPTIONS)
# Sums of the same legs differ in their last digits; a promise is kept if it is met this closely.
PROMISE_TOLERANCE = 1e-9


class Problem(Frozen):
    """Choose hubs, then routes for each scenario, so that the slowest delivery is fastest.

    Immutable. Each argument is also an attribute. "By node" means one number, or one for each
    node, in order or by label. Any time may be a `timedelta`.

    Args:
        network: The travel times.
        hubs: How many hubs to open, or a `range` of counts to choose from.
        vehicles: By node: the vehicles of a hub.
        alpha: Hub-to-hub links take `alpha` times their time. From 0 to 1.
        outbound: `"mirror"` times the outward leg as the inbound route; `"reverse"` drives the
            route backward. Closed tours have an outward time of their own, and ignore this.
        idle_vehicles: Whether `vehicles` is only an upper limit.
        fixed_hubs: Nodes that must be hubs.
        candidates: The only nodes that may be hubs.
        max_stops: Most stops on a route, the hub not counted.
        max_time: No scenario's worst time may exceed this.
        risk: How scenarios combine: `"worst"`, `"mean"` or `"cvar"`.
        tail: The share of probability, worst first, that `"cvar"` averages.
        routes: `"open"` routes end at their hub; `"closed"` tours also start there; `"direct"`
            gives each node a van of its own, and so sets `vehicles`, `idle_vehicles` and
            `max_stops`.
        stop_time: By node: spent at each stop of a route, inward and again outward.
        sort_time: By node: spent once at each hub that a parcel passes.
        demand: By node: what it sends, in any unit.
        capacity: The most demand that one route's stops may have.
        hub_capacity: By node: the most demand that a hub may handle, its own included.
        max_route_time: The most that a route may take, stops included; for a tour, all of it.
        costs: What hubs, vans and trucks cost.
        max_cost: No scenario may cost more.
        minimize: `"time"`; or `"cost"`, or the share that is `"late"`, averaged over the scenarios.
        reroute: False asks for one timetable: the same routes in every scenario.
        flows: The volume from each node to each: a matrix, in order or by label, which also sets
            `demand`; or `"proportional"`, to spread each node's `demand` by that of the others.
            `capacity` and `hub_capacity` then hold for what is received too.
        truck_capacity: The most volume on one truck between hubs.
        due: When deliveries should be done, from the start of collection.
        min_on_time: The least share of the volume, from 0 to 1, that is on time in each scenario.
    """

    network: Network
    hubs: int | range
    vehicles: int | tuple[int, ...]
    alpha: float
    outbound: str
    idle_vehicles: bool
    fixed_hubs: tuple[Label, ...]
    candidates: tuple[Label, ...] | None
    max_stops: int | None
    max_time: float | None
    risk: str
    tail: float
    routes: str
    stop_time: ByNode
    sort_time: ByNode
    demand: ByNode | None
    capacity: float | None
    hub_capacity: ByNode | None
    max_route_time: float | None
    costs: Costs | None
    max_cost: float | None
    minimize: str
    reroute: bool
    flows: np.ndarray | str | None
    truck_capacity: float | None
    due: float | None
    min_on_time: float | None
    # The same options, gathered by subject for the package's own use. They are not public.
    route_kind: RouteKind
    fleet: Fleet
    visits: Visits
    scenarios: Scenarios
    places: Places

    def __init__(
        self,
        network: Network,
        hubs: int | range,
        vehicles: Any = 1,
        alpha: float = 1.0,
        *,
        outbound: str = "mirror",
        idle_vehicles: bool = False,
        fixed_hubs: Iterable[Label] | None = None,
        candidates: Iterable[Label] | None = None,
        max_stops: int | None = None,
        max_time: Any = None,
        risk: str = "worst",
        tail: float = 0.1,
        routes: str = "open",
        stop_time: Any = 0,
        sort_time: Any = 0,
        demand: Any = None,
        capacity: float | None = None,
        hub_capacity: Any = None,
        max_route_time: Any = None,
        costs: Costs | None = None,
        max_cost: float | None = None,
        minimize: str = "time",
        reroute: bool = True,
        flows: Any = None,
        truck_capacity: float | None = None,
        due: Any = None,
        min_on_time: float | None = None,
    ) -> None:
        checks.instance("network", network, Network)
        self._set(
            network=network,
            hubs=arguments.hub_counts(hubs),
            vehicles=arguments.fleet(vehicles, network),
            alpha=checks.number("alpha", alpha, 1),
            outbound=checks.choice("outbound", outbound, ("mirror", "reverse")),
            idle_vehicles=checks.flag("idle_vehicles", idle_vehicles),
            fixed_hubs=arguments.nodes(fixed_hubs, network, "fixed_hubs") or (),
            candidates=arguments.nodes(candidates, network, "candidates"),
            max_stops=None if max_stops is None else checks.whole("max_stops", max_stops),
            max_time=arguments.time_limit("max_time", max_time, network),
            risk=checks.choice("risk", risk, ("worst", "mean", "cvar")),
            tail=checks.number("tail", tail, 1, positive=True),
            routes=checks.choice("routes", routes, ("open", "closed", "direct")),
            stop_time=by_node.times("stop_time", 0 if stop_time is None else stop_time, network),
            sort_time=by_node.times("sort_time", 0 if sort_time is None else sort_time, network),
            demand=None if demand is None else by_node.amounts("demand", demand, network),
            capacity=checks.limit("capacity", capacity),
            hub_capacity=arguments.hub_capacity(hub_capacity, network),
            max_route_time=arguments.time_limit("max_route_time", max_route_time, network),
            costs=arguments.costs(costs, network),
            max_cost=checks.limit("max_cost", max_cost),
            minimize=checks.choice("minimize", minimize, ("time", "cost", "late")),
            reroute=checks.flag("reroute", reroute),
            flows=as_flows(flows, network),
            truck_capacity=None
            if truck_capacity in (None, math.inf)
            else checks.number("truck_capacity", truck_capacity, positive=True),
            due=arguments.time_limit("due", due, network),
            min_on_time=None
            if min_on_time is None
            else checks.number("min_on_time", min_on_time, 1),
        )
        volumes, demand = volumes_and_demand(self.flows, self.demand, network)
        self._set(demand=demand, **arguments.direct_fleet(self))
        check_hubs(self)
        self._set(
            route_kind=RouteKind.of(self.routes, self.outbound),
            fleet=Fleet(self),
            visits=Visits(self, volumes),
            scenarios=Scenarios(self, volumes),
        )
        self._set(places=Places(self))
        check_fleet(self)
        arguments.check_companions(self)

    def replace(self, **changes: Any) -> Problem:
        """A copy with some arguments changed."""
        return Problem(**{"network": self.network, **given_options(self), **changes})

    def __repr__(self) -> str:
        defaults = Problem.__init__.__kwdefaults__ or {}
        shown = ", ".join(
            f"{name}={_briefly(value)}"
            for name, value in options_of(self).items()
            if isinstance(value, np.ndarray) or value not in ((), defaults.get(name))
        )
        return f"Problem({self.network!r}, {shown})"


def _briefly(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"<{len(value)} x {len(value)} matrix>"
    if isinstance(value, Costs):
        stated = (f"{name}={_briefly(x)}" for name, x in stated_costs(value).items())
        return f"Costs({', '.join(stated)})"
    return f"({listing(value)})" if isinstance(value, tuple) and len(value) > 8 else repr(value)


def options_of(problem: Problem) -> dict[str, Any]:
    """The basic options, and those of a carrier that are on."""
    values = {name: getattr(problem, name) for name in OPTIONS}
    return {
        name: value
        for name, value in values.items()
        if name in BASIC_OPTIONS
        or (value is not None if name in _NIGHT_OPTIONS else value != _CARRIER_OPTIONS[name])
    }


def given_options(problem: Problem) -> dict[str, Any]:
    """Without those that others set, so that those others can be changed."""
    derived = ["demand"] * isinstance(problem.flows, np.ndarray) + [
        *arguments.direct_fleet(problem)
    ]
    return {name: value for name, value in options_of(problem).items() if name not in derived}


def plans_the_night(problem: Problem) -> bool:
    """Whether it has any of the options for parcels, trucks and a deadline."""
    is_priced = any(getattr(problem.costs, name, 0) for name in NIGHT_COSTS)
    return (
        is_priced or problem.routes == "direct" or bool(options_of(problem).keys() & _NIGHT_OPTIONS)
    )


def is_basic(problem: Problem) -> bool:
    """Whether it has none of a carrier's options."""
    has_only_basic = len(options_of(problem)) == len(BASIC_OPTIONS)
    return has_only_basic and isinstance(problem.hubs, int) and problem.routes != "direct"


def with_hubs(problem: Problem, hubs: Iterable[Label], **changes: Any) -> Problem:
    """The problem of routing into exactly these hubs."""
    hubs = list(hubs)
    return problem.replace(hubs=len(hubs), fixed_hubs=hubs, **changes)


def promise(problem: Problem) -> float:
    """The largest worst time that keeps `max_time`."""
    return math.inf if problem.max_time is None else problem.max_time * (1 + PROMISE_TOLERANCE)


def longest_time(problem: Problem) -> float:
    """More than any delivery, or all the driving, can take: each has fewer than 2n legs."""
    times = problem.network.values
    leg = (
        times.max(where=np.isfinite(times), initial=0)
        + np.max(problem.stop_time)
        + np.max(problem.sort_time)
    )
    return 4 * times.shape[1] * (float(leg) or 1.0)
