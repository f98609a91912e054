"""`hub_capacity`: what one hub can handle."""

from collections.abc import Iterator

import numpy as np

from hubroute.core.problem.by_node import spread
from hubroute.core.problem.sites import Sites
from hubroute.core.rules.rule import LinearLimit, Rule, amount, eased
from hubroute.core.solution.timing import Routes
from hubroute.core.util.labels import counted, listing


class HubCapacity(Rule):
    option, scope, wording = "hub_capacity", "hub", "handles {}"

    def limits(self) -> list[LinearLimit]:
        demand = spread(self.problem.demand, self.problem.network)
        return [LinearLimit(self.option, self.scope, self.limit, stop=demand, hub=demand)]

    def measure(self, routes: Routes, worst: np.ndarray) -> np.ndarray:
        return routes.over_hubs(spread(self.problem.demand, self.problem.network))

    def obstacles(self) -> Iterator[str]:
        network, sites = self.problem.network, Sites(self.problem)
        demand, hubs = spread(self.problem.demand, network), sites.counts[-1]
        room = np.where(sites.fixed, self.limit, self.limit[sites.eligible].max())
        for node in np.flatnonzero(demand > eased(room)):
            yield (
                f"{listing(network.nodes[[node]])} sends {amount(demand[node])}, and the "
                f"hub_capacity open to it is at most {amount(room[node])}. Raise hub_capacity."
            )
        if demand.sum() > eased(most := sites.sums(self.limit, hubs)[1]):
            yield (
                f"the demand is {amount(demand.sum())} in all, and the hub_capacity of "
                f"{counted(hubs, 'hub')} is at most {amount(most)}. Raise hub_capacity or hubs."
            )
