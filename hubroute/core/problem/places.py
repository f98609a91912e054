"""Which nodes may be hubs, how many, and with what fleets."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.messages import either
from hubroute.core.problem.by_node import spread
from hubroute.core.problem.costs import Costs
from hubroute.core.problem.sites import is_town, may_be_hub
from hubroute.core.util.labels import counted, listing

if TYPE_CHECKING:
    from hubroute.core.problem.problem import Problem


class Span(NamedTuple):
    """The least and the most that a sum can be."""

    least: float
    most: float


class Places:
    """What each node can do as a hub, and which sets of hubs are possible.

    Attributes:
        is_town: By node, whether it is no site.
        towns: How many nodes are.
        fixed: By node, whether it must be a hub.
        eligible: By node, whether it may be one.
        vans: By node, the routes that could run from it. Full vans come on top.
        sort_time: By node, the time that it takes to sort.
        rent: By node, its cost while it is open.
        parcel_cost: By node, its cost for each unit that it sorts.
        capacity: By node, the most volume that it handles; inf for no limit.
        counts: The numbers of hubs that can have their vans, from the smallest up.
        stops: The most stops that a design has, which is with the fewest towns as hubs.
        may_do_nothing: Whether an open hub may be a site with no routes.
    """

    def __init__(self, problem: Problem) -> None:
        network = problem.network
        nodes = network.nodes
        self._fleet = problem.fleet
        self._fewest_vans = problem.route_kind.fewest_vans
        self.sort_time = spread(problem.sort_time, network)
        costs = problem.costs or Costs()
        self.rent = spread(costs.hub, network)
        self.parcel_cost = spread(costs.parcel, network)
        self.capacity = np.full(len(nodes), np.inf)
        if problem.hub_capacity is not None:
            self.capacity = spread(problem.hub_capacity, network)
        self.is_town = is_town(problem)
        self.towns = int(self.is_town.sum())
        self.fixed = np.asarray(nodes.isin(problem.fixed_hubs))
        self.eligible = may_be_hub(problem)
        self.vans = self._fleet.per_hub

        wanted = wanted_counts(problem)
        possible = [count for count in range(1, len(nodes) + 1) if count in wanted]
        self.counts = tuple(filter(self._can_have, possible)) or (wanted[0],)
        self.stops = self.towns - int(self.sums(self.is_town, self.counts[0]).least)
        if self._fleet.may_idle:
            # More than the stops or the types' counts could never all run. Closed tours need two.
            most = min(self.stops, self._fleet.by_type("most_running").sum())
            self.vans = np.minimum(self.vans, max(int(most), 2))
        if self.counts == (1,):
            self.eligible &= self.vans >= self._fewest_vans
        if self.fixed.sum() == self.counts[-1]:
            self.eligible &= self.fixed
        self.may_do_nothing = self._fleet.may_idle and bool((self.eligible & ~self.is_town).any())

    def parcel_cost_by_pair(self, hubs: np.ndarray) -> np.ndarray:
        """Over these hubs twice: what a unit from one to the other costs to sort at its ends."""
        each = self.parcel_cost[hubs]
        return each[:, None] + each * (hubs[:, None] != hubs)

    def _can_have(self, count: int) -> bool:
        """Whether some choice of so many hubs has enough vans, and a stop for each if need be."""
        if not self.fixed.sum() <= count <= self.eligible.sum():
            return False
        has_stops = self._fleet.may_idle or self.towns_needed(count) <= self.towns
        return has_stops and self.sums(self.vans, count).most >= self._fewest_vans

    def towns_needed(self, count: int) -> int:
        """The fewest towns that so many hubs take: as hubs, and as a stop for each van."""
        return int(self.sums(self.vans + self.is_town, count).least)

    def sums(self, by_node: np.ndarray, count: int) -> Span:
        """The least and the most that `by_node` can add up to over `count` hubs."""
        free = np.sort(by_node[self.eligible & ~self.fixed])
        chosen = count - self.fixed.sum()
        of_fixed = by_node[self.fixed].sum()
        least = of_fixed + free[:chosen].sum()
        most = of_fixed + free[::-1][:chosen].sum()
        return Span(float(least), float(most))

    @property
    def fewest_stops(self) -> int:
        """The stops of a design in which as many towns as possible are hubs."""
        return self.towns - int(self.sums(self.is_town, self.counts[-1]).most)

    @property
    def fewest_vans(self) -> int:
        """The fewest vans that any choice of hubs has in all."""
        return int(self.sums(self.vans, self.counts[0]).least)

    @property
    def most_vans(self) -> int:
        """The most vans that any choice of hubs has in all."""
        return int(self.sums(self.vans, self.counts[-1]).most)

    def longest_route(self) -> int:
        """The most stops that one route can have."""
        stops = self.stops
        if not self._fleet.may_idle:  # Each other van takes a stop.
            stops -= self.fewest_vans - 1
        return min(self._fleet.max_stops or self.stops, stops)


def wanted_counts(problem: Problem) -> range:
    """The numbers of hubs that the problem asks for."""
    hubs = problem.hubs
    if isinstance(hubs, range):
        return hubs
    if isinstance(hubs, str):
        return range(1, max(int(may_be_hub(problem).sum()), len(problem.fixed_hubs), 1) + 1)
    return range(hubs, hubs + 1)


def hubs_in_words(problem: Problem) -> str:
    """Those numbers, for a message."""
    counts = wanted_counts(problem)
    if counts[0] == counts[-1]:
        return counted(counts[0], "hub")
    steps = ""
    if counts.step > 1:
        steps = f" in steps of {counts.step}"
    return f"{counts[0]} to {counts[-1]} hubs{steps}"


def check_hubs(problem: Problem) -> None:
    """Raise InputError if the fixed hubs, the candidates and the number of hubs disagree."""
    nodes = problem.network.nodes
    counts = wanted_counts(problem)
    if len(problem.fixed_hubs) > counts[-1]:
        raise InputError(
            f"`fixed_hubs` names {len(problem.fixed_hubs)} nodes ({listing(problem.fixed_hubs)}), "
            f"but `hubs` is {problem.hubs}. Fix fewer, or open more."
        )
    allowed = set(nodes[may_be_hub(problem)])
    outside = [hub for hub in problem.fixed_hubs if hub not in allowed]
    if outside:
        raise InputError(
            f"The fixed hub {listing(outside)} is not among "
            f"{either('the candidates', '--candidate')}. Add it."
        )
    least = _least_count(problem)
    noun = "node"
    if problem.candidates is not None:
        noun = "candidate"
    elif problem.sites:
        noun = "site"
    if least > len(allowed) and (noun != "node" or problem.fleet.may_idle):
        raise InputError(
            f"{counted(least, 'hub')} cannot be chosen from "
            f"{counted(len(allowed), noun)}. Lower `hubs`, or add {noun}s."
        )


def _least_count(problem: Problem) -> int:
    """The least of those numbers that has room for all fixed hubs."""
    return next(count for count in wanted_counts(problem) if count >= len(problem.fixed_hubs))


def check_fleet(problem: Problem) -> None:
    """Raise InputError if no choice of hubs can have its vans."""
    places = problem.places
    nodes = problem.network.nodes
    hubs = max(places.counts[0], _least_count(problem))
    if problem.route_kind.fewest_vans and hubs == 1 and not places.eligible.any():
        raise InputError(
            "Closed tours need two vehicles or more in all. Raise `hubs` or `vehicles`."
        )
    unserved = places.eligible & (places.vans == 0)
    if unserved.any():
        raise InputError(
            f"{listing(nodes[unserved])} may be a hub but has 0 vehicles. "
            f"Give it one, or leave it out {either('of candidates', 'of --candidate')}."
        )
    if problem.fleet.may_idle:
        return
    if problem.sites:
        if places.towns_needed(hubs) > places.towns:
            raise InputError(
                f"Each vehicle needs a stop, so {counted(hubs, 'hub')} take at least "
                f"{counted(places.towns_needed(hubs), 'town')}, but there are only {places.towns}. "
                "Lower `hubs` or `vehicles`, or allow `idle_vehicles`."
            )
        return
    if isinstance(problem.vehicles, int):
        needed = hubs * (problem.vehicles + 1)
        the_sum = f"{hubs} x ({problem.vehicles} + 1) = {needed}"
    else:
        needed = hubs + int(places.sums(places.vans, hubs).least)
        the_sum = f"{hubs} + {needed - hubs} = {needed}"
    if needed > len(nodes):
        raise InputError(
            f"Each hub is a node and each vehicle needs a stop, which takes {the_sum} nodes, but "
            f"the network has {len(nodes)}. Lower `hubs` or `vehicles`, or allow `idle_vehicles`."
        )
