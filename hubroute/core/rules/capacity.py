"""`capacity`: what one vehicle can carry."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from hubroute.core.design.timing import TimedDesign
from hubroute.core.problem.problem import Problem
from hubroute.core.rules.rule import LinearLimit, VanRule, amount, eased, in_limit, peak, sentence
from hubroute.core.util.labels import counted, listing

_VERBS = "sends", "receives"  # For `Visits.loads`.


class Capacity(VanRule):
    """No van collects more than this. With flows, none delivers more either."""

    option = "capacity"
    wording = "carries {}"
    title = "Van capacity"

    @classmethod
    def lifted(cls, problem: Problem) -> dict[str, Any]:
        # Full vans must stay as they are, though the capacity that sized them is gone.
        return {**super().lifted(problem), "split_loads": problem.fleet.full_load or False}

    def limits(self) -> list[LinearLimit]:
        names = self.option, f"delivery_{self.option}"
        named = zip(names, self.problem.visits.route_loads, strict=False)
        return [
            LinearLimit(name, self.scope, self.by_type, stop=in_limit(load)) for name, load in named
        ]

    def measure(self, timed: TimedDesign) -> np.ndarray:
        loads = self.problem.visits.van_loads
        return np.max([timed.routes.over_stops(load) for load in loads], axis=0)

    def forced_hubs(self) -> Iterator[tuple[np.ndarray, str]]:
        for load, sends in zip(self.problem.visits.route_loads, _VERBS, strict=False):
            yield load.max(axis=0) > eased(self.limit), f"it {sends} more than a van holds"

    def obstacles(self) -> Iterator[str]:
        if math.isinf(self.limit):
            return
        for demand, sends in zip(self.problem.visits.loads, _VERBS, strict=False):
            if self.problem.fleet.full_load is None:
                yield from self._heavy_towns(demand.max(axis=0), sends)
            yield from self._too_few_vans(peak(demand), sends)

    def _heavy_towns(self, demand: np.ndarray, sends: str) -> Iterator[str]:
        """Towns that no van holds and that cannot all be hubs. `sends` is the verb for `demand`."""
        nodes = self.problem.network.nodes
        places = self.problem.places
        hubs = places.counts[-1]
        is_heavy = demand > eased(self.limit)
        capacity = amount(self.limit)
        remedy = sentence(self.remedy())
        split = ""
        if not self.problem.route_kind.starts_at_hub and self.limit:
            split = " Or give a big town several vans, with `split_loads`."
        for node in np.flatnonzero(is_heavy & ~places.eligible):
            yield (
                f"{listing(nodes[[node]])} {sends} {amount(demand[node])}, over the capacity of "
                f"{capacity}, and cannot be a hub. {remedy}, or let it be one.{split}"
            )
        needed = int((is_heavy | places.fixed).sum())
        if needed > hubs:
            yield (
                f"{listing(nodes[is_heavy])} each {sends[:-1]} more than the capacity of "
                f"{capacity}, so {needed} nodes must be hubs, but only {hubs} can. {remedy} or "
                f"`hubs`.{split}"
            )

    def _too_few_vans(self, demand: np.ndarray, sends: str) -> Iterator[str]:
        """A reason, if all vans together cannot carry the `demand`."""
        places = self.problem.places
        hubs = places.counts[-1]
        full_vans = self.problem.visits.full_vans.sum(axis=1).max()
        vans = np.minimum(self.problem.fleet.per_hub, places.vans + full_vans)
        served = places.sums(vans * self.limit + demand, hubs).most
        if demand.sum() > eased(served):
            vehicles = int(places.sums(vans, hubs).most)
            yield (
                f"the demand is {amount(demand.sum())} in all. {counted(vehicles, 'vehicle')} "
                f"carry {vehicles} x {amount(self.limit)} = {amount(vehicles * self.limit)}, and "
                f"with what the hubs {sends[:-1]} themselves, at most {amount(served)} is served. "
                f"{sentence(self.remedy())}, `vehicles` or `hubs`."
            )
