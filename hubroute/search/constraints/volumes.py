"""Volumes that differ by scenario, for shared routes and for the surrogate that stands for all."""

import numpy as np

from hubroute.core.problem.by_scenario import undominated
from hubroute.core.problem.problem import Problem
from hubroute.core.problem.risk import objective_risk
from hubroute.core.rules.rule import peak
from hubroute.search.constraints.linear import EVERY, LinearModel, RouteConstraint
from hubroute.search.params import MULTISTART


def usual_volume(problem: Problem) -> np.ndarray:
    """By scenario, weights for one volume that stands for all. More volume counts as worse."""
    totals = np.broadcast_to(problem.visits.sent.sum(axis=1), problem.scenarios.count)
    return objective_risk(problem).shares(totals)


def for_all_scenarios(routes: tuple[RouteConstraint, ...]) -> tuple[RouteConstraint, ...]:
    """The limits on a route that all scenarios share: each load that no other one covers."""
    rows: list[RouteConstraint] = []
    for row in routes:
        loads = np.atleast_2d(row.stop)
        rows += [row._replace(stop=load) for load in loads[undominated(loads)]]
    return tuple(rows)


def on_usual_volume(linear: LinearModel, problem: Problem) -> LinearModel:
    """The model for choosing hubs: they must hold the peaks, but are priced at the usual volume."""
    scenarios = problem.scenarios
    if not scenarios.volumes_vary:
        return linear
    shares = usual_volume(problem)
    priced = linear.objective.terms
    ratio = np.divide(shares, scenarios.weights, out=0 * shares, where=scenarios.weights > 0)
    priced = priced._replace(weight=priced.weight * np.r_[ratio, 1.0][priced.day])
    linear = linear._replace(objective=linear.objective._replace(terms=priced))
    if scenarios.share_routes:
        return linear._replace(routes=for_all_scenarios(linear.routes))
    peaks = undominated(np.hstack(problem.visits.loads))[: MULTISTART.peak_volumes]
    limits = linear.limits
    is_kept = np.ones(len(limits.constant), bool)
    is_kept[limits.terms.row[~np.isin(limits.terms.day, [EVERY, *peaks])]] = False
    fleet = problem.fleet
    has_enough_vans = fleet.is_unlimited and np.isinf(fleet.by_type("most_running")).any()
    routes = []
    for row in linear.routes:
        if row.stop.ndim == 2 and has_enough_vans:
            row = row._replace(stop=shares @ row.stop)
        elif row.stop.ndim == 2:
            row = row._replace(stop=peak(row.stop))
        routes.append(row)
    return linear._replace(limits=limits.only(is_kept), routes=tuple(routes))
