"""Put the full vans of big towns into a linear model.

A town's full vans follow from its hub. So whatever a row weighs of them is a weight on the pair of
that town and that hub, and the kernels count only the routes.
"""

import numpy as np

from hubroute.core.problem.problem import Problem
from hubroute.search.constraints.linear import (
    EVERY,
    ON_TYPES,
    Feature,
    LinearModel,
    LinearRows,
    Terms,
    all_terms,
    terms,
)

_TIMED = Feature.DRIVE, Feature.DELIVERY, Feature.VAN_TIME


def counting_full_vans(
    problem: Problem, linear: LinearModel, delays: np.ndarray | None
) -> LinearModel:
    """The model with terms for the full vans, and with limits that keep them to their shift.

    With `delays`, each must keep that even if its link is late.
    """
    if not len(problem.visits.split_towns):
        return linear
    limits = _once_a_day(problem, linear.limits)
    limits = limits._replace(terms=all_terms([limits.terms, _on_pairs(problem, limits.terms)]))
    priced = linear.objective.terms
    added = _on_pairs(problem, _mean_by_day(problem, priced))
    return linear._replace(
        limits=limits.then(_too_far(problem, linear, delays)),
        objective=linear.objective._replace(terms=all_terms([priced, added])),
    )


def _differs_by_day(problem: Problem, given: Terms) -> np.ndarray:
    """By term, whether it is of every scenario, though a full van adds another amount in each."""
    kinds = list(_TIMED)
    if problem.scenarios.volumes_vary:
        kinds += [Feature.RUN, *ON_TYPES]
    return (given.day == EVERY) & np.isin(given.kind, kinds) & (problem.scenarios.count > 1)


def _once_a_day(problem: Problem, limits: LinearRows) -> LinearRows:
    """The same limits, with a copy for each scenario of those that have such a term."""
    given = limits.terms
    days = problem.scenarios.count
    is_copied = np.isin(np.arange(len(limits.constant)), given.row[_differs_by_day(problem, given)])
    copies = np.where(is_copied, days, 1)
    first = copies.cumsum() - copies
    single = given.take(~is_copied[given.row])
    many = given.take(is_copied[given.row])
    day = np.arange(days)[:, None]
    own_day = np.where((many.day == EVERY) & (many.kind != Feature.HUB), day, many.day)
    parts = [
        single._replace(row=first[single.row]),
        terms(first[many.row] + day, own_day, many.kind, many.place, many.weight),
    ]
    return LinearRows(all_terms(parts), limits.constant.repeat(copies), limits.group.repeat(copies))


def _mean_by_day(problem: Problem, priced: Terms) -> Terms:
    """An objective's terms, with each such mean over the scenarios written out."""
    weights = problem.scenarios.weights
    is_mean = _differs_by_day(problem, priced)
    mean = priced.take(is_mean)
    day = np.arange(len(weights))[:, None]
    each = terms(mean.row, day, mean.kind, mean.place, weights[:, None] * mean.weight)
    return all_terms([priced.take(~is_mean), each])


def _ways(problem: Problem, matrices: np.ndarray, hubs: np.ndarray) -> tuple[np.ndarray, ...]:
    """Over (matrix, town that fills vans, hub): its entry for the way in, and for the way out."""
    towns = problem.visits.split_towns[:, None]
    way_in = matrices[:, towns, hubs]
    if problem.route_kind.drives_backward:
        return way_in, matrices[:, hubs, towns]
    return way_in, way_in


def _on_pairs(problem: Problem, given: Terms) -> Terms:
    """What full vans add to these terms, as terms on (town, hub)."""
    assert problem.fleet.full_load is not None
    nodes = len(problem.network.nodes)
    towns = problem.visits.split_towns
    hubs = np.flatnonzero(problem.places.eligible)
    way_in, way_out = np.nan_to_num(_ways(problem, problem.scenarios.times, hubs), posinf=0.0)
    one = np.ones((1, len(towns), len(hubs)))
    each_van = {
        Feature.RUN: one,
        Feature.DRIVE: way_in,
        Feature.DELIVERY: way_out,
        Feature.VANS: one,
        Feature.VAN_TIME: way_in + way_out,
    }
    if problem.distances is not None:
        each_van[Feature.VAN_KM] = np.add(*_ways(problem, problem.distances[None], hubs))
    parts = []
    for kind, amounts in each_van.items():
        part = given.take(given.kind == kind)
        if kind == Feature.DELIVERY:  # It is a total over all hubs.
            part = terms(part.row, part.day, kind, hubs[:, None], part.weight)
        if kind in ON_TYPES:
            hub, van_type = np.divmod(part.place, len(problem.fleet.types))
            part = part._replace(place=hub).take(van_type == problem.fleet.full_load.van_type)
        part = part.take(problem.places.eligible[part.place])
        day = part.day.clip(0, len(amounts) - 1)
        full_vans = problem.visits.full_vans[:, towns]
        vans = full_vans[part.day.clip(0, len(full_vans) - 1)].T * (towns[:, None] != part.place)
        weights = part.weight * vans * amounts[day, :, np.searchsorted(hubs, part.place)].T
        pairs = towns[:, None] * nodes + part.place
        parts.append(terms(part.row, part.day, Feature.STOP, pairs, weights))
    return all_terms(parts)


def _too_far(problem: Problem, linear: LinearModel, delays: np.ndarray | None) -> LinearRows:
    """Limits that keep a town from each hub where its full vans lack a link or take too long."""
    assert problem.fleet.full_load is not None
    nodes = len(problem.network.nodes)
    towns = problem.visits.split_towns[:, None]
    hubs = np.flatnonzero(problem.places.eligible)
    times = problem.scenarios.times
    if delays is not None:
        times = times + delays
    ways = np.array(_ways(problem, times, hubs))
    is_barred = np.isinf(ways).any(axis=0)
    way_in, way_out = np.nan_to_num(ways, posinf=0.0)
    standing = problem.visits.stop_time[towns]
    for row in linear.routes:
        if row.inbound or row.outbound or row.drive:
            load = row.stop[towns] + row.drive * way_in
            load += row.inbound * (way_in + standing) + row.outbound * (way_out + standing)
            limit = np.broadcast_to(row.limit, (len(problem.fleet.types), nodes))
            is_barred |= load > limit[problem.fleet.full_load.van_type, hubs]
    is_barred &= (towns != hubs) & (problem.visits.full_vans[:, towns] > 0)
    days = np.arange(len(times))
    if problem.scenarios.share_routes or (is_barred == is_barred[0]).all():
        is_barred = is_barred.any(axis=0, keepdims=True)
        days = np.array([EVERY])
    has_any = is_barred.any(axis=(1, 2))
    rows = np.arange(has_any.sum())[:, None, None]
    pairs = towns * nodes + hubs
    barred = terms(rows, days[has_any, None, None], Feature.STOP, pairs, is_barred[has_any])
    return LinearRows(barred, np.full(len(rows), -0.5), np.zeros(len(rows), np.int64))
