"""What to design: a network, a fleet and the rules."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from hubroute.core import checks
from hubroute.core.errors import InputError
from hubroute.core.frozen import Frozen
from hubroute.core.labels import Label, as_list, counted, listing, locate
from hubroute.core.network import Network
from hubroute.core.tables import one_each

OPTIONS = (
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
# Sums of the same legs differ in their last digits; a promise is kept if it is met this closely.
PROMISE_TOLERANCE = 1e-9


class Problem(Frozen):
    """Choose hubs, then routes for each scenario, so that the slowest delivery is fastest.

    Immutable. Each argument is also an attribute.

    Args:
        network: The travel times.
        hubs: How many hubs to open.
        vehicles: Vehicles at each hub: one number, or one for each node, in order or by label.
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
        routes: `"open"` routes end at their hub; `"closed"` tours also start there.
    """

    network: Network
    hubs: int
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

    def __init__(
        self,
        network: Network,
        hubs: int,
        vehicles: Any = 1,
        alpha: float = 1.0,
        *,
        outbound: str = "mirror",
        idle_vehicles: bool = False,
        fixed_hubs: Iterable[Label] | None = None,
        candidates: Iterable[Label] | None = None,
        max_stops: int | None = None,
        max_time: float | None = None,
        risk: str = "worst",
        tail: float = 0.1,
        routes: str = "open",
    ) -> None:
        checks.instance("network", network, Network)
        if idle_vehicles not in (True, False):
            raise InputError(f"idle_vehicles must be True or False; got {idle_vehicles!r}.")
        self._set(
            network=network,
            hubs=checks.whole("hubs", hubs),
            vehicles=_vehicles(vehicles, network),
            alpha=checks.number("alpha", alpha, 1),
            outbound=checks.choice("outbound", outbound, ("mirror", "reverse")),
            idle_vehicles=bool(idle_vehicles),
            fixed_hubs=_nodes(fixed_hubs, network, "fixed_hubs") or (),
            candidates=_nodes(candidates, network, "candidates"),
            max_stops=None if max_stops is None else checks.whole("max_stops", max_stops),
            max_time=None if max_time in (None, math.inf) else checks.number("max_time", max_time),
            risk=checks.choice("risk", risk, ("worst", "mean", "cvar")),
            tail=checks.number("tail", tail, 1, positive=True),
            routes=checks.choice("routes", routes, ("open", "closed")),
        )
        _check_hubs(self)
        _check_fleet(self)

    def replace(self, **changes: Any) -> Problem:
        """A copy with some arguments changed."""
        return Problem(**{"network": self.network, **options_of(self), **changes})

    def __repr__(self) -> str:
        defaults = Problem.__init__.__kwdefaults__ or {}
        shown = ", ".join(
            f"{name}={value!r}"
            for name, value in options_of(self).items()
            if value not in ((), defaults.get(name))
        )
        return f"Problem({self.network!r}, {shown})"


class Sites:
    """The hub and fleet rules of a problem, as arrays over its nodes."""

    def __init__(self, problem: Problem) -> None:
        nodes = problem.network.nodes
        self.hubs = problem.hubs
        self.stops = len(nodes) - problem.hubs
        self.fixed = np.asarray(nodes.isin(problem.fixed_hubs))
        self.eligible = np.array(
            nodes.isin(nodes if problem.candidates is None else problem.candidates)
        )
        self.fleet = np.array(
            [min(v, 10**9) for v in np.broadcast_to(problem.vehicles, len(nodes))]
        )
        if problem.idle_vehicles:  # More could never all run; closed tours count two.
            self.fleet = np.minimum(self.fleet, max(self.stops, 2))
        if problem.routes == "closed" and problem.hubs == 1:
            self.eligible &= self.fleet >= 2
        if self.fixed.sum() == problem.hubs:
            self.eligible &= self.fixed
        self._idle = problem.idle_vehicles
        self._max_stops = problem.max_stops or self.stops

    def fleet_range(self) -> tuple[int, int]:
        """Fewest and most vehicles that a choice of hubs can have."""
        free = np.sort(self.fleet[self.eligible & ~self.fixed])
        count = self.hubs - self.fixed.sum()
        base = self.fleet[self.fixed].sum()
        return int(base + free[:count].sum()), int(base + free[::-1][:count].sum())

    def longest_route(self) -> int:
        """Most stops that one route can have."""
        other_routes = 0 if self._idle else self.fleet_range()[0] - 1
        return min(self._max_stops, self.stops - other_routes)


def options_of(problem: Problem) -> dict[str, Any]:
    return {name: getattr(problem, name) for name in OPTIONS}


def promise(problem: Problem) -> float:
    """The largest worst time that keeps `max_time`."""
    return math.inf if problem.max_time is None else problem.max_time * (1 + PROMISE_TOLERANCE)


def drives_backward(problem: Problem) -> bool:
    return problem.outbound == "reverse" and problem.routes == "open"


def _vehicles(vehicles: Any, network: Network) -> int | tuple[int, ...]:
    if np.isscalar(vehicles) or vehicles is None:
        return checks.whole("vehicles", vehicles)
    counts = one_each(vehicles, network.nodes, "vehicles").tolist()
    return tuple(
        checks.whole(f"vehicles at {node!r}", count, least=0)
        for node, count in zip(network.nodes, counts, strict=True)
    )


def _nodes(labels: Any, network: Network, name: str) -> tuple[Label, ...] | None:
    if labels is None:
        return None
    return tuple(network.nodes[np.unique(locate(network.nodes, as_list(labels), name))])


def _check_hubs(problem: Problem) -> None:
    nodes = problem.network.nodes
    if len(problem.fixed_hubs) > problem.hubs:
        raise InputError(
            f"fixed_hubs names {len(problem.fixed_hubs)} nodes ({listing(problem.fixed_hubs)}), "
            f"but hubs is {problem.hubs}. Fix fewer, or open more."
        )
    allowed = set(nodes if problem.candidates is None else problem.candidates)
    if outside := [hub for hub in problem.fixed_hubs if hub not in allowed]:
        raise InputError(f"The fixed hub {listing(outside)} is not among the candidates. Add it.")
    if problem.hubs > len(allowed) and (problem.candidates is not None or problem.idle_vehicles):
        noun = "node" if problem.candidates is None else "candidate"
        raise InputError(
            f"{counted(problem.hubs, 'hub')} cannot be chosen from "
            f"{counted(len(allowed), noun)}. Lower hubs, or add {noun}s."
        )


def _check_fleet(problem: Problem) -> None:
    sites, nodes = Sites(problem), problem.network.nodes
    if problem.routes == "closed" and problem.hubs == 1 and not sites.eligible.any():
        raise InputError("Closed tours need two vehicles or more in all. Raise hubs or vehicles.")
    if (unserved := sites.eligible & (sites.fleet == 0)).any():
        raise InputError(
            f"{listing(nodes[unserved])} may be a hub but has 0 vehicles. "
            "Give it one, or leave it out of candidates."
        )
    if isinstance(problem.vehicles, int):
        needed = problem.hubs * (problem.vehicles + 1)
        the_sum = f"{problem.hubs} x ({problem.vehicles} + 1) = {needed}"
    else:
        needed = problem.hubs + sites.fleet_range()[0]
        the_sum = f"{problem.hubs} + {needed - problem.hubs} = {needed}"
    if needed > len(nodes) and not problem.idle_vehicles:
        raise InputError(
            f"Each hub is a node and each vehicle needs a stop, which takes {the_sum} nodes, but "
            f"the network has {len(nodes)}. Lower hubs or vehicles, or allow idle_vehicles."
        )
