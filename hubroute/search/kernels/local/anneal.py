"""The heuristic: ruin and recreate, under simulated annealing."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import entry, inline
from hubroute.search.kernels.local.destroy import Pile
from hubroute.search.kernels.local.moves import Terrain, disturb, shift_hubs, unpack
from hubroute.search.kernels.local.repair import recreate
from hubroute.search.kernels.rng import uniform
from hubroute.search.kernels.routes.pairing import Outlook, new_outlook, pressure, survey
from hubroute.search.kernels.routes.state import (
    CLOSED,
    STALE,
    Plan,
    Rules,
    copy_plan,
    link_hubs,
    new_plan,
    retime,
    shorten,
    store_routes,
)

_TIE = 1e-12


class Schedule(NamedTuple):
    steps: int
    hot: float
    cold: float
    weight: float  # Of total route time beside the worst time, which alone is too flat to guide.
    hub_rate: float = 0.0  # The share of steps that move a hub.
    # If 0 or more: leave a scenario once it is this good, or no worse than one before it.
    enough: float = -1.0
    hopeless: float = np.inf  # Leave the remaining scenarios once one stays this bad.
    polish: bool = False  # Cut driving time, with the worst time as a ceiling.
    balance: float = 0.0  # The weight of `pressure`, which guides long routes better.


class Bench(NamedTuple):
    """Working memory."""

    trial: Plan
    current: Plan
    outlook: Outlook
    pile: Pile
    hubs: np.ndarray


def new_bench(rules: Rules) -> Bench:
    pile = Pile(np.zeros(rules.nodes, np.int64), np.zeros(1, np.int64))
    plans = [new_plan(rules) for _ in range(2)]
    for plan in plans:
        plan.place[: rules.nodes] = np.arange(rules.nodes)
    return Bench(plans[0], plans[1], new_outlook(rules), pile, np.zeros(rules.hubs, np.int64))


@entry
def anneal(
    rules: Rules,
    terrain: Terrain,
    bench: Bench,
    schedule: Schedule,
    times: np.ndarray,
    link_times: np.ndarray,
    days: np.ndarray,
    successors: np.ndarray,
    values: np.ndarray,
    rng: np.ndarray,
    stop: np.ndarray,
) -> None:
    """Complete and improve `successors[i]` for scenario `days[i]`; `values[i]` gets its time."""
    plan, enough = bench.trial, schedule.enough
    for i in range(len(days)):
        if stop[0]:
            return
        legs, links = times[days[i]], link_times[days[i]]
        unpack(rules, plan, bench.pile, bench.hubs, successors[i])
        link_hubs(rules, plan, links)
        values[i] = _run(
            rules, terrain, bench, schedule, legs, links, enough, successors[i], rng, stop
        )
        if values[i] >= schedule.hopeless:
            return
        if enough >= 0:
            enough = max(enough, values[i])


@inline
def _run(
    rules: Rules,
    terrain: Terrain,
    bench: Bench,
    schedule: Schedule,
    times: np.ndarray,
    link_times: np.ndarray,
    enough: float,
    successor: np.ndarray,
    rng: np.ndarray,
    stop: np.ndarray,
) -> float:
    trial, current, outlook, pile = bench.trial, bench.current, bench.outlook, bench.pile
    temperature = schedule.hot
    cooling = (schedule.cold / schedule.hot) ** (1 / max(schedule.steps, 1))
    best = best_drive = energy = np.inf
    floor, weights = 0.0, (schedule.weight, schedule.balance / len(trial.room))
    for step in range(schedule.steps + 1):  # Step 0 only completes the start.
        if step and uniform(rng) < schedule.hub_rate:
            shift_hubs(rules, terrain, trial, pile, rng)
            link_hubs(rules, trial, link_times)
        elif step and disturb(rules, terrain, trial, pile, rng):
            shorten(rules, trial, current, pile.nodes[: pile.size[0]], times)
        recreate(rules, trial, outlook, pile, times, terrain.near, floor, weights, rng)
        worst = survey(rules, trial, outlook)
        total, drive = _totals(rules, trial, times)
        if schedule.polish and step == 0:
            floor = worst
        if is_record(worst, drive, best, best_drive):
            worst = _exact_worst(rules, trial, outlook, times)
            if worst <= best * (1 + _TIE):
                best, best_drive = min(best, worst), drive
                store_routes(trial, successor)
        if best <= enough or stop[0]:
            break
        proposed = max(worst, floor) + schedule.weight * (2 * drive if schedule.polish else total)
        if schedule.balance:
            proposed += schedule.balance * pressure(rules, trial, outlook, worst)
        if proposed <= energy - temperature * np.log(1 - uniform(rng)):
            energy = proposed
            copy_plan(trial, current)
        else:
            copy_plan(current, trial)
        temperature *= cooling
    return best


@inline
def is_record(value: float, drive: float, best: float, best_drive: float) -> bool:
    """Better, or as good with less driving."""
    is_tied = value <= best * (1 + _TIE)
    return value < best * (1 - _TIE) or (is_tied and drive < best_drive * (1 - _TIE))


@inline
def _totals(rules: Rules, plan: Plan, times: np.ndarray) -> tuple[float, float]:
    """The sum of all inbound and outbound times, and the time on the routes."""
    total = drive = 0.0
    for v in range(len(plan.room)):
        total += plan.inbound[v] + plan.outbound[v]
        drive += plan.inbound[v]
        if rules.kind == CLOSED:
            home = rules.nodes + v
            drive += times[plan.place[home], plan.place[plan.after[home]]]
    return total, drive


@inline
def _exact_worst(rules: Rules, plan: Plan, outlook: Outlook, times: np.ndarray) -> float:
    """The worst time, free of the rounding that insertions leave behind."""
    for v in range(len(plan.room)):
        plan.inbound[v] = STALE
    retime(rules, plan, times)
    return survey(rules, plan, outlook)
