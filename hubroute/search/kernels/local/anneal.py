"""The heuristic: ruin and recreate, under simulated annealing."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import entry, inline
from hubroute.search.kernels.local.destroy import Unassigned
from hubroute.search.kernels.local.moves import Neighbourhood, destroy, shift_hubs, unpack
from hubroute.search.kernels.local.repair import repair
from hubroute.search.kernels.rng import uniform
from hubroute.search.kernels.routes.pairing import Outlook, new_outlook, pair_routes, smoothed_worst
from hubroute.search.kernels.routes.state import (
    CLOSED,
    STALE,
    Plan,
    ProblemData,
    copy_plan,
    link_hubs,
    new_plan,
    retime,
    shorten,
    store_routes,
)

_TIE = 1e-12


class Cooling(NamedTuple):
    steps: int
    hot: float
    cold: float
    weight: float  # Of total route time beside the worst time, which alone is too flat to guide.
    hub_rate: float = 0.0  # The share of steps that move a hub.
    # If 0 or more: leave a scenario once it is this good, or no worse than one before it.
    enough: float = -1.0
    hopeless: float = np.inf  # Leave the remaining scenarios once one stays this bad.
    polish: bool = False  # Cut driving time, with the worst time as a ceiling.
    balance: float = 0.0  # The weight of `smoothed_worst`, which guides long routes better.


class Workspace(NamedTuple):
    """Working memory."""

    trial: Plan
    current: Plan
    outlook: Outlook
    unassigned: Unassigned
    hubs: np.ndarray


def new_workspace(data: ProblemData) -> Workspace:
    unassigned = Unassigned(np.zeros(data.nodes, np.int64), np.zeros(1, np.int64))
    plans = [new_plan(data) for _ in range(2)]
    for plan in plans:
        plan.place[: data.nodes] = np.arange(data.nodes)
    return Workspace(
        plans[0], plans[1], new_outlook(data), unassigned, np.zeros(data.hubs, np.int64)
    )


@entry
def anneal(
    data: ProblemData,
    neighbourhood: Neighbourhood,
    workspace: Workspace,
    cooling: Cooling,
    times: np.ndarray,
    link_times: np.ndarray,
    days: np.ndarray,
    successors: np.ndarray,
    values: np.ndarray,
    rng: np.ndarray,
    stop: np.ndarray,
) -> None:
    """Complete and improve `successors[i]` for scenario `days[i]`; `values[i]` gets its time."""
    plan, enough = workspace.trial, cooling.enough
    for i in range(len(days)):
        if stop[0]:
            return
        legs, links = times[days[i]], link_times[days[i]]
        unpack(data, plan, workspace.unassigned, workspace.hubs, successors[i])
        link_hubs(data, plan, links)
        values[i] = _run(
            data, neighbourhood, workspace, cooling, legs, links, enough, successors[i], rng, stop
        )
        if values[i] >= cooling.hopeless:
            return
        if enough >= 0:
            enough = max(enough, values[i])


@inline
def _run(
    data: ProblemData,
    neighbourhood: Neighbourhood,
    workspace: Workspace,
    cooling: Cooling,
    times: np.ndarray,
    link_times: np.ndarray,
    enough: float,
    successor: np.ndarray,
    rng: np.ndarray,
    stop: np.ndarray,
) -> float:
    trial, current, outlook, unassigned = (
        workspace.trial,
        workspace.current,
        workspace.outlook,
        workspace.unassigned,
    )
    temperature = cooling.hot
    cooling_rate = (cooling.cold / cooling.hot) ** (1 / max(cooling.steps, 1))
    best = best_drive = energy = np.inf
    floor, weights = 0.0, (cooling.weight, cooling.balance / len(trial.room))
    for step in range(cooling.steps + 1):  # Step 0 only completes the start.
        if step and uniform(rng) < cooling.hub_rate:
            shift_hubs(data, neighbourhood, trial, unassigned, rng)
            link_hubs(data, trial, link_times)
        elif step and destroy(data, neighbourhood, trial, unassigned, rng):
            shorten(data, trial, current, unassigned.nodes[: unassigned.size[0]], times)
        repair(data, trial, outlook, unassigned, times, neighbourhood.near, floor, weights, rng)
        worst = pair_routes(data, trial, outlook)
        total, drive = _totals(data, trial, times)
        if cooling.polish and step == 0:
            floor = worst
        if is_record(worst, drive, best, best_drive):
            worst = _exact_worst(data, trial, outlook, times)
            if worst <= best * (1 + _TIE):
                best, best_drive = min(best, worst), drive
                store_routes(trial, successor)
        if best <= enough or stop[0]:
            break
        proposed = max(worst, floor) + cooling.weight * (2 * drive if cooling.polish else total)
        if cooling.balance:
            proposed += cooling.balance * smoothed_worst(data, trial, outlook, worst)
        if proposed <= energy - temperature * np.log(1 - uniform(rng)):
            energy = proposed
            copy_plan(trial, current)
        else:
            copy_plan(current, trial)
        temperature *= cooling_rate
    return best


@inline
def is_record(value: float, drive: float, best: float, best_drive: float) -> bool:
    """Better, or as good with less driving."""
    is_tied = value <= best * (1 + _TIE)
    return value < best * (1 - _TIE) or (is_tied and drive < best_drive * (1 - _TIE))


@inline
def _totals(data: ProblemData, plan: Plan, times: np.ndarray) -> tuple[float, float]:
    """The sum of all inbound and outbound times, and the time on the routes."""
    total = drive = 0.0
    for v in range(len(plan.room)):
        total += plan.inbound[v] + plan.outbound[v]
        drive += plan.inbound[v]
        if data.kind == CLOSED:
            home = data.nodes + v
            drive += times[plan.place[home], plan.place[plan.after[home]]]
    return total, drive


@inline
def _exact_worst(data: ProblemData, plan: Plan, outlook: Outlook, times: np.ndarray) -> float:
    """The worst time, free of the rounding that insertions leave behind."""
    for v in range(len(plan.room)):
        plan.inbound[v] = STALE
    retime(data, plan, times)
    return pair_routes(data, plan, outlook)
