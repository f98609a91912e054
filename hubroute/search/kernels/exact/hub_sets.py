"""Run the branch and bound over many scenarios, and over all hub sets."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import entry, inline
from hubroute.search.kernels.exact.branch import BETTER, descend, start_tree
from hubroute.search.kernels.exact.node_bound import NodeState, least_price
from hubroute.search.kernels.exact.tree import Matrices, Tree
from hubroute.search.kernels.routes.state import ProblemData, find_hubs, fleet_fits

PAUSED, SCREENED, SURVIVOR, FINISHED = 0, 1, 2, 3
BETWEEN_SETS, _SCREENING, _SOLVING = 0, 1, 2

CURSOR = np.dtype(
    [
        *((name, np.int64) for name in ("skip", "stride", "sets", "phase", "rank", "planted")),
        ("value", np.float64),
    ]
)


class HubSetCursor(NamedTuple):
    """One lane's place in the list of hub sets, and what it knows of the present set."""

    sites: np.ndarray  # Nodes that may be hubs but need not be.
    picks: np.ndarray  # The present combination of `sites`.
    hubs: np.ndarray  # The picked sites, then the fixed hubs.
    order: np.ndarray  # Scenarios, those likeliest to refute a set first.
    shares: np.ndarray  # What scenarios count for at least; empty if only the worst counts.
    least: np.ndarray  # By scenario: a bound that holds for every hub set.
    values: np.ndarray
    successors: np.ndarray
    cursor: np.ndarray


@entry
def route_exactly(
    data: ProblemData,
    tree: Tree,
    scales: NodeState | None,
    hubs: np.ndarray,
    matrices: Matrices,
    days: np.ndarray,
    successors: np.ndarray,
    values: np.ndarray,
    bounds: np.ndarray,
    ceiling: float,
    budget: int,
    stop: np.ndarray,
) -> None:
    """Improve `successors[i]` for scenario `days[i]`, and bound it, with `budget` for each.

    A bound of `ceiling` or more says only that no routes keep below it.
    """
    state = tree.state[0]
    for i in range(len(days)):
        if stop[0]:
            return
        day = days[i]
        find_hubs(successors[i], hubs)
        start_tree(data, tree, hubs, matrices.links[day])
        cutoff, limit = min(values[i] * BETTER, ceiling), state["work"] + budget
        done = descend(
            data, tree, scales, matrices, day, cutoff, bounds[i], successors[i], limit, stop
        )
        values[i] = min(values[i], state["best"])
        bounds[i] = values[i] if done else max(bounds[i], min(state["root"], values[i]))


@entry
def search_hub_sets(
    data: ProblemData,
    tree: Tree,
    scales: NodeState | None,
    sweep: HubSetCursor,
    matrices: Matrices,
    cutoff: float,
    ceiling: float,
    budget: int,
    stop: np.ndarray,
) -> int:
    """Refute hub sets in turn, until one may beat `cutoff` with every scenario below `ceiling`.

    `cursor.value` bounds the present set's objective from below. Where scenarios are summed, all
    are first screened by their root bounds; then each is solved with the slack that is left.
    """
    cursor, state = sweep.cursor[0], tree.state[0]
    is_sum = len(sweep.shares) > 0
    while state["work"] < budget and not stop[0]:
        if cursor["phase"] == BETWEEN_SETS:
            state["work"] += data.hubs + len(sweep.shares)
            if not _next_set(sweep):
                return FINISHED
            _begin_set(data, scales, sweep, cutoff)
            continue
        day = sweep.order[cursor["rank"]]
        share = sweep.shares[day] if is_sum else 0.0
        limit, enough = min(cutoff, ceiling), cursor["value"]
        if is_sum:
            enough, slack = sweep.values[day], cutoff - cursor["value"]
            limit = min(ceiling, enough + slack / share) if share > 0 else ceiling
        if not cursor["planted"]:
            start_tree(data, tree, sweep.hubs, matrices.links[day])
        screens = cursor["phase"] == _SCREENING
        done = descend(
            data, tree, scales, matrices, day, limit, enough,
            sweep.successors[day], 0 if screens else budget, stop,
        )  # fmt: skip
        cursor["planted"] = not (done or screens)
        if cursor["planted"]:
            continue
        value = max(state["best"] if done else state["root"], enough if is_sum else 0.0)
        if is_sum and value < limit:
            cursor["value"] += share * (value - sweep.values[day])
        elif not is_sum:
            cursor["value"] = max(cursor["value"], value)
        sweep.values[day] = value
        cursor["rank"] += 1
        if value >= limit or cursor["value"] >= cutoff:
            cursor["phase"] = BETWEEN_SETS
            if not is_sum:
                _promote(sweep.order, cursor["rank"] - 1)
        elif cursor["rank"] == len(sweep.order):
            cursor["phase"], cursor["rank"] = _SOLVING if screens else BETWEEN_SETS, 0
            return SCREENED if screens else SURVIVOR
    return PAUSED


@inline
def _next_set(sweep: HubSetCursor) -> bool:
    """Step through the combinations in lexicographic order, over those of the other lanes."""
    cursor, picks = sweep.cursor[0], sweep.picks
    for _ in range(cursor["skip"]):
        i = len(picks) - 1
        while i >= 0 and picks[i] == len(sweep.sites) - len(picks) + i:
            i -= 1
        if i < 0:
            return False
        picks[i] += 1
        for j in range(i + 1, len(picks)):
            picks[j] = picks[j - 1] + 1
    cursor["skip"] = cursor["stride"]
    cursor["sets"] += 1
    for i in range(len(picks)):
        sweep.hubs[i] = sweep.sites[picks[i]]
    return True


@inline
def _begin_set(
    data: ProblemData, scales: NodeState | None, sweep: HubSetCursor, cutoff: float
) -> None:
    cursor, vehicles = sweep.cursor[0], 0
    for hub in sweep.hubs:
        vehicles += data.fleet[hub]
    if fleet_fits(data, data.hubs, vehicles):
        cursor["phase"] = _SCREENING if len(sweep.shares) else _SOLVING
        cursor["rank"], cursor["planted"], cursor["value"] = 0, 0, 0.0
        for day in range(len(sweep.shares)):
            sweep.values[day] = sweep.least[day]
            if scales is not None:
                sweep.values[day] = max(sweep.least[day], least_price(scales, day, sweep.hubs))
            cursor["value"] += sweep.shares[day] * sweep.values[day]
        if cursor["value"] >= cutoff:
            cursor["phase"] = BETWEEN_SETS


@inline
def _promote(order: np.ndarray, rank: int) -> None:
    """The scenario that refuted one set is likely to refute the next."""
    day = order[rank]
    for i in range(rank, 0, -1):
        order[i] = order[i - 1]
    order[0] = day
