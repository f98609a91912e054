"""A rough bound on the cost, for networks too large and runs too short for branch and price."""

import math

import numpy as np

from hubroute.bounds.cost.days import mean_over
from hubroute.core.jit.graphs import shortest_paths, spanning_tree
from hubroute.core.problem.line_haul import total_over_types
from hubroute.core.problem.places import Places
from hubroute.core.problem.problem import Problem
from hubroute.core.rules.cost import cost_terms
from hubroute.core.rules.rule import eased
from hubroute.core.util.clock import Clock

_CELLS_FOR_EACH_SCENARIO = 200_000
_PASSES = 400
_PATIENCE = 12
_SAFETY = 1e-9


def quick_bound(problem: Problem, clock: Clock) -> float:
    """A bound on the mean cost, which no risk on the cost is below."""
    times = problem.scenarios.times
    weights = problem.scenarios.weights
    if not problem.reroute:
        for_trucks = mean_over(times, weights)
        if len(problem.line_haul.types) > 1:  # Each scenario may take another mix.
            for_trucks = times.min(axis=0)
        return _on_times(problem, mean_over(times, weights), clock, for_trucks)
    if times.size > _CELLS_FOR_EACH_SCENARIO:
        return _on_times(problem, times.min(axis=0), clock)
    shares = 1 / np.arange(len(times), 0, -1)
    each = [_on_times(problem, t, clock.portion(x)) for t, x in zip(times, shares, strict=True)]
    return float(weights @ each)


def _on_times(
    problem: Problem, times: np.ndarray, clock: Clock, for_trucks: np.ndarray | None = None
) -> float:
    """No design costs less on these times. It is the better of a bound by distance and load, and
    one by a tree. With `for_trucks`, the trucks are priced on those times.
    """
    if for_trucks is None:
        for_trucks = times
    places = problem.places
    prices = cost_terms(problem)
    assert prices.hub is not None
    fewest = _fewest_routes(problem, places)
    hub = prices.hub + _trucks_out(problem, places, for_trucks)
    rents = places.sums(hub, places.counts[0]).least
    radial = rents
    if prices.drive:
        radial = rents + prices.drive * _radial_driving(problem, places, times)
    vans = prices.run * fewest
    tree = 0.0  # With sites, it would have to span the closed ones.
    if not problem.sites and problem.fleet.may_idle:
        tree = vans + _tree_bound(problem, places, times, hub, clock)
    elif not problem.sites:
        tree = _tree_bound(problem, places, times, hub + prices.run * places.vans, clock)
    # Each parcel is sorted at least once.
    sorting = places.parcel_cost[places.eligible].min() * problem.scenarios.flows.totals.min()
    return float(sorting + max(vans + radial, tree))


def _trucks_out(problem: Problem, places: Places, times: np.ndarray) -> np.ndarray:
    """By node, the least that its trucks cost if it is a hub: its own parcels must reach the
    others."""
    line_haul = problem.line_haul
    if not line_haul.is_priced or problem.transfers:  # One truck could then take all of them.
        return np.zeros(len(times))
    others = places.counts[0] - 1
    each = line_haul.prices(times)
    prices = total_over_types(line_haul.mix(problem.scenarios.volumes_on().min(axis=0), each), each)
    prices = np.where(places.eligible & ~np.eye(len(times), dtype=bool), prices, np.inf)
    return np.nan_to_num(np.sort(prices, axis=1)[:, :others], posinf=0).sum(axis=1)


def _fewest_routes(problem: Problem, places: Places) -> int:
    """The least number of vans that run in any design."""
    stops = places.fewest_stops
    fewest = math.ceil(stops / (problem.fleet.max_stops or max(stops, 1)))
    if 0 < problem.fleet.largest_capacity < np.inf:
        demand = problem.visits.sent.min(axis=0)
        carried = demand.sum() - places.sums(demand, places.counts[-1]).most
        fewest = max(fewest, math.ceil(carried / eased(problem.fleet.largest_capacity) - 1e-9))
    if problem.fleet.may_idle:
        return fewest
    return max(fewest, places.fewest_vans)


def _radial_driving(problem: Problem, places: Places, times: np.ndarray) -> float:
    """A route drives at least as far as its stops lie from a hub, averaged by their demand."""
    if not 0 < problem.fleet.largest_capacity < np.inf:
        return 0.0
    ways = [times.T]
    if problem.route_kind.starts_at_hub:
        ways.append(times)
    # From any hub: node 0 is added, with a free link to each.
    to_hubs = np.r_[0.0, np.where(places.eligible, 0.0, np.inf)]
    far = sum(
        shortest_paths(np.vstack([to_hubs, np.pad(way, ((0, 0), (1, 0)))]), np.arange(1))[0, 1:]
        for way in ways
    )
    share = problem.visits.sent.min(axis=0) / eased(problem.fleet.largest_capacity)
    return float(share @ np.nan_to_num(far, posinf=0.0)) * (1 - _SAFETY)


def _tree_bound(
    problem: Problem, places: Places, times: np.ndarray, rents: np.ndarray, clock: Clock
) -> float:
    """A bound on the rents and the driving, raised by subgradient steps (Held and Karp, 1970).

    Routes form a tree on a root above the hubs, where a stop has at most two edges and a hub one
    for each vehicle. Any multipliers on those limits, and on the number of hubs, give a bound.
    """
    nodes = len(times)
    is_closed = problem.route_kind.starts_at_hub
    either_way = np.minimum(times, times.T)
    is_link = np.isfinite(either_way) & ~np.eye(nodes, dtype=bool)
    prices = (cost_terms(problem).drive + cost_terms(problem).delivery) * np.where(
        is_link, either_way, 0.0
    )
    huge = 4 * (nodes * prices.max() + rents.sum()) + 1  # More than any design costs.
    edges = np.where(is_link, prices, huge)
    fleet = np.minimum(places.vans, nodes)
    multipliers = np.zeros(nodes)
    per_hub = 0.0
    best = 0.0
    idle_passes = 0
    step = float(np.median(edges.min(axis=1)).clip(max=prices.max())) / 2
    hub_step = (np.ptp(rents[places.eligible]) + rents.mean() + 2 * step) / 4
    for _ in range(_PASSES):
        # A closed tour has one more edge, between its hub and its first stop.
        weights = edges + multipliers + multipliers[:, None]
        back = weights.argmin(axis=1)
        closing = weights[np.arange(nodes), back]
        tours = fleet * is_closed * ((closing < 0) | (not problem.fleet.may_idle))
        opening = rents + per_hub - multipliers * (fleet * (1 + is_closed) - 2) + tours * closing
        forced = np.where(places.fixed, -np.inf, np.where(places.eligible, opening, np.inf))
        parent, reach = spanning_tree(weights, forced)
        is_hub = parent < 0
        if per_hub > 0:
            count = places.counts[-1]
        else:
            count = places.counts[0]
        parts = np.r_[np.where(is_hub, opening, reach), -2 * multipliers, -per_hub * count]
        value = parts.sum() - _SAFETY * np.abs(parts).sum()
        idle_passes += 1
        if value > best:
            best = value
            idle_passes = 0
        if clock.expired:
            break
        if idle_passes == _PATIENCE:
            step = step / 2
            hub_step = hub_step / 2
            idle_passes = 0
        degree = np.bincount(parent[~is_hub], minlength=nodes) + ~is_hub
        degree = degree + tours * is_hub + np.bincount(back, tours * is_hub, nodes)
        excess = degree - np.where(is_hub, fleet * (1 + is_closed), 2)
        multipliers = (multipliers + step * excess.clip(-2, 2)).clip(0)
        opened = is_hub.sum()
        out_of_range = opened - np.clip(opened, places.counts[0], places.counts[-1])
        per_hub += hub_step * np.sign(out_of_range or opened - count)
    return float(best)
