"""A few scenarios that stand for all, and are nowhere dearer or tighter than those."""

from typing import NamedTuple

import numpy as np

from hubroute.core.problem.by_scenario import of_days
from hubroute.core.problem.problem import Problem

# All days together have at most so many towns, or the master would not be solved in time.
_MOST_TOWNS_IN_ALL = 750
_MOST_DAYS = 8


class Day(NamedTuple):
    """One scenario of the relaxation. Arrays are by node, or over two nodes."""

    weight: float
    times: np.ndarray
    loads: list[np.ndarray]  # As in `Visits`,
    route_loads: list[np.ndarray]  # and so are these
    full_vans: np.ndarray  # and these. They may be a mean.
    flows: np.ndarray
    must_send: np.ndarray  # Whether there is always some volume.
    cheapest_truck: np.ndarray  # At the problem's own prices; inf with no link.
    truck_rate: np.ndarray  # Of a unit in a full truck.


def days_of(problem: Problem, shares: np.ndarray) -> list[Day]:
    """No design costs less on these days than in the scenarios, each weighed by its share."""
    if problem.scenarios.share_routes:
        return [_for_shared_routes(problem, shares)]
    counting = np.flatnonzero(shares)
    count = min(len(counting), _MOST_DAYS, max(_MOST_TOWNS_IN_ALL // problem.places.towns, 1))
    if not problem.scenarios.volumes_vary and len(counting) > 2 * count:
        count = 1  # The least of many delays is no delay, however they are grouped.
    volumes = np.broadcast_to(problem.visits.sent.sum(axis=1), len(shares))
    by_volume = counting[volumes[counting].argsort(kind="stable")]
    groups = np.array_split(by_volume, count)
    return [_least_of(problem, days, shares[days].sum()) for days in groups]


def _least_of(problem: Problem, days: np.ndarray, weight: float) -> Day:
    """Each time and each volume at its least over these scenarios."""
    visits = problem.visits.on(days)
    times = problem.scenarios.times[days].min(axis=0)
    flows = problem.scenarios.volumes_on(days).min(axis=0)
    cheapest, rate = _truck_prices(problem, times)
    return Day(
        weight=float(weight),
        times=times,
        loads=[load.min(axis=0) for load in visits.loads],
        route_loads=[load.min(axis=0) for load in visits.route_loads],
        full_vans=visits.full_vans.min(axis=0),
        flows=flows,
        must_send=flows > 0,
        cheapest_truck=cheapest,
        truck_rate=rate,
    )


def _for_shared_routes(problem: Problem, shares: np.ndarray) -> Day:
    """The same routes cost their mean, and must hold the peak."""
    scenarios = problem.scenarios
    least = _least_of(problem, np.arange(scenarios.count), 1.0)
    peak = problem.visits.on(int(problem.visits.sent.sum(axis=1).argmax()))
    day = least._replace(loads=peak.loads, route_loads=peak.route_loads)
    if not scenarios.volumes_vary:
        cheapest, rate = (mean_over(x, shares) for x in _truck_prices(problem, scenarios.times))
        times = mean_over(scenarios.times, shares)
        return day._replace(times=times, cheapest_truck=cheapest, truck_rate=rate)
    # A mean of products is no product of means, so the times stay at their least.
    full_vans = shares @ of_days(problem.visits.full_vans, slice(None))
    if len(scenarios.flows) == 1:
        return day._replace(full_vans=full_vans)
    return day._replace(full_vans=full_vans, flows=scenarios.flows.mean(shares))


def _truck_prices(problem: Problem, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By link, the least that a truck costs, and the least for each unit that it could carry."""
    prices = problem.line_haul.prices(times)
    prices[np.isinf(times)] = np.inf
    capacity = problem.line_haul.by_type("capacity") * (1 + 1e-8)
    rates = np.divide(prices, capacity, out=prices.copy(), where=np.isfinite(prices))
    return prices.min(axis=-1), rates.min(axis=-1)


def mean_over(values: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Over the first axis; inf where any is."""
    mean = np.tensordot(shares, np.nan_to_num(values, posinf=0.0), 1)
    return np.where(np.isinf(values).any(axis=0), np.inf, mean)
