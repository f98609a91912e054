"""`capacity`: what one vehicle can carry."""

from collections.abc import Iterator

import numpy as np

from hubroute.core.design.timing import TimedDesign
from hubroute.core.rules.rule import LinearLimit, Rule, amount, eased
from hubroute.core.util.labels import counted, listing


class Capacity(Rule):
    """No van collects more than this. With flows, none delivers more either."""

    option = "capacity"
    scope = "route"
    wording = "carries {}"
    title = "Van capacity"

    def limits(self) -> list[LinearLimit]:
        named = zip(
            (self.option, f"delivery_{self.option}"), self.problem.visits.loads, strict=False
        )
        return [LinearLimit(name, self.scope, self.limit, stop=load) for name, load in named]

    def measure(self, timed: TimedDesign) -> np.ndarray:
        return np.max([timed.routes.over_stops(load) for load in self.problem.visits.loads], axis=0)

    def forced_hubs(self) -> Iterator[tuple[np.ndarray, str]]:
        for load, sends in zip(self.problem.visits.loads, ("sends", "receives"), strict=False):
            yield load > eased(self.limit), f"it {sends} more than a van holds"

    def obstacles(self) -> Iterator[str]:
        for demand, sends in zip(self.problem.visits.loads, ("sends", "receives"), strict=False):
            yield from self._obstacles(demand, sends)

    def _obstacles(self, demand: np.ndarray, sends: str) -> Iterator[str]:
        """The obstacles for one direction. `sends` is the verb for it."""
        network = self.problem.network
        places = self.problem.places
        hubs = places.counts[-1]
        is_heavy = demand > eased(self.limit)
        capacity = amount(self.limit)
        for node in np.flatnonzero(is_heavy & ~places.eligible):
            yield (
                f"{listing(network.nodes[[node]])} {sends} {amount(demand[node])}, over the "
                f"capacity of {capacity}, and cannot be a hub. Raise `capacity`, or let it be one."
            )
        needed = int((is_heavy | places.fixed).sum())
        if needed > hubs:
            yield (
                f"{listing(network.nodes[is_heavy])} each {sends[:-1]} more than the capacity of "
                f"{capacity}, so {needed} nodes must be hubs, but only {hubs} can. Raise "
                "`capacity` or `hubs`."
            )
        served = places.sums(places.vans * self.limit + demand, hubs).most
        if demand.sum() > eased(served):
            vehicles = places.most_vans
            yield (
                f"the demand is {amount(demand.sum())} in all. {counted(vehicles, 'vehicle')} "
                f"carry {vehicles} x {capacity} = {amount(vehicles * self.limit)}, and with what "
                f"the hubs {sends[:-1]} themselves, at most {amount(served)} is served. Raise "
                "`capacity`, `vehicles` or `hubs`."
            )
