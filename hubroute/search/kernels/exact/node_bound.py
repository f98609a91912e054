"""What the linear model adds to a node's bound. A row prunes only if no stop can lower it."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel
from hubroute.search.kernels.exact.tree import Matrices, Tree, scenario_of
from hubroute.search.kernels.routes.constraints import (
    Constraints,
    Limits,
    Objective,
    VanTypes,
    added_load,
    drive_feature,
    load_route,
    timed_load,
)
from hubroute.search.kernels.routes.evaluation import Evaluation, evaluate, new_evaluation
from hubroute.search.kernels.routes.state import CLOSED, Plan, ProblemData, hub_node, is_empty, runs
from hubroute.search.kernels.routes.stop_sums import forget_stops
from hubroute.search.kernels.routes.timing import DRIVE, Times
from hubroute.search.kernels.routes.van_types import type_place

# Sums of the same weights differ in their last digits, which must not prune.
SLACK = 1e-11


class NodeState(NamedTuple):
    """The branch and bound's memory for a linear model."""

    evaluation: Evaluation
    cheapest: np.ndarray  # By node: its quickest way on.
    offered: np.ndarray  # By row: the weight of the unassigned stops that could still come to it.


def new_node_state(data: ProblemData, constraints: Constraints) -> NodeState:
    """Room to bound the nodes of one tree."""
    state = new_evaluation(data, constraints)
    return NodeState(state, np.zeros(data.nodes), state.sums.limits.copy())


@inline
def least_price(objective: Objective, day: int, hubs: np.ndarray) -> float:
    """A bound on the objective's highest row that needs the hubs alone."""
    price = 0.0
    plan = min(day, len(objective.rows) - 1)
    for row in range(objective.rows.shape[1]):
        height = objective.rows[plan, row]["constant"]
        for hub in hubs:
            height += objective.weights[plan, row, hub]
        if objective.rows[plan, row]["grows"]:
            price = max(price, height)
    return price


@inline
def bound_rows(
    data: ProblemData,
    constraints: Constraints,
    node: NodeState,
    tree: Tree,
    matrices: Matrices,
    day: int,
    cutoff: float,
) -> tuple[float, int]:
    """A bound on the objective, inf if a row is broken; and the objective's highest row."""
    plan = tree.plan
    state = node.evaluation
    routes = constraints.routes
    layout = constraints.layout
    depth = tree.state[0]["depth"]
    stops = tree.stops[: tree.state[0]["stops"]]
    is_complete = depth >= len(stops)
    arcs = routes.paths
    tolerance = SLACK
    if is_complete:
        arcs = routes.arcs
        tolerance = 0.0
    for vehicle in range(len(plan.room)):
        if is_empty(data, plan, vehicle):  # It may yet get any type, and so has the widest limits.
            plan.van_type[vehicle] = routes.limit.shape[1] - 1
        load_route(data, routes, arcs, plan, state.loads, vehicle)
    forget_stops(state.stops)
    bound, cut = evaluate(data, constraints, plan, tree.timing, state, is_complete)
    tree.state[0]["work"] += 60 + len(state.sums.limits) // 4 + 4 * len(state.sums.objective)
    for excess in state.excess:
        if excess > tolerance:
            return np.inf, cut
    if is_complete or bound >= cutoff or cut < 0 or not layout.is_timed:
        return bound, cut
    with_driving = bound
    if constraints.objective.tail:  # More driving is sure to raise only the mean, in the row `cut`.
        with_driving = state.sums.objective[cut]
    for layer in tree.layers:  # Every stop is left once, so the driving must still rise.
        rate = np.inf
        for hub in range(data.hubs):
            feature = drive_feature(layout, layer, index(hub_node(data, plan, hub)))
            rate = min(rate, constraints.objective.weights[cut, feature])
        if rate > 0:
            times = matrices.times[scenario_of(layer, day)]
            drive = _least_driving(data, plan, stops, depth, node.cheapest, times)
            for vehicle in range(len(plan.room)):
                drive -= tree.timing.routes[layer, DRIVE, vehicle]
            with_driving += rate * max(drive * (1 - SLACK), 0.0)
            tree.state[0]["work"] += len(stops) * (len(stops) - depth + data.hubs) // 3
    return max(bound, with_driving), cut


@kernel
def _least_driving(
    data: ProblemData,
    plan: Plan,
    stops: np.ndarray,
    depth: int,
    cheapest: np.ndarray,
    times: np.ndarray,
) -> float:
    """The assignment of each stop to what follows it, bounded by rows and then by columns.

    An assigned stop is followed by its present successor or an unassigned stop; any other, by any.
    """
    nodes = data.nodes
    total = 0.0
    for i in range(len(stops)):
        a = stops[i]
        least = np.inf
        first_follower = 0
        if i < depth:
            first_follower = depth
        for j in range(first_follower, len(stops)):
            if j != i:
                least = min(least, times[a, stops[j]])
        if i < depth:
            least = min(least, times[a, plan.place[plan.after[a]]])
        if not (i < depth):
            for k in range(data.hubs):
                least = min(least, times[a, hub_node(data, plan, k)])
        cheapest[a] = least
        total = total + least
    for vehicle in range(
        len(plan.room)
    ):  # A vehicle that runs has a last leg; a tour, a first one too.
        if runs(data, plan, vehicle):
            hub = plan.place[nodes + vehicle]
            first = plan.after[nodes + vehicle]
            last = plan.before[nodes + vehicle]
            home = np.inf
            if last < nodes:
                home = times[last, hub] - cheapest[last]
            away = np.inf
            if first < nodes:
                away = times[hub, first]
            for j in range(depth, len(stops)):
                home = min(home, times[stops[j], hub] - cheapest[stops[j]])
                away = min(away, times[hub, stops[j]])
            if data.kind != CLOSED:
                away = 0.0
            total += home + away
    return total


@inline
def _price_of(
    constraints: Constraints, values: np.ndarray, cut: int, feature: int, amount: float
) -> float:
    """What so much more of a feature adds to the objective; inf if that breaks a row."""
    limits = constraints.limits
    for place in range(limits.starts[feature], limits.starts[feature + 1]):
        row = limits.entries[place]["row"]
        if (
            limits.rows[row]["grows"]
            and values[row] + limits.entries[place]["weight"] * amount > SLACK
        ):
            return np.inf
    if cut >= 0:
        return constraints.objective.weights[cut, feature] * amount
    return 0.0


@inline
def _price_of_type(
    constraints: Constraints, types: VanTypes | None, values: np.ndarray, cut: int, place: int
) -> float:
    """What one more van at this `type_place` adds to the objective; inf if that breaks a row."""
    if types is None:
        return 0.0
    if types.vans_at < 0:
        return 0.0
    return _price_of(constraints, values, cut, types.vans_at + place, 1.0)


@inline
def route_price(
    data: ProblemData,
    constraints: Constraints,
    state: Evaluation,
    plan: Plan,
    cut: int,
    stop: int,
    gap: np.void,
) -> float:
    """The objective's row `cut` with `stop` on the gap's route, its driving aside; or inf."""
    vehicle = gap["vehicle"]
    site = plan.place[data.nodes + vehicle]
    values = state.sums.limits
    at = constraints.layout.stop_at
    price = 0.0
    if cut >= 0:
        price = state.sums.objective[cut]
    if at >= 0:
        price += _price_of(constraints, values, cut, at + stop * data.nodes + site, 1.0)
    if not runs(data, plan, vehicle):
        price += _price_of(constraints, values, cut, data.nodes + site, 1.0)
    if is_empty(data, plan, vehicle):
        place = type_place(data, site, gap["van_type"])
        price += _price_of_type(constraints, constraints.van_types, values, cut, place)
    return price


@inline
def layer_price(
    data: ProblemData,
    constraints: Constraints,
    state: Evaluation,
    tree: Tree,
    cut: int,
    stop: int,
    gap: np.void,
    layer: int,
    times: Times,
) -> float:
    """What the driving in a layer adds to that row, if the route then has these `times`; or inf."""
    vehicle = gap["vehicle"]
    routes = constraints.routes
    for number in range(len(routes.rows)):
        more = added_load(
            data.kind, routes, routes.paths, number, gap["a"], stop, gap["b"], gap["starts"]
        )
        load = state.loads[vehicle, number]
        if gap["starts"] and gap["ends"]:
            load = -routes.limit[number, gap["van_type"], gap["a"]]
        load = load + more + timed_load(routes.rows[number], times)
        if routes.rows[number]["grows"] and load > SLACK:
            return np.inf
    if not constraints.layout.is_timed:
        return 0.0
    feature = drive_feature(constraints.layout, layer, index(tree.plan.place[data.nodes + vehicle]))
    more = times[DRIVE] - tree.timing.routes[layer, DRIVE, vehicle]
    return _price_of(constraints, state.sums.limits, cut, feature, more)


@inline
def offer(limits: Limits, offered: np.ndarray, feature: int) -> float:
    """Note that a stop could come to a hub, and return the room in the rows that it would take."""
    total = 0.0
    for place in range(limits.starts[feature], limits.starts[feature + 1]):
        if limits.rows[limits.entries[place]["row"]]["grows"]:
            offered[limits.entries[place]["row"]] += limits.entries[place]["weight"]
            total += limits.entries[place]["weight"]
    return total
