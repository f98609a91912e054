"""`max_stops` and `max_time`. They shape the engines' routes and times, and so need no rows."""

from collections.abc import Iterator

import numpy as np

from hubroute.core.design.timing import TimedDesign
from hubroute.core.rules.rule import Rule, eased, quickest_way_on
from hubroute.core.util.labels import counted


class MaxStops(Rule):
    """No route has more stops than this."""

    option = "max_stops"
    scope = "route"
    wording = "has {} stops"
    title = "Most stops"

    def measure(self, timed: TimedDesign) -> np.ndarray:
        return timed.routes.stops

    def obstacles(self) -> Iterator[str]:
        places = self.problem.places
        most = places.most_vans
        stops = places.fewest_stops
        if most * self.limit < stops:
            yield (
                f"{counted(most, 'vehicle')} with `max_stops` {self.limit} "
                f"cannot serve {stops} nodes. Raise `max_stops`, `vehicles` or `hubs`."
            )


class MaxTime(Rule):
    """No scenario's slowest delivery takes longer than this."""

    option = "max_time"
    scope = "scenario"
    wording = "the slowest delivery takes {}"
    title = "Promise"
    kind = "time"

    def measure(self, timed: TimedDesign) -> np.ndarray:
        return timed.worst_times

    def forced_hubs(self) -> Iterator[tuple[np.ndarray, str]]:
        problem = self.problem
        least = quickest_way_on(problem)
        if problem.route_kind.is_mirrored:  # A parcel may ride that leg in and out.
            least = 2 * least
        yield least > eased(self.limit), "as a stop, it is too far from any town for the promise"
