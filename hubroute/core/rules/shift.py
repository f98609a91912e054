"""`max_route_time`: a driver's shift."""

import math
from collections.abc import Iterator

import numpy as np

from hubroute.core.design.timing import TimedDesign
from hubroute.core.rules.rule import (
    LinearLimit,
    VanRule,
    amount,
    eased,
    quickest_way_on,
    sentence,
)
from hubroute.core.util.labels import listing

_MOST_TOWNS_TRIED = 20  # Each takes a search for shortest paths.


class Shift(VanRule):
    """No van takes longer than this to collect, or to deliver."""

    option = "max_route_time"
    wording = "takes {}"
    title = "Shift"
    kind = "time"

    def limits(self) -> list[LinearLimit]:
        stop_time = self.problem.visits.stop_time
        limits = [LinearLimit(self.option, self.scope, self.by_type, stop=stop_time, drive=1)]
        if self.problem.route_kind.drives_backward:
            limits.append(
                LinearLimit(f"outbound_{self.option}", self.scope, self.by_type, outbound=1)
            )
        return limits

    def measure(self, timed: TimedDesign) -> np.ndarray:
        if not self.problem.route_kind.starts_at_hub:
            return np.maximum(timed.routes.inbound, timed.routes.outbound)
        visits = self.problem.visits
        standing = timed.routes.over_stops(visits.stop_time[visits.place])
        return timed.routes.drive + standing

    def forced_hubs(self) -> Iterator[tuple[np.ndarray, str]]:
        is_remote = quickest_way_on(self.problem) > eased(self.limit)
        yield is_remote, "no van could get from it to another town within a shift"

    def obstacles(self) -> Iterator[str]:
        problem = self.problem
        places = problem.places
        nodes = problem.network.nodes
        least = quickest_way_on(problem)
        must_be_stop = places.is_town & ~places.eligible
        if not problem.sites:
            for node in np.flatnonzero((least > eased(self.limit)) & must_be_stop):
                yield (
                    f"{listing(nodes[[node]])} cannot be a hub, and its stop and the quickest way "
                    f"on take {amount(least[node])}, over the `max_route_time` of "
                    f"{amount(self.limit)}. {sentence(self.remedy())}, or let it be a hub."
                )
        yield from self._out_of_reach(must_be_stop)

    def _out_of_reach(self, must_be_stop: np.ndarray) -> Iterator[str]:
        """The towns of this mask that are too far from every place where a hub may be."""
        problem = self.problem
        nodes = problem.network.nodes
        times = problem.scenarios.times
        hubs = np.flatnonzero(problem.places.eligible)
        towns = np.flatnonzero(must_be_stop)
        stop_time = problem.visits.stop_time[towns, None]
        way_in = times[:, towns[:, None], hubs]
        direct = self._shift(way_in, times[:, hubs, towns[:, None]]) + stop_time
        limits = np.full(direct.shape[:2], self.limit)
        fills_vans = np.broadcast_to(problem.visits.full_vans[:, towns] > 0, limits.shape)
        if problem.fleet.full_load is not None:
            limits[fills_vans] = self.by_type[problem.fleet.full_load.van_type]
        noun = "candidate"
        if problem.sites:
            noun = "site"
        excess = direct.min(axis=2) - eased(limits.clip(max=np.finfo(float).max / 2))
        for i in np.argsort(-excess.max(axis=0), kind="stable")[:_MOST_TOWNS_TRIED]:
            day = excess[:, i].argmax()
            if excess[day, i] <= 0:
                return
            shifts = direct[day, i]
            if not fills_vans[day, i]:  # A way through other towns may be quicker.
                shifts = self._by_any_way(times[day], towns[i])[hubs]
            least = shifts.min()
            limit = limits[day, i]
            if math.isfinite(least) and least > eased(limit):
                town, nearest = nodes[[towns[i], hubs[shifts.argmin()]]]
                yield (
                    f"no {noun} can reach {town!r} within the shift. The nearest is {nearest!r}, "
                    f"which takes {amount(least)}, stops included. That is "
                    f"{amount(least - limit)} over the `max_route_time` of "
                    f"{amount(limit)}. {sentence(self.remedy())}, or add a {noun} nearer to it."
                )

    def _by_any_way(self, times: np.ndarray, town: int) -> np.ndarray:
        """By hub, a bound on the shift of any route through the town."""
        from hubroute.core.jit.graphs import shortest_paths

        stop_time = self.problem.visits.stop_time
        # A path leaves only towns, and stands at each.
        leaving = np.where(self.problem.places.is_town, stop_time, np.inf)[:, None]
        way_in = shortest_paths(times + leaving, np.array([town]))[0]
        way_out = shortest_paths(times.T + leaving, np.array([town]))[0]
        if self.problem.route_kind.starts_at_hub:
            way_out = way_out - stop_time[town]
        return self._shift(way_in, way_out)

    def _shift(self, way_in: np.ndarray, way_out: np.ndarray) -> np.ndarray:
        """What counts as the shift, from the times to a hub and from it."""
        if self.problem.route_kind.starts_at_hub:
            return way_in + way_out
        if self.problem.route_kind.drives_backward:
            return np.maximum(way_in, way_out)
        return way_in
