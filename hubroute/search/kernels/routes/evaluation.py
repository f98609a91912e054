"""A plan's objective and its excess over the constraints, for the annealer and the exact method."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel
from hubroute.search.kernels.routes.constraints import (
    DEADLINES,
    TOTALS,
    Constraints,
    Layout,
    Limits,
    Objective,
    Service,
    Sums,
    Total,
    add_feature,
    drive_feature,
    put_feature,
    timed_load,
    times_of,
    total_feature,
)
from hubroute.search.kernels.routes.full_vans import FullVans, time_full_vans
from hubroute.search.kernels.routes.lanes import (
    Lanes,
    link_lanes,
    list_lane_features,
    load_lanes,
    new_lanes,
)
from hubroute.search.kernels.routes.late_links import (
    LateLinks,
    delay_full_vans,
    delay_routes,
    guarantee_from,
)
from hubroute.search.kernels.routes.parcels import (
    Volumes,
    change_volumes,
    follow_plan,
    late_share,
    new_volumes,
    with_full_vans,
)
from hubroute.search.kernels.routes.state import (
    CLOSED,
    UNASSIGNED,
    UNCHANGED,
    Plan,
    ProblemData,
    hub_node,
    is_empty,
    is_open,
    runs,
)
from hubroute.search.kernels.routes.stop_sums import StopSums, follow_stops, new_stop_sums
from hubroute.search.kernels.routes.timing import (
    DRIVE,
    IN,
    OUT,
    Timing,
    link_hubs,
    mark_idle_sites,
    pair_routes,
    slowest_now,
    time_routes,
)
from hubroute.search.kernels.routes.van_types import (
    Mileage,
    list_type_features,
    measure_routes,
    new_mileage,
)


class Evaluation(NamedTuple):
    """The memory for evaluating a plan under a linear model."""

    sums: Sums
    stops: StopSums
    loads: np.ndarray  # (vehicle, route row)
    excess: np.ndarray  # By group.
    order: np.ndarray  # The layers, slowest first.
    shares: np.ndarray  # What each layer counted for in the last evaluation.
    row_order: np.ndarray  # The same two for the rows of an objective with a tail.
    row_shares: np.ndarray
    volumes: Volumes | None
    lanes: Lanes | None
    mileage: Mileage | None


def most_features(data: ProblemData, constraints: Constraints) -> int:
    """How many features a plan can list."""
    layers = len(constraints.service.weights)
    most = 2 * data.nodes + data.hubs * (2 + data.slots + 2 * layers) + TOTALS * layers
    if constraints.trucks is not None:
        by_volume = data.hubs + data.hubs**2 * (1 + 2 * len(constraints.trucks.types))
        most += by_volume * constraints.layout.volume_layers
    if constraints.van_types is not None:
        most += data.hubs * data.types * (2 + layers)
    return most


def new_evaluation(data: ProblemData, constraints: Constraints) -> Evaluation:
    """Room to evaluate one plan at a time."""
    weights = constraints.service.weights
    routes = constraints.routes
    limits = constraints.limits
    most = most_features(data, constraints)
    rows = (np.zeros(part.rows.shape[1]) for part in (limits, constraints.objective))
    sums = Sums(np.zeros(most, np.int64), np.zeros(most), np.zeros(1, np.int64), *rows)
    groups = 1 + max(part.rows["group"].max(initial=0) for part in (routes, limits))
    loads = np.zeros((data.hubs * data.slots, routes.rows.shape[1]))
    volumes = new_volumes(data, constraints.parcels)
    return Evaluation(
        sums,
        new_stop_sums(data, constraints),
        loads,
        np.zeros(groups),
        np.arange(len(weights)),
        weights.copy(),
        np.arange(len(sums.objective)),
        np.zeros(len(sums.objective)),
        volumes,
        new_lanes(data, constraints.trucks, volumes, len(weights)),
        new_mileage(data, constraints.van_types),
    )


@inline
def _outward_driving(data: ProblemData, plan: Plan, timing: Timing, layer: int) -> float:
    """The time of all routes on their way out, less that spent at their stops.

    An empty route is left out. In the branch and bound, its time includes a stop that it has yet
    to get, which would then count as driving.
    """
    drive = 0.0
    for vehicle in range(len(plan.room)):
        if not is_empty(data, plan, vehicle):
            drive += timing.routes[layer, OUT, vehicle]
    for node in range(data.nodes):
        if plan.vehicle[node] < UNASSIGNED:
            drive -= data.stop_time[node]
    return max(drive, 0.0)


@kernel
def list_features(
    data: ProblemData,
    layout: Layout,
    plan: Plan,
    timing: Timing,
    layers: np.ndarray,
    sums: Sums,
    with_arcs: bool,
) -> None:
    """List the plan's features and their amounts, but for those of parcels and stops."""
    nodes = data.nodes
    count = 0
    with_arcs = with_arcs and layout.arc_at >= 0
    timed = 0
    if layout.is_timed:
        timed = len(layers)
    for hub in range(data.hubs):
        if not is_open(data, plan, hub):
            continue
        site = index(hub_node(data, plan, hub))
        running = 0.0
        for vehicle in range(hub * data.slots, (hub + 1) * data.slots):
            running += runs(data, plan, vehicle)
            if with_arcs and data.kind == CLOSED and plan.after[nodes + vehicle] < nodes:
                count = put_feature(
                    sums, count, layout.arc_at + site * nodes + plan.after[nodes + vehicle], 1.0
                )
        count = put_feature(sums, count, site, 1.0)
        count = put_feature(sums, count, nodes + site, running)
        for i in range(timed):
            drive = 0.0
            feature = drive_feature(layout, layers[i], site)
            for vehicle in range(hub * data.slots, (hub + 1) * data.slots):
                drive += timing.routes[layers[i], DRIVE, vehicle]
            count = put_feature(sums, count, feature, drive)
            count = put_feature(sums, count, feature + nodes, timing.longest[layers[i], hub, 0])
    for i in range(timed):
        count = put_feature(
            sums, count, total_feature(layout, layers[i], Total.WORST), timing.worst[layers[i]]
        )
        if layout.has_delivery:
            drive = _outward_driving(data, plan, timing, layers[i])
            count = put_feature(
                sums, count, total_feature(layout, layers[i], Total.DELIVERY), drive
            )
    if with_arcs:
        for node in range(nodes):
            if plan.vehicle[node] < UNASSIGNED:
                count = put_feature(
                    sums, count, layout.arc_at + node * nodes + plan.place[plan.after[node]], 1.0
                )
    sums.listed[0] = count


@kernel
def _list_parcel_features(
    data: ProblemData,
    layout: Layout,
    full_vans: FullVans,
    plan: Plan,
    timing: Timing,
    volumes: Volumes | None,
    sums: Sums,
    layers: tuple[int, int],
) -> None:
    """Add the volumes between hubs and the lateness to `sums`, for the range of `layers` that has
    the present volumes.
    """
    if volumes is None:
        return
    follow_plan(data, plan, volumes)
    count = sums.listed[0]
    if layout.flow_at >= 0:
        for hub in range(data.hubs):
            origin = layers[0] * data.nodes + index(hub_node(data, plan, hub))
            first = layout.flow_at + origin * data.nodes
            for other_hub in range(data.hubs):
                if is_open(data, plan, hub) and is_open(data, plan, other_hub):
                    volume = max(volumes.between[hub, other_hub], 0.0)
                    feature = first + index(hub_node(data, plan, other_hub))
                    count = put_feature(sums, count, feature, volume)
    if volumes.parcels.due >= 0:
        for layer in range(layers[0], layers[1]):
            late = late_share(data, timing, layer, volumes)
            late = with_full_vans(data, full_vans, timing, layer, volumes, late)
            count = put_feature(sums, count, total_feature(layout, layer, Total.LATE), late)
    sums.listed[0] = count


@inline
def _list_by_volume(
    data: ProblemData,
    constraints: Constraints,
    plan: Plan,
    timing: Timing,
    state: Evaluation,
    is_complete: bool,
) -> bool:
    """List all that follows from parcels. Returns whether no stop and no way is left to decide.

    The first layer comes last, since insertions go by its volumes.
    """
    layout = constraints.layout
    sums = state.sums
    is_final = is_complete
    end = len(timing.worst)
    for first in range(len(constraints.multiples) - 1, -1, -1):
        layers = index(first), index(end)
        change_volumes(state.volumes, constraints.multiples[first])
        vans = constraints.full_vans
        _list_parcel_features(data, layout, vans, plan, timing, state.volumes, sums, layers)
        is_final = load_lanes(data, state.volumes, state.lanes) and is_complete
        list_lane_features(data, layout, plan, state.lanes, sums, layers, is_final)
        end = first
    return is_final


@kernel
def add_up(limits: Limits, objective: Objective, stops: StopSums, sums: Sums) -> None:
    """Work out the limits and the objective's rows, from the stops and the listed features."""
    for row in range(len(sums.limits)):
        sums.limits[row] = limits.rows[row]["constant"] + stops.limits[row]
    if len(sums.limits):
        for i in range(sums.listed[0]):
            add_feature(limits, sums.limits, sums.features[i], sums.amounts[i])
    for row in range(len(sums.objective)):
        height = objective.rows[row]["constant"] + stops.objective[row]
        for i in range(sums.listed[0]):
            height += objective.weights[row, sums.features[i]] * sums.amounts[i]
        sums.objective[row] = height


@kernel
def sort_layers(worst: np.ndarray, order: np.ndarray, count: int) -> None:
    """Bring the `count` slowest to the front of `order`, which is nearly sorted already."""
    for i in range(1, len(order)):
        layer = order[i]
        j = min(i, count)
        if worst[layer] > worst[order[j - 1]]:
            order[i] = order[j - 1]
            j -= 1
            while j and worst[layer] > worst[order[j - 1]]:
                order[j] = order[j - 1]
                j -= 1
            order[j] = layer


@kernel
def _share_tail(
    values: np.ndarray, weights: np.ndarray, tail: float, order: np.ndarray, shares: np.ndarray
) -> None:
    """Set `shares` to what each value counts for in the mean of the highest `tail` of weight."""
    sort_layers(values, order, len(values))
    left = tail
    for place in order:
        shares[place] = min(left, weights[place]) / tail
        left = max(0.0, left - weights[place])


@inline
def _price(objective: Objective, state: Evaluation, is_final: bool) -> tuple[float, int]:
    """What the objective's rows come to, and a row that is no higher and guides well."""
    heights = state.sums.objective
    price = 0.0
    if objective.tail:
        shares = state.row_shares
        _share_tail(heights, objective.probabilities, objective.tail, state.row_order, shares)
        for row in range(len(heights)):
            price += shares[row] * heights[row]
        return price, index(0)
    highest = index(-1)
    for row in range(len(heights)):
        counts = is_final or objective.rows[row]["grows"]
        if counts and (highest < 0 or heights[row] > price):
            price = heights[row]
            highest = row
    return price, highest


@inline
def combined_time(
    service: Service, worst: np.ndarray, order: np.ndarray, shares: np.ndarray
) -> float:
    """The layers' worst times as one figure.

    For a tail, it sets `shares` to what each counts for.
    """
    time = 0.0
    if 0 < service.tail < 1:
        _share_tail(worst, service.weights, service.tail, order, shares)
    for layer in range(len(worst)):
        if service.tail:
            time = time + shares[layer] * worst[layer]
        else:
            time = max(time, worst[layer])
    return max(time, service.floor)


@kernel
def evaluate(
    data: ProblemData,
    constraints: Constraints,
    plan: Plan,
    timing: Timing,
    state: Evaluation,
    is_complete: bool,
) -> tuple[float, int]:
    """The objective and its highest row, from the timing and the loads.

    It fills `excess`, but for the deadlines. While stops are unassigned or ways undecided, all are
    lower bounds.
    """
    sums = state.sums
    excess = state.excess
    limits = constraints.limits
    list_features(data, constraints.layout, plan, timing, state.order, sums, is_complete)
    is_final = _list_by_volume(data, constraints, plan, timing, state, is_complete)
    measure_routes(data, plan, state.mileage, is_complete)
    list_type_features(data, plan, timing, state.order, state.mileage, sums)
    follow_stops(data, constraints, plan, state.stops)
    add_up(limits, constraints.objective, state.stops, sums)
    for group in range(len(excess)):
        excess[group] = 0.0
    for i in range(len(sums.limits)):
        if sums.limits[i] > 0 and (is_final or limits.rows[i]["grows"]):
            excess[limits.rows[i]["group"]] += sums.limits[i]
    for number in range(len(constraints.routes.rows)):
        row = constraints.routes.rows[number]
        if is_complete or row["grows"]:
            for vehicle in range(len(plan.room)):
                most = 0.0
                if row["is_timed"]:
                    for layer in range(len(timing.worst)):
                        most = max(most, timed_load(row, times_of(timing, layer, vehicle)))
                excess[row["group"]] += max(state.loads[vehicle, number] + most, 0.0)
    price, highest = _price(constraints.objective, state, is_final)
    time = combined_time(constraints.service, timing.worst, state.order, state.shares)
    return constraints.service.time_weight * time + price, highest


@inline
def _count_deadlines(
    data: ProblemData, deadlines: np.ndarray, plan: Plan, timing: Timing, excess: np.ndarray
) -> None:
    """Add to `excess` how far the routes overrun the layers' deadlines."""
    is_late = False
    for layer in range(len(timing.worst)):
        is_late |= timing.worst[layer] > deadlines[layer]
    # Every late route counts, as a guide.
    if is_late:
        for vehicle in range(len(plan.room)):
            late = 0.0
            for layer in range(len(timing.worst)):
                late = max(late, slowest_now(data.kind, timing, layer, vehicle) - deadlines[layer])
            if not timing.is_idle[vehicle // data.slots]:
                excess[DEADLINES] += late


@kernel
def evaluate_whole(
    data: ProblemData,
    constraints: Constraints,
    plan: Plan,
    timing: Timing,
    state: Evaluation,
    late_links: LateLinks | None,
) -> tuple[float, int]:
    """As `evaluate`, for a plan with all its stops, and with the deadlines.

    Under late links, `timing` is only a guide. Prices are then a normal day's, and times a
    guarantee.
    """
    if late_links is None:
        found = evaluate(data, constraints, plan, timing, state, True)
        _count_deadlines(data, constraints.deadlines, plan, timing, state.excess)
        return found
    normal = late_links.normal
    guarantee = 0.0
    time_routes(data, plan, normal, late_links.times, state.order, UNCHANGED)
    link_hubs(data, plan, normal.link[0], late_links.links)
    link_lanes(data, plan, state.lanes, normal, late_links.links, 0)
    mark_idle_sites(data, plan, normal.is_idle)
    if data.split_towns:
        time_full_vans(data, constraints.full_vans, plan, normal, late_links.times, 0)
    pair_routes(data, normal, 0)
    value, cut = evaluate(data, constraints, plan, normal, state, True)
    delay_routes(data, plan, late_links)
    delay_full_vans(data, constraints.full_vans.towns, plan, late_links)
    for hub in range(data.hubs):
        slowest = guarantee_from(data, plan, late_links, hub)
        guarantee = max(guarantee, slowest)
        state.excess[DEADLINES] += max(slowest - late_links.deadline, 0.0)
    for number in range(len(constraints.routes.rows)):
        row = constraints.routes.rows[number]
        times = late_links.routes
        if row["is_timed"]:
            for vehicle in range(len(plan.room)):
                load = timed_load(
                    row,
                    (times[IN, vehicle, -1], times[OUT, vehicle, -1], times[DRIVE, vehicle, -1]),
                )
                state.excess[row["group"]] += max(state.loads[vehicle, number] + load, 0.0)
    return value + constraints.service.time_weight * (guarantee - normal.worst[0]), cut
