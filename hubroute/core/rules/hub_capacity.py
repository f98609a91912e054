"""`hub_capacity`: what one hub can handle."""

from collections.abc import Iterator

import numpy as np

from hubroute.core.design.timing import Routes
from hubroute.core.problem.places import Places
from hubroute.core.problem.problem import loads_of
from hubroute.core.rules.rule import LinearLimit, Rule, amount, eased
from hubroute.core.util.labels import counted, listing


class HubCapacity(Rule):
    option, scope, wording = "hub_capacity", "hub", "handles {}"
    title = "Hub capacity"

    def limits(self) -> list[LinearLimit]:
        named = zip((self.option, f"delivery_{self.option}"), loads_of(self.problem), strict=False)
        return [
            LinearLimit(name, self.scope, self.limit, stop=load, hub=load) for name, load in named
        ]

    def measure(self, routes: Routes, worst: np.ndarray) -> np.ndarray:
        return np.max([routes.over_hubs(load) for load in loads_of(self.problem)], axis=0)

    def forced_hubs(self) -> Iterator[tuple[np.ndarray, str]]:
        is_site = Places(self.problem).eligible
        for load, sends in zip(loads_of(self.problem), ("sends", "receives"), strict=False):
            room = np.where(is_site, eased(self.limit) - load, -np.inf)
            second, first = np.sort(np.r_[-np.inf, room])[-2:]
            elsewhere = np.where(room == first, second, first)
            is_forced = (load > elsewhere) & np.isfinite(elsewhere)
            yield is_forced, f"it {sends} more than any other hub has room for"

    def obstacles(self) -> Iterator[str]:
        network, places = self.problem.network, Places(self.problem)
        loads, hubs = loads_of(self.problem), places.counts[-1]
        demand, most = loads[0], np.max(loads, axis=0)
        room = np.where(places.fixed, self.limit, self.limit[places.eligible].max())
        for node in np.flatnonzero(most > eased(room)):
            yield (
                f"{listing(network.nodes[[node]])} "
                f"{'sends' if most[node] == demand[node] else 'receives'} "
                f"{amount(most[node])}, and the "
                f"hub_capacity open to it is at most {amount(room[node])}. Raise hub_capacity."
            )
        if demand.sum() > eased(total := places.sums(self.limit, hubs)[1]):
            yield (
                f"the demand is {amount(demand.sum())} in all, and the hub_capacity of "
                f"{counted(hubs, 'hub')} is at most {amount(total)}. Raise hub_capacity or hubs."
            )
