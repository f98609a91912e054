"""The linear model: every limit and price as a weighted sum over the features of a design.

Rules make them, and so do a user's rows. Nothing beyond this file knows where one came from.
"""

from collections.abc import Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from hubroute.core.problem.by_scenario import undominated
from hubroute.core.problem.problem import Problem
from hubroute.core.problem.risk import objective_risk
from hubroute.core.rules import limits_of
from hubroute.core.rules.cost import cost_terms
from hubroute.core.rules.rule import LinearLimit
from hubroute.core.util.checks import PROMISE_TOLERANCE


class Feature(IntEnum):
    """What a row can weigh. The kernels lay features out in this order."""

    # By hub:
    HUB = 0  # 1 if it is open.
    RUN = 1  # The vans that run from it.
    DRIVE = 2  # Their driving.
    RADIUS = 3  # Its longest way in.
    # The totals of a scenario:
    WORST = 4  # The slowest delivery.
    DELIVERY = 5  # The driving of all vans on their way out.
    TRUCK_COST = 6  # Of all lanes, each with its cheapest mix.
    LATE = 7  # The share of the volume that is late.
    # By pair of nodes:
    STOP = 8  # 1 if the first is a stop of the hub at the second.
    ARC = 9  # 1 if a van drives from the first to the second.
    FLOW = 10  # The volume from hub to hub.
    # By wave, pair of nodes and type of truck:
    TRUCKS = 11
    # By hub:
    TRANSFERRED = 12  # The volume that changes trucks there.
    # By hub and type of van:
    VANS = 13  # How many run.
    VAN_KM = 14  # Their km, in and out.
    VAN_TIME = 15  # Their driving, in and out.


ON_PARCELS = Feature.TRUCK_COST, Feature.LATE, Feature.FLOW, Feature.TRUCKS, Feature.TRANSFERRED
ON_TYPES = Feature.VANS, Feature.VAN_KM, Feature.VAN_TIME
# As a day: a limit holds in each scenario, and the objective takes their mean.
EVERY = -1
# Half of what the audit allows, so that sums in another order still pass it.
_EASE = 1 + PROMISE_TOLERANCE / 2


class Terms(NamedTuple):
    """The entries of sparse rows, as parallel arrays.

    `place` is a node; for a pair, first node x n + second node; for a type of van, node x types +
    type; for trucks, (wave x n x n + pair) x types + type; or for a total, 0.
    """

    row: np.ndarray
    day: np.ndarray
    kind: np.ndarray
    place: np.ndarray
    weight: np.ndarray

    def take(self, which: np.ndarray) -> "Terms":
        """The terms that a mask or positions pick."""
        return Terms(*(field[which] for field in self))


def terms(row: Any, day: Any, kind: Any, place: Any, weight: Any) -> Terms:
    """Terms from arrays that broadcast together. Those of weight 0 are left out."""
    *keys, weights = (x.ravel() for x in np.broadcast_arrays(row, day, kind, place, weight))
    fields = [*(key.astype(np.int64) for key in keys), weights.astype(float)]
    return Terms(*fields).take(weights != 0)


def all_terms(parts: Sequence[Terms]) -> Terms:
    """These terms as one list."""
    return Terms(*map(np.concatenate, zip(terms(0, 0, 0, 0, 0), *parts, strict=True)))


class LinearRows(NamedTuple):
    """Rows that each add their terms to a constant."""

    terms: Terms = all_terms([])
    constant: np.ndarray = np.zeros(0)
    group: np.ndarray = np.zeros(0, np.int64)  # Limits of one group share a penalty.

    def only(self, keep: np.ndarray) -> "LinearRows":
        """The rows that a mask keeps, numbered anew."""
        given = self.terms.take(keep[self.terms.row])
        given = given._replace(row=(keep.cumsum() - 1)[given.row])
        groups = np.unique(self.group[keep], return_inverse=True)[1]
        return LinearRows(given, self.constant[keep], groups)

    def then(self, more: "LinearRows") -> "LinearRows":
        """These rows, followed by `more`, in groups of their own."""
        later = more.terms._replace(row=more.terms.row + len(self.constant))
        return LinearRows(
            all_terms([self.terms, later]),
            np.r_[self.constant, more.constant],
            np.r_[self.group, more.group + self.group.max(initial=-1) + 1],
        )


class RouteConstraint(NamedTuple):
    """A limit on every vehicle of every hub, idle ones too."""

    limit: np.ndarray  # By hub, or over (type of van, hub).
    stop: np.ndarray  # By node, or over (scenario, node).
    arc: np.ndarray | None = None
    inbound: float = 0.0
    outbound: float = 0.0
    drive: float = 0.0
    day: int = EVERY

    def on(self, day: int) -> "RouteConstraint":
        """The limit with the loads of one scenario."""
        if self.stop.ndim == 1:
            return self
        return self._replace(stop=self.stop[day])


class LinearModel(NamedTuple):
    """Minimise `time_weight` x the combined worst time + the highest row of `objective` + `offset`,
    with no row of `limits` above 0.

    With another `risk` than the mean, the objective has one row, whose parts in the scenarios are
    combined by that risk, and the time has no weight.
    """

    limits: LinearRows = LinearRows()
    routes: tuple[RouteConstraint, ...] = ()
    objective: LinearRows = LinearRows()
    time_weight: float = 1.0
    deadlines: Any = np.inf  # By scenario: the most that its worst time may be.
    closed_arcs: np.ndarray | None = None  # Over (scenario, origin, destination).
    offset: float = 0.0
    risk: str = "mean"

    @property
    def is_blank(self) -> bool:
        """Whether it only minimises the worst time."""
        has_rows = len(self.limits.constant) or len(self.objective.constant) or self.routes
        return not has_rows and self.time_weight == 1 and np.isinf(self.deadlines).all()


def linear_model_of(problem: Problem) -> LinearModel:
    """A problem's own limits and prices, with none of a user's rows."""
    nodes = len(problem.network.nodes)
    linear = LinearModel()
    for row in limits_of(problem):
        if row.scope != "route":
            linear = linear._replace(limits=linear.limits.then(sums_of(row, problem)))
            continue
        limit = np.outer(row.limit * _EASE, np.ones(nodes))
        stop = _by_node(row.stop, nodes)
        added = RouteConstraint(limit, stop, outbound=row.outbound, drive=row.drive)
        linear = linear._replace(routes=(*linear.routes, added))
    if problem.minimize == "time":
        return linear
    late = LinearLimit("late", "scenario", 0, late=1)
    if problem.minimize == "late":
        priced = late
    else:
        priced = cost_terms(problem)._replace(limit=0)
    risk = objective_risk(problem).kind
    return linear._replace(objective=sums_of(priced, problem), time_weight=0.0, risk=risk)


def is_linked(problem: Problem, linear: LinearModel) -> bool:
    """Whether, for given hubs, one scenario's best routes depend on those of the others."""
    weights = problem.scenarios.weights
    limits = linear.limits.terms
    if len(weights) == 1 or not problem.reroute:
        return False
    own = limits.take(limits.day != EVERY)
    if len(np.unique(own.row * len(weights) + own.day)) > len(np.unique(own.row)):
        return True
    priced = linear.objective.terms.take(linear.objective.terms.kind != Feature.HUB)
    is_mean = len(linear.objective.constant) == 1 and (
        not linear.time_weight or problem.risk == "mean"
    )
    return len(priced.day) > 0 and not (is_mean and weights[priced.day[priced.day != EVERY]].all())


def _by_node(weights: np.ndarray | None, nodes: int) -> np.ndarray:
    """These weights, or zeros for None."""
    if weights is None:
        return np.zeros(nodes)
    return weights


def type_terms(row: LinearLimit, hubs: np.ndarray, owner: Any, day: Any, factor: Any) -> Terms:
    """The terms for the weights that `row` has by type of van, at these hubs, times `factor`.

    The last three arguments are numbers, or columns with a line for each use of the row.
    """
    parts = []
    for kind, weights in zip(ON_TYPES, (row.van, row.van_km, row.van_time), strict=True):
        if weights is not None:
            places = (hubs[:, None] * len(weights) + np.arange(len(weights))).ravel()
            parts.append(terms(owner, day, kind, places, factor * np.tile(weights, len(hubs))))
    return all_terms(parts)


def sorting_terms(problem: Problem, owner: Any, day: Any, factor: Any) -> Terms:
    """The terms for the cost of sorting, times `factor`. The arguments are as for `type_terms`."""
    places = problem.places
    hubs = np.flatnonzero(places.eligible)
    pairs = (hubs[:, None] * len(places.eligible) + hubs).ravel()
    at_ends = factor * places.parcel_cost_by_pair(hubs).ravel()
    on_the_way = factor * (places.parcel_cost * problem.line_haul.may_transfer)[hubs]
    return all_terms(
        [
            terms(owner, day, Feature.FLOW, pairs, at_ends),
            terms(owner, day, Feature.TRANSFERRED, hubs, on_the_way),
        ]
    )


def _loads_by_scenario(row: LinearLimit, problem: Problem) -> LinearRows:
    """A limit on each hub's loads, with a sum for each scenario that may bind."""
    assert row.stop is not None and row.hub is not None
    nodes = len(row.limit)
    days = np.arange(len(row.stop))
    if problem.scenarios.share_routes:
        days = undominated(np.hstack([row.stop, row.hub]))
    hubs = np.flatnonzero(problem.places.eligible & np.isfinite(row.limit))
    owner = np.arange(len(days) * len(hubs)).reshape(len(days), 1, len(hubs))
    day = days[:, None, None]
    pairs = np.arange(nodes)[:, None] * nodes + hubs
    parts = [
        terms(owner, day, Feature.HUB, hubs, row.hub[day, hubs]),
        terms(owner, day, Feature.STOP, pairs, row.stop[days, :, None]),
    ]
    limits = np.tile(row.limit[hubs] * _EASE, len(days))
    return LinearRows(all_terms(parts), -limits, np.zeros(len(limits), np.int64))


def sums_of(row: LinearLimit, problem: Problem) -> LinearRows:
    """One sum for the scenario, or one for each node that may be a hub and has a limit."""
    if row.stop is not None and row.stop.ndim == 2:
        return _loads_by_scenario(row, problem)
    places = problem.places
    nodes = len(places.eligible)
    hubs = np.flatnonzero(places.eligible)
    limit = np.atleast_1d(row.limit) * _EASE
    owner = np.zeros(1, np.int64)
    if row.scope == "hub":
        hubs = hubs[np.isfinite(limit[hubs])]
        limit = limit[hubs]
        owner = np.arange(len(hubs))
    if row.first_day_only:
        day = 0
    else:
        day = EVERY
    parts = [
        terms(owner, EVERY if kind == Feature.HUB else day, kind, hubs, weight)
        for kind, weight in (
            (Feature.HUB, _by_node(row.hub, nodes)[hubs]),
            (Feature.RUN, row.run),
            (Feature.DRIVE, row.drive),
            (Feature.TRANSFERRED, row.transferred),
        )
    ]
    totals = {
        Feature.DELIVERY: row.delivery,
        Feature.TRUCK_COST: row.truck_cost,
        Feature.LATE: row.late,
    }
    parts.append(terms(0, day, list(totals), 0, list(totals.values())))
    if row.stop is not None:
        pairs = np.arange(nodes)[:, None] * nodes + hubs
        parts.append(terms(owner, EVERY, Feature.STOP, pairs, row.stop[:, None]))
    if row.served is not None:
        node = np.arange(nodes)[:, None]
        as_stop = row.served[:, hubs] * (node != hubs)
        parts.append(terms(0, EVERY, Feature.STOP, node * nodes + hubs, as_stop))
        parts.append(terms(0, EVERY, Feature.HUB, hubs, row.served[hubs, hubs]))
    parts.append(type_terms(row, hubs, 0, day, 1.0))
    if row.sorting:
        parts.append(sorting_terms(problem, 0, day, row.sorting))
    return LinearRows(all_terms(parts), -limit, np.zeros(len(limit), np.int64))
