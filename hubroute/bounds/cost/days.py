"""A few scenarios that stand for all, and are nowhere dearer or tighter than those."""

from typing import NamedTuple

import numpy as np

from hubroute.core.problem.by_scenario import of_days
from hubroute.core.problem.problem import Problem

# All days together have at most so many towns, or the master would not be solved in time.
_MOST_TOWNS_IN_ALL = 750
_MOST_DAYS = 8
RATE_SHARES = np.linspace(0, 1, 9)


class TruckPrices(NamedTuple):
    """At the problem's own prices, and inf with no link.

    For each of `RATE_SHARES`, a lane that runs costs at least its `fixed`, plus that share of
    `rate` for each unit of its volume.
    """

    fixed: np.ndarray  # Over (share, node, node). The first is the cheapest truck.
    rate: np.ndarray  # Over two nodes: of a unit in a full truck.


class Day(NamedTuple):
    """One scenario of the relaxation. Arrays are by node, or over two nodes."""

    weight: float
    times: np.ndarray
    loads: list[np.ndarray]  # As in `Visits`,
    route_loads: list[np.ndarray]  # and so are these
    full_vans: np.ndarray  # and these. They may be a mean.
    flows: np.ndarray
    must_send: np.ndarray  # Whether there is always some volume.
    trucks: TruckPrices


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
    return Day(
        weight=float(weight),
        times=times,
        loads=[load.min(axis=0) for load in visits.loads],
        route_loads=[load.min(axis=0) for load in visits.route_loads],
        full_vans=visits.full_vans.min(axis=0),
        flows=flows,
        must_send=flows > 0,
        trucks=_truck_prices(problem, times[None], np.ones(1)),
    )


def _for_shared_routes(problem: Problem, shares: np.ndarray) -> Day:
    """The same routes cost their mean, and must hold the peak."""
    scenarios = problem.scenarios
    least = _least_of(problem, np.arange(scenarios.count), 1.0)
    peak = problem.visits.on(int(problem.visits.sent.sum(axis=1).argmax()))
    day = least._replace(loads=peak.loads, route_loads=peak.route_loads)
    if not scenarios.volumes_vary:
        trucks = _truck_prices(problem, scenarios.times, shares)
        return day._replace(times=mean_over(scenarios.times, shares), trucks=trucks)
    # A mean of products is no product of means, so the times stay at their least.
    full_vans = shares @ of_days(problem.visits.full_vans, slice(None))
    if len(scenarios.flows) == 1:
        return day._replace(full_vans=full_vans)
    return day._replace(full_vans=full_vans, flows=scenarios.flows.mean(shares))


def _truck_prices(problem: Problem, times: np.ndarray, shares: np.ndarray) -> TruckPrices:
    """Their mean over the scenarios that have these times."""
    prices = problem.line_haul.prices(times)
    prices[np.isinf(times)] = np.inf
    capacity = problem.line_haul.by_type("capacity") * (1 + 1e-8)
    rates = np.divide(prices, capacity, out=prices.copy(), where=np.isfinite(prices))
    rate = rates.min(axis=-1, keepdims=True)
    # The part of each type's price that a full load would pay at the least rate.
    is_priced = np.isfinite(rates) & (rates > 0)
    paid = np.divide(rate, rates, out=np.zeros(rates.shape), where=is_priced)
    fixed = [mean_over((prices * (1 - x * paid)).min(axis=-1), shares) for x in RATE_SHARES]
    return TruckPrices(np.array(fixed), mean_over(rate[..., 0], shares))


def mean_over(values: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Over the first axis; inf where any is."""
    mean = np.tensordot(shares, np.nan_to_num(values, posinf=0.0), 1)
    return np.where(np.isinf(values).any(axis=0), np.inf, mean)
