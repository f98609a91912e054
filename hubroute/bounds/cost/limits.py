"""The limits on a single route, as the labelling takes them. Each is only ever loosened."""

import math
from typing import NamedTuple

import numpy as np

from hubroute.bounds.cost.days import Day
from hubroute.bounds.kernels.cheapest_routes import Legs
from hubroute.core.jit.graphs import shortest_paths
from hubroute.core.problem.problem import Problem, promise
from hubroute.core.rules.rule import eased

_STEPS = 320  # Of a limit. Rounding down to those gives a route of ten stops 1.5% more room.
_MOST_EXACT_STEPS = 1000  # Whole loads are not rounded, up to here.
_LOOSEST_SECOND = 2.5  # A second limit that allows so many times more stops is left out.
_SAFETY = 1 - 1e-6  # The labelling adds shares up in single precision.


class Limit(NamedTuple):
    """What each stop uses, in arrays as in `Legs`; the last two have a row for each hub."""

    between: np.ndarray
    last: np.ndarray
    first: np.ndarray
    most: np.ndarray  # By hub.
    by_town: np.ndarray | None  # Set if a town uses the same wherever it is.

    @property
    def usual_stops(self) -> float:
        """About how many stops a route has within it."""
        others = self.between + np.diag(np.full(len(self.between), np.inf))
        each = np.minimum(others.min(axis=0), self.most.max())
        if self.by_town is not None:
            each = self.by_town
        return float(self.most.max() / (each.mean() + 1e-300))

    def at(self, hub: int) -> Legs:
        """Its arrays for one hub."""
        return Legs(self.between, self.last[hub], self.first[hub])


def _by_town(amounts: np.ndarray, most: float, hubs: int) -> Limit:
    """A limit on the sum of these amounts."""
    between = np.tile(amounts, (len(amounts), 1))
    last = np.tile(amounts, (hubs, 1))
    return Limit(between, last, 0 * last, np.full(hubs, most), amounts)


def longest_routes(problem: Problem, hubs: np.ndarray) -> np.ndarray:
    """By hub, the most that an open route may take on its way in, under `max_time`.

    Its parcels must still be sorted, and reach every town by van or by truck.
    """
    most = promise(problem)
    if problem.route_kind.starts_at_hub or most == math.inf:
        return np.full(len(hubs), np.inf)
    times = problem.scenarios.times.min(axis=0)
    quicker = np.minimum(times, problem.line_haul.links(times))
    apart = shortest_paths(np.minimum(quicker, quicker.T), hubs)
    left = most - problem.places.sort_time[hubs]
    farthest = apart[:, problem.places.is_town].max(axis=1)
    longest = np.where(np.isfinite(farthest), left - farthest, -1.0) + 1e-9 * most
    if problem.route_kind.is_mirrored:
        return np.minimum(longest, left / 2)
    return longest


def route_limits(
    problem: Problem,
    day: Day,
    van_type: int,
    towns: np.ndarray,
    hubs: np.ndarray,
    longest: np.ndarray,
) -> list[Limit]:
    """One or two limits on the routes of one type. The first is the one to count in steps."""
    van = problem.fleet.types[van_type]
    most_stops = max(problem.places.longest_route(), 1)
    limits = [_by_town(np.ones(len(towns)), most_stops, len(hubs))]
    if van.capacity < math.inf:
        loads = (_by_town(x[towns], eased(van.capacity), len(hubs)) for x in day.route_loads)
        limits.append(min(loads, key=lambda limit: limit.usual_stops))
    most = np.minimum(longest, eased(van.max_route_time))
    if np.isfinite(most).all():
        legs = (day.times + problem.visits.stop_time[:, None]).T
        first = np.zeros((len(hubs), len(towns)))
        if problem.route_kind.starts_at_hub:
            first = day.times[np.ix_(hubs, towns)]
        limits.append(
            Limit(legs[np.ix_(towns, towns)], legs[np.ix_(hubs, towns)], first, most, None)
        )
    limits = sorted((x for x in limits if x.most.max() > 0), key=lambda limit: limit.usual_stops)
    tight = [x for x in limits[:2] if x.usual_stops <= _LOOSEST_SECOND * limits[0].usual_stops]
    tight = [x for x in tight if x is limits[0] or x.usual_stops < len(towns)]
    return sorted(tight, key=lambda limit: limit.by_town is None)


def in_steps(limit: Limit, most_stops: int) -> Limit:
    """The limit in whole steps, rounded down. Each leg between towns takes at least one."""
    size = limit.most.max() / _STEPS
    if limit.by_town is not None and (limit.by_town % 1 == 0).all() and limit.by_town.any():
        common = float(np.gcd.reduce(limit.by_town.astype(np.int64)))
        if limit.most.max() / common <= _MOST_EXACT_STEPS:
            size = common
    most = np.floor(limit.most / size + 1e-9).clip(-1)
    towns = len(limit.between)

    def rounded(amounts: np.ndarray) -> np.ndarray:
        """In steps; with no link, in more than any route has."""
        return np.floor(np.minimum(amounts / size, most.max() + towns + 1)).astype(np.int32)

    between = rounded(limit.between)
    np.fill_diagonal(between, 1)
    # Each town that is raised to one step may add one to its route.
    raised = min(np.count_nonzero((between == 0).any(axis=0)), most_stops - 1)
    by_town = None
    if limit.by_town is not None:
        by_town = rounded(limit.by_town).clip(1)
    most = np.where(most >= 0, most + raised, -1).astype(np.int64)
    return Limit(between.clip(1), rounded(limit.last), rounded(limit.first), most, by_town)


def in_shares(limit: Limit) -> Limit:
    """The limit as shares of the most that any hub allows. Each hub's routes may use 1."""
    whole = limit.most.max()
    last = limit.last + (whole - limit.most[:, None])
    parts = (_SAFETY * x / whole for x in (limit.between, last, limit.first))
    return Limit(*parts, np.ones(len(limit.most)), None)  # type: ignore[call-arg]
