"""The plan that a step tries out: its evaluation, and keeping or undoing it."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import entry, inline, kernel
from hubroute.search.kernels.local.destroy import Unassigned
from hubroute.search.kernels.local.insertion import Pricing
from hubroute.search.kernels.local.moves import (
    unpack,
)
from hubroute.search.kernels.local.parcel_prices import keep_or_restore
from hubroute.search.kernels.local.penalties import total_excess
from hubroute.search.kernels.routes.constraints import Constraints, for_plan, load_route
from hubroute.search.kernels.routes.evaluation import evaluate_whole, sort_layers
from hubroute.search.kernels.routes.full_vans import time_full_vans
from hubroute.search.kernels.routes.lanes import count_indirect, link_lanes, load_via, store_via
from hubroute.search.kernels.routes.parcels import forget_volumes
from hubroute.search.kernels.routes.state import (
    CHANGED,
    STALE,
    UNCHANGED,
    Plan,
    ProblemData,
    copy_plan,
    count_must_fill,
    new_plan,
    store_routes,
)
from hubroute.search.kernels.routes.stop_sums import forget_stops
from hubroute.search.kernels.routes.timing import (
    DRIVE,
    IN,
    OUT,
    Timing,
    is_timetable,
    layer_count,
    link_hubs,
    mark_idle_sites,
    matrix_of,
    new_timing,
    pair_routes,
    time_routes,
)
from hubroute.search.params import COOLING, REPAIR


class Workspace(NamedTuple):
    """The annealer's memory. Between steps, the trial and the current plan are the same."""

    trial: Plan
    current: Plan
    timing: Timing  # Of the trial.
    saved_routes: np.ndarray  # `timing.routes` of the current plan.
    unassigned: Unassigned
    hubs: np.ndarray
    layers: np.ndarray  # All of them.
    followed: np.ndarray  # The layers that `repair` goes by.


class Evaluated(NamedTuple):
    """How good the trial is."""

    objective: float
    score: float  # The objective; or, if the plan breaks a limit, a value above the ceiling.
    route_time: float  # The sum of all routes' times, in and out.
    tie_break: float  # Decides between equal scores. It is mostly the driving and the transfers.
    cut: int  # The highest row of the objective.


def new_workspace(data: ProblemData, layers: int) -> Workspace:
    """Room for one plan, timed on so many layers."""
    timing = new_timing(data, layers)
    return Workspace(
        trial=new_plan(data),
        current=new_plan(data),
        timing=timing,
        saved_routes=timing.routes.copy(),
        unassigned=Unassigned(np.zeros(data.nodes, np.int64), np.zeros(1, np.int64)),
        hubs=np.zeros(data.hubs, np.int64),
        layers=np.arange(layers),
        followed=np.arange(min(layers, REPAIR.followed_layers)),
    )


@entry
def evaluate_plans(
    data: ProblemData,
    constraints: Constraints | None,
    pricing: Pricing,
    work: Workspace,
    times: np.ndarray,
    links: np.ndarray,
    plans: np.ndarray,
    successors: np.ndarray,
    values: np.ndarray,
) -> bool:
    """Write the score of `successors[i]`, taken as plan `plans[i]`, to `values[i]`.

    It returns False, and stops, at a plan that leaves out a stop or a vehicle that must run.
    """
    for i in range(len(plans)):
        load_trial(data, pricing, work, successors[i])
        if work.unassigned.size[0] or count_must_fill(data, work.trial):
            return False
        link_trial(data, pricing, work, links[plans[i]])
        # A start may have had a site as a stop, or a transfer at a hub that allows none.
        store_trial(data, pricing, work, successors[i])
        own = for_plan(constraints, plans[i])
        _load_all_routes(data, own, pricing, work.trial)
        values[i] = evaluate_afresh(data, own, pricing, work, times[plans[i]]).score
    return True


@inline
def load_trial(
    data: ProblemData, pricing: Pricing | None, work: Workspace, row: np.ndarray
) -> None:
    """Make the trial the plan in this row."""
    unpack(data, work.trial, work.unassigned, work.hubs, row)
    if pricing is not None:
        load_via(data, pricing.evaluation.lanes, row)


@inline
def store_trial(
    data: ProblemData, pricing: Pricing | None, work: Workspace, row: np.ndarray
) -> None:
    """Write the trial to a row."""
    store_routes(work.trial, row)
    if pricing is not None:
        store_via(data, work.trial, pricing.evaluation.lanes, row)


@inline
def _load_all_routes(
    data: ProblemData, constraints: Constraints | None, pricing: Pricing, plan: Plan
) -> None:
    """Work out each route's part in the rows that limit single routes."""
    if constraints is not None:
        routes = constraints.routes
        for vehicle in range(len(plan.room)):
            load_route(data, routes, routes.arcs, plan, pricing.evaluation.loads, vehicle)


@inline
def link_trial(
    data: ProblemData, pricing: Pricing | None, work: Workspace, links: np.ndarray
) -> None:
    """Time and price the links between the trial's hubs, in every layer."""
    for layer in range(layer_count(links, work.layers)):
        matrix = matrix_of(links, layer)[0]
        link_hubs(data, work.trial, work.timing.link[layer], matrix)
        if pricing is not None:
            link_lanes(data, work.trial, pricing.evaluation.lanes, work.timing, matrix, layer)


@kernel
def evaluate_trial(
    data: ProblemData,
    constraints: Constraints | None,
    pricing: Pricing,
    work: Workspace,
    times: np.ndarray,
) -> Evaluated:
    """Evaluate the trial, timing only the routes that need it."""
    plan = work.trial
    timing = work.timing
    least_status = STALE
    if is_timetable(times):  # The repair has followed only some of the layers.
        least_status = CHANGED
    time_routes(data, plan, timing, times, work.layers, least_status)
    if constraints is not None:
        mark_idle_sites(data, plan, timing.is_idle)
    for layer in range(layer_count(times, work.layers)):
        if constraints is not None and data.split_towns:
            matrix = matrix_of(times, layer)[0]
            time_full_vans(data, constraints.full_vans, plan, timing, matrix, layer)
        pair_routes(data, timing, layer)
    route_time = 0.0
    drive = 0.0
    for vehicle in range(len(plan.room)):
        route_time += timing.routes[0, IN, vehicle] + timing.routes[0, OUT, vehicle]
        drive += timing.routes[0, DRIVE, vehicle]
    if constraints is None:
        return Evaluated(timing.worst[0], timing.worst[0], route_time, drive, 0)

    state = pricing.evaluation
    service = constraints.service
    objective, cut = evaluate_whole(data, constraints, plan, timing, state, pricing.late_links)
    usual = 0.0
    slowest = 0.0
    for layer in range(len(timing.worst)):
        usual += service.weights[layer] * timing.worst[layer]
        slowest = max(slowest, timing.worst[layer])
    if is_timetable(times) and service.time_weight and service.tail < 1:
        usual *= COOLING.usual_day_weight * len(plan.room)
        route_time += usual
        drive += usual
    tie_break = drive + pricing.penalties.scale.leg * count_indirect(state.lanes, timing.is_idle)
    if not service.time_weight:
        tie_break += slowest
    score = objective
    excess = total_excess(pricing.penalties, state.excess)
    if excess:
        score = pricing.penalties.scale.ceiling * (1 + excess)
    return Evaluated(objective, score, route_time, tie_break, cut)


@inline
def evaluate_afresh(
    data: ProblemData,
    constraints: Constraints | None,
    pricing: Pricing,
    work: Workspace,
    times: np.ndarray,
) -> Evaluated:
    """Evaluate the trial free of the rounding errors that insertions leave."""
    if not is_timetable(times):
        for vehicle in range(len(work.trial.room)):
            work.trial.status[vehicle] = STALE
    if constraints is not None:
        forget_volumes(pricing.evaluation.volumes)
        forget_stops(pricing.evaluation.stops)
    return evaluate_trial(data, constraints, pricing, work, times)


@kernel
def _copy_route_figures(pricing: Pricing | None, work: Workspace, is_accepted: bool) -> None:
    """Save the times and loads of the changed routes, or else restore them."""
    source = work.saved_routes
    target = work.timing.routes
    if is_accepted:
        source, target = target, source
    for vehicle in range(len(work.trial.room)):
        if work.trial.status[vehicle] == UNCHANGED:
            continue
        for layer in range(len(source)):
            for part in range(3):
                target[layer, part, vehicle] = source[layer, part, vehicle]
        if pricing is not None:
            loads = pricing.evaluation.loads
            for row in range(loads.shape[1]):
                if is_accepted:
                    pricing.saved_loads[vehicle, row] = loads[vehicle, row]
                else:
                    loads[vehicle, row] = pricing.saved_loads[vehicle, row]
    if pricing is not None:
        keep_or_restore(pricing.parcels, pricing.evaluation.sums.limits, is_accepted)


@inline
def accept(pricing: Pricing | None, work: Workspace, cut: int) -> None:
    """Make the trial the current plan. `cut` is the highest row of its objective."""
    _copy_route_figures(pricing, work, True)
    copy_plan(work.trial, work.current)
    if pricing is not None:
        state = pricing.evaluation
        pricing.cut[0] = cut
        for group in range(len(state.excess)):
            pricing.penalties.excess[group] = state.excess[group]
        sort_layers(work.timing.worst, state.order, min(len(state.order), 3 * len(work.followed)))


@inline
def undo(pricing: Pricing | None, work: Workspace) -> None:
    """Put the trial back to the current plan."""
    _copy_route_figures(pricing, work, False)
    copy_plan(work.current, work.trial)
