"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) over destroy and repair steps."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import entry, inline, kernel
from hubroute.search.kernels.local.insertion import Pricing
from hubroute.search.kernels.local.lane_moves import Penalised, change_lanes
from hubroute.search.kernels.local.moves import (
    Neighbourhood,
    destroy,
    move_hubs,
)
from hubroute.search.kernels.local.parcel_prices import large_move_share, price_parcels, set_blend
from hubroute.search.kernels.local.penalties import penalty_of, reset_penalties, update_penalties
from hubroute.search.kernels.local.repair import Guide, repair
from hubroute.search.kernels.local.trial import (
    Evaluated,
    Workspace,
    accept,
    evaluate_afresh,
    evaluate_trial,
    link_trial,
    load_trial,
    store_trial,
    undo,
)
from hubroute.search.kernels.rng import below, uniform
from hubroute.search.kernels.routes.constraints import Constraints, for_plan
from hubroute.search.kernels.routes.lanes import has_transfers
from hubroute.search.kernels.routes.parcels import forget_volumes
from hubroute.search.kernels.routes.state import (
    CHANGED,
    ProblemData,
)
from hubroute.search.kernels.routes.stop_sums import forget_stops
from hubroute.search.kernels.routes.timing import (
    Timing,
    add_time,
    added_time,
    is_timetable,
    mark_idle_sites,
    matrix_of,
    smoothed_worst,
)
from hubroute.search.params import LANES, MOVES, NIGHT

_TIE = 1e-12  # Sums of the same legs differ by this much.


class Cooling(NamedTuple):
    """The settings of one run. Temperatures are in the units of the objective."""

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


class Record(NamedTuple):
    """The best that a run has seen."""

    score: float
    tie_break: float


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
    """Complete and improve `successors[i]` as plan `plans[i]`. `values[i]` gets its score."""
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
    """Anneal one plan until its score is `enough`. Return that, with the routes in `successor`.

    Each step destroys a part of the trial, repairs it, evaluates it, and accepts or undoes it.
    With transfers, some steps do that to its lanes instead. Step 0 destroys nothing, and so only
    completes the start.
    """
    load_trial(data, pricing, work, successor)
    temperature = cooling.hot
    cooling_rate = (cooling.cold / cooling.hot) ** (1 / max(cooling.steps, 1))
    best = Record(np.inf, np.inf)
    energy = np.inf  # Of the current plan.
    least_objective = 0.0
    time_floor = 0.0
    blend = 0.0
    large_moves = 1.0
    lane_rate = 0.0
    if constraints is not None:
        reset_penalties(pricing.penalties)
        forget_volumes(pricing.evaluation.volumes)
        forget_stops(pricing.evaluation.stops)
        pricing.cut[0] = 0
        time_floor = constraints.service.floor
        blend = set_blend(pricing.parcels, cooling.blend)
        large_moves = large_move_share(data, pricing.parcels)
        lane_rate = LANES.rate * has_transfers(pricing.evaluation.lanes)
    links_are_stale = True

    for step in range(cooling.steps + 1):
        moves = step > 0
        if constraints is not None and blend and _begins_stage(cooling, step):
            # The blend changes the energy, so this step only evaluates the current plan again.
            blend = set_blend(pricing.parcels, _blend_at(cooling, step))
            moves = False
            energy = np.inf

        moves_lanes = moves and lane_rate > 0 and uniform(rng) < lane_rate
        moves &= not moves_lanes
        moves_hubs = moves and cooling.moves_hubs and uniform(rng) < large_moves * MOVES.hub_rate
        if moves_hubs:
            move_hubs(data, neighbourhood, work.trial, work.unassigned, rng)
        elif moves:
            _remove_stops(data, work, neighbourhood, times, large_moves, rng)
        if moves_hubs or links_are_stale:
            link_trial(data, pricing, work, links)

        if constraints is not None and times.ndim == 3:  # Numba drops the call on this test.
            _choose_layers(work.followed, pricing.evaluation.order, rng)
        if not moves_lanes:
            repair(
                data,
                constraints,
                pricing,
                work.trial,
                work.timing,
                work.unassigned,
                times,
                work.followed,
                neighbourhood.near,
                Guide(time_floor, cooling.weight, cooling.smoothing / len(work.trial.room)),
                rng,
            )
        changes_lanes = moves_lanes or (moves_hubs and lane_rate > 0)
        if constraints is not None and changes_lanes:
            _send_anew(data, constraints, pricing, work, rng)
            link_trial(data, pricing, work, links)

        trial = evaluate_trial(data, constraints, pricing, work, times)
        if cooling.polish and step == 0:
            least_objective = trial.objective
            if not is_timetable(times):
                time_floor = max(time_floor, work.timing.worst[0])
        proposed = _energy(data.kind, cooling, work.timing, trial, least_objective)
        threshold = energy - temperature * np.log(1 - uniform(rng))
        if constraints is not None:
            threshold += penalty_of(pricing.penalties, pricing.penalties.excess)
            threshold -= penalty_of(pricing.penalties, pricing.evaluation.excess)
        is_accepted = proposed <= threshold
        if is_accepted:
            accept(pricing, work, trial.cut)
            energy = proposed

        may_be_record = True
        if constraints is not None and blend:  # A record is judged without the ramps.
            set_blend(pricing.parcels, 0.0)
            may_be_record = is_accepted
            if is_accepted:
                trial = evaluate_trial(data, constraints, pricing, work, times)
        if may_be_record and _beats(trial, best):
            trial = evaluate_afresh(data, constraints, pricing, work, times)
            if trial.score <= best.score * (1 + _TIE):
                best = Record(min(best.score, trial.score), trial.tie_break)
                store_trial(data, pricing, work, successor)
        if best.score <= enough or stop[0]:
            break

        if not is_accepted:
            undo(pricing, work)
        links_are_stale = (moves_hubs or moves_lanes) and not is_accepted
        if constraints is not None:
            set_blend(pricing.parcels, blend)
            has_no_plan = best.score >= pricing.penalties.scale.ceiling
            update_penalties(pricing.penalties, step, cooling.steps, has_no_plan)
        temperature *= cooling_rate
    return best.score


@inline
def _send_anew(
    data: ProblemData, constraints: Constraints, pricing: Pricing, work: Workspace, rng: np.ndarray
) -> None:
    """Change the ways of some pairs of the trial's hubs."""
    rates = pricing.penalties.rates
    cut = pricing.cut[0]
    mark_idle_sites(data, work.trial, work.timing.is_idle)
    price_parcels(data, constraints, pricing.parcels, work.trial, cut, rates)
    rows = Penalised(pricing.evaluation.sums.limits, rates, cut)
    change_lanes(
        data, constraints, pricing.parcels, work.trial, work.current, work.timing, rows, rng
    )


@inline
def _begins_stage(cooling: Cooling, step: int) -> bool:
    """Whether the ramps' share falls at this step."""
    return step > 0 and step % (cooling.steps // NIGHT.stages + 1) == 0


@inline
def _blend_at(cooling: Cooling, step: int) -> float:
    """The ramps' share in the stage of this step. It is 0 in the last two stages."""
    stage = step // (cooling.steps // NIGHT.stages + 1)
    return cooling.blend * max(1 - (stage + 2) / NIGHT.stages, 0.0)


@inline
def _energy(
    kind: int, cooling: Cooling, timing: Timing, trial: Evaluated, least_objective: float
) -> float:
    """What the annealer lowers: the objective, and terms that guide it where that is flat."""
    guided = trial.route_time
    if cooling.polish:
        guided = 2 * trial.tie_break
    energy = max(trial.objective, least_objective) + cooling.weight * guided
    if cooling.smoothing:
        energy += cooling.smoothing * smoothed_worst(kind, timing)
    return energy


@inline
def _beats(trial: Evaluated, best: Record) -> bool:
    """Whether the trial is better, or as good with less driving."""
    if trial.score < best.score * (1 - _TIE):
        return True
    is_tied = trial.score <= best.score * (1 + _TIE)
    return is_tied and trial.tie_break < best.tie_break * (1 - _TIE)


@inline
def _remove_stops(
    data: ProblemData,
    work: Workspace,
    neighbourhood: Neighbourhood,
    times: np.ndarray,
    large_moves: float,
    rng: np.ndarray,
) -> None:
    """Destroy a part of the trial's routes, and keep their times up to date where that is cheap."""
    plan = work.trial
    unassigned = work.unassigned
    reconnect_rate = large_moves * MOVES.reconnect_rate
    only_removes = destroy(data, neighbourhood, plan, unassigned, reconnect_rate, rng)
    if is_timetable(times) or not only_removes:
        return
    # A removed stop still links to its neighbours of that moment, so its time can be taken off.
    matrix = matrix_of(times, 0)[0]
    for i in range(unassigned.size[0]):
        node = unassigned.nodes[i]
        vehicle = work.current.vehicle[node]
        saved = added_time(data, plan, matrix, plan.before[node], node, plan.after[node])
        add_time(work.timing, 0, vehicle, saved, -1.0)
        plan.status[vehicle] = CHANGED


@inline
def _choose_layers(followed: np.ndarray, order: np.ndarray, rng: np.ndarray) -> None:
    """Choose the layers that a repair goes by: the mean, the slowest, and some nearly as slow."""
    if len(followed) == len(order):
        return
    for i in range(1, len(followed)):
        rank = 0
        if i > 1:
            rank = below(rng, min(2 * i + 2, len(order)))
        followed[i] = order[rank]
        for j in range(i):  # None may be followed twice.
            if followed[j] == followed[i]:
                followed[i] = _first_unused(followed, i, order)


@kernel
def _first_unused(followed: np.ndarray, count: int, order: np.ndarray) -> int:
    """The first layer of `order` that is not among the first `count` of `followed`."""
    for layer in order:
        uses = 0
        for j in range(count):
            uses += followed[j] == layer
        if not uses:
            return layer
    return 0
