"""`repair` under a ledger. It follows a few layers only: the mean, and the slowest."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel
from hubroute.search.kernels.local.destroy import Unassigned, pop
from hubroute.search.kernels.local.repair import (
    BLINK_RATE,
    count_places,
    order_unassigned,
    place_to_try,
    takes_stop,
)
from hubroute.search.kernels.rng import uniform
from hubroute.search.kernels.routes.constraints import (
    LATE,
    Constraints,
    add_up,
    arc_detour,
    drive_feature,
    list_features,
    load_route,
    post,
    quote,
    runs,
    timed_load,
)
from hubroute.search.kernels.routes.evaluation import Evaluation
from hubroute.search.kernels.routes.state import (
    CLOSED,
    STALE,
    Plan,
    ProblemData,
    attach,
    detour,
    hub_node,
    leg,
    must_fill,
)
from hubroute.search.kernels.routes.timing import (
    DRIVE,
    IN,
    OUT,
    Timing,
    driven,
    new_timing,
    notify_layers,
    present_strain,
    strain_in,
    survey_layers,
    time_route,
)

_FOLLOWED_LAYERS = 4
_LARGEST_FIRST = 0.4


class RepairState(NamedTuple):
    timing: Timing
    penalties: np.ndarray  # By group: of a unit of excess.
    rates: np.ndarray  # By hub: what driving adds to the highest plane.
    entry_harm: np.ndarray  # By vehicle: the harm of the present node, wherever on the route.
    tried: np.ndarray  # (IN | OUT | DRIVE, layer): a route's times with the node.
    sizes: np.ndarray  # By node.


def new_repair_state(data: ProblemData, evaluation: Evaluation) -> RepairState:
    layers = min(len(evaluation.order), _FOLLOWED_LAYERS)
    shapes = len(evaluation.excess), data.hubs, len(evaluation.loads), (3, layers), data.nodes
    return RepairState(new_timing(data, layers), *map(np.zeros, shapes))


@kernel
def repair_with_penalties(
    data: ProblemData,
    page: Constraints,
    plan: Plan,
    evaluation: Evaluation,
    sketch: RepairState,
    unassigned: Unassigned,
    times: np.ndarray,
    near: np.ndarray,
    plane: int,
    weight: float,
    rng: np.ndarray,
) -> None:
    """Empty the pile. Routes that change are left marked stale."""
    timing, layout, values = sketch.timing, page.layout, evaluation.tally.limits
    empty = order_unassigned(data, plan, unassigned, times[:, :, timing.layers[0]], rng)
    if uniform(rng) < _LARGEST_FIRST:
        _sort_by_size(unassigned, sketch.sizes)
    _begin(data, page, plan, evaluation, sketch, times, plane)
    while unassigned.size[0]:
        only_empty = unassigned.size[0] == empty
        node = pop(unassigned)
        u = _best_place(
            data,
            page,
            plan,
            evaluation,
            sketch,
            times,
            near[node],
            node,
            plane,
            weight,
            only_empty,
            rng,
        )
        v, w = index(plan.vehicle[u]), index(plan.after[u])
        a, b, site = index(plan.place[u]), index(plan.place[w]), index(plan.place[data.nodes + v])
        _try(data, sketch, times, v, a, node, b, u >= data.nodes, w >= data.nodes)
        for r in range(len(page.routes.rows)):
            evaluation.loads[v, r] += _added_load(data, page, r, a, node, b, u >= data.nodes)
        if len(values):
            if not runs(data, plan, v):
                post(page.limits, values, data.nodes + site, 1.0)
            if layout.stop_at >= 0:
                post(page.limits, values, layout.stop_at + node * data.nodes + site, 1.0)
            if layout.arc_at >= 0:
                _post_arcs(data, page, values, sketch.penalties, a, node, b, u >= data.nodes, 1.0)
        for g in range(len(timing.layers)):
            if len(values) and layout.is_timed:
                more = sketch.tried[DRIVE, g] - timing.routes[v, DRIVE, g]
                post(page.limits, values, drive_feature(layout, timing.layers[g], site), more)
            for part in range(3):
                timing.routes[v, part, g] = sketch.tried[part, g]
        empty -= must_fill(data, plan, v)
        attach(plan, node, u)
        plan.inbound[v] = STALE
        if page.service.matters:
            notify_layers(data, timing, v)


@inline
def _sort_by_size(unassigned: Unassigned, sizes: np.ndarray) -> None:
    """Largest on top, since small stops fill gaps more easily."""
    for i in range(1, unassigned.size[0]):
        node, j = unassigned.nodes[i], i
        while j and sizes[unassigned.nodes[j - 1]] > sizes[node]:
            unassigned.nodes[j] = unassigned.nodes[j - 1]
            j -= 1
        unassigned.nodes[j] = node


@inline
def _begin(
    data: ProblemData,
    page: Constraints,
    plan: Plan,
    evaluation: Evaluation,
    sketch: RepairState,
    times: np.ndarray,
    plane: int,
) -> None:
    """Bring the sketch up to date with what the ruin has left."""
    timing, whole, layout = sketch.timing, evaluation.timing, page.layout
    for g in range(len(timing.layers)):
        layer = timing.layers[g]
        for v in range(len(plan.room)):
            for part in range(3):
                timing.routes[v, part, g] = whole.routes[v, part, layer]
        for k in range(data.hubs):
            for m in range(data.hubs):
                timing.link[k, m, g] = whole.link[k, m, layer]
    for v in range(len(plan.room)):
        if plan.inbound[v] == STALE:
            time_route(data, plan, timing, times, v)
            load_route(data, page.routes, page.routes.arcs, plan, evaluation.loads, v)
    if page.service.matters:
        survey_layers(data, timing)
    if len(evaluation.tally.limits):
        count = list_features(data, layout, plan, timing, evaluation.tally, plane >= 0)
        add_up(page.limits, page.objective, evaluation.tally, count)
    for k in range(data.hubs if layout.is_timed else 0):
        rate, site = 0.0, index(hub_node(data, plan, k))
        for layer in range(len(whole.layers)):
            rate += page.objective.weights[plane, drive_feature(layout, layer, site)]
        sketch.rates[k] = rate


@inline
def _try(
    data: ProblemData,
    sketch: RepairState,
    times: np.ndarray,
    v: int,
    a: int,
    node: int,
    b: int,
    starts: bool,
    ends: bool,
) -> None:
    routes, tried, kind = sketch.timing.routes, sketch.tried, data.kind
    i, j, x = np.uint64(a), np.uint64(b), np.uint64(node)
    for g in range(tried.shape[1]):
        layer = times[:, :, np.uint64(sketch.timing.layers[g])]
        new = detour(kind, layer, i, x, j, starts, ends)
        old = leg(kind, layer[i, j], layer[j, i], starts, ends)
        tried[IN, g] = routes[v, IN, g] + new[0] - old[0] + data.stop_time[x]
        tried[OUT, g] = routes[v, OUT, g] + new[1] - old[1] + data.stop_time[x]
        drive = driven(kind, layer[i, x] - layer[i, j], starts) + layer[x, j]
        tried[DRIVE, g] = routes[v, DRIVE, g] + drive


@inline
def _added_load(
    data: ProblemData, page: Constraints, r: int, a: int, node: int, b: int, starts: bool
) -> float:
    load, matrix = page.routes.stop[r, node], page.routes.rows[r]["arcs"]
    if matrix >= 0:
        load += arc_detour(data.kind, page.routes.arcs[matrix], a, node, b, starts)
    return load


@kernel
def _post_arcs(
    data: ProblemData,
    page: Constraints,
    values: np.ndarray,
    penalties: np.ndarray,
    a: int,
    node: int,
    b: int,
    starts: bool,
    amount: float,
) -> float:
    """Post the change of arcs, and return what it adds to the priced excess."""
    harm = 0.0
    for part in range(1 if starts and data.kind != CLOSED else 3):
        feature = page.layout.arc_at + (a if part else node) * data.nodes
        feature += node if part == 1 else b
        change = -amount if part == 2 else amount
        harm += quote(page.limits, values, penalties, feature, change)
        post(page.limits, values, feature, change)
    return harm


@inline
def _entry_harm(
    data: ProblemData,
    page: Constraints,
    plan: Plan,
    evaluation: Evaluation,
    sketch: RepairState,
    node: int,
    v: int,
    plane: int,
) -> float:
    site, harm = index(plan.place[data.nodes + v]), 0.0
    for r in range(len(page.routes.rows)):
        row, load = page.routes.rows[r], evaluation.loads[v, r]
        price = sketch.penalties[row["group"]]
        harm -= price * max(load + timed_load(row, sketch.timing.routes[v]), 0.0)
        if not row["is_timed"] and row["arcs"] < 0:
            harm += price * max(load + page.routes.stop[r, node], 0.0)
    if page.layout.stop_at >= 0:
        feature = page.layout.stop_at + node * data.nodes + site
        harm += quote(page.limits, evaluation.tally.limits, sketch.penalties, feature, 1.0)
        harm += page.objective.weights[plane, feature]
    if not runs(data, plan, v):
        harm += quote(
            page.limits, evaluation.tally.limits, sketch.penalties, data.nodes + site, 1.0
        )
        harm += page.objective.weights[plane, data.nodes + site]
    return harm


@inline
def _service_harm(
    data: ProblemData, page: Constraints, sketch: RepairState, hub: int, v: int
) -> float:
    timing, service, count = sketch.timing, page.service, sketch.tried.shape[1]
    most, total, late, was_late = service.floor, 0.0, 0.0, 0.0
    for g in range(count):
        slowest_journey = strain_in(
            data.kind, timing, hub, v, g, sketch.tried[IN, g], sketch.tried[OUT, g]
        )
        worst, deadline = max(slowest_journey, timing.worst[g]), service.deadlines[timing.layers[g]]
        most, total = max(most, worst), total + worst
        if slowest_journey > deadline:
            late = max(late, slowest_journey - deadline)
            was_late = max(was_late, present_strain(data.kind, timing, hub, v, g) - deadline)
    time = most if count == 1 else total / count
    return service.time_weight * time + sketch.penalties[LATE] * (late - was_late)


@inline
def _best_place(
    data: ProblemData,
    page: Constraints,
    plan: Plan,
    evaluation: Evaluation,
    sketch: RepairState,
    times: np.ndarray,
    near: np.ndarray,
    node: int,
    plane: int,
    weight: float,
    only_empty: bool,
    rng: np.ndarray,
) -> int:
    """The entry to put `node` behind."""
    n, layout, values, penalties = (
        data.nodes,
        page.layout,
        evaluation.tally.limits,
        sketch.penalties,
    )
    routes, tried = sketch.timing.routes, sketch.tried
    for v in range(len(plan.room)):
        sketch.entry_harm[v] = np.nan
    # No place can beat this by much, so a route whose lines cost more need not be timed.
    idle_harm = 0.0
    for g in range(tried.shape[1] if page.service.matters else 0):
        idle_harm += page.service.time_weight * sketch.timing.worst[g] / tried.shape[1]
    least, best = np.inf, 0
    for i in range(count_places(data, plan, near)):
        u = place_to_try(data, plan, near, i)
        v = plan.vehicle[u]
        if not takes_stop(data, plan, v, only_empty):
            continue
        if np.isnan(sketch.entry_harm[v]):
            sketch.entry_harm[v] = _entry_harm(data, page, plan, evaluation, sketch, node, v, plane)
        harm = sketch.entry_harm[v]
        if harm > 0 and layout.arc_at < 0 and harm + idle_harm > least:
            continue
        w, hub = plan.after[u], v // np.uint32(data.slots)
        a, b = index(plan.place[u]), index(plan.place[w])
        _try(data, sketch, times, v, a, node, b, u >= n, w >= n)
        harm += weight * (tried[IN, 0] - routes[v, IN, 0] + tried[OUT, 0] - routes[v, OUT, 0])
        harm += sketch.rates[hub] * (tried[DRIVE, 0] - routes[v, DRIVE, 0])
        if page.service.matters:
            harm += _service_harm(data, page, sketch, hub, v)
        for r in range(len(page.routes.rows)):
            row = page.routes.rows[r]
            if row["is_timed"] or row["arcs"] >= 0:
                load = evaluation.loads[v, r] + _added_load(data, page, r, a, node, b, u >= n)
                harm += penalties[row["group"]] * max(load + timed_load(row, tried), 0.0)
        for g in range(tried.shape[1] if len(values) and layout.is_timed else 0):
            feature = drive_feature(layout, sketch.timing.layers[g], index(plan.place[n + v]))
            harm += quote(
                page.limits, values, penalties, feature, tried[DRIVE, g] - routes[v, DRIVE, g]
            )
        if layout.arc_at >= 0:
            weights, at = page.objective.weights[plane], layout.arc_at
            harm += driven(data.kind, weights[at + a * n + node] - weights[at + a * n + b], u >= n)
            harm += weights[at + node * n + b]
            if len(values):
                harm += _post_arcs(data, page, values, penalties, a, node, b, u >= n, 1.0)
                _post_arcs(data, page, values, penalties, a, node, b, u >= n, -1.0)
        if least == np.inf or (harm < least and uniform(rng) > BLINK_RATE):
            least, best = harm, index(u)
    return best
