"""Greedy insertion with blinks, as in SISR (Christiaens and Vanden Berghe, 2020)."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel
from hubroute.search.kernels.local.destroy import Unassigned, pop, push
from hubroute.search.kernels.local.insertion import (
    Pricing,
    arc_cost,
    begin_pricing,
    count_insertion,
    is_out_of_reach,
    layer_penalty,
    route_cost,
)
from hubroute.search.kernels.local.parcel_prices import (
    begin_stop,
    best_with_lateness,
    note_position,
)
from hubroute.search.kernels.local.type_choice import (
    choose_type,
    is_new_plan,
    settle_types,
    shake_types,
    type_cost,
)
from hubroute.search.kernels.rng import below, uniform
from hubroute.search.kernels.routes.constraints import Constraints, add_feature, drive_feature
from hubroute.search.kernels.routes.state import (
    CHANGED,
    STALE,
    UNASSIGNED,
    Plan,
    ProblemData,
    attach,
    count_must_fill,
    detach,
    must_fill,
)
from hubroute.search.kernels.routes.timing import (
    DRIVE,
    IN,
    OUT,
    Timing,
    add_time,
    added_time,
    eighth_power,
    layer_at,
    layer_count,
    mark_idle_sites,
    matrix_of,
    pair_grown_route,
    pair_routes,
    slowest_journey,
    time_routes,
)
from hubroute.search.params import REPAIR


class Guide(NamedTuple):
    """An insertion costs the worst time above `floor`, and the time that it adds to its route."""

    floor: float
    weight: float  # Of that time, on any route.
    smoothing: float  # A further weight, which grows steeply as the route nears the worst.


@inline
def repair(
    data: ProblemData,
    constraints: Constraints | None,
    pricing: Pricing,
    plan: Plan,
    timing: Timing,
    unassigned: Unassigned,
    times: np.ndarray,
    layers: np.ndarray,
    near: np.ndarray,
    guide: Guide,
    rng: np.ndarray,
) -> None:
    """Insert all unassigned stops. The timing is kept up to date in `layers` only."""
    is_complete = unassigned.size[0] == 0  # A start that needs no repair keeps its types too.
    empty = _order_unassigned(data, plan, unassigned, matrix_of(times, 0)[0], rng)
    time_routes(data, plan, timing, times, layers, STALE)
    if constraints is None:
        is_timed = True
    else:
        is_timed = constraints.service.matters
    if is_timed:
        if constraints is not None:
            mark_idle_sites(data, plan, timing.is_idle)
        for i in range(layer_count(times, layers)):
            pair_routes(data, timing, layer_at(times, layers, i))
    if constraints is not None:
        if len(constraints.routes.rows):
            _largest_first(data, constraints, unassigned, rng)
        begin_pricing(data, constraints, pricing, plan, timing, layers)
        if not is_complete:
            shake_types(data, constraints, pricing.types, plan, unassigned.size[0], rng)
    while unassigned.size[0]:
        only_empty = unassigned.size[0] == empty
        node = pop(unassigned)
        behind = _best_position(
            data,
            constraints,
            pricing,
            plan,
            timing,
            times,
            layers,
            near[node],
            node,
            guide,
            only_empty,
            rng,
        )
        vehicle = plan.vehicle[behind]
        if constraints is not None:
            count_insertion(data, constraints, pricing, plan, behind, node)
        for i in range(layer_count(times, layers)):
            layer = layer_at(times, layers, i)
            more = added_time(
                data, plan, matrix_of(times, layer)[0], behind, node, plan.after[behind]
            )
            add_time(timing, layer, vehicle, more, 1.0)
            if is_timed:
                pair_grown_route(data, timing, layer, vehicle)
            if constraints is not None and constraints.layout.is_timed:
                feature = drive_feature(
                    constraints.layout, layer, index(plan.place[data.nodes + vehicle])
                )
                add_feature(
                    constraints.limits, pricing.evaluation.sums.limits, feature, more[DRIVE]
                )
        empty -= must_fill(data, plan, vehicle)
        attach(plan, node, behind)
        plan.status[vehicle] = CHANGED
    if constraints is not None and not is_complete:
        settle_types(data, constraints, pricing.types, plan, timing, layers)


@kernel
def _order_unassigned(
    data: ProblemData, plan: Plan, unassigned: Unassigned, times: np.ndarray, rng: np.ndarray
) -> int:
    """Make them enough for the vehicles that must still get a stop, and return how many must."""
    nodes = unassigned.nodes
    empty = count_must_fill(data, plan)
    while unassigned.size[0] < empty:  # Reconnecting can empty a route without removing a stop.
        node = below(rng, data.nodes)
        if plan.vehicle[node] < UNASSIGNED and plan.room[plan.vehicle[node]] < data.max_stops - 1:
            detach(plan, node)
            push(unassigned, node)
    if uniform(rng) < REPAIR.shuffle_rate:
        for i in range(unassigned.size[0]):
            j = below(rng, i + 1)
            nodes[i], nodes[j] = nodes[j], nodes[i]
    if not empty or uniform(rng) < 0.5:
        return empty
    for vehicle in range(len(plan.room)):  # Or else each gets the node nearest to its hub at once.
        if must_fill(data, plan, vehicle):
            hub = plan.place[data.nodes + vehicle]
            top = unassigned.size[0] - 1
            for i in range(top):
                if times[nodes[i], hub] < times[nodes[top], hub]:
                    nodes[i], nodes[top] = nodes[top], nodes[i]
            attach(plan, pop(unassigned), data.nodes + vehicle)
            plan.status[vehicle] = STALE
    return 0


@inline
def _largest_first(
    data: ProblemData, constraints: Constraints, unassigned: Unassigned, rng: np.ndarray
) -> None:
    """Now and then put the largest stops on top.

    A first plan always begins with the towns that fill vans. No later step could make room at a
    full hub for one of those.
    """
    sizes = constraints.routes.stop
    is_sorted = uniform(rng) < REPAIR.largest_first_rate
    if data.split_towns and is_new_plan(data, unassigned.size[0]):
        sizes = constraints.full_vans.size
        is_sorted = True
    if is_sorted:
        _sort_by_size(unassigned, sizes)


@kernel
def _sort_by_size(unassigned: Unassigned, weights: np.ndarray) -> None:
    """Largest on top, by the sum of their `weights` in all rows."""
    nodes = unassigned.nodes
    for i in range(1, unassigned.size[0]):
        for j in range(i, 0, -1):
            surplus = 0.0
            for number in range(len(weights)):
                surplus += weights[number, nodes[j - 1]] - weights[number, nodes[j]]
            if surplus <= 0:
                break
            nodes[j - 1], nodes[j] = nodes[j], nodes[j - 1]


@kernel
def _shortlist_routes(
    data: ProblemData, plan: Plan, near: np.ndarray, shortlist: np.ndarray, rng: np.ndarray
) -> int:
    """List a few vehicles at whose ends to try a stop, and return how many.

    If no hub has an empty vehicle, it lists all, since the others might have no room.
    """
    count = 0
    for hub in range(data.hubs):
        for vehicle in range((hub + 1) * data.slots - 1, hub * data.slots - 1, -1):
            if plan.room[vehicle] == data.max_stops:
                shortlist[count] = vehicle
                count += 1
                break
    if count == 0:
        for vehicle in range(len(shortlist)):
            shortlist[vehicle] = vehicle
        return len(shortlist)
    last = count + REPAIR.near_routes
    for node in near[: REPAIR.behind]:
        vehicle = plan.vehicle[node]
        if count < last and vehicle < UNASSIGNED and vehicle != shortlist[count - 1]:
            shortlist[count] = vehicle
            count += 1
    for _ in range(REPAIR.random_routes):
        shortlist[count] = below(rng, len(shortlist))
        count += 1
    return count


@inline
def _position(
    data: ProblemData,
    plan: Plan,
    near: np.ndarray,
    shortlist: np.ndarray | None,
    vehicles: int,
    i: int,
) -> np.uint32:
    """The entry behind which to try a stop: a neighbour, a hub, or the entry before either.

    The hubs' entries are those of so many `vehicles`, from the `shortlist` if there is one.
    """
    behind = min(len(near), REPAIR.behind)
    fronts = behind + vehicles
    if i < behind:
        return near[i]
    if i < fronts:
        return _home(data.nodes, shortlist, i - behind)
    if i < fronts + REPAIR.ahead:
        u = near[i - fronts]
        if plan.vehicle[u] < UNASSIGNED:
            return plan.before[u]
        return u
    return plan.before[_home(data.nodes, shortlist, i - fronts - REPAIR.ahead)]


@inline
def _home(nodes: int, shortlist: np.ndarray | None, i: int) -> np.uint32:
    """The own entry of the i-th vehicle that is tried."""
    if shortlist is None:
        return np.uint32(nodes + i)
    return np.uint32(nodes + shortlist[i])


@inline
def _best_position(
    data: ProblemData,
    constraints: Constraints | None,
    pricing: Pricing,
    plan: Plan,
    timing: Timing,
    times: np.ndarray,
    layers: np.ndarray,
    near: np.ndarray,
    node: int,
    guide: Guide,
    only_empty: bool,
    rng: np.ndarray,
) -> np.uint32:
    """The entry to put `node` behind. With several layers, it goes by the mean of their times."""
    count = layer_count(times, layers)
    vehicles = len(plan.room)
    time_weight = 1.0 / count
    if constraints is not None:
        time_weight = constraints.service.time_weight / count
    time_now = 0.0
    scale = 1 / max(timing.worst[0], guide.floor, 1e-300)
    counts_late = False
    if constraints is not None:
        counts_late = begin_stop(data, pricing.parcels, node)
        for vehicle in range(vehicles):
            pricing.route_costs[vehicle] = np.nan
        for i in range(count):
            time_now += time_weight * timing.worst[layer_at(times, layers, i)]
        is_crowded = vehicles > data.hubs + REPAIR.near_routes + REPAIR.random_routes
        if is_crowded and data.idle and not constraints.service.matters:
            vehicles = _shortlist_routes(data, plan, near, pricing.shortlist, rng)
    positions = min(len(near), REPAIR.behind) + vehicles
    if data.nodes > REPAIR.behind and data.max_stops > 1:  # Or those are all that there are.
        positions += REPAIR.ahead + vehicles
    least = np.inf
    best = np.uint32(0)
    last_empty = -data.slots
    for position in range(positions):
        if constraints is None:
            behind = _position(data, plan, near, None, vehicles, position)
        else:
            behind = _position(data, plan, near, pricing.shortlist, vehicles, position)
        vehicle = plan.vehicle[behind]
        cost = 0.0
        if (
            vehicle >= UNASSIGNED
            or plan.room[vehicle] == 0
            or (only_empty and plan.room[vehicle] < data.max_stops)
        ):
            continue
        if (
            plan.after[behind] == behind
        ):  # A hub's empty vehicles are alike, so one of them is tried.
            if vehicle < last_empty + data.slots:
                continue
            last_empty = vehicle - vehicle % data.slots
        if constraints is not None:
            # Even at a high penalty, such a hub would hide that those in reach are overfull.
            is_last_resort = is_out_of_reach(data, pricing, plan, node, vehicle)
            if is_last_resort and least < np.inf:
                continue
            if np.isnan(pricing.route_costs[vehicle]):
                matrix = matrix_of(times, 0)[0]
                cost = choose_type(
                    data, constraints, pricing.types, plan, timing, layers, matrix, behind, node
                )
                cost += route_cost(data, constraints, pricing, plan, node, vehicle)
                cost += is_last_resort * pricing.penalties.scale.ceiling
                pricing.route_costs[vehicle] = cost
            cost = pricing.route_costs[vehicle]
            if constraints.layout.arc_at >= 0:
                cost += arc_cost(data, constraints, pricing, plan, behind, node)
            # The rest of the cost is seldom below 0, and never by much.
            if cost + time_now > least and not counts_late:
                continue
        penalty = -np.inf
        for i in range(count):
            layer = layer_at(times, layers, i)
            more = added_time(
                data, plan, matrix_of(times, layer)[0], behind, node, plan.after[behind]
            )
            inbound = timing.routes[layer, IN, vehicle] + more[IN]
            outbound = timing.routes[layer, OUT, vehicle] + more[OUT]
            slowest = slowest_journey(data.kind, timing, layer, vehicle, inbound, outbound)
            cost += time_weight * max(timing.worst[layer], guide.floor, slowest)
            if i == 0:
                weight = guide.weight + guide.smoothing * eighth_power(min(slowest * scale, 2.0))
                cost += weight * (more[IN] + more[OUT])
            if constraints is not None:
                if i == 0:
                    cost += pricing.drive_rates[vehicle] * more[DRIVE]
                    cost += pricing.delivery_rate[0] * more[OUT]
                    cost += type_cost(data, pricing.types, plan, behind, node, more)
                added = layer_penalty(
                    data,
                    constraints,
                    pricing,
                    plan,
                    timing,
                    layer,
                    behind,
                    node,
                    more,
                    slowest,
                )
                penalty = max(penalty, added)
        if constraints is not None:
            cost += penalty
            note_position(pricing.parcels, vehicle, behind, cost)
        if least == np.inf or (cost < least and uniform(rng) > REPAIR.blink_rate):
            least = cost
            best = behind
    if constraints is not None and counts_late:
        return best_with_lateness(data, pricing.parcels, plan, timing, matrix_of(times, 0)[0], node)
    return best
