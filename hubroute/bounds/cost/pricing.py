"""Find routes of negative reduced cost, and how negative any route can be."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from hubroute.bounds.cost.limits import Limit, in_shares, in_steps, route_limits
from hubroute.bounds.cost.relaxation import Relaxation
from hubroute.bounds.kernels.cheapest_routes import (
    LEVELS,
    NONE,
    Legs,
    find_routes,
    new_room,
    new_towns,
    trace_routes,
)
from hubroute.core.util.clock import Clock

_LABELS = 1_500_000
_ROUTES_A_ROUND = 150  # Shared among the hubs and types,
_LEAST_ROUTES = 3  # with at least so many for each.
_NEGATIVE = -1e-7


class Columns(NamedTuple):
    """Routes for the master."""

    variables: sparse.csc_array  # Over (variable, route): what each adds to the sums over routes.
    driving: np.ndarray  # What each costs beyond those.


class Priced(NamedTuple):
    """The result of one round. Its figures are bounds only if every leg was tried."""

    columns: Columns
    least: np.ndarray  # Over (day, hub): the least reduced cost of a route, or 0.
    least_in_all: np.ndarray  # By day: no design's routes add up to less; -inf if not known.


class _Van(NamedTuple):
    """The limits of one type on one day."""

    steps: Limit
    shares: Limit
    levels: int


class Pricing:
    """Labels the routes of each day, hub and type in turn."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation = relaxation
        towns = relaxation.towns
        times = relaxation.days[0].times[np.ix_(towns, towns)]
        self._towns = new_towns(np.minimum(times, times.T))
        types = range(len(relaxation.problem.fleet.types))
        self._vans = [[self._van(day, x) for x in types] for day in range(len(relaxation.days))]
        most = max(van.steps.most.max() for vans in self._vans for van in vans)
        self._room = new_room(len(towns), max(int(most), 0), _LABELS)
        self._costs: dict[tuple[int, int, int], Legs] = {}
        self._between: dict[tuple[float, ...], np.ndarray] = {}

    def _van(self, day: int, van_type: int) -> _Van:
        """Its limits, as the kernel takes them."""
        relaxation = self._relaxation
        problem = relaxation.problem
        places = relaxation.towns, relaxation.hubs, relaxation.longest
        limits = route_limits(problem, relaxation.days[day], van_type, *places)
        steps = in_steps(limits[0], max(problem.places.longest_route(), 1))
        return _Van(steps, in_shares(limits[-1]), LEVELS * (len(limits) - 1))

    def _driving(self, day: int, hub: int, van_type: int) -> Legs:
        """What the legs of a route cost. Hubs with the same prices share a matrix."""
        key = day, hub, van_type
        if key not in self._costs:
            relaxation = self._relaxation
            towns = relaxation.towns
            node = relaxation.hubs[hub]
            own = relaxation.days[day]
            legs = own.weight * relaxation.leg_costs(own, hub, van_type)
            prices = relaxation.prices
            rates = (x[node, van_type] for x in (prices.minute_in, prices.minute_out, prices.km))
            between = np.ascontiguousarray(legs[np.ix_(towns, towns)].T)
            between = self._between.setdefault((day, *rates), between)
            first = np.zeros(len(towns))
            if relaxation.problem.route_kind.starts_at_hub:
                first = legs[node, towns]
            self._costs[key] = Legs(between, legs[towns, node], first)
        return self._costs[key]

    def run(self, reduced: np.ndarray, may_open: np.ndarray, tried: int, clock: Clock) -> Priced:
        """Price the routes of the hubs that `may_open`, at these reduced costs of the variables.

        Each stop is preceded only by its `tried` nearest towns.
        """
        relaxation = self._relaxation
        tried = min(tried, len(relaxation.towns) - 1)
        least = np.zeros(relaxation.runs.shape[:2])
        in_all = np.zeros(len(least))
        each = max(_ROUTES_A_ROUND // max(relaxation.runs[:, may_open].size, 1), _LEAST_ROUTES)
        found = []
        for day, vans in enumerate(self._vans):
            on_legs = reduced[relaxation.leg[day]]
            prizes = np.where(relaxation.may_stop[day], -reduced[relaxation.stop[day]], -np.inf)
            prizes = np.ascontiguousarray(prizes.T)
            for van_type, van in enumerate(vans):
                by_step = 0.0
                for hub in np.flatnonzero(may_open).tolist():
                    driving = self._driving(day, hub, van_type)
                    last = driving.last + reduced[relaxation.runs[day, hub, van_type]]
                    costs = Legs(driving.between + on_legs, last, driving.first)
                    if clock.expired or not self._label(van, hub, costs, prizes[hub], tried):
                        least[day, hub] = by_step = -np.inf
                        continue
                    least[day, hub] = min(least[day, hub], self._room.best_cost.min())
                    by_step = min(by_step, self._least_a_step(int(van.steps.most[hub])))
                    found.append(self._best_routes(day, hub, van_type, each))
                in_all[day] += _over_all_steps(van.steps, by_step)
        return Priced(self._joined(found), least, in_all)

    def _label(self, van: _Van, hub: int, costs: Legs, prizes: np.ndarray, tried: int) -> bool:
        """Run the kernel; without the second limit, if that takes too many labels."""
        steps = van.steps.at(hub), int(van.steps.most[hub])
        for levels in dict.fromkeys([van.levels, 0]):
            shares = van.shares.at(hub), levels
            if find_routes(self._towns, costs, prizes, *steps, *shares, tried, self._room):
                return True
        return False

    def _least_a_step(self, most: int) -> float:
        """Of the routes just labelled, the least reduced cost for each step."""
        costs = self._room.by_steps[: most + 1]
        return float((costs / np.arange(len(costs)).clip(1)).min(initial=0.0))

    def _best_routes(self, day: int, hub: int, van_type: int, most: int) -> tuple[np.ndarray, ...]:
        """Of the best routes just labelled: their variables, whose each is, and their driving."""
        room = self._room
        firsts = np.argsort(room.best_cost)[:most]
        firsts = firsts[room.best_cost[firsts] < _NEGATIVE]
        paths = np.full((len(firsts), len(room.by_steps) + 1), NONE)
        if not len(firsts):
            return paths[0:0, 0], paths[0:0, 0], np.zeros(0)
        trace_routes(room.labels, room.best[firsts], paths)
        relaxation = self._relaxation
        costs = self._driving(day, hub, van_type)
        route, place = np.nonzero(paths >= 0)
        town = paths[route, place]
        following = paths[route, place + 1]
        drives_on = following >= 0
        legs = np.where(drives_on, costs.between[following, town], costs.last[town])
        variables = [
            relaxation.stop[day, town, hub],
            relaxation.leg[day, town, following][drives_on],
            np.full(len(firsts), relaxation.runs[day, hub, van_type]),
        ]
        routes = np.concatenate([route, route[drives_on], np.arange(len(firsts))])
        return np.concatenate(variables), routes, np.bincount(route, legs) + costs.first[firsts]

    def _joined(self, found: list[tuple[np.ndarray, ...]]) -> Columns:
        """The results of `_best_routes` as columns."""
        none = np.zeros(0, np.int64)
        variables, routes, driving = zip((none, none, np.zeros(0)), *found, strict=True)
        firsts = np.cumsum([0, *map(len, driving)])
        cells = np.concatenate(variables), np.concatenate([*map(np.add, routes, firsts)])
        shape = self._relaxation.size, firsts[-1]
        return Columns(
            sparse.csc_array((np.ones(len(cells[0])), cells), shape), np.concatenate(driving)
        )


def _over_all_steps(steps: Limit, by_step: float) -> float:
    """The least that all routes of one type add up to, if each step costs at least so much."""
    if not by_step:
        return 0.0
    if steps.by_town is None:
        return -np.inf
    return by_step * float(steps.by_town.sum())
