"""Join a user's limits to a problem's own. Those that only forbid cost the search nothing."""

import numpy as np
import pandas as pd

from hubroute.core.audit.obstacles import infeasible, raise_if_plainly_infeasible
from hubroute.core.errors import InfeasibleError, InputError
from hubroute.core.problem.problem import Problem
from hubroute.search.constraints.linear import (
    EVERY,
    Feature,
    LinearModel,
    LinearRows,
    RouteConstraint,
    Terms,
    all_terms,
    linear_model_of,
    terms,
)

# Of a row's smallest part, and for rounding, of its largest. The final check allows more.
_EASE = 1e-9
_ROUNDING = 4e-16


def restricted(
    problem: Problem, limits: LinearRows, routes: tuple[RouteConstraint, ...]
) -> tuple[Problem, LinearModel]:
    """Fold the limits that only forbid into the problem: fewer candidates, arcs or minutes.

    Returns that problem, and its linear model with the other limits added.
    """
    given = limits.terms
    constant = limits.constant
    days = problem.scenarios.count
    sizes = np.abs(given.weight) * np.isin(given.kind, (Feature.HUB, Feature.STOP, Feature.ARC))
    smallest = np.where(constant != 0, np.abs(constant), np.inf)
    np.minimum.at(smallest, given.row, np.where(sizes > 0, sizes, np.inf))
    rounding = _ROUNDING * (np.abs(constant) + _by_row(given, sizes, constant))
    constant = constant - _EASE * np.nan_to_num(smallest, posinf=0) - rounding
    count = _by_row(given, 1, constant)
    is_switch = np.isin(given.kind, (Feature.HUB, Feature.STOP, Feature.ARC))
    only_adds = (_by_row(given, ~is_switch | (given.weight < 0), constant) == 0)[given.row]
    is_alone = (count == 1)[given.row]
    room = -constant[given.row]
    is_barred = only_adds & (given.weight > room) & (room >= 0)
    is_needed = is_alone & (given.kind == Feature.HUB) & (room < 0) & (given.weight <= room)
    is_cap = is_alone & np.isin(given.kind, (Feature.WORST, Feature.RADIUS)) & (room >= 0)
    is_cap &= (given.kind == Feature.WORST) | (given.day == EVERY)
    barred = given.take(is_barred)
    problem = _with_hubs(problem, barred.place[barred.kind == Feature.HUB], given.place[is_needed])
    caps = given._replace(weight=room / given.weight).take(is_cap)
    problem, linear = _with_caps(problem, caps)
    constant[given.row[is_needed]] = -1
    rest = _binding(
        LinearRows(given.take(~(is_barred | is_needed | is_cap)), constant, limits.group)
    )
    if (rest.constant[_by_row(rest.terms, 1, rest.constant) == 0] > 0).any():
        raise infeasible(problem, extended=True)
    # Under `reverse`, a closed arc's road may still be driven on the way out.
    # Full vans, which arcs leave out, may drive it too.
    is_only_use = not (problem.route_kind.drives_backward or problem.split_loads)
    is_closed = (barred.kind == Feature.ARC) & is_only_use
    if is_closed.any():
        closed = np.zeros((days + 1, len(problem.network.nodes) ** 2), bool)
        closed[barred.day[is_closed], barred.place[is_closed]] = True
        linear = linear._replace(
            closed_arcs=(closed[:-1] | closed[-1]).reshape(problem.scenarios.times.shape)
        )
    others = barred.take(~is_closed & (barred.kind != Feature.HUB))
    which, row = np.unique(others.day, return_inverse=True)
    banned = LinearRows(
        terms(row, *others[1:4], 1.0), np.full(len(which), -0.5), np.zeros(len(which), int)
    )
    every = linear.limits.then(_once_for_all_days(rest.then(banned), days))
    return problem, linear._replace(limits=every, routes=(*linear.routes, *routes))


def _by_row(given: Terms, values: np.ndarray | float, like: np.ndarray) -> np.ndarray:
    """Sum a value of each term by row. `like` has one element for each row."""
    return np.bincount(given.row, np.broadcast_to(values, given.row.shape), len(like))


def _with_hubs(problem: Problem, barred: np.ndarray, needed: np.ndarray) -> Problem:
    """The problem with these nodes barred from being hubs, and those needed as hubs."""
    if not len(barred) and not len(needed):
        return problem
    places = problem.places
    nodes = problem.network.nodes
    eligible = places.eligible.copy()
    eligible[barred] = False
    fixed = places.fixed.copy()
    fixed[needed] = True
    try:
        problem = problem.replace(candidates=nodes[eligible], fixed_hubs=nodes[fixed])
    except InputError as error:
        raise InfeasibleError(
            f"No design meets the added constraints on hubs. {error.marked}"
        ) from None
    raise_if_plainly_infeasible(problem)
    return problem


def _with_caps(problem: Problem, caps: Terms) -> tuple[Problem, LinearModel]:
    """The problem and its linear model, under caps on times. Each term's weight is the most that a
    worst time or a radius may be.
    """
    nodes = len(problem.network.nodes)
    is_worst = caps.kind == Feature.WORST
    deadlines = np.full(problem.scenarios.count + 1, np.inf)
    np.minimum.at(deadlines, caps.day[is_worst], caps.weight[is_worst])
    deadlines = np.minimum(deadlines[:-1], deadlines[-1])
    latest = deadlines.max() / (1 + _EASE)
    if latest < np.inf and (problem.max_time is None or latest < problem.max_time):
        problem = problem.replace(max_time=latest)
    linear = linear_model_of(problem)
    if deadlines.min() < deadlines.max():
        linear = linear._replace(deadlines=deadlines)
    if not is_worst.all():
        radii = np.full(nodes, np.inf)
        np.minimum.at(radii, caps.place[~is_worst], caps.weight[~is_worst])
        linear = linear._replace(
            routes=(*linear.routes, RouteConstraint(radii, np.zeros(nodes), inbound=1))
        )
    return problem, linear


def _binding(sums: LinearRows) -> LinearRows:
    """Without the limits that no design can break."""
    given = sums.terms
    rises = np.where(
        np.isin(given.kind, (Feature.HUB, Feature.STOP, Feature.ARC)), given.weight, np.inf
    )
    return sums.only(
        sums.constant + _by_row(given, np.where(given.weight > 0, rises, 0), sums.constant) > 0,
    )


def _once_for_all_days(sums: LinearRows, days: int) -> LinearRows:
    """A limit that each scenario has a copy of becomes one for every scenario."""
    table = pd.DataFrame(sums.terms._asdict())
    named = table[table["day"] != EVERY].groupby("row")["day"].agg(["min", "max"])
    heads = named[named["min"] == named["max"]]
    if not len(heads):
        return sums
    table["day"] = table["day"] == EVERY
    hashes = pd.util.hash_pandas_object(table.drop(columns="row"), index=False)
    shapes = hashes.groupby(table["row"]).sum()[heads.index].to_numpy()
    heads = heads.assign(shape=shapes ^ pd.util.hash_array(sums.constant[heads.index]))
    copies = heads[heads.groupby("shape")["min"].transform("nunique") == days]
    keep = np.ones(len(sums.constant), bool)
    keep[copies.index[copies.duplicated("shape")]] = False
    day = np.where(np.isin(sums.terms.row, copies.index), EVERY, sums.terms.day)
    return sums._replace(terms=all_terms([sums.terms._replace(day=day)])).only(keep)
