"""`max_route_time`: a driver's shift."""

from collections.abc import Iterator

import numpy as np

from hubroute.core.design.timing import TimedDesign
from hubroute.core.rules.rule import LinearLimit, Rule, amount, eased, quickest_way_on
from hubroute.core.util.labels import listing


class Shift(Rule):
    """No van takes longer than this to collect, or to deliver."""

    option = "max_route_time"
    scope = "route"
    wording = "takes {}"
    title = "Shift"
    kind = "time"

    def limits(self) -> list[LinearLimit]:
        stop_time = self.problem.visits.stop_time
        limits = [LinearLimit(self.option, self.scope, self.limit, stop=stop_time, drive=1)]
        if self.problem.route_kind.drives_backward:
            limits.append(
                LinearLimit(f"outbound_{self.option}", self.scope, self.limit, outbound=1)
            )
        return limits

    def measure(self, timed: TimedDesign) -> np.ndarray:
        if not self.problem.route_kind.starts_at_hub:
            return np.maximum(timed.routes.inbound, timed.routes.outbound)
        standing = timed.routes.over_stops(self.problem.visits.stop_time)
        return timed.routes.drive + standing

    def forced_hubs(self) -> Iterator[tuple[np.ndarray, str]]:
        is_remote = quickest_way_on(self.problem) > eased(self.limit)
        yield is_remote, "no van could get from it to another town within a shift"

    def obstacles(self) -> Iterator[str]:
        network = self.problem.network
        least = quickest_way_on(self.problem)
        is_remote = least > eased(self.limit)
        for node in np.flatnonzero(is_remote & ~self.problem.places.eligible):
            yield (
                f"{listing(network.nodes[[node]])} cannot be a hub, and its stop and the quickest "
                f"way on take {amount(least[node])}, over the `max_route_time` of "
                f"{amount(self.limit)}. Raise `max_route_time`, or let it be a hub."
            )
