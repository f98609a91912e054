"""What the master is about: its variables, their costs, and the rows that it always has.

Some variables are *plain*: a hub being open, a count of vans, the cost of the line haul. The others
are sums over the routes that are chosen: a town being at a hub, a hub's vans, a leg being driven.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from hubroute.bounds.cost.days import Day
from hubroute.bounds.cost.limits import longest_routes
from hubroute.bounds.cost.prices import Prices
from hubroute.core.jit.graphs import shortest_paths
from hubroute.core.problem.problem import Problem
from hubroute.core.rules.rule import eased

MOST_HUBS_WITH_LANES = 30  # With more, their rows would make the LP too slow.
_SPARE = 600  # Plain variables that the branching may define.


class Rows(NamedTuple):
    """lower <= matrix @ variables <= upper."""

    matrix: sparse.csr_array
    lower: np.ndarray
    upper: np.ndarray

    def only(self, is_kept: np.ndarray) -> "Rows":
        """Those for which `is_kept` is true."""
        return Rows(*(part[is_kept] for part in self))


class Relaxation:
    """Arrays of variables hold their numbers. Towns and hubs are counted among themselves.

    Attributes:
        towns, hubs: The nodes of all towns, and of those that may be hubs.
        is_open: By hub.
        hub_count: One variable.
        vans: Over (day, type): how many drive a route,
        all_vans: and by day, their sum.
        haul: By day: what moving parcels between hubs costs, beyond what each town bears.
        trades: Over (day, hub): it is a trading hub, as `lanes.py` defines that.
        trade_more_than: Over (day, count from 0): there are more trading hubs than that.
        runs_lane: Over (day, hub, hub), and symmetric: both trade. These three are empty with
            transfers, or if there are too many hubs.
        spare: Further plain variables. All variables after `plain` are sums over routes.
        stop: Over (day, town, hub): the town is a stop of that hub.
        allocation: The same, but `is_open` for a town at its own hub.
        runs: Over (day, hub, type): its routes.
        leg: Over (day, town, town), and symmetric.
        may_stop: Over (day, town, hub).
        longest: By hub: the most that a route may take under `max_time`.
        cost, lower, upper: By variable. The last two are for the plain ones.
    """

    def __init__(self, problem: Problem, prices: Prices, days: list[Day], ceiling: float) -> None:
        self.problem = problem
        self.prices = prices
        self.days = days
        places = problem.places
        self.towns = np.flatnonzero(places.is_town)
        self.hubs = np.flatnonzero(places.eligible)
        self.is_own = self.towns[:, None] == self.hubs
        self.size = 0
        count, towns, hubs = len(days), len(self.towns), len(self.hubs)
        types = len(problem.fleet.types)
        self.is_open = self._new(hubs)
        self.hub_count = self._new(1)
        self.vans = self._new(count, types)
        self.all_vans = self._new(count)
        self.haul = self._new(count)
        has_lanes = prices.trucks and hubs <= MOST_HUBS_WITH_LANES and not problem.transfers
        days_with_lanes = count * bool(has_lanes)
        self.trades = self._new(days_with_lanes, hubs)
        self.trade_more_than = self._new(days_with_lanes, hubs)
        lanes = self._new(days_with_lanes, hubs, hubs)
        self.runs_lane = np.minimum(lanes, lanes.mT)
        self.spare = self._new(_SPARE)
        self.plain = self.size
        self.stop = self._new(count, towns, hubs)
        self.allocation = np.where(self.is_own, self.is_open, self.stop)
        self.runs = self._new(count, hubs, types)
        legs = self._new(count, towns, towns)
        self.leg = np.minimum(legs, legs.mT)
        self.longest = longest_routes(problem, self.hubs)
        self.may_stop = np.array([self._may_stop(day, self.longest) for day in days])
        self.cost = self._costs()
        self.lower, self.upper = self._bounds(ceiling)

    def _new(self, *shape: int) -> np.ndarray:
        """The numbers of further variables."""
        first = self.size
        self.size += math.prod(shape)
        return np.arange(first, self.size).reshape(shape)

    def _may_stop(self, day: Day, longest: np.ndarray) -> np.ndarray:
        """Over (town, hub): False if no route can take the town there."""
        problem = self.problem
        standing = np.where(problem.places.is_town, problem.visits.stop_time, np.inf)
        way_in = shortest_paths((day.times + standing[:, None]).T.copy(), self.hubs).T[self.towns]
        fits = np.isfinite(way_in) & ~self.is_own & ~problem.places.fixed[self.towns, None]
        fits &= way_in * (1 - 1e-9) <= np.minimum(longest, eased(problem.fleet.longest_shift))
        if problem.fleet.full_load is not None:
            shift = problem.fleet.types[problem.fleet.full_load.van_type].max_route_time
            direct = day.times[np.ix_(self.towns, self.hubs)] + standing[self.towns, None]
            is_direct = np.isfinite(direct) & (direct <= np.minimum(longest, eased(shift)))
            fits &= is_direct | (day.full_vans[self.towns, None] == 0)
        return fits

    def leg_costs(self, day: Day, hub: int, van_type: int) -> np.ndarray:
        """Over two nodes: what a van of this hub costs from one to the other and on its way out."""
        prices = self.prices
        place = self.hubs[hub], van_type
        times = np.nan_to_num(day.times, posinf=0.0)
        is_missing = np.isinf(day.times)
        km = self.problem.distances
        if km is None:
            km = np.zeros(times.shape)
        way_in = prices.minute_in[place] * times + prices.km[place] * km
        way_out = prices.minute_out[place] * times + prices.km[place] * km
        if self.problem.route_kind.drives_backward:
            return np.where(is_missing | is_missing.T, np.inf, way_in + way_out.T)
        return np.where(is_missing, np.inf, way_in + way_out)

    def _costs(self) -> np.ndarray:
        """By variable. A route's driving is not among them: it is the cost of its own column."""
        prices = self.prices
        cost = np.zeros(self.size)
        cost[self.is_open] = prices.rent[self.hubs]
        least_sorting = prices.by_pair[np.ix_(self.hubs, self.hubs)].min(axis=1)
        for number, day in enumerate(self.days):
            at_hub = np.outer(day.flows.sum(axis=1)[self.towns], least_sorting)
            as_stop = prices.stop[np.ix_(self.towns, self.hubs)] + self._full_van_costs(day)
            np.add.at(cost, self.allocation[number], day.weight * at_hub)
            cost[self.stop[number]] += day.weight * np.where(self.may_stop[number], as_stop, 0.0)
            cost[self.runs[number]] = day.weight * prices.van[self.hubs]
            cost[self.haul[number]] = day.weight
        return cost

    def _full_van_costs(self, day: Day) -> np.ndarray:
        """Over (town, hub). It is 0 where they lack a link."""
        costs = np.zeros(self.is_own.shape)
        full_load = self.problem.fleet.full_load
        if full_load is None:
            return costs
        for hub, node in enumerate(self.hubs):
            legs = self.leg_costs(day, hub, full_load.van_type)[self.towns, node]
            costs[:, hub] = (
                np.nan_to_num(legs, posinf=0.0) + self.prices.van[node, full_load.van_type]
            )
        return day.full_vans[self.towns, None] * costs

    def _bounds(self, ceiling: float) -> tuple[np.ndarray, np.ndarray]:
        """Those of the plain variables, in any design that costs no more than `ceiling`."""
        problem = self.problem
        places = problem.places
        lower = np.zeros(self.plain)
        upper = np.ones(self.plain)
        lower[self.is_open] = places.fixed[self.hubs]
        largest = np.sort(eased(places.capacity[self.hubs]))[::-1].cumsum()
        volume = max(load.sum() for day in self.days for load in day.loads)
        needed = 1 + int(np.count_nonzero(largest[:-1] < volume * (1 - 1e-9)))
        lower[self.hub_count] = min(max(places.counts[0], needed), places.counts[-1])
        upper[self.hub_count] = places.counts[-1]
        most_vans = min(places.stops, places.most_vans)
        upper[self.vans] = np.minimum(problem.fleet.by_type("most_running"), most_vans)
        upper[self.all_vans] = most_vans
        upper[self.haul] = [ceiling / day.weight for day in self.days]
        upper[self.spare] = len(self.towns)
        return lower, upper

    def rows(self, variables: Any, weights: Any, lower: Any = -np.inf, upper: Any = np.inf) -> Rows:
        """A row for each row of `variables`. The other arguments broadcast against that."""
        variables, weights = np.broadcast_arrays(np.atleast_2d(variables), weights)
        count = len(variables)
        row = np.arange(count).repeat(variables[0].size if count else 0)
        cells = weights.ravel().astype(float), (row, variables.ravel())
        matrix = sparse.csr_array(cells, (count, self.size))
        matrix.eliminate_zeros()
        return Rows(matrix, np.full(count, lower, float), np.full(count, upper, float))

    def first_rows(self) -> Rows:
        """Those that the master always has. It begins with a row for each town on each day."""
        parts = [self.rows(self.allocation.reshape(-1, len(self.hubs)), 1, 1, 1)]
        parts.append(self.sum_of(self.is_open, self.hub_count))
        for number, day in enumerate(self.days):
            parts.append(self.sum_of(self.runs[number].T, self.vans[number]))
            parts.append(self.sum_of(self.vans[number], self.all_vans[number]))
            parts.append(self._fleets(number))
            if self.problem.hub_capacity is not None:
                allocation = self.allocation[number]
                parts += [
                    self.capacities(allocation, x[self.towns], self.is_open) for x in day.loads
                ]
        return stacked(parts)

    def sum_of(self, parts: np.ndarray, total: np.ndarray) -> Rows:
        """Each row of the variables `parts` adds up to its variable in `total`."""
        parts = np.atleast_2d(parts)
        weights = np.r_[np.ones(parts.shape[1]), -1]
        return self.rows(np.column_stack([parts, np.ravel(total)]), weights, 0, 0)

    def _fleets(self, number: int) -> Rows:
        """An open hub runs at most its vans, or all of them if none may be idle."""
        places = self.problem.places
        runs = self.runs[number]
        weights = np.column_stack([np.ones(runs.shape), -places.vans[self.hubs]])
        lower = 0.0
        if self.problem.fleet.may_idle:
            lower = -np.inf
        return self.rows(np.column_stack([runs, self.is_open]), weights, lower, 0)

    def capacities(self, allocation: np.ndarray, loads: np.ndarray, is_used: np.ndarray) -> Rows:
        """A hub that is used handles no more than its capacity, and any other nothing.

        `allocation` and `loads` are those of some towns. The rows are scaled to their usual load.
        """
        capacity = np.minimum(eased(self.problem.places.capacity[self.hubs]), loads.sum())
        variables = np.column_stack([allocation.T, is_used])
        weights = np.column_stack([np.tile(loads, (len(self.hubs), 1)), -capacity])
        return self.rows(variables, weights / (loads.mean() or 1.0), upper=0)


def stacked(parts: list[Rows]) -> Rows:
    """All these rows, one part after another."""
    matrices, lower, upper = zip(*parts, strict=True)
    return Rows(sparse.vstack(matrices, "csr"), np.concatenate(lower), np.concatenate(upper))
