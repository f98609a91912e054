"""Which nodes may be hubs, how many, and with what fleets."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.util.labels import counted, listing

if TYPE_CHECKING:
    from hubroute.core.problem.problem import Problem


class Places:
    """The hub and fleet rules of a problem, as arrays over its nodes.

    `counts` are the numbers of hubs that can have their fleets, and `stops` goes with the least.
    """

    def __init__(self, problem: Problem) -> None:
        nodes = problem.network.nodes
        self._problem, self._nodes = problem, len(nodes)
        self.fixed = np.asarray(nodes.isin(problem.fixed_hubs))
        self.eligible = np.array(
            nodes.isin(nodes if problem.candidates is None else problem.candidates)
        )
        self.fleet = np.array(
            [min(v, 10**9) for v in np.broadcast_to(problem.vehicles, len(nodes))]
        )
        asked = wanted_counts(problem)
        possible = [count for count in range(1, len(nodes) + 1) if count in asked]
        self.counts = tuple(filter(self._can_have, possible)) or (asked[0],)
        self.stops = len(nodes) - self.counts[0]
        if problem.idle_vehicles:  # More could never all run; closed tours count two.
            self.fleet = np.minimum(self.fleet, max(self.stops, 2))
        if problem.routes == "closed" and self.counts == (1,):
            self.eligible &= self.fleet >= 2
        if self.fixed.sum() == self.counts[-1]:
            self.eligible &= self.fixed

    def _can_have(self, count: int) -> bool:
        if not self.fixed.sum() <= count <= self.eligible.sum():
            return False
        fewest, most = self.sums(self.fleet, count)
        has_stops = self._problem.idle_vehicles or count + fewest <= self._nodes
        return has_stops and (self._problem.routes != "closed" or most >= 2)

    def sums(self, by_node: np.ndarray, count: int) -> tuple[float, float]:
        """The least and the most that `by_node` can add up to over `count` hubs."""
        free = np.sort(by_node[self.eligible & ~self.fixed])
        chosen, base = count - self.fixed.sum(), by_node[self.fixed].sum()
        return float(base + free[:chosen].sum()), float(base + free[::-1][:chosen].sum())

    def fleet_range(self) -> tuple[int, int]:
        """Fewest and most vehicles that a choice of hubs can have."""
        fewest, most = (self.sums(self.fleet, self.counts[end]) for end in (0, -1))
        return int(fewest[0]), int(most[1])

    def longest_route(self) -> int:
        """Most stops that one route can have."""
        other_routes = 0 if self._problem.idle_vehicles else self.fleet_range()[0] - 1
        return min(self._problem.max_stops or self.stops, self.stops - other_routes)


def wanted_counts(problem: Problem) -> range:
    hubs = problem.hubs
    return hubs if isinstance(hubs, range) else range(hubs, hubs + 1)


def hubs_in_words(problem: Problem) -> str:
    counts = wanted_counts(problem)
    if counts[0] == counts[-1]:
        return counted(counts[0], "hub")
    steps = f" in steps of {counts.step}" if counts.step > 1 else ""
    return f"{counts[0]} to {counts[-1]} hubs{steps}"


def check_places(problem: Problem) -> None:
    _check_hubs(problem)
    _check_fleet(problem)


def _check_hubs(problem: Problem) -> None:
    nodes, counts = problem.network.nodes, wanted_counts(problem)
    if len(problem.fixed_hubs) > counts[-1]:
        raise InputError(
            f"fixed_hubs names {len(problem.fixed_hubs)} nodes ({listing(problem.fixed_hubs)}), "
            f"but hubs is {problem.hubs}. Fix fewer, or open more."
        )
    allowed = set(nodes if problem.candidates is None else problem.candidates)
    if outside := [hub for hub in problem.fixed_hubs if hub not in allowed]:
        raise InputError(f"The fixed hub {listing(outside)} is not among the candidates. Add it.")
    least = _least_count(problem)
    if least > len(allowed) and (problem.candidates is not None or problem.idle_vehicles):
        noun = "node" if problem.candidates is None else "candidate"
        raise InputError(
            f"{counted(least, 'hub')} cannot be chosen from "
            f"{counted(len(allowed), noun)}. Lower hubs, or add {noun}s."
        )


def _least_count(problem: Problem) -> int:
    return next(count for count in wanted_counts(problem) if count >= len(problem.fixed_hubs))


def _check_fleet(problem: Problem) -> None:
    places, nodes = Places(problem), problem.network.nodes
    hubs = max(places.counts[0], _least_count(problem))
    if problem.routes == "closed" and hubs == 1 and not places.eligible.any():
        raise InputError("Closed tours need two vehicles or more in all. Raise hubs or vehicles.")
    if (unserved := places.eligible & (places.fleet == 0)).any():
        raise InputError(
            f"{listing(nodes[unserved])} may be a hub but has 0 vehicles. "
            "Give it one, or leave it out of candidates."
        )
    if isinstance(problem.vehicles, int):
        needed = hubs * (problem.vehicles + 1)
        the_sum = f"{hubs} x ({problem.vehicles} + 1) = {needed}"
    else:
        needed = hubs + int(places.sums(places.fleet, hubs)[0])
        the_sum = f"{hubs} + {needed - hubs} = {needed}"
    if needed > len(nodes) and not problem.idle_vehicles:
        raise InputError(
            f"Each hub is a node and each vehicle needs a stop, which takes {the_sum} nodes, but "
            f"the network has {len(nodes)}. Lower hubs or vehicles, or allow idle_vehicles."
        )
