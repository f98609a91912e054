"""The annealer under a ledger. It passes through plans that break lines, at a price."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import entry, index, inline, kernel
from hubroute.search.kernels.local.anneal import Cooling, Workspace, is_record
from hubroute.search.kernels.local.moves import (
    Neighbourhood,
    destroy,
    shift_hubs,
    toggle_hub,
    unpack,
)
from hubroute.search.kernels.local.penalised_repair import (
    RepairState,
    new_repair_state,
    repair_with_penalties,
)
from hubroute.search.kernels.rng import below, uniform
from hubroute.search.kernels.routes.constraints import LATE, Constraints, load_route, open_page
from hubroute.search.kernels.routes.evaluation import Evaluation, evaluate, new_evaluation
from hubroute.search.kernels.routes.state import STALE, Plan, ProblemData, copy_plan, store_routes
from hubroute.search.kernels.routes.timing import (
    DRIVE,
    IN,
    OUT,
    link_layers,
    present_strain,
    sort_layers,
    survey_layers,
    time_route,
)

# A price rises while its lines are kept less often than this, and falls otherwise.
_KEPT_SHARE, _PRICE_STEP = 0.4, 1.1
_FIRST_PRICE, _LEAST_PRICE, _MOST_PRICE = 2.0, 0.02, 1e6
_USUAL_WEIGHT = 2.5  # Of a timetable's mean worst time, beside the time of its mean route.


class Scale(NamedTuple):
    leg: float  # The time of a usual leg.
    unit: float  # What such a leg is worth in the objective.
    ceiling: float  # Above any valid plan's objective. Others score above it, by their excess.


class PenaltyState(NamedTuple):
    """The desk, and what the annealer remembers of its current plan."""

    evaluation: Evaluation
    sketch: RepairState
    routes: np.ndarray
    loads: np.ndarray
    excess: np.ndarray
    broken: np.ndarray  # By group: for how many recent steps.
    changed: np.ndarray  # By vehicle.


def new_penalty_state(data: ProblemData, constraints: Constraints) -> PenaltyState:
    evaluation = new_evaluation(data, constraints)
    routes, loads, excess = map(
        np.zeros_like, (evaluation.timing.routes, evaluation.loads, evaluation.excess)
    )
    changed = np.zeros(len(evaluation.loads), bool)
    return PenaltyState(
        evaluation,
        new_repair_state(data, evaluation),
        routes,
        loads,
        excess,
        excess.copy(),
        changed,
    )


@entry
def anneal_with_penalties(
    data: ProblemData,
    neighbourhood: Neighbourhood,
    constraints: Constraints,
    scale: Scale,
    workspace: Workspace,
    study: PenaltyState,
    cooling: Cooling,
    times: np.ndarray,
    link_times: np.ndarray,
    days: np.ndarray,
    successors: np.ndarray,
    values: np.ndarray,
    rng: np.ndarray,
    stop: np.ndarray,
) -> None:
    """As `anneal`, with times over (scenario, origin, destination, layer)."""
    trial, current, unassigned = workspace.trial, workspace.current, workspace.unassigned
    evaluation, sketch, enough = study.evaluation, study.sketch, cooling.enough
    cooling_rate = (cooling.cold / cooling.hot) ** (1 / max(cooling.steps, 1))
    period = min(100, 5 + cooling.steps // 300)
    for i in range(len(days)):
        if stop[0]:
            return
        page, legs, links = open_page(constraints, days[i]), times[days[i]], link_times[days[i]]
        unpack(data, trial, unassigned, workspace.hubs, successors[i])
        _reset(page, scale, study)
        temperature, plane = cooling.hot, index(0)
        best = best_drive = energy = np.inf
        floor = 0.0
        for step in range(cooling.steps + 1):  # Step 0 only completes the start.
            moves_hubs = step == 0 or uniform(rng) < cooling.hub_rate
            if step and moves_hubs:
                _move_hubs(data, neighbourhood, workspace, rng)
            elif step:
                destroy(data, neighbourhood, trial, unassigned, rng)
            if moves_hubs:
                link_layers(data, trial, evaluation.timing.link, links)
            _choose_layers(evaluation, sketch, rng)
            repair_with_penalties(
                data, page, trial, evaluation, sketch, unassigned, legs, neighbourhood.near, plane,
                cooling.weight, rng,
            )  # fmt: skip
            value, highest, total, drive = _assess(data, page, trial, study, legs)
            excess, penalty = _breach(evaluation.excess, sketch.penalties, scale.leg)
            score = scale.ceiling * (1 + excess) if excess else value
            if is_record(score, drive, best, best_drive):
                best, best_drive = score, drive
                store_routes(trial, successors[i])
            if best <= enough or stop[0]:
                break
            if cooling.polish and step == 0:
                floor = value
            proposed = max(value, floor) + cooling.weight * (2 * drive if cooling.polish else total)
            owed = _breach(study.excess, sketch.penalties, scale.leg)[1]
            is_taken = proposed + penalty <= energy + owed - temperature * np.log(1 - uniform(rng))
            _settle(study, is_taken)
            if is_taken:
                energy, plane = proposed, highest
                copy_plan(trial, current)
            else:
                copy_plan(current, trial)
                if moves_hubs:
                    link_layers(data, trial, evaluation.timing.link, links)
            if step % period == period - 1:
                _reprice(study, scale, period, best >= scale.ceiling)
            temperature *= cooling_rate
        values[i] = best
        if best >= cooling.hopeless:
            return
        if enough >= 0 and best < scale.ceiling:
            enough = max(enough, best)


@inline
def _reset(page: Constraints, scale: Scale, study: PenaltyState) -> None:
    sketch = study.sketch
    for group in range(len(sketch.penalties)):
        sketch.penalties[group] = _FIRST_PRICE * scale.unit / (scale.leg if group == LATE else 1.0)
        study.broken[group] = study.excess[group] = 0.0
    for node in range(len(sketch.sizes)):
        sketch.sizes[node] = 0.0
        for r in range(len(page.routes.rows)):
            sketch.sizes[node] += page.routes.stop[r, node]


@inline
def _move_hubs(
    data: ProblemData, neighbourhood: Neighbourhood, workspace: Workspace, rng: np.ndarray
) -> None:
    if neighbourhood.counts[data.hubs - 1] and uniform(rng) < 0.3:
        toggle_hub(data, neighbourhood, workspace.trial, workspace.unassigned, rng)
    else:
        shift_hubs(data, neighbourhood, workspace.trial, workspace.unassigned, rng)


@inline
def _choose_layers(evaluation: Evaluation, sketch: RepairState, rng: np.ndarray) -> None:
    """The first layer is the mean of the others."""
    layers = sketch.timing.layers
    if len(layers) < len(evaluation.order):
        for g in range(1, len(layers)):
            layers[g] = evaluation.order[
                g - 1 if g == 1 else below(rng, min(2 * g + 2, len(evaluation.order)))
            ]


@kernel
def _assess(
    data: ProblemData, page: Constraints, plan: Plan, study: PenaltyState, times: np.ndarray
) -> tuple[float, int, float, float]:
    """The objective, the highest plane, the sum of all route times, and what breaks ties."""
    evaluation, timing, service = study.evaluation, study.evaluation.timing, page.service
    total = drive = slowest = 0.0
    for v in range(len(plan.room)):
        study.changed[v] = plan.inbound[v] == STALE
        if study.changed[v]:
            time_route(data, plan, timing, times, v)
            load_route(data, page.routes, page.routes.arcs, plan, evaluation.loads, v)
            plan.inbound[v] = 0.0
        total += timing.routes[v, IN, 0] + timing.routes[v, OUT, 0]
        drive += timing.routes[v, DRIVE, 0]
    survey_layers(data, timing)
    value, highest = evaluate(data, page, plan, evaluation, len(plan.room) > 0)
    is_late, usual = False, 0.0
    for g in range(len(timing.worst)):
        slowest = max(slowest, timing.worst[g])
        usual += service.weights[g] * timing.worst[g]
        is_late |= timing.worst[g] > service.deadlines[g]
    for v in range(len(plan.room) if is_late else 0):  # Every late route counts, as a guide.
        late, hub = 0.0, v // data.slots
        for g in range(len(timing.worst)):
            late = max(late, present_strain(data.kind, timing, hub, v, g) - service.deadlines[g])
        evaluation.excess[LATE] += late
    # The slowest layers alone would let all the others decay, for a little less driving.
    if len(timing.worst) > 1 and service.time_weight and service.tail < 1:
        usual *= _USUAL_WEIGHT * len(plan.room)
        total, drive = total + usual, drive + usual
    return value, highest, total, drive if service.time_weight else drive + slowest


@inline
def _breach(excess: np.ndarray, penalties: np.ndarray, leg: float) -> tuple[float, float]:
    """The excess in all, and its price."""
    total = penalty = 0.0
    for group in range(len(excess)):
        total += excess[group] / (leg if group == LATE else 1.0)
        penalty += penalties[group] * excess[group]
    return total, penalty


@kernel
def _settle(study: PenaltyState, is_taken: bool) -> None:
    """Remember the trial's figures, or go back to those of the current plan."""
    evaluation = study.evaluation
    routes, loads = evaluation.timing.routes, evaluation.loads
    source, target = (routes, study.routes) if is_taken else (study.routes, routes)
    source_loads, target_loads = (loads, study.loads) if is_taken else (study.loads, loads)
    for v in range(len(loads)):
        if study.changed[v]:
            for part in range(3):
                for g in range(routes.shape[2]):
                    target[v, part, g] = source[v, part, g]
            for r in range(loads.shape[1]):
                target_loads[v, r] = source_loads[v, r]
    for group in range(len(evaluation.excess)):
        if is_taken:
            study.excess[group] = evaluation.excess[group]
        study.broken[group] += study.excess[group] > 0
    if is_taken:
        sort_layers(evaluation.timing.worst, evaluation.order, min(len(evaluation.order), 12))


@inline
def _reprice(study: PenaltyState, scale: Scale, period: int, has_no_plan: bool) -> None:
    penalties = study.sketch.penalties
    for group in range(len(penalties)):
        unit = scale.unit / (scale.leg if group == LATE else 1.0)
        if study.broken[group] > (1 - _KEPT_SHARE) * period:
            penalties[group] *= _PRICE_STEP**2 if has_no_plan else _PRICE_STEP
        elif not has_no_plan:
            penalties[group] /= _PRICE_STEP
        penalties[group] = min(max(penalties[group], _LEAST_PRICE * unit), _MOST_PRICE * unit)
        study.broken[group] = 0.0
