"""The exact worst days of a budget of late links, for routes that are held.

A journey's worst day is the one on which its own largest delays happen (Bertsimas and Sim, 2003).
Like `timing`, this shares no code with the search.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from hubroute.core.design.design import Design
from hubroute.core.design.routes import follow
from hubroute.core.design.timing import are_paired
from hubroute.core.problem.line_haul import refuse_transfers_under_late_links
from hubroute.core.problem.problem import Problem

Link = tuple[int, int]


class WorstDays:
    """For several plans at once, each on its own `times`, with `delays` that may still happen.

    Routes are numbered as `Routes.firsts` has them.

    Attributes:
        shift_limits: Over (plan, route), the longest shift of its type of van.
    """

    def __init__(
        self,
        problem: Problem,
        times: np.ndarray,
        delays: np.ndarray,
        design: Design,
        links: int,
    ) -> None:
        if design.via is not None:
            refuse_transfers_under_late_links()
        self._problem = problem
        self._place = problem.visits.place
        self._delays = np.broadcast_to(delays, times.shape)
        self.routes = routes = follow(problem, times, design)
        self._firsts = routes.firsts()
        longest = int(routes.stops.max())
        self.most_links = min(links, 2 * longest + 2)  # No journey or tour has more.
        plan = np.arange(len(times))[:, None]
        self._hub, inbound, outbound = (
            x[plan, self._firsts] for x in (routes.hub, routes.inbound, routes.outbound)
        )
        self.shift_limits = problem.fleet.by_type("max_route_time")[
            routes.van_type[plan, self._firsts]
        ]
        self._in, self._out, self._driven = self._largest_delays(longest)
        ends = self._hub[:, :, None], self._hub[:, None, :]
        direct = times[plan[:, None], *ends]
        link = problem.line_haul.between_hubs(direct, ends)
        total = inbound[:, :, None] + link + outbound[:, None, :]
        self._base = np.where(are_paired(problem, self._firsts), total, -np.inf)
        self._trunk = problem.line_haul.link_delays(
            direct, self._delays[plan[:, None], *ends], ends
        )
        self._shifts = [(inbound, self._in), (outbound, self._out)]
        if problem.route_kind.starts_at_hub:
            self._shifts = [(times[plan, self._hub, self._firsts] + inbound, self._driven)]

    def _legs(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Over (plan, route), the ends of each leg in turn. A route that has ended stays put."""
        plan = np.arange(len(self._hub))[:, None]
        here = self._place[self._firsts]
        there = self.routes.following[plan, self._firsts]
        while (there != here).any():
            yield here, there
            here = there
            there = self.routes.following[plan, here]

    def _largest_delays(self, longest: int) -> list[np.ndarray]:
        """Over (count, plan, route): the most that so many links add on the way in, on the way out,
        and to a whole tour."""
        delays = self._delays
        plan = np.arange(len(self._hub))[:, None]
        legs = np.zeros((3, max(longest + 1, self.most_links), *self._firsts.shape))
        for step, (here, there) in enumerate(self._legs()):
            legs[:, step] = delays[plan, here, there]
            if self._problem.route_kind.drives_backward:
                legs[1, step] = delays[plan, there, here]
            elif self._problem.route_kind.starts_at_hub:
                legs[1, step] *= there != self._hub
        if self._problem.route_kind.starts_at_hub:
            legs[1:, longest] = delays[plan, self._hub, self._firsts]
        sums = (-np.sort(-legs, axis=1))[:, : self.most_links].cumsum(axis=1)
        return list(np.concatenate([np.zeros_like(legs[:, :1]), sums], axis=1))

    def journeys(self, count: int) -> np.ndarray:
        """Over (plan, collecting route, delivering route): its time with `count` links late."""
        count = min(count, self.most_links)
        most = np.zeros(self._base.shape)
        for left, trunk in ((count, 0.0), (count - 1, self._trunk)):
            for inward in range(left + 1):
                both = self._in[inward][:, :, None] + self._out[left - inward][:, None, :]
                np.maximum(most, both + trunk, out=most)
        if self._is_mirrored:  # In and out along one route, each late link counts twice.
            is_same = self._firsts[:, :, None] == self._firsts[:, None, :]
            most = np.where(is_same, 2 * self._in[count][:, :, None], most)
        return self._base + most

    @property
    def _is_mirrored(self) -> bool:
        """Whether the way out is timed as the way in."""
        return self._problem.route_kind.is_mirrored

    def worst_times(self, count: int) -> np.ndarray:
        """By plan, its slowest journey with `count` links late."""
        return self.journeys(count).max(axis=(1, 2), initial=0.0)

    def worst_times_up_to(self, most: int) -> np.ndarray:
        """Over (count, plan)."""
        times = [self.worst_times(count) for count in range(min(most, self.most_links) + 1)]
        return np.array(times)[np.minimum(np.arange(most + 1), self.most_links)]

    def shifts(self, count: int) -> np.ndarray:
        """Over (way, plan, route): what `max_route_time` limits, with `count` links late."""
        return np.array([base + added[min(count, self.most_links)] for base, added in self._shifts])

    def _path(self, plan: int, route: int) -> list[int]:
        """The nodes of one route, from its first stop to its hub."""
        visit = int(self._firsts[plan, route])
        path = [int(self._place[visit])]
        while (visit := int(self.routes.following[plan, visit])) != path[-1]:
            path.append(visit)
        return path

    def _way_out(self, path: list[int]) -> list[Link]:
        """The links whose times count on the way out."""
        if self._problem.route_kind.starts_at_hub:
            return list(pairwise([path[-1], *path[:-1]]))
        if self._problem.route_kind.drives_backward:
            return list(pairwise(path[::-1]))
        return list(pairwise(path))

    def on_journey(self, plan: int, inward: int, outward: int) -> dict[Link, float]:
        """What each of its links adds to a journey if it is late, the largest first."""
        way_in = self._path(plan, inward)
        way_out = self._path(plan, outward)
        added = {(way_in[-1], way_out[-1]): float(self._trunk[plan, inward, outward])}
        for link in [*pairwise(way_in), *self._way_out(way_out)]:
            added[link] = added.get(link, 0.0) + float(self._delays[plan, *link])
        return _largest_first(added)

    def on_shift(self, way: int, plan: int, route: int) -> dict[Link, float]:
        """What each link adds to one of `shifts` if it is late, the largest first."""
        path = self._path(plan, route)
        if self._problem.route_kind.starts_at_hub:
            driven = [path[-1], *path]
        else:
            driven = path
        if way:
            links = list(self._way_out(path))
        else:
            links = list(pairwise(driven))
        return _largest_first({link: float(self._delays[plan, *link]) for link in links})

    def worst_links(self, count: int, plan: int = 0) -> dict[Link, float]:
        """Those that are late on the worst day, with what each adds to the slowest journey."""
        return next(self.ranked_links(count, plan))[1]

    def ranked_links(self, count: int, plan: int = 0) -> Iterator[tuple[float, dict[Link, float]]]:
        """The same for each journey, the slowest first, with its time."""
        times = self.journeys(count)[plan]
        first = int(times.argmax())
        yield self._worst_of(times, first, count, plan)
        for place in np.argsort(-times, axis=None, kind="stable"):
            if place != first and times.flat[place] > -np.inf:
                yield self._worst_of(times, int(place), count, plan)

    def _worst_of(
        self, times: np.ndarray, place: int, count: int, plan: int
    ) -> tuple[float, dict[Link, float]]:
        """The time of the journey at this flat `place` of `times`, and its late links."""
        links = self.on_journey(plan, *divmod(place, len(times)))
        return float(times.flat[place]), dict(list(links.items())[:count])

    def longest_shift_links(self, count: int, plan: int = 0) -> list[Link]:
        """The links that are late on the day when a shift has the least time to spare."""
        shifts = self.shifts(count)[:, plan] - self.shift_limits[plan]
        way, route = map(int, np.unravel_index(shifts.argmax(), shifts.shape))
        return list(self.on_shift(way, plan, route))[:count]

    def each_link(self, count: int) -> np.ndarray:
        """Over (plan, origin, destination): at least the slowest journey through a link, if it and
        `count - 1` others are late; -inf for links on no journey. For one link it is exact."""
        rest = self.journeys(count - 1)
        plan = np.arange(len(self._hub))[:, None]
        through = np.full(self._delays.shape, -np.inf)

        def note(
            origin: np.ndarray, destination: np.ndarray, before: np.ndarray, uses: float = 1
        ) -> None:
            """Raise the entries of these links to a journey's time `before`, plus so many `uses` of
            their delay.
            """
            cells = plan.reshape(-1, *[1] * (origin.ndim - 1)), origin, destination
            np.maximum.at(through, cells, before + uses * self._delays[cells])

        note(self._hub[:, :, None], self._hub[:, None, :], rest + self._trunk, 0)
        inward = rest.max(axis=2)
        outward = rest.max(axis=1)
        is_closed = self._problem.route_kind.starts_at_hub
        if is_closed:
            note(self._hub, self._firsts, outward)
        for here, there in self._legs():
            note(here, there, inward)
            if is_closed:
                note(here, there, np.where(there == self._hub, -np.inf, outward))
            elif self._is_mirrored:
                note(here, there, outward)
                note(here, there, rest.diagonal(axis1=1, axis2=2), 2)
            else:
                note(there, here, outward)
        return np.where(self._delays > 0, through, -np.inf)


def _largest_first(added: dict[Link, float]) -> dict[Link, float]:
    """The links that add anything, in falling order of what they add."""
    return {link: x for link, x in sorted(added.items(), key=lambda pair: -pair[1]) if x > 0}


def with_late(normal: np.ndarray, delays: np.ndarray, links: Iterable[Link]) -> np.ndarray:
    """The times of the day on which these links are late."""
    times = normal.copy()
    for link in links:
        times[link] += delays[link]
    return times
