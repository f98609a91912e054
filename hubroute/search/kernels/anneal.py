"""The heuristic: ruin and recreate, under simulated annealing."""

from typing import NamedTuple

import numpy as np

from hubroute.search.kernels.chance import below, uniform
from hubroute.search.kernels.jit import entry, index, inline, kernel
from hubroute.search.kernels.pairing import Outlook, new_outlook, survey
from hubroute.search.kernels.plan import (
    CLOSED,
    LOOSE,
    STALE,
    Plan,
    Rules,
    clear_plan,
    copy_plan,
    find_hubs,
    hub_node,
    link_hubs,
    load_routes,
    new_plan,
    retime,
    store_routes,
)
from hubroute.search.kernels.recreate import recreate
from hubroute.search.kernels.ruin import Pile, move_hub, push, reconnect, ruin_around

_LARGEST_RUIN = 14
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


class Terrain(NamedTuple):
    near: np.ndarray  # By node: itself, then other nodes, nearest first.
    movable: np.ndarray  # By node: whether it may become, or cease to be, a hub.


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
        find_hubs(successors[i], bench.hubs)
        clear_plan(rules, plan, bench.hubs, links)
        load_routes(rules, plan, successors[i])
        for node in range(rules.nodes):
            if plan.vehicle[node] == LOOSE:
                push(bench.pile, node)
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
    floor = 0.0
    for step in range(schedule.steps + 1):  # Step 0 only completes the start.
        if step and uniform(rng) < schedule.hub_rate:
            _shift_hubs(rules, terrain, trial, pile, link_times, rng)
        elif step:
            _disturb(rules, terrain, trial, outlook, pile, rng)
        recreate(rules, trial, outlook, pile, times, terrain.near, floor, schedule.weight, rng)
        worst = survey(rules, trial, outlook)
        total, drive = _totals(rules, trial, times)
        if schedule.polish and step == 0:
            floor = worst
        if worst < best * (1 - _TIE) or (
            worst <= best * (1 + _TIE) and drive < best_drive * (1 - _TIE)
        ):
            worst = _exact_worst(rules, trial, outlook, times)
            if worst <= best * (1 + _TIE):
                best, best_drive = min(best, worst), drive
                store_routes(trial, successor)
        if best <= enough or stop[0]:
            break
        proposed = max(worst, floor) + schedule.weight * (2 * drive if schedule.polish else total)
        if proposed <= energy - temperature * np.log(1 - uniform(rng)):
            energy = proposed
            copy_plan(trial, current)
        else:
            copy_plan(current, trial)
        temperature *= cooling
    return best


@inline
def _totals(rules: Rules, plan: Plan, times: np.ndarray) -> tuple[float, float]:
    """The sum of all inbound and outbound times, and the time driven."""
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


@inline
def _disturb(
    rules: Rules, terrain: Terrain, plan: Plan, outlook: Outlook, pile: Pile, rng: np.ndarray
) -> None:
    centre = below(rng, rules.nodes)
    near = terrain.near[centre]
    count = 1 + below(rng, min(_LARGEST_RUIN, rules.nodes))
    if uniform(rng) < 0.2:
        other = index(near[below(rng, min(len(near), 8))])
        if other != centre and max(plan.vehicle[centre], plan.vehicle[other]) < LOOSE:
            reconnect(plan, pile, centre, other, rng)
            count = below(rng, 4)
            near = terrain.near[below(rng, rules.nodes)]
    ruin_around(plan, pile, near, count, rng)


@kernel
def _shift_hubs(
    rules: Rules, terrain: Terrain, plan: Plan, pile: Pile, link_times: np.ndarray, rng: np.ndarray
) -> None:
    """Move one hub, or now and then two: mostly nearby, sometimes anywhere."""
    for _ in range(20):
        hub = below(rng, rules.hubs)
        old = hub_node(rules, plan, hub)
        near = terrain.near[old]
        site = index(near[int(len(near) * uniform(rng) ** 2)])
        if uniform(rng) < 0.3:
            site = index(below(rng, rules.nodes))
        if not (terrain.movable[old] and terrain.movable[site]) or plan.vehicle[site] >= LOOSE:
            continue
        if move_hub(rules, plan, pile, hub, site, rng):
            ruin_around(plan, pile, terrain.near[site], below(rng, _LARGEST_RUIN), rng)
            ruin_around(plan, pile, near, below(rng, _LARGEST_RUIN), rng)
            if uniform(rng) < 0.8:
                break
    link_hubs(rules, plan, link_times)
