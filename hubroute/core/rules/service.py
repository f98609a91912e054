"""`max_stops` and `max_time`. They shape the engines' routes and times, and so need no rows."""

from collections.abc import Iterator

import numpy as np

from hubroute.core.design.timing import TimedDesign
from hubroute.core.rules.rule import Rule, eased, quickest_way_on
from hubroute.core.util.labels import counted


class MaxStops(Rule):
    option, scope, wording = "max_stops", "route", "has {} stops"
    title = "Most stops"

    def measure(self, timed: TimedDesign) -> np.ndarray:
        return timed.routes.stops

    def obstacles(self) -> Iterator[str]:
        places = self.problem.places
        most = places.most_vans
        stops = len(places.vans) - places.counts[-1]
        if most * self.limit < stops:
            yield (
                f"{counted(most, 'vehicle')} with `max_stops` {self.limit} "
                f"cannot serve {stops} nodes. Raise `max_stops`, `vehicles` or `hubs`."
            )


class MaxTime(Rule):
    option, scope, wording = "max_time", "scenario", "the slowest delivery takes {}"
    title, kind = "Promise", "time"

    def measure(self, timed: TimedDesign) -> np.ndarray:
        return timed.worst_times

    def forced_hubs(self) -> Iterator[tuple[np.ndarray, str]]:
        problem = self.problem
        is_mirrored = problem.route_kind.is_mirrored
        least = quickest_way_on(problem) * (1 + is_mirrored)
        yield least > eased(self.limit), "as a stop, it is too far from any town for the promise"
