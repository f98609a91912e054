"""Read a row of the search's objective as the prices that the bound on cost takes."""

import numpy as np

from hubroute.bounds.cost.bound import CostBound, can_bound
from hubroute.bounds.cost.prices import Prices
from hubroute.core.problem.problem import Problem
from hubroute.core.problem.risk import Risk
from hubroute.search.constraints.linear import EVERY, Feature, LinearModel, Terms, linear_model_of


def cost_bound_for(problem: Problem, linear: LinearModel | None = None) -> CostBound | None:
    """The bound on the last row of the objective, which is never above the highest row.

    It is None if the network is too large, or if that row rewards anything but hubs. What the
    prices cannot say is never below 0, and is left out.
    """
    if not can_bound(problem) or (linear is None and problem.minimize != "cost"):
        return None
    linear = linear or linear_model_of(problem)
    terms, constants, _ = linear.objective
    terms = terms.take(terms.row == len(constants) - 1)
    is_rent = terms.kind == Feature.HUB
    daily = terms.take(~is_rent)
    is_of_one_day = (daily.day != EVERY).any()
    if not len(daily.row) or (daily.weight < 0).any() or (is_of_one_day and linear.risk != "mean"):
        return None
    nodes = len(problem.network.nodes)
    rent = np.bincount(terms.place[is_rent], terms.weight[is_rent], nodes)
    shares = _shares(daily, problem.scenarios.weights)
    prices = _prices(problem, _in_every_scenario(daily, shares, problem.scenarios.weights), rent)
    risk = Risk.of(problem, linear.risk)._replace(weights=shares)
    return CostBound(problem, prices, risk, constants[-1] + rent.clip(max=0).sum())


def _shares(terms: Terms, weights: np.ndarray) -> np.ndarray:
    """By scenario, its share of all that these terms charge."""
    own = terms.take(terms.day != EVERY)
    totals = np.bincount(own.day, own.weight, len(weights))
    totals = totals + weights * terms.weight[terms.day == EVERY].sum()
    return totals / totals.sum()


def _in_every_scenario(terms: Terms, shares: np.ndarray, weights: np.ndarray) -> Terms:
    """Terms for all scenarios alike. Weighed by `shares`, they charge no more than those given."""
    counts = shares > 0
    is_own = terms.day != EVERY
    own = terms.take(is_own)
    features = np.c_[own.kind, own.place]
    _, first, feature = np.unique(features, axis=0, return_index=True, return_inverse=True)
    least = np.full(len(first), np.inf)
    np.minimum.at(least, feature, own.weight / shares[own.day])
    days = np.unique(np.c_[feature, own.day], axis=0)[:, 0]
    least[np.bincount(days, minlength=len(first)) < counts.sum()] = 0.0
    common = terms.take(~is_own)
    common = common._replace(weight=common.weight * (weights[counts] / shares[counts]).min())
    return Terms(
        *map(np.concatenate, zip(common, own.take(first)._replace(weight=least), strict=True))
    )


def _prices(problem: Problem, terms: Terms, rent: np.ndarray) -> Prices:
    """These terms, laid out by node and by type of van."""
    nodes = len(rent)
    types = len(problem.fleet.types)

    def on(kind: Feature, *shape: int) -> np.ndarray:
        """The weights on one feature."""
        own = terms.take(terms.kind == kind)
        return np.bincount(own.place, own.weight, np.prod(shape)).astype(float).reshape(shape)

    either_way = on(Feature.VAN_TIME, nodes, types)
    return Prices(
        rent=rent.clip(0),
        van=on(Feature.RUN, nodes, 1) + on(Feature.VANS, nodes, types),
        minute_in=on(Feature.DRIVE, nodes, 1) + either_way,
        minute_out=on(Feature.DELIVERY, 1, 1) + either_way,
        km=on(Feature.VAN_KM, nodes, types),
        stop=on(Feature.STOP, nodes, nodes),
        by_pair=on(Feature.FLOW, nodes, nodes),
        transfer=on(Feature.TRANSFERRED, nodes),
        trucks=on(Feature.TRUCK_COST, 1).item(),
    )
