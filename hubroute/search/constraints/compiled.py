"""Lay a linear model out for the kernels, with a copy for each plan if their rows differ."""

from typing import Any, Literal

import numpy as np
from scipy import sparse

from hubroute.core.jit.graphs import shortest_paths
from hubroute.core.problem.problem import Problem
from hubroute.core.problem.risk import Risk
from hubroute.search.constraints.linear import (
    EVERY,
    ON_PARCELS,
    ON_TYPES,
    Feature,
    LinearModel,
    LinearRows,
    Terms,
)
from hubroute.search.constraints.night import parcels_of, trucks_of, usual_truck_cost, volume_layers
from hubroute.search.constraints.volumes import for_all_scenarios
from hubroute.search.kernels.routes.constraints import (
    ENTRY,
    ROUTE_ROW,
    ROW,
    TOTALS,
    Constraints,
    Layout,
    Limits,
    Objective,
    RouteRows,
    Service,
    VanTypes,
)
from hubroute.search.kernels.routes.full_vans import FullVans
from hubroute.search.kernels.routes.parcels import MULTIPLE

# Each scenario has its own plan; one plan has a layer for each; or one matrix stands in for all.
Mode = Literal["apart", "layered", "merged"]


_TIMED = (*range(Feature.DRIVE, Feature.LATE + 1), Feature.VAN_TIME)
_BY_VOLUME = Feature.FLOW, Feature.TRUCKS, Feature.TRANSFERRED
_NO_LIMIT = 1e12  # On a route, in what a usual stop adds.
_MOST_NODES_FOR_PATHS = 100  # Beyond these, the branch and bound has no use for shortest km.


class ConstraintCompiler:
    """Lays out one linear model. The plans' objectives are scaled so that their mean is the true
    objective. With weights for a `volume`, all plans have the mean of the volumes by those.
    """

    def __init__(
        self,
        linear: LinearModel,
        problem: Problem,
        leg: float,
        mode: Mode,
        volume: np.ndarray | None = None,
    ) -> None:
        if mode == "layered":
            linear = linear._replace(routes=for_all_scenarios(linear.routes))
            volume = problem.scenarios.weights
        nodes = len(problem.network.nodes)
        weights = problem.scenarios.weights
        self._linear = linear
        self._nodes = nodes
        self._leg = leg
        self._mode = mode
        self._weights = weights
        self._days = len(weights)
        self._risk = Risk.of(problem, linear.risk)
        both = linear.limits.terms, linear.objective.terms
        kinds = np.unique(np.concatenate([terms.kind for terms in both]))
        self._layers = 1
        if mode == "layered":
            self._layers = self._days + 1
        volume_count = 1  # How many layers have volumes of their own.
        if problem.scenarios.volumes_vary:
            volume_count = self._layers
        self._layered_kinds = list(_TIMED) + list(_BY_VOLUME) * (volume_count > 1)
        differs = any((terms.day != EVERY).any() for terms in both)
        differs |= any(row.day != EVERY for row in linear.routes) or np.ndim(linear.deadlines) > 0
        differs |= any(row.stop.ndim == 2 for row in linear.routes)
        self._plans = 1
        if mode == "apart" and differs:
            self._plans = self._days
        is_timed = bool(np.isin(kinds, _TIMED).any())
        start = 2 * nodes + (2 * nodes + TOTALS) * self._layers * is_timed
        self._types = len(problem.fleet.types)
        by_type = nodes * self._types
        by_truck = problem.line_haul.waves * nodes**2 * len(problem.line_haul.types)
        by_volume = np.array([nodes**2, by_truck, nodes])
        by_van = by_type * np.array([1, 1, self._layers])
        sizes = np.r_[nodes**2, nodes**2, by_volume * volume_count, by_van]
        is_used = np.isin(np.arange(Feature.STOP, len(Feature)), kinds)
        *firsts, self.size = (start + np.r_[0, (sizes * is_used).cumsum()]).tolist()
        self._offsets = np.r_[np.arange(4) * nodes, 4 * nodes + np.arange(TOTALS), firsts]
        self._layer_sizes = np.full(len(Feature), 2 * nodes + TOTALS)
        self._layer_sizes[Feature.VAN_TIME] = by_type
        self._layer_sizes[list(_BY_VOLUME)] = by_volume
        at = np.where(is_used, firsts, -1).tolist()
        stop, arc, flow, trucks, transferred, vans, km, van_time = at
        self._layout = Layout(
            nodes=nodes,
            stop_at=stop,
            arc_at=arc,
            flow_at=flow,
            trucks_at=trucks,
            transferred_at=transferred,
            volume_layers=volume_count,
            is_timed=is_timed,
            has_delivery=Feature.DELIVERY in kinds,
            has_truck_cost=Feature.TRUCK_COST in kinds,
        )
        self._van_types = None
        if self._types > 1 or np.isin(kinds, ON_TYPES).any():
            most = problem.fleet.by_type("most_running").astype(float)
            legs, least = _km_of_legs(problem, km >= 0)
            self._van_types = VanTypes(vans, km, van_time, legs, least, most)
        self._parcels = self._trucks = None
        self._multiples = np.zeros((1, 1), MULTIPLE)
        if problem.transfers or np.isin(kinds, ON_PARCELS).any():
            flows = volume_layers(problem, volume, each=mode == "layered")
            self._parcels = parcels_of(problem, flows, Feature.LATE in kinds, leg)
            self._trucks = trucks_of(problem)
            multiples = np.zeros(len(flows), MULTIPLE)
            multiples["base"] = flows.base_of
            multiples["factor"] = flows.factors
            self._multiples = multiples.reshape(-1, min(volume_count, len(flows)))
        self._full_vans = _full_vans(problem, self._layers, volume)
        self._usual = usual_amounts(problem, leg)

    def constraints(self, deadline: float, tail: float, matters: bool) -> Constraints:
        """All that the kernels need of the linear model.

        Args:
            deadline: The most that any worst time may be.
            tail: The share of the layers' weight that is averaged; 0 for the worst alone.
            matters: False if times can neither cost anything nor break a deadline.
        """
        linear = self._linear
        deadlines = np.minimum(np.broadcast_to(linear.deadlines, self._days), deadline)
        weights = np.ones(1)
        if self._mode == "layered":
            deadlines = np.r_[deadlines.max(), deadlines]
            weights = np.r_[0.0, self._weights]
        elif self._plans == 1:
            deadlines = deadlines.min(keepdims=True)
        if self._mode != "layered":
            tail = 0.0
        service = Service(weights, tail, float(linear.time_weight), 0.0, matters)
        limits = self._limits(linear.limits)
        first_group = int(limits.rows["group"].max(initial=0)) + 1
        routes = self._route_rows(first_group)
        return Constraints(
            self._layout,
            limits,
            self._objective(linear.objective),
            routes,
            deadlines.reshape(self._plans, -1),
            service,
            self._full_vans,
            self._multiples,
            self._parcels,
            self._trucks,
            self._van_types,
        )

    def _is_layered(self, terms: Terms) -> np.ndarray:
        """By term, whether its feature differs between layers."""
        return np.isin(terms.kind, self._layered_kinds)

    def features(self, terms: Terms, day: Any) -> np.ndarray:
        """The number of each term's feature, in the layer of scenario `day`."""
        layer = self._is_layered(terms) * (day + 1) * (self._mode == "layered")
        return self._offsets[terms.kind] + terms.place + layer * self._layer_sizes[terms.kind]

    def _copies(self, sums: LinearRows) -> np.ndarray:
        """Each limit's copies, as sorted keys of day x rows + row."""
        terms = sums.terms
        count = len(sums.constant)
        is_own = terms.day != EVERY
        repeats = np.zeros(count, bool)
        if self._plans > 1:
            repeats[:] = True
            repeats[terms.row[is_own]] = False
            single = terms.day[is_own] * count + terms.row[is_own]
        else:
            repeats[terms.row[self._is_layered(terms) & ~is_own]] = self._mode == "layered"
            single = np.flatnonzero(~repeats)
        many = np.arange(self._days)[:, None] * count + np.flatnonzero(repeats)
        return np.unique(np.r_[single, many.ravel()])

    def _limits(self, sums: LinearRows) -> Limits:
        """The limits, scaled, and sorted by feature so that an insertion finds its rows at once."""
        terms = sums.terms
        count = len(sums.constant)
        keys = self._copies(sums)
        day, row = np.divmod(keys, max(count, 1))
        plan = day * (self._plans > 1)
        local = np.arange(len(keys)) - np.searchsorted(plan, plan)
        common = terms.take(terms.day == EVERY)
        own = terms.take(terms.day != EVERY)
        copy, term = _pairs(row, common.row, count)
        common = common.take(term)
        own_copy = np.searchsorted(keys, own.day * count * (self._plans > 1) + own.row)
        feature = np.r_[self.features(common, day[copy]), self.features(own, own.day)]
        copy = np.r_[copy, own_copy]
        scale = self._scales(sums)[row]
        matrix = sparse.csr_array(
            (
                np.r_[common.weight, own.weight] * scale[copy],
                (plan[copy] * self.size + feature, local[copy]),
            ),
            (self._plans * self.size, local.max(initial=0) + 1),
        )
        entries = np.zeros(matrix.nnz, ENTRY)
        entries["weight"] = matrix.data
        entries["row"] = matrix.indices
        rows = np.zeros((self._plans, local.max(initial=-1) + 1), ROW)
        rows["constant"][plan, local] = sums.constant[row] * scale
        rows["group"][plan, local] = sums.group[row] + 1
        rows["grows"][plan, local] = _grows(sums)[row]
        ends = np.arange(self._plans)[:, None] * self.size + np.arange(self.size + 1)
        return Limits(matrix.indptr.astype(np.uint32)[ends], entries, rows)

    def _scales(self, sums: LinearRows) -> np.ndarray:
        """One over what a usual term adds."""
        terms = sums.terms
        count = len(sums.constant)
        sizes = np.abs(terms.weight) * self._usual[terms.kind]
        total, many = (np.bincount(terms.row, x, count) for x in (sizes, None))
        return np.divide(many, total, out=np.ones(count), where=total > 0)

    def _objective(self, sums: LinearRows) -> Objective:
        """The objective's rows, as a dense array of weights for each plan."""
        if self._mode == "layered" and self._risk.kind != "mean":
            return self._objective_by_layer(sums)
        weights = np.zeros((self._plans, max(len(sums.constant), 1), self.size))
        terms = sums.terms
        common = terms.take(terms.day == EVERY)
        own = terms.take(terms.day != EVERY)
        if self._mode == "layered":
            timed = common.take(self._is_layered(common))
            common = common.take(~self._is_layered(common))
            features = self.features(timed, np.arange(self._days)[:, None])
            np.add.at(weights[0], (timed.row, features), self._weights[:, None] * timed.weight)
        np.add.at(weights[0], (common.row, self.features(common, 0)), common.weight)
        weights[1:] = weights[0]
        share = 1.0
        if self._plans > 1:
            share = self._weights[own.day]
        cells = own.day * (self._plans > 1), own.row, self.features(own, own.day)
        np.add.at(weights, cells, own.weight / share)
        rows = np.zeros(weights.shape[:2], ROW)
        rows["grows"] = True
        if len(sums.constant):
            rows["constant"] = sums.constant
            rows["grows"] = _grows(sums)
        return Objective(weights, rows, np.zeros(weights.shape[1]), 0.0)

    def _objective_by_layer(self, sums: LinearRows) -> Objective:
        """A risk over shared routes: the one row as it is in each scenario, after their mean."""
        terms = sums.terms
        common = terms.take(terms.day == EVERY)
        own = terms.take(terms.day != EVERY)
        days = np.arange(self._days)[:, None]
        weights = np.zeros((1 + self._days, self.size))
        np.add.at(weights[1:], (days, self.features(common, days)), common.weight)
        cells = own.day, self.features(own, own.day)
        np.add.at(weights[1:], cells, own.weight / self._weights[own.day])
        weights[0] = self._weights @ weights[1:]
        rows = np.zeros((1, len(weights)), ROW)
        rows["constant"] = sums.constant
        rows["grows"] = _grows(sums)
        tail = 0.0
        if self._risk.kind == "cvar":
            tail = self._risk.tail
        return Objective(weights[None], rows, np.r_[0.0, self._weights], tail)

    def _route_rows(self, first_group: int) -> RouteRows:
        """The limits on single routes, scaled. Their groups are numbered from `first_group`."""
        given = self._linear.routes
        nodes = self._nodes
        days = np.full(len(given), EVERY)
        if self._plans > 1:
            days[:] = [row.day for row in given]
        applies = (days == EVERY) | (days == np.arange(self._plans)[:, None])
        # A last, blank row fills up the plans that have fewer.
        rows = np.zeros(len(given) + 1, ROUTE_ROW)
        stop = np.zeros((self._plans, len(rows), nodes))
        limit = np.zeros((len(rows), self._types, nodes))
        rows["arcs"] = -1
        arcs = list[np.ndarray]()
        for r, row in enumerate(given):
            times = np.array([row.inbound, row.outbound, row.drive])
            if row.arc is None:
                arc = np.zeros(1)
            else:
                arc = row.arc
            near = np.abs(arc).mean() * 4 / nodes**0.5
            scale = 1 / ((np.abs(row.stop).mean() + times.sum() * self._leg + near) or 1.0)
            grows = min(row.stop.min(), arc.min()) >= 0
            if row.arc is None:
                matrix = -1
            else:
                matrix = len(arcs)
            rows[r] = (*(times * scale), matrix, first_group + r, grows, times.any())
            stop[:, r] = row.stop * scale
            limit[r] = row.limit * scale
            if row.arc is not None:
                arcs.append(row.arc * scale * (1 - np.eye(nodes)))
        if self._van_types is not None:  # The kernels take one type's limit from another's.
            limit = np.minimum(limit, _NO_LIMIT)
        if self._types > 1:
            limit = np.concatenate([limit, limit.max(axis=1, keepdims=True)], axis=1)
        order = np.argsort(~applies, axis=1, kind="stable")[:, : applies.sum(axis=1).max()]
        chosen = np.where(np.take_along_axis(applies, order, 1), order, len(given))
        matrices = np.reshape(arcs, (-1, nodes, nodes))
        if arcs:
            paths = shortest_paths(matrices.clip(0))
        else:
            paths = matrices
        stop = stop[np.arange(self._plans)[:, None], chosen]
        return RouteRows(rows[chosen], stop, limit[chosen], matrices, paths)


def usual_amounts(problem: Problem, leg: float) -> np.ndarray:
    """By kind of feature, about how much one stop changes it."""
    amounts = np.ones(len(Feature))
    nodes = len(problem.network.nodes)
    amounts[[Feature.DRIVE, Feature.RADIUS, Feature.WORST, Feature.DELIVERY]] = leg
    amounts[Feature.TRUCK_COST] = usual_truck_cost(problem, leg, leg * km_a_minute(problem))
    amounts[Feature.VAN_TIME] = 2 * leg
    amounts[Feature.VAN_KM] = 2 * leg * km_a_minute(problem)
    amounts[Feature.LATE] = 1 / nodes
    amounts[[Feature.FLOW, Feature.TRANSFERRED]] = problem.visits.sent.mean() / 4 or 1.0
    return amounts


def km_a_minute(problem: Problem) -> float:
    """The vans' usual speed; 1 if that is not known."""
    if problem.distances is None:
        return 1.0
    times = problem.scenarios.times[0]
    is_link = np.isfinite(times) & (times > 0)
    if not is_link.any():
        return 1.0
    return float(np.median(problem.distances[is_link] / times[is_link])) or 1.0


def _km_of_legs(problem: Problem, is_needed: bool) -> tuple[np.ndarray, np.ndarray]:
    """The `km` and the `least_km` of `VanTypes`."""
    if problem.distances is None or not is_needed:
        return np.zeros((1, 1)), np.zeros((1, 1))
    km = 2 * problem.distances
    if problem.route_kind.drives_backward:
        km = np.ascontiguousarray(problem.distances + problem.distances.T)
    if len(km) > _MOST_NODES_FOR_PATHS:
        return km, np.zeros(km.shape)
    return km, shortest_paths(km.copy())


def _full_vans(problem: Problem, layers: int, volume: np.ndarray | None) -> FullVans:
    """Their shares by plan and layer. With weights for a `volume`, there is one plan."""
    visits = problem.visits
    shares = visits.share[:, len(problem.network.nodes) :]
    if len(shares) == 1 or volume is None:
        shares = shares[:, None].repeat(layers, axis=1)
    elif layers > 1:  # The layer of the mean must not be slower than every scenario.
        shares = np.r_[shares.min(axis=0, keepdims=True), shares][None]
    else:
        shares = (volume @ shares)[None, None]
    size = np.sum(visits.loads, axis=0).max(axis=0, keepdims=True)
    return FullVans(visits.split_towns, np.ascontiguousarray(shares), size)


def _grows(sums: LinearRows) -> np.ndarray:
    """By row, whether no further stop can lower it."""
    falls = (sums.terms.weight < 0) & (sums.terms.kind != Feature.HUB)
    return np.bincount(sums.terms.row[falls], minlength=len(sums.constant)) == 0


def _pairs(wanted: np.ndarray, owners: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Every (i, j) with wanted[i] == owners[j]."""
    shape = count, len(owners)
    owned = sparse.csr_array((np.ones(len(owners)), (owners, np.arange(len(owners)))), shape)
    return owned[wanted].nonzero()
