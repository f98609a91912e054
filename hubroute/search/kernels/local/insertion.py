"""What inserting a stop adds to the linear model: its objective, and the penalties on its rows."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel
from hubroute.search.kernels.local.parcel_prices import (
    ParcelPrices,
    count_parcels,
    hub_cost,
    new_parcel_prices,
    price_parcels,
)
from hubroute.search.kernels.local.penalties import Penalties, Scale
from hubroute.search.kernels.local.type_choice import (
    TypeChoice,
    load_as_chosen,
    new_type_choice,
    price_types,
    take_type,
)
from hubroute.search.kernels.routes.constraints import (
    DEADLINES,
    Constraints,
    Layout,
    Limits,
    Total,
    add_feature,
    added_load,
    added_penalty,
    drive_feature,
    load_route,
    timed_load,
    times_of,
    total_feature,
)
from hubroute.search.kernels.routes.evaluation import (
    Evaluation,
    add_up,
    list_features,
    new_evaluation,
)
from hubroute.search.kernels.routes.late_links import LateLinks
from hubroute.search.kernels.routes.state import (
    CLOSED,
    UNCHANGED,
    Plan,
    ProblemData,
    hub_node,
    runs,
)
from hubroute.search.kernels.routes.stop_sums import follow_stops
from hubroute.search.kernels.routes.timing import DRIVE, Times, Timing, driven, slowest_now
from hubroute.search.kernels.routes.van_types import list_type_features, measure_routes


class Pricing(NamedTuple):
    """The annealer's working memory for a linear model."""

    evaluation: Evaluation
    penalties: Penalties
    cut: np.ndarray  # The row of the objective that is highest for the current plan.
    drive_rates: np.ndarray  # By vehicle: what driving adds to that row.
    route_costs: np.ndarray  # By vehicle: of the present node, wherever on the route; or NaN.
    shortlist: np.ndarray  # The vehicles at whose ends the present node is tried.
    saved_loads: np.ndarray  # Those of the current plan.
    delivery_rate: np.ndarray  # Its one element is what driving out adds to the objective.
    reach: np.ndarray  # See `Instance.reach`.
    parcels: ParcelPrices | None
    types: TypeChoice | None
    late_links: LateLinks | None


def new_pricing(
    data: ProblemData,
    constraints: Constraints,
    scale: Scale,
    reach: np.ndarray,
    late_links: LateLinks | None,
) -> Pricing:
    """Room to price insertions under these constraints."""
    state = new_evaluation(data, constraints)
    penalties = Penalties(scale, *np.zeros((3, len(state.excess))))
    rates, costs = np.zeros((2, len(state.loads)))
    return Pricing(
        state,
        penalties,
        np.zeros(1, np.int64),
        rates,
        costs,
        np.arange(len(state.loads), dtype=np.uint32),
        state.loads.copy(),
        np.zeros(1),
        reach,
        new_parcel_prices(data, state),
        new_type_choice(data, state, penalties),
        late_links,
    )


@inline
def begin_pricing(
    data: ProblemData,
    constraints: Constraints,
    pricing: Pricing,
    plan: Plan,
    timing: Timing,
    layers: np.ndarray,
) -> None:
    """Bring the sums up to date with what `destroy` has left."""
    state = pricing.evaluation
    layout = constraints.layout
    routes = constraints.routes
    for vehicle in range(len(plan.room)):
        if plan.status[vehicle] != UNCHANGED:
            load_route(data, routes, routes.arcs, plan, state.loads, vehicle)
    measure_routes(data, plan, state.mileage, True)
    if len(state.sums.limits):
        list_features(data, layout, plan, timing, layers, state.sums, True)
        list_type_features(data, plan, timing, layers, state.mileage, state.sums)
        follow_stops(data, constraints, plan, state.stops)
        add_up(constraints.limits, constraints.objective, state.stops, state.sums)
    weights = constraints.objective.weights[pricing.cut[0]]
    pricing.delivery_rate[0] = 0.0
    if layout.has_delivery:
        for layer in range(len(timing.worst)):
            pricing.delivery_rate[0] += weights[total_feature(layout, layer, Total.DELIVERY)]
    rates = pricing.penalties.rates
    price_parcels(data, constraints, pricing.parcels, plan, pricing.cut[0], rates)
    price_types(data, constraints, pricing.types, plan, pricing.cut[0])
    if layout.is_timed:
        for hub in range(data.hubs):
            rate = 0.0
            site = index(hub_node(data, plan, hub))
            for layer in range(len(timing.worst)):
                rate += weights[drive_feature(layout, layer, site)]
            for vehicle in range(hub * data.slots, (hub + 1) * data.slots):
                pricing.drive_rates[vehicle] = rate


@inline
def is_out_of_reach(
    data: ProblemData, pricing: Pricing, plan: Plan, node: int, vehicle: int
) -> bool:
    """Whether no route from `node` to this vehicle's hub could keep the shift."""
    return len(pricing.reach) > 0 and not pricing.reach[node, plan.place[data.nodes + vehicle]]


@inline
def route_cost(
    data: ProblemData,
    constraints: Constraints,
    pricing: Pricing,
    plan: Plan,
    node: int,
    vehicle: int,
) -> float:
    """What inserting `node` costs at any position of this vehicle's route."""
    limits = constraints.limits
    values = pricing.evaluation.sums.limits
    rates = pricing.penalties.rates
    site = index(plan.place[data.nodes + vehicle])
    cost = hub_cost(data, pricing.parcels, node, vehicle)
    routes = constraints.routes
    loads = pricing.evaluation.loads
    for number in range(len(routes.rows)):
        row = routes.rows[number]
        load = load_as_chosen(data, routes, pricing.types, plan, loads, vehicle, number)
        if not row["is_timed"] and row["arcs"] < 0:
            more = max(load + routes.stop[number, node], 0.0) - max(load, 0.0)
            cost += rates[row["group"]] * more
    stop_at = constraints.layout.stop_at
    joins = -1
    if stop_at >= 0:
        joins = stop_at + node * data.nodes + site
    starts_running = -1
    if not runs(data, plan, vehicle):
        starts_running = data.nodes + site
    for feature in (joins, starts_running):
        if feature >= 0:
            cost += added_penalty(limits, values, rates, feature, 1.0)
            cost += constraints.objective.weights[pricing.cut[0], feature]
    return cost


@inline
def layer_penalty(
    data: ProblemData,
    constraints: Constraints,
    pricing: Pricing,
    plan: Plan,
    timing: Timing,
    layer: int,
    behind: int,
    node: int,
    more: Times,
    slowest: float,
) -> float:
    """The penalties that depend on one layer, with `node` after the entry `behind`.

    It adds `more` to the route's times, and makes `slowest` the route's slowest delivery.
    """
    vehicle = plan.vehicle[behind]
    rates = pricing.penalties.rates
    routes = constraints.routes
    cost = 0.0
    deadline = constraints.deadlines[layer]
    if slowest > deadline:
        cost += rates[DEADLINES] * (
            slowest - max(slowest_now(data.kind, timing, layer, vehicle), deadline)
        )
    for number in range(len(routes.rows)):
        row = routes.rows[number]
        if row["is_timed"] or row["arcs"] >= 0:
            a = plan.place[behind]
            b = plan.place[plan.after[behind]]
            loads = pricing.evaluation.loads
            load = load_as_chosen(data, routes, pricing.types, plan, loads, vehicle, number)
            load += timed_load(row, times_of(timing, layer, vehicle))
            added = added_load(
                data.kind, routes, routes.arcs, number, a, node, b, behind >= data.nodes
            )
            added += timed_load(row, more)
            cost += rates[row["group"]] * (max(load + added, 0.0) - max(load, 0.0))
    values = pricing.evaluation.sums.limits
    if len(values) and constraints.layout.is_timed:
        feature = drive_feature(constraints.layout, layer, index(plan.place[data.nodes + vehicle]))
        cost += added_penalty(constraints.limits, values, rates, feature, more[DRIVE])
    return cost


@inline
def arc_cost(
    data: ProblemData,
    constraints: Constraints,
    pricing: Pricing,
    plan: Plan,
    behind: int,
    node: int,
) -> float:
    """What the weights on single arcs add, with `node` after the entry `behind`."""
    nodes = data.nodes
    layout = constraints.layout
    values = pricing.evaluation.sums.limits
    a = index(plan.place[behind])
    b = index(plan.place[plan.after[behind]])
    weights = constraints.objective.weights[pricing.cut[0]]
    at = layout.arc_at
    cost = driven(
        data.kind, weights[at + a * nodes + node] - weights[at + a * nodes + b], behind >= nodes
    )
    if len(values):
        arcs = (a, node, b, behind < nodes or data.kind == CLOSED)
        rates = pricing.penalties.rates
        cost += _change_arcs(layout, constraints.limits, values, rates, arcs, 1.0)
        _change_arcs(layout, constraints.limits, values, rates, arcs, -1.0)
    return cost + weights[at + node * nodes + b]


@kernel
def _change_arcs(
    layout: Layout,
    limits: Limits,
    values: np.ndarray,
    rates: np.ndarray,
    arcs: tuple[int, int, int, bool],
    amount: float,
) -> float:
    """Put `node` between a and b in the rows' values, and return the added penalty.

    `arcs` is a, the node, b, and whether the van drives from a at all.
    """
    a, node, b, leaves_a = arcs
    penalty = _change_arc(layout, limits, values, rates, node, b, amount)
    if leaves_a:
        penalty += _change_arc(layout, limits, values, rates, a, node, amount)
        penalty += _change_arc(layout, limits, values, rates, a, b, -amount)
    return penalty


@kernel
def _change_arc(
    layout: Layout,
    limits: Limits,
    values: np.ndarray,
    rates: np.ndarray,
    origin: int,
    destination: int,
    amount: float,
) -> float:
    """Add so much of one arc to the rows' values, and return the added penalty."""
    feature = layout.arc_at + origin * layout.nodes + destination
    penalty = added_penalty(limits, values, rates, feature, amount)
    add_feature(limits, values, feature, amount)
    return penalty


@inline
def count_insertion(
    data: ProblemData,
    constraints: Constraints,
    pricing: Pricing,
    plan: Plan,
    behind: int,
    node: int,
) -> None:
    """Add `node` to the loads and the rows, but for its driving. Call it just before the node goes
    in after the entry `behind`.
    """
    nodes = data.nodes
    layout = constraints.layout
    limits = constraints.limits
    routes = constraints.routes
    vehicle = plan.vehicle[behind]
    a = plan.place[behind]
    b = plan.place[plan.after[behind]]
    values = pricing.evaluation.sums.limits
    loads = pricing.evaluation.loads
    count_parcels(data, pricing.parcels, node, vehicle)
    take_type(data, constraints, pricing.types, plan, behind, node)
    for number in range(len(routes.rows)):
        loads[vehicle, number] += added_load(
            data.kind, routes, routes.arcs, number, a, node, b, behind >= nodes
        )
    if len(values):
        if not runs(data, plan, vehicle):
            add_feature(limits, values, nodes + plan.place[nodes + vehicle], 1.0)
        if layout.stop_at >= 0:
            add_feature(
                limits, values, layout.stop_at + node * nodes + plan.place[nodes + vehicle], 1.0
            )
        if layout.arc_at >= 0:
            arcs = index(a), node, index(b), behind < nodes or data.kind == CLOSED
            _change_arcs(layout, limits, values, pricing.penalties.rates, arcs, 1.0)
