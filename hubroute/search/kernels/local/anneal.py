"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) over destroy and repair steps."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import entry, inline, kernel
from hubroute.search.kernels.local.destroy import Unassigned
from hubroute.search.kernels.local.insertion import Pricing
from hubroute.search.kernels.local.moves import (
    Neighbourhood,
    destroy,
    open_or_close_hub,
    shift_hubs,
    unpack,
)
from hubroute.search.kernels.local.parcel_prices import keep_or_restore, large_move_share, set_blend
from hubroute.search.kernels.local.penalties import penalise, reset_penalties, update_penalties
from hubroute.search.kernels.local.repair import Guide, repair
from hubroute.search.kernels.rng import below, uniform
from hubroute.search.kernels.routes.constraints import Constraints, for_plan
from hubroute.search.kernels.routes.evaluation import evaluate_whole, sort_layers
from hubroute.search.kernels.routes.parcels import forget_volumes
from hubroute.search.kernels.routes.state import (
    CHANGED,
    STALE,
    UNCHANGED,
    Plan,
    ProblemData,
    copy_plan,
    new_plan,
    store_routes,
)
from hubroute.search.kernels.routes.timing import (
    DRIVE,
    IN,
    OUT,
    Timing,
    add_time,
    added_time,
    layer_count,
    link_hubs,
    matrix_of,
    new_timing,
    pair_routes,
    smoothed_worst,
    time_routes,
)
from hubroute.search.params import COOLING, MOVES, NIGHT, REPAIR

_TIE = 1e-12  # Sums of the same legs differ by this much.


class Cooling(NamedTuple):
    steps: int
    hot: float
    cold: float
    weight: float  # Of the time of all routes, beside the objective.
    smoothing: float = 0.0  # The weight of `smoothed_worst`, which guides long routes better.
    blend: float = 0.0  # The share of ramps in trucks and lateness, at the start.
    moves_hubs: bool = False
    # If 0 or more: leave a plan once it is this good, or no worse than one before it.
    enough: float = -1.0
    hopeless: float = np.inf  # Leave the remaining plans once one stays this bad.
    polish: bool = False  # Cut driving time, with the objective as a ceiling.


class Workspace(NamedTuple):
    trial: Plan
    current: Plan
    timing: Timing  # Of the trial.
    saved_routes: np.ndarray  # `timing.routes` of the current plan.
    unassigned: Unassigned
    hubs: np.ndarray
    layers: np.ndarray  # All of them.
    followed: np.ndarray  # The layers that `repair` goes by.


def new_workspace(data: ProblemData, layers: int) -> Workspace:
    timing = new_timing(data, layers)
    stack = np.zeros(data.nodes, np.int64)
    return Workspace(
        new_plan(data),
        new_plan(data),
        timing,
        timing.routes.copy(),
        Unassigned(stack, np.zeros(1, np.int64)),
        np.zeros(data.hubs, np.int64),
        np.arange(layers),
        np.arange(min(layers, REPAIR.followed_layers)),
    )


@entry
def anneal(
    data: ProblemData,
    constraints: Constraints | None,
    pricing: Pricing,
    work: Workspace,
    neighbourhood: Neighbourhood,
    cooling: Cooling,
    times: np.ndarray,
    links: np.ndarray,
    plans: np.ndarray,
    successors: np.ndarray,
    values: np.ndarray,
    rng: np.ndarray,
    stop: np.ndarray,
) -> None:
    """Complete and improve `successors[i]` as plan `plans[i]`; `values[i]` gets its objective."""
    enough = cooling.enough
    for i in range(len(plans)):
        if stop[0]:
            return
        values[i] = _anneal_plan(
            data,
            for_plan(constraints, plans[i]),
            pricing,
            work,
            neighbourhood,
            cooling,
            times[plans[i]],
            links[plans[i]],
            enough,
            successors[i],
            rng,
            stop,
        )
        if values[i] >= cooling.hopeless:
            return
        if enough >= 0 and (constraints is None or values[i] < pricing.penalties.scale.ceiling):
            enough = max(enough, values[i])


@inline
def _anneal_plan(
    data: ProblemData,
    constraints: Constraints | None,
    pricing: Pricing,
    work: Workspace,
    neighbourhood: Neighbourhood,
    cooling: Cooling,
    times: np.ndarray,
    links: np.ndarray,
    enough: float,
    successor: np.ndarray,
    rng: np.ndarray,
    stop: np.ndarray,
) -> float:
    trial = work.trial
    timing = work.timing
    unassigned = work.unassigned
    unpack(data, trial, unassigned, work.hubs, successor)
    temperature = cooling.hot
    rate = (cooling.cold / cooling.hot) ** (1 / max(cooling.steps, 1))
    best = best_drive = energy = np.inf
    least_value = time_floor = blend = 0.0
    share = 1.0
    stage = cooling.steps // NIGHT.stages + 1
    if constraints is not None:
        reset_penalties(pricing.penalties)
        forget_volumes(pricing.evaluation.volumes)
        time_floor = constraints.service.floor
        pricing.cut[0] = 0
        blend = set_blend(pricing.parcels, cooling.blend)
        share = large_move_share(data, pricing.parcels)
    links_are_stale = True
    for step in range(cooling.steps + 1):
        moves = step > 0  # Step 0 only completes the start.
        if constraints is not None and blend and step and step % stage == 0:
            left = max(1 - (step // stage + 2) / NIGHT.stages, 0.0)
            blend = set_blend(pricing.parcels, cooling.blend * left)
            moves = False
            energy = np.inf
        moves_hubs = moves and cooling.moves_hubs and uniform(rng) < share * MOVES.hub_rate
        if moves:
            _destroy(data, work, neighbourhood, times, moves_hubs, share, rng)
        if moves_hubs or links_are_stale:
            for layer in range(layer_count(times, work.layers)):
                link_hubs(data, trial, timing.link[layer], matrix_of(links, layer)[0])
        if times.ndim == 3:
            _choose_layers(work.followed, pricing.evaluation.order, rng)
        guide = Guide(time_floor, cooling.weight, cooling.smoothing / len(trial.room))
        repair(
            data,
            constraints,
            pricing,
            trial,
            timing,
            unassigned,
            times,
            work.followed,
            neighbourhood.near,
            guide,
            rng,
        )
        value, score, total, drive, cut = _evaluate(data, constraints, pricing, work, times)
        if cooling.polish and step == 0:
            least_value = value
            time_floor = max(time_floor, timing.worst[0] * (times.ndim == 2))
        if cooling.polish:
            guided = 2 * drive
        else:
            guided = total
        proposed = max(value, least_value) + cooling.weight * guided
        if cooling.smoothing:
            proposed += cooling.smoothing * smoothed_worst(data.kind, timing)
        threshold = energy - temperature * np.log(1 - uniform(rng))
        if constraints is not None:
            threshold += penalise(pricing.penalties, pricing.penalties.excess)[1]
            threshold -= penalise(pricing.penalties, pricing.evaluation.excess)[1]
        is_accepted = proposed <= threshold
        if is_accepted:
            _accept_or_undo(constraints, pricing, work, True, cut)
        if constraints is not None and blend:  # Only the true steps can make a record.
            set_blend(pricing.parcels, 0.0)
            score = np.inf
            if is_accepted:
                value, score, total, drive, cut = _evaluate(data, constraints, pricing, work, times)
        if _is_record(score, drive, best, best_drive):
            score, drive = _evaluate_afresh(data, constraints, pricing, work, times)
            if score <= best * (1 + _TIE):
                best = min(best, score)
                best_drive = drive
                store_routes(trial, successor)
        if best <= enough or stop[0]:
            break
        if not is_accepted:
            _accept_or_undo(constraints, pricing, work, False, cut)
        if is_accepted:
            energy = proposed
        links_are_stale = moves_hubs and not is_accepted
        if constraints is not None:
            set_blend(pricing.parcels, blend)
            has_no_plan = best >= pricing.penalties.scale.ceiling
            update_penalties(pricing.penalties, step, cooling.steps, has_no_plan)
        temperature *= rate
    return best


@inline
def _destroy(
    data: ProblemData,
    work: Workspace,
    neighbourhood: Neighbourhood,
    times: np.ndarray,
    moves_hubs: bool,
    share: float,
    rng: np.ndarray,
) -> None:
    plan = work.trial
    unassigned = work.unassigned
    if moves_hubs and neighbourhood.counts[data.hubs - 1] and uniform(rng) < MOVES.open_close_rate:
        open_or_close_hub(data, neighbourhood, plan, unassigned, rng)
    elif moves_hubs:
        shift_hubs(data, neighbourhood, plan, unassigned, rng)
    elif (
        destroy(data, neighbourhood, plan, unassigned, share * MOVES.reconnect_rate, rng)
        and times.ndim == 2
    ):
        # A removed stop still links to its neighbours of that moment, so its time can be taken off.
        for i in range(unassigned.size[0]):
            node = unassigned.nodes[i]
            saved = added_time(
                data,
                plan,
                matrix_of(times, 0)[0],
                plan.before[node],
                node,
                plan.after[node],
            )
            add_time(work.timing, 0, work.current.vehicle[node], saved, -1.0)
            plan.status[work.current.vehicle[node]] = CHANGED


@inline
def _choose_layers(followed: np.ndarray, order: np.ndarray, rng: np.ndarray) -> None:
    """After the mean come the slowest layer, and some of the next slowest."""
    if len(followed) < len(order):
        for i in range(1, len(followed)):
            followed[i] = order[0 if i == 1 else below(rng, min(2 * i + 2, len(order)))]
            for j in range(i):  # None may be followed twice.
                if followed[j] == followed[i]:
                    followed[i] = _first_unused(followed, i, order)


@kernel
def _first_unused(followed: np.ndarray, count: int, order: np.ndarray) -> int:
    for layer in order:
        uses = 0
        for j in range(count):
            uses += followed[j] == layer
        if not uses:
            return layer
    return 0


@kernel
def _evaluate(
    data: ProblemData,
    constraints: Constraints | None,
    pricing: Pricing,
    work: Workspace,
    times: np.ndarray,
) -> tuple[float, float, float, float, int]:
    """The trial's objective; its score, which is above the ceiling if it breaks a limit; the sum
    of its route times; what breaks ties; and the highest row of the objective."""
    plan = work.trial
    timing = work.timing
    total = 0.0
    drive = 0.0
    time_routes(data, plan, timing, times, work.layers, STALE if times.ndim == 2 else CHANGED)
    for layer in range(layer_count(times, work.layers)):
        pair_routes(data, timing, layer)
    for vehicle in range(len(plan.room)):
        total += timing.routes[0, IN, vehicle] + timing.routes[0, OUT, vehicle]
        drive += timing.routes[0, DRIVE, vehicle]
    if constraints is None:
        return timing.worst[0], timing.worst[0], total, drive, 0
    state = pricing.evaluation
    service = constraints.service
    value, cut = evaluate_whole(data, constraints, plan, timing, state, pricing.late_links)
    usual = 0.0
    slowest = 0.0
    for layer in range(len(timing.worst)):
        usual = usual + service.weights[layer] * timing.worst[layer]
        slowest = max(slowest, timing.worst[layer])
    if times.ndim == 3 and service.time_weight and service.tail < 1:
        usual *= COOLING.usual_day_weight * len(plan.room)
        total = total + usual
        drive = drive + usual
    excess = penalise(pricing.penalties, state.excess)[0]
    if excess:
        score = pricing.penalties.scale.ceiling * (1 + excess)
    else:
        score = value
    return value, score, total, drive if service.time_weight else drive + slowest, cut


@inline
def _evaluate_afresh(
    data: ProblemData,
    constraints: Constraints | None,
    pricing: Pricing,
    work: Workspace,
    times: np.ndarray,
) -> tuple[float, float]:
    """The score and what breaks ties, free of the rounding errors that insertions leave."""
    if times.ndim == 2:
        for vehicle in range(len(work.trial.room)):
            work.trial.status[vehicle] = STALE
    if constraints is not None:
        forget_volumes(pricing.evaluation.volumes)
    found = _evaluate(data, constraints, pricing, work, times)
    return found[1], found[3]


@inline
def _is_record(value: float, drive: float, best: float, best_drive: float) -> bool:
    """Better, or as good with less driving."""
    is_tied = value <= best * (1 + _TIE)
    return value < best * (1 - _TIE) or (is_tied and drive < best_drive * (1 - _TIE))


@kernel
def _accept_or_undo(
    constraints: Constraints | None, pricing: Pricing, work: Workspace, is_accepted: bool, cut: int
) -> None:
    """Make the trial and the current plan the same again, with the figures of their routes."""
    routes = work.timing.routes
    saved = work.saved_routes
    if is_accepted:
        source = routes
        target = saved
    else:
        source = saved
        target = routes
    for vehicle in range(len(work.trial.room)):
        if work.trial.status[vehicle] == UNCHANGED:
            continue
        for layer in range(len(routes)):
            for part in range(3):
                target[layer, part, vehicle] = source[layer, part, vehicle]
        if constraints is not None:
            loads = pricing.evaluation.loads
            kept = pricing.saved_loads
            for number in range(loads.shape[1]):
                loads[vehicle, number] = kept[vehicle, number] = (
                    loads[vehicle, number] if is_accepted else kept[vehicle, number]
                )
    if constraints is not None:
        keep_or_restore(pricing.parcels, pricing.evaluation.sums.limits, is_accepted)
    if not is_accepted:
        copy_plan(work.current, work.trial)
        return
    copy_plan(work.trial, work.current)
    if constraints is not None:
        state = pricing.evaluation
        pricing.cut[0] = cut
        for group in range(len(state.excess)):
            pricing.penalties.excess[group] = state.excess[group]
        sort_layers(work.timing.worst, state.order, min(len(state.order), 3 * len(work.followed)))
