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
    Total,
    add_feature,
    drive_feature,
    timed_load,
    times_of,
    total_feature,
)
from hubroute.search.kernels.routes.late_links import LateLinks, delay_routes, guarantee_from
from hubroute.search.kernels.routes.parcels import (
    Volumes,
    follow_plan,
    late_share,
    new_volumes,
    truck_time,
    trucks_for,
)
from hubroute.search.kernels.routes.state import (
    CLOSED,
    UNASSIGNED,
    UNCHANGED,
    Plan,
    ProblemData,
    hub_node,
    is_open,
    runs,
)
from hubroute.search.kernels.routes.timing import (
    DRIVE,
    IN,
    OUT,
    Timing,
    link_hubs,
    pair_routes,
    slowest_now,
    time_routes,
)


class Sums(NamedTuple):
    """The features that are not 0, with their amounts; and the rows that they add up to."""

    features: np.ndarray
    amounts: np.ndarray
    listed: np.ndarray  # Its one element says how many there are.
    limits: np.ndarray
    objective: np.ndarray


class Evaluation(NamedTuple):
    sums: Sums
    loads: np.ndarray  # (vehicle, route row)
    excess: np.ndarray  # By group.
    order: np.ndarray  # The layers, slowest first.
    shares: np.ndarray  # What each layer counted for in the last evaluation.
    volumes: Volumes | None


def new_evaluation(data: ProblemData, constraints: Constraints) -> Evaluation:
    weights = constraints.service.weights
    routes = constraints.routes
    limits = constraints.limits
    most = 2 * data.nodes + data.hubs * (2 + data.slots + 2 * len(weights)) + TOTALS * len(weights)
    most += 2 * data.hubs**2 * (constraints.parcels is not None)
    rows = (np.zeros(part.rows.shape[1]) for part in (limits, constraints.objective))
    sums = Sums(np.zeros(most, np.int64), np.zeros(most), np.zeros(1, np.int64), *rows)
    groups = 1 + max(part.rows["group"].max(initial=0) for part in (routes, limits))
    loads = np.zeros((data.hubs * data.slots, routes.rows.shape[1]))
    return Evaluation(
        sums,
        loads,
        np.zeros(groups),
        np.arange(len(weights)),
        weights.copy(),
        new_volumes(data, constraints.parcels),
    )


@inline
def _put(sums: Sums, count: int, feature: int, amount: float) -> int:
    sums.features[np.uint64(count)] = feature
    sums.amounts[np.uint64(count)] = amount
    return count + 1


@inline
def _outward_driving(data: ProblemData, plan: Plan, timing: Timing, layer: int) -> float:
    """The time of all routes on their way out, less that spent at their stops.

    An empty route is left out. In the branch and bound, its time includes a stop that it has yet
    to get, which would then count as driving.
    """
    drive = 0.0
    for v in range(len(plan.room)):
        if plan.after[data.nodes + v] < data.nodes:
            drive += timing.routes[layer, OUT, v]
    for node in range(data.nodes):
        if plan.vehicle[node] < UNASSIGNED:
            drive -= data.stop_time[node]
    return max(drive, 0.0)


@kernel
def list_features(
    data: ProblemData, layout: Layout, plan: Plan, timing: Timing, layers: np.ndarray, sums: Sums,
    with_arcs: bool,
) -> None:  # fmt: skip
    n = data.nodes
    count = 0
    with_arcs = with_arcs and layout.arc_at >= 0
    timed = 0
    if layout.is_timed:
        timed = len(layers)
    for k in range(data.hubs):
        if not is_open(data, plan, k):
            continue
        site = index(hub_node(data, plan, k))
        running = 0.0
        for v in range(k * data.slots, (k + 1) * data.slots):
            running += runs(data, plan, v)
            if with_arcs and data.kind == CLOSED and plan.after[n + v] < n:
                count = _put(sums, count, layout.arc_at + site * n + plan.after[n + v], 1.0)
        count = _put(sums, _put(sums, count, site, 1.0), n + site, running)
        for i in range(timed):
            drive = 0.0
            feature = drive_feature(layout, layers[i], site)
            for v in range(k * data.slots, (k + 1) * data.slots):
                drive += timing.routes[layers[i], DRIVE, v]
            count = _put(sums, count, feature, drive)
            count = _put(sums, count, feature + n, timing.longest[layers[i], k, 0])
    for i in range(timed):
        count = _put(
            sums, count, total_feature(layout, layers[i], Total.WORST), timing.worst[layers[i]]
        )
        if layout.has_delivery:
            drive = _outward_driving(data, plan, timing, layers[i])
            count = _put(sums, count, total_feature(layout, layers[i], Total.DELIVERY), drive)
    if with_arcs or layout.stop_at >= 0:
        for node in range(n):
            v = plan.vehicle[node]
            if v < UNASSIGNED and layout.stop_at >= 0:
                count = _put(sums, count, layout.stop_at + node * n + plan.place[n + v], 1.0)
            if v < UNASSIGNED and with_arcs:
                count = _put(
                    sums, count, layout.arc_at + node * n + plan.place[plan.after[node]], 1.0
                )
    sums.listed[0] = count


@kernel
def _list_parcel_features(
    data: ProblemData, layout: Layout, plan: Plan, timing: Timing, volumes: Volumes | None,
    sums: Sums,
) -> None:  # fmt: skip
    if volumes is None:
        return
    follow_plan(data, plan, volumes)
    count = sums.listed[0]
    for g in range(len(timing.worst)):
        trucks = time = 0.0
        for k in range(data.hubs):
            for m in range(data.hubs):
                if not (is_open(data, plan, k) and is_open(data, plan, m)):
                    continue
                volume = max(volumes.between[k, m], 0.0)
                these = trucks_for(volumes, volume) * (k != m)
                trucks += these
                time += these * truck_time(data, plan, timing.link[g], k, m)
                pair = index(hub_node(data, plan, k)) * data.nodes + hub_node(data, plan, m)
                if layout.flow_at >= 0 and not g:
                    count = _put(sums, count, layout.flow_at + pair, volume)
                if layout.trucks_at >= 0 and not g:
                    count = _put(sums, count, layout.trucks_at + pair, these)
        if layout.is_timed:
            late = 0.0
            if volumes.parcels.due >= 0:
                late = late_share(data, timing, g, volumes)
            count = _put(sums, count, total_feature(layout, g, Total.TRUCK_COUNT), trucks)
            count = _put(sums, count, total_feature(layout, g, Total.TRUCK_TIME), time)
            count = _put(sums, count, total_feature(layout, g, Total.LATE), late)
    sums.listed[0] = count


@kernel
def add_up(limits: Limits, objective: Objective, sums: Sums) -> None:
    for row in range(len(sums.limits)):
        sums.limits[row] = limits.rows[row]["constant"]
    if len(sums.limits):
        for i in range(sums.listed[0]):
            add_feature(limits, sums.limits, sums.features[i], sums.amounts[i])
    for row in range(len(sums.objective)):
        height = objective.rows[row]["constant"]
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


@inline
def combined_time(
    service: Service, worst: np.ndarray, order: np.ndarray, shares: np.ndarray
) -> float:
    time = 0.0
    left = service.tail
    if 0 < service.tail < 1:
        sort_layers(worst, order, len(worst))
        for layer in order:
            shares[layer] = min(left, service.weights[layer]) / service.tail
            left = max(0.0, left - service.weights[layer])
    for layer in range(len(worst)):
        if service.tail:
            time = time + shares[layer] * worst[layer]
        else:
            time = max(time, worst[layer])
    return max(time, service.floor)


@kernel
def evaluate(
    data: ProblemData, constraints: Constraints, plan: Plan, timing: Timing, state: Evaluation,
    is_complete: bool,
) -> tuple[float, int]:  # fmt: skip
    """The objective and its highest row, from the timing and the loads.

    It fills `excess`, but for the deadlines. While stops are unassigned, all are lower bounds.
    """
    sums = state.sums
    excess = state.excess
    limits = constraints.limits
    list_features(data, constraints.layout, plan, timing, state.order, sums, is_complete)
    _list_parcel_features(data, constraints.layout, plan, timing, state.volumes, sums)
    add_up(limits, constraints.objective, sums)
    for group in range(len(excess)):
        excess[group] = 0.0
    for i in range(len(sums.limits)):
        if sums.limits[i] > 0 and (is_complete or limits.rows[i]["grows"]):
            excess[limits.rows[i]["group"]] += sums.limits[i]
    for r in range(len(constraints.routes.rows)):
        row = constraints.routes.rows[r]
        if is_complete or row["grows"]:
            for v in range(len(plan.room)):
                most = 0.0
                if row["is_timed"]:
                    for g in range(len(timing.worst)):
                        most = max(most, timed_load(row, times_of(timing, g, v)))
                excess[row["group"]] += max(state.loads[v, r] + most, 0.0)
    price = 0.0
    highest = -1
    for i in range(len(sums.objective)):
        counts = is_complete or constraints.objective.rows[i]["grows"]
        if counts and (highest < 0 or sums.objective[i] > price):
            price = sums.objective[i]
            highest = i
    time = combined_time(constraints.service, timing.worst, state.order, state.shares)
    return constraints.service.time_weight * time + price, highest


@inline
def _count_deadlines(
    data: ProblemData, deadlines: np.ndarray, plan: Plan, timing: Timing, excess: np.ndarray
) -> None:
    is_late = False
    for g in range(len(timing.worst)):
        is_late |= timing.worst[g] > deadlines[g]
    # Every late route counts, as a guide.
    if is_late:
        for v in range(len(plan.room)):
            late = 0.0
            for g in range(len(timing.worst)):
                late = max(late, slowest_now(data.kind, timing, g, v) - deadlines[g])
            excess[DEADLINES] += late


@kernel
def evaluate_whole(
    data: ProblemData, constraints: Constraints, plan: Plan, timing: Timing, state: Evaluation,
    late: LateLinks | None,
) -> tuple[float, int]:  # fmt: skip
    """As `evaluate`, for a plan with all its stops, and with the deadlines.

    Under late links, `timing` is only a guide. Prices are then a normal day's, and times a
    guarantee.
    """
    if late is None:
        found = evaluate(data, constraints, plan, timing, state, True)
        _count_deadlines(data, constraints.deadlines, plan, timing, state.excess)
        return found
    normal = late.normal
    guarantee = 0.0
    time_routes(data, plan, normal, late.times, state.order, UNCHANGED)
    link_hubs(data, plan, normal.link[0], late.links)
    pair_routes(data, normal, 0)
    value, cut = evaluate(data, constraints, plan, normal, state, True)
    delay_routes(data, plan, late)
    for k in range(data.hubs):
        slowest = guarantee_from(data, plan, late, k)
        guarantee = max(guarantee, slowest)
        state.excess[DEADLINES] += max(slowest - late.deadline, 0.0)
    for r in range(len(constraints.routes.rows)):
        row = constraints.routes.rows[r]
        times = late.routes
        if row["is_timed"]:
            for v in range(len(plan.room)):
                load = timed_load(row, (times[IN, v, -1], times[OUT, v, -1], times[DRIVE, v, -1]))
                state.excess[row["group"]] += max(state.loads[v, r] + load, 0.0)
    return value + constraints.service.time_weight * (guarantee - normal.worst[0]), cut
