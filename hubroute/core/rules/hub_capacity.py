"""`hub_capacity`: what one hub can handle."""

from collections.abc import Iterator

import numpy as np

from hubroute.core.design.night import Night
from hubroute.core.design.routes import Routes
from hubroute.core.design.timing import TimedDesign
from hubroute.core.problem.problem import Problem
from hubroute.core.rules.rule import LinearLimit, Rule, amount, eased, in_limit, peak
from hubroute.core.util.labels import counted, listing


class HubCapacity(Rule):
    """No hub's nodes send more than this. With flows, they receive no more either, and no more
    changes trucks there.
    """

    option = "hub_capacity"
    scope = "hub"
    wording = "handles {}"
    title = "Hub capacity"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.limit = problem.places.capacity

    def limits(self) -> list[LinearLimit]:
        names = self.option, f"delivery_{self.option}"
        named = zip(names, map(in_limit, self.problem.visits.loads), strict=False)
        rows = [
            LinearLimit(name, self.scope, self.limit, stop=load, hub=load) for name, load in named
        ]
        if self.problem.transfers:
            rows.append(LinearLimit("transfer_capacity", self.scope, self.limit, transferred=1.0))
        return rows

    def measure(self, timed: TimedDesign) -> np.ndarray:
        return np.maximum(self._own(timed.routes), self._transferred(timed.routes))

    def wording_at(self, routes: Routes, day: int, place: int) -> str:
        days = slice(day, day + 1)
        if self._transferred(routes, days)[0, place] > self._own(routes, days)[0, place]:
            return "handles {} in transfers"
        return self.wording

    def _own(self, routes: Routes, days: slice = slice(None)) -> np.ndarray:
        """Over (scenario, node): the greater of what its towns send and receive."""
        visits = self.problem.visits.on(days)
        routes = routes.on(days)
        handled = [routes.over_hubs(load[:, visits.place] * visits.share) for load in visits.loads]
        return np.max(handled, axis=0)[:, : len(self.limit)]

    def _transferred(self, routes: Routes, days: slice = slice(None)) -> np.ndarray:
        """Over (scenario, node): the volume that changes trucks there."""
        volume = np.zeros((len(routes.hub[days]), len(self.limit)))
        if routes.via is not None:
            night = Night(self.problem, routes, days)
            volume[:, night.hubs] = night.transferred
        return volume

    def forced_hubs(self) -> Iterator[tuple[np.ndarray, str]]:
        eligible = self.problem.places.eligible
        loads = map(peak, self.problem.visits.loads)
        for load, sends in zip(loads, ("sends", "receives"), strict=False):
            room = np.where(eligible, eased(self.limit) - load, -np.inf)
            second, first = np.sort(np.r_[-np.inf, room])[-2:]
            elsewhere = np.where(room == first, second, first)
            is_forced = (load > elsewhere) & np.isfinite(elsewhere)
            yield is_forced, f"it {sends} more than any other hub has room for"

    def obstacles(self) -> Iterator[str]:
        network = self.problem.network
        places = self.problem.places
        loads = self.problem.visits.loads
        hubs = places.counts[-1]
        demand = peak(loads[0])
        most = np.max(loads, axis=(0, 1))
        room = np.where(places.fixed, self.limit, self.limit[places.eligible].max())
        for node in np.flatnonzero(most > eased(room)):
            verb = "receives"
            if most[node] == loads[0][:, node].max():
                verb = "sends"
            yield (
                f"{listing(network.nodes[[node]])} {verb} {amount(most[node])}, and the "
                f"`hub_capacity` open to it is at most {amount(room[node])}. Raise `hub_capacity`."
            )
        total = places.sums(self.limit, hubs).most
        if demand.sum() > eased(total):
            yield (
                f"the demand is {amount(demand.sum())} in all, and the `hub_capacity` of "
                f"{counted(hubs, 'hub')} is at most {amount(total)}. Raise `hub_capacity` or "
                "`hubs`."
            )
