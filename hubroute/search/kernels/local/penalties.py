"""The annealer under a ledger. It passes through plans that break lines, at a price."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import entry, index, inline, kernel
from hubroute.search.kernels.local.anneal import Bench, Schedule, is_record
from hubroute.search.kernels.local.moves import Terrain, disturb, shift_hubs, toggle_hub, unpack
from hubroute.search.kernels.local.penalised_repair import Sketch, new_sketch, refill
from hubroute.search.kernels.rng import below, uniform
from hubroute.search.kernels.routes.constraints import LATE, Page, load_route, open_page
from hubroute.search.kernels.routes.evaluation import Desk, judge, new_desk
from hubroute.search.kernels.routes.state import STALE, Plan, Rules, copy_plan, store_routes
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


class Study(NamedTuple):
    """The desk, and what the annealer remembers of its current plan."""

    desk: Desk
    sketch: Sketch
    routes: np.ndarray
    loads: np.ndarray
    excess: np.ndarray
    broken: np.ndarray  # By group: for how many recent steps.
    changed: np.ndarray  # By vehicle.


def new_study(rules: Rules, book: Page) -> Study:
    desk = new_desk(rules, book)
    routes, loads, excess = map(np.zeros_like, (desk.timing.routes, desk.loads, desk.excess))
    changed = np.zeros(len(desk.loads), bool)
    return Study(desk, new_sketch(rules, desk), routes, loads, excess, excess.copy(), changed)


@entry
def temper(
    rules: Rules,
    terrain: Terrain,
    book: Page,
    scale: Scale,
    bench: Bench,
    study: Study,
    schedule: Schedule,
    times: np.ndarray,
    link_times: np.ndarray,
    days: np.ndarray,
    successors: np.ndarray,
    values: np.ndarray,
    rng: np.ndarray,
    stop: np.ndarray,
) -> None:
    """As `anneal`, with times over (scenario, origin, destination, layer)."""
    trial, current, pile = bench.trial, bench.current, bench.pile
    desk, sketch, enough = study.desk, study.sketch, schedule.enough
    cooling = (schedule.cold / schedule.hot) ** (1 / max(schedule.steps, 1))
    period = min(100, 5 + schedule.steps // 300)
    for i in range(len(days)):
        if stop[0]:
            return
        page, legs, links = open_page(book, days[i]), times[days[i]], link_times[days[i]]
        unpack(rules, trial, pile, bench.hubs, successors[i])
        _reset(page, scale, study)
        temperature, plane = schedule.hot, index(0)
        best = best_drive = energy = np.inf
        floor = 0.0
        for step in range(schedule.steps + 1):  # Step 0 only completes the start.
            moves_hubs = step == 0 or uniform(rng) < schedule.hub_rate
            if step and moves_hubs:
                _move_hubs(rules, terrain, bench, rng)
            elif step:
                disturb(rules, terrain, trial, pile, rng)
            if moves_hubs:
                link_layers(rules, trial, desk.timing.link, links)
            _choose_layers(desk, sketch, rng)
            refill(
                rules, page, trial, desk, sketch, pile, legs, terrain.near, plane,
                schedule.weight, rng,
            )  # fmt: skip
            value, highest, total, drive = _assess(rules, page, trial, study, legs)
            excess, penalty = _breach(desk.excess, sketch.prices, scale.leg)
            score = scale.ceiling * (1 + excess) if excess else value
            if is_record(score, drive, best, best_drive):
                best, best_drive = score, drive
                store_routes(trial, successors[i])
            if best <= enough or stop[0]:
                break
            if schedule.polish and step == 0:
                floor = value
            proposed = max(value, floor) + schedule.weight * (
                2 * drive if schedule.polish else total
            )
            owed = _breach(study.excess, sketch.prices, scale.leg)[1]
            is_taken = proposed + penalty <= energy + owed - temperature * np.log(1 - uniform(rng))
            _settle(study, is_taken)
            if is_taken:
                energy, plane = proposed, highest
                copy_plan(trial, current)
            else:
                copy_plan(current, trial)
                if moves_hubs:
                    link_layers(rules, trial, desk.timing.link, links)
            if step % period == period - 1:
                _reprice(study, scale, period, best >= scale.ceiling)
            temperature *= cooling
        values[i] = best
        if best >= schedule.hopeless:
            return
        if enough >= 0 and best < scale.ceiling:
            enough = max(enough, best)


@inline
def _reset(page: Page, scale: Scale, study: Study) -> None:
    sketch = study.sketch
    for group in range(len(sketch.prices)):
        sketch.prices[group] = _FIRST_PRICE * scale.unit / (scale.leg if group == LATE else 1.0)
        study.broken[group] = study.excess[group] = 0.0
    for node in range(len(sketch.sizes)):
        sketch.sizes[node] = 0.0
        for r in range(len(page.routes.lines)):
            sketch.sizes[node] += page.routes.stop[r, node]


@inline
def _move_hubs(rules: Rules, terrain: Terrain, bench: Bench, rng: np.ndarray) -> None:
    if terrain.counts[rules.hubs - 1] and uniform(rng) < 0.3:
        toggle_hub(rules, terrain, bench.trial, bench.pile, rng)
    else:
        shift_hubs(rules, terrain, bench.trial, bench.pile, rng)


@inline
def _choose_layers(desk: Desk, sketch: Sketch, rng: np.ndarray) -> None:
    """The first layer is the mean of the others."""
    layers = sketch.timing.layers
    if len(layers) < len(desk.order):
        for g in range(1, len(layers)):
            layers[g] = desk.order[g - 1 if g == 1 else below(rng, min(2 * g + 2, len(desk.order)))]


@kernel
def _assess(
    rules: Rules, page: Page, plan: Plan, study: Study, times: np.ndarray
) -> tuple[float, int, float, float]:
    """The objective, the highest plane, the sum of all route times, and what breaks ties."""
    desk, timing, service = study.desk, study.desk.timing, page.service
    total = drive = slowest = 0.0
    for v in range(len(plan.room)):
        study.changed[v] = plan.inbound[v] == STALE
        if study.changed[v]:
            time_route(rules, plan, timing, times, v)
            load_route(rules, page.routes, page.routes.arcs, plan, desk.loads, v)
            plan.inbound[v] = 0.0
        total += timing.routes[v, IN, 0] + timing.routes[v, OUT, 0]
        drive += timing.routes[v, DRIVE, 0]
    survey_layers(rules, timing)
    value, highest = judge(rules, page, plan, desk, len(plan.room) > 0)
    is_late, usual = False, 0.0
    for g in range(len(timing.worst)):
        slowest = max(slowest, timing.worst[g])
        usual += service.weights[g] * timing.worst[g]
        is_late |= timing.worst[g] > service.deadlines[g]
    for v in range(len(plan.room) if is_late else 0):  # Every late route counts, as a guide.
        late, hub = 0.0, v // rules.width
        for g in range(len(timing.worst)):
            late = max(late, present_strain(rules.kind, timing, hub, v, g) - service.deadlines[g])
        desk.excess[LATE] += late
    # The slowest layers alone would let all the others decay, for a little less driving.
    if len(timing.worst) > 1 and service.pace and service.tail < 1:
        usual *= _USUAL_WEIGHT * len(plan.room)
        total, drive = total + usual, drive + usual
    return value, highest, total, drive if service.pace else drive + slowest


@inline
def _breach(excess: np.ndarray, prices: np.ndarray, leg: float) -> tuple[float, float]:
    """The excess in all, and its price."""
    total = penalty = 0.0
    for group in range(len(excess)):
        total += excess[group] / (leg if group == LATE else 1.0)
        penalty += prices[group] * excess[group]
    return total, penalty


@kernel
def _settle(study: Study, is_taken: bool) -> None:
    """Remember the trial's figures, or go back to those of the current plan."""
    desk = study.desk
    routes, loads = desk.timing.routes, desk.loads
    source, target = (routes, study.routes) if is_taken else (study.routes, routes)
    source_loads, target_loads = (loads, study.loads) if is_taken else (study.loads, loads)
    for v in range(len(loads)):
        if study.changed[v]:
            for part in range(3):
                for g in range(routes.shape[2]):
                    target[v, part, g] = source[v, part, g]
            for r in range(loads.shape[1]):
                target_loads[v, r] = source_loads[v, r]
    for group in range(len(desk.excess)):
        if is_taken:
            study.excess[group] = desk.excess[group]
        study.broken[group] += study.excess[group] > 0
    if is_taken:
        sort_layers(desk.timing.worst, desk.order, min(len(desk.order), 12))


@inline
def _reprice(study: Study, scale: Scale, period: int, has_no_plan: bool) -> None:
    prices = study.sketch.prices
    for group in range(len(prices)):
        unit = scale.unit / (scale.leg if group == LATE else 1.0)
        if study.broken[group] > (1 - _KEPT_SHARE) * period:
            prices[group] *= _PRICE_STEP**2 if has_no_plan else _PRICE_STEP
        elif not has_no_plan:
            prices[group] /= _PRICE_STEP
        prices[group] = min(max(prices[group], _LEAST_PRICE * unit), _MOST_PRICE * unit)
        study.broken[group] = 0.0
