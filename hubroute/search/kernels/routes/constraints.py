"""The ledger as kernels take it, and the sums over a plan's features that its lines add up.

Features are numbered: open hubs, running routes by hub; for each layer, driving by hub, radius by
hub and the worst time; then, if any line needs them, (stop, its hub) and arcs.
Lines are scaled so that one stop moves them by about 1, and are kept if they are at most 0.
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import inline, kernel
from hubroute.search.kernels.routes.state import (
    CLOSED,
    UNASSIGNED,
    Plan,
    ProblemData,
    hub_node,
    is_open,
    must_fill,
)
from hubroute.search.kernels.routes.timing import DRIVE, IN, OUT, Timing, driven

# `grows` marks lines that no further stop can lower. Lines of one `group` share a price.
ROW = np.dtype([("constant", np.float64), ("group", np.int32), ("grows", np.bool_)], align=True)
ENTRY = np.dtype([("weight", np.float64), ("row", np.uint32)], align=True)
ROUTE_ROW = np.dtype(
    [
        *((name, np.float64) for name in ("inbound", "outbound", "drive")),
        *((name, np.int32) for name in ("arcs", "group")),
        *((name, np.bool_) for name in ("grows", "is_timed")),
    ],
    align=True,
)
LATE = 0  # The group of the deadlines.


class Layout(NamedTuple):
    nodes: int
    stop_at: int  # The first feature of its kind, or -1.
    arc_at: int
    is_timed: bool  # Whether limits or planes use the features of layers.


class Limits(NamedTuple):
    starts: np.ndarray  # By feature: where its entries begin.
    entries: np.ndarray
    rows: np.ndarray


class Objective(NamedTuple):
    """The highest of them is part of the objective."""

    weights: np.ndarray  # (plane, feature)
    rows: np.ndarray


class RouteRows(NamedTuple):
    rows: np.ndarray
    stop: np.ndarray  # (line, node)
    limit: np.ndarray  # (line, hub's node)
    arcs: np.ndarray  # (matrix, origin, destination)
    paths: np.ndarray  # The shortest paths over `arcs`.


class Service(NamedTuple):
    """How the layers' worst times count."""

    deadlines: np.ndarray
    weights: np.ndarray
    tail: float  # The share of weight that is averaged; 0 for the worst layer alone.
    time_weight: float  # What a unit of that time adds to the objective.
    floor: float  # Below this, a quicker time gains nothing.
    matters: bool  # False if times can neither cost anything nor break a deadline.


class Constraints(NamedTuple):
    """The lines of one plan. In a `constraints`, arrays that can differ by scenario have one more axis."""

    layout: Layout
    limits: Limits
    objective: Objective
    routes: RouteRows
    service: Service


@inline
def open_page(constraints: Constraints, day: int) -> Constraints:
    limits, objective, routes, service = (
        constraints.limits,
        constraints.objective,
        constraints.routes,
        constraints.service,
    )
    page = min(day, len(limits.rows) - 1)
    return Constraints(
        constraints.layout,
        Limits(limits.starts[page], limits.entries, limits.rows[page]),
        Objective(objective.weights[page], objective.rows[page]),
        RouteRows(
            routes.rows[page], routes.stop[page], routes.limit[page], routes.arcs, routes.paths
        ),
        Service(
            service.deadlines[page], service.weights, service.tail, service.time_weight, service.floor,
            service.matters,
        ),
    )  # fmt: skip


class Tally(NamedTuple):
    features: np.ndarray
    amounts: np.ndarray
    limits: np.ndarray
    objective: np.ndarray


def new_tally(data: ProblemData, constraints: Constraints) -> Tally:
    layers = len(constraints.service.weights)
    most = 2 * data.nodes + data.hubs * (2 + data.slots + 2 * layers) + layers
    counts = constraints.limits.rows.shape[1], constraints.objective.rows.shape[1]
    return Tally(np.zeros(most, np.int64), np.zeros(most), *map(np.zeros, counts))


@inline
def drive_feature(layout: Layout, layer: int, site: int) -> int:
    return 2 * layout.nodes + layer * (2 * layout.nodes + 1) + site


@inline
def runs(data: ProblemData, plan: Plan, v: int) -> bool:
    """Whether the vehicle has a stop, or is sure to get one."""
    return plan.after[data.nodes + v] < data.nodes or must_fill(data, plan, v)


@kernel
def list_features(
    data: ProblemData, layout: Layout, plan: Plan, timing: Timing, tally: Tally, with_arcs: bool
) -> int:
    """Fill in the features that are not 0, and return how many there are."""
    n, slots, features, amounts = data.nodes, data.slots, tally.features, tally.amounts
    count, layers = 0, len(timing.layers) if layout.is_timed else 0
    with_arcs = with_arcs and layout.arc_at >= 0
    for k in range(data.hubs):
        if not is_open(data, plan, k):
            continue
        site, running = np.int64(hub_node(data, plan, k)), 0
        for v in range(k * slots, (k + 1) * slots):
            running += runs(data, plan, v)
            first = plan.after[n + v]
            if with_arcs and data.kind == CLOSED and first < n:
                features[count], amounts[count] = layout.arc_at + site * n + first, 1.0
                count += 1
        features[count], amounts[count] = site, 1.0
        features[count + 1], amounts[count + 1] = n + site, running
        count += 2
        for g in range(layers):
            drive, feature = 0.0, drive_feature(layout, timing.layers[g], site)
            for v in range(k * slots, (k + 1) * slots):
                drive += timing.routes[v, DRIVE, g]
            features[count], amounts[count] = feature, drive
            features[count + 1], amounts[count + 1] = feature + n, timing.top[k, 0, g]
            count += 2
    for g in range(layers):
        features[count] = drive_feature(layout, timing.layers[g], 2 * n)
        amounts[count] = timing.worst[g]
        count += 1
    for node in range(n if with_arcs or layout.stop_at >= 0 else 0):
        v = plan.vehicle[node]
        if v < UNASSIGNED and layout.stop_at >= 0:
            features[count], amounts[count] = layout.stop_at + node * n + plan.place[n + v], 1.0
            count += 1
        if v < UNASSIGNED and with_arcs:
            features[count] = layout.arc_at + node * n + plan.place[plan.after[node]]
            amounts[count] = 1.0
            count += 1
    return count


@kernel
def add_up(limits: Limits, objective: Objective, tally: Tally, count: int) -> None:
    for row in range(len(tally.limits)):
        tally.limits[row] = limits.rows[row]["constant"]
    for i in range(count if len(tally.limits) else 0):
        post(limits, tally.limits, tally.features[i], tally.amounts[i])
    for plane in range(len(tally.objective)):
        height = objective.rows[plane]["constant"]
        for i in range(count):
            height += objective.weights[plane, tally.features[i]] * tally.amounts[i]
        tally.objective[plane] = height


@inline
def post(limits: Limits, values: np.ndarray, feature: int, amount: float) -> None:
    for e in range(limits.starts[feature], limits.starts[feature + 1]):
        values[limits.entries[e]["row"]] += limits.entries[e]["weight"] * amount


@inline
def quote(
    limits: Limits, values: np.ndarray, penalties: np.ndarray, feature: int, amount: float
) -> float:
    """What `post` would add to the priced excess."""
    harm = 0.0
    for e in range(limits.starts[feature], limits.starts[feature + 1]):
        row = limits.entries[e]["row"]
        value = values[row] + limits.entries[e]["weight"] * amount
        if value > 0 or values[row] > 0:
            harm += penalties[limits.rows[row]["group"]] * (max(value, 0) - max(values[row], 0))
    return harm


@kernel
def load_route(
    data: ProblemData, rows: RouteRows, arcs: np.ndarray, plan: Plan, loads: np.ndarray, v: int
) -> None:
    """Each route line's sum over one route's stops and arcs, less its limit."""
    home = np.uint32(data.nodes + v)
    exists = plan.room[v] > 0 or plan.after[home] != home
    for r in range(len(rows.rows)):
        load, matrix, u = -rows.limit[r, plan.place[home]], rows.rows[r]["arcs"], home
        while True:
            w = plan.after[u]
            if matrix >= 0:
                load += driven(data.kind, arcs[matrix, plan.place[u], plan.place[w]], u == home)
            u = w
            if u == home:
                break
            load += rows.stop[r, u]
        loads[v, r] = load if exists else -np.inf


@inline
def arc_detour(kind: int, weights: np.ndarray, a: int, node: int, b: int, starts: bool) -> float:
    return driven(kind, weights[a, node] - weights[a, b], starts) + weights[node, b]


@inline
def timed_load(row: np.void, times: np.ndarray) -> float:
    """The most, over the layers, that a route's `times` add to a route line."""
    most = 0.0
    for g in range(times.shape[1] if row["is_timed"] else 0):
        load = row["inbound"] * times[IN, g] + row["outbound"] * times[OUT, g]
        most = max(most, load + row["drive"] * times[DRIVE, g])
    return most
