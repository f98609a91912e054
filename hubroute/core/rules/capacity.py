"""`capacity`: what one vehicle can carry."""

from collections.abc import Iterator

import numpy as np

from hubroute.core.problem.by_node import spread
from hubroute.core.problem.sites import Sites
from hubroute.core.rules.rule import LinearLimit, Rule, amount, eased
from hubroute.core.solution.timing import Routes
from hubroute.core.util.labels import counted, listing


class Capacity(Rule):
    option, scope, wording = "capacity", "route", "carries {}"

    def limits(self) -> list[LinearLimit]:
        demand = spread(self.problem.demand, self.problem.network)
        return [LinearLimit(self.option, self.scope, self.limit, stop=demand)]

    def measure(self, routes: Routes, worst: np.ndarray) -> np.ndarray:
        return routes.over_stops(spread(self.problem.demand, self.problem.network))

    def obstacles(self) -> Iterator[str]:
        network, sites = self.problem.network, Sites(self.problem)
        demand, hubs = spread(self.problem.demand, network), sites.counts[-1]
        is_heavy, capacity = demand > eased(self.limit), amount(self.limit)
        for node in np.flatnonzero(is_heavy & ~sites.eligible):
            yield (
                f"{listing(network.nodes[[node]])} sends {amount(demand[node])}, over the capacity "
                f"of {capacity}, and cannot be a hub. Raise capacity, or let it be one."
            )
        if (needed := int((is_heavy | sites.fixed).sum())) > hubs:
            yield (
                f"{listing(network.nodes[is_heavy])} each send more than the capacity of "
                f"{capacity}, so {needed} nodes must be hubs, but only {hubs} can. Raise capacity "
                "or hubs."
            )
        served = sites.sums(sites.fleet * self.limit + demand, hubs)[1]
        if demand.sum() > eased(served):
            vehicles = sites.fleet_range()[1]
            yield (
                f"the demand is {amount(demand.sum())} in all. {counted(vehicles, 'vehicle')} "
                f"carry {vehicles} x {capacity} = {amount(vehicles * self.limit)}, and with what "
                f"the hubs send themselves, at most {amount(served)} is served. Raise capacity, "
                "vehicles or hubs."
            )
