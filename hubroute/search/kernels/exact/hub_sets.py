"""Run the branch and bound over the plans of a design, and over all hub sets."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import entry, index, inline
from hubroute.search.kernels.exact.branch import BETTER, descend, start_tree
from hubroute.search.kernels.exact.node_bound import NodeState, least_price
from hubroute.search.kernels.exact.tree import Matrices, Tree
from hubroute.search.kernels.routes.constraints import Constraints, for_plan
from hubroute.search.kernels.routes.state import Counts, ProblemData, fleet_fits, with_hub

# What `branch_and_bound` returns.
PAUSED = 0  # Its work or its time has run out.
SCREENED = 1  # The root bounds of all plans have not refuted the present set.
SURVIVOR = 2  # The present set has routes that beat the cutoff.
FINISHED = 3
# The phases of a cursor.
BETWEEN_SETS = 0
_SCREENING = 1
_SOLVING = 2
GIVEN_HUBS = 3
_COUNTERS = "skip", "stride", "sets", "phase", "rank", "is_paused"
CURSOR = np.dtype([*((name, "i8") for name in _COUNTERS), ("value", "f8")])


class HubSets(NamedTuple):
    """One task's place in the list of hub sets, and what it knows of the present set."""

    sites: np.ndarray  # Nodes that may be hubs but need not be.
    picks: np.ndarray  # The present combination of `sites`.
    hubs: np.ndarray  # The picked sites, then the fixed hubs.
    order: np.ndarray  # Plans, those likeliest to refute a set first.
    shares: np.ndarray  # What plans count for at least; empty if only the worst counts.
    least: np.ndarray  # By plan: a bound that holds for every hub set.
    values: np.ndarray
    successors: np.ndarray
    cursor: np.ndarray


@entry
def branch_and_bound(
    data: ProblemData,
    constraints: Constraints | None,
    node: NodeState,
    tree: Tree,
    sets: HubSets,
    matrices: Matrices,
    cutoff: float,
    ceiling: float,
    work_limit: int,
    stop: np.ndarray,
) -> int:
    """Refute hub sets in turn, until one may beat `cutoff` with every plan below `ceiling`.

    It returns PAUSED, SCREENED, SURVIVOR or FINISHED, and goes on where it was when called again.
    `cursor.value` bounds the present set's objective from below. Where plans are summed, all are
    first screened by their root bounds; then each is solved with the slack that is left.

    In the phase GIVEN_HUBS, each plan in `order` has `work_limit` to beat its own value instead,
    and `least` gets its bound. A bound of `ceiling` or more says only that no routes keep below
    that.
    """
    cursor = sets.cursor[0]
    state = tree.state[0]
    is_sum = len(sets.shares) > 0
    is_given = cursor["phase"] == GIVEN_HUBS
    while (is_given or state["work"] < work_limit) and not stop[0]:
        if cursor["phase"] == BETWEEN_SETS:
            state["work"] += data.hubs + len(sets.shares)
            if not _next_set(sets):
                return FINISHED
            _begin_set(data, constraints, sets, cutoff)
            continue
        day = sets.order[cursor["rank"]]
        screens = cursor["phase"] == _SCREENING
        share = 0.0
        if is_sum:
            share = sets.shares[day]
        limit = min(cutoff, ceiling)
        enough = cursor["value"]
        if screens:
            until = 0
        else:
            until = work_limit
        if is_given:
            limit = min(sets.values[day] * BETTER, ceiling)
            enough = sets.least[day]
            until += state["work"]
        elif is_sum:
            enough = sets.values[day]
            slack = cutoff - cursor["value"]
            if share > 0:
                limit = min(ceiling, enough + slack / share)
            else:
                limit = ceiling
        if not cursor["is_paused"]:
            start_tree(data, node, tree, sets.hubs, matrices.links[day])
        done = descend(
            data,
            for_plan(constraints, day),
            node,
            tree,
            matrices,
            day,
            limit,
            enough,
            sets.successors[day],
            until,
            stop,
        )
        cursor["is_paused"] = not (done or screens or is_given)
        if cursor["is_paused"]:
            continue
        cursor["rank"] += 1
        if is_given:
            sets.values[day] = value = min(sets.values[day], state["best"])
            if done:
                sets.least[day] = value
            else:
                sets.least[day] = max(enough, min(state["root"], value))
            if cursor["rank"] == len(sets.order):
                return FINISHED
            continue
        value = state["root"]
        if done:
            value = state["best"]
        value = max(value, 0.0)
        if is_sum:
            value = max(value, enough)
        if is_sum and value < limit:
            cursor["value"] += share * (value - sets.values[day])
        elif not is_sum:
            cursor["value"] = max(cursor["value"], value)
        sets.values[day] = value
        if value >= limit or cursor["value"] >= cutoff:
            cursor["phase"] = BETWEEN_SETS
            # The plan that refuted this set goes first, since it may refute the next too.
            if not is_sum:
                for i in range(cursor["rank"] - 1, 0, -1):
                    sets.order[i] = sets.order[i - 1]
                sets.order[0] = day
        elif cursor["rank"] == len(sets.order):
            if screens:
                cursor["phase"] = _SOLVING
            else:
                cursor["phase"] = BETWEEN_SETS
            cursor["rank"] = 0
            if screens:
                return SCREENED
            return SURVIVOR
    return PAUSED


@inline
def _next_set(sets: HubSets) -> bool:
    """Step through the combinations in lexicographic order, over those of the other tasks."""
    cursor = sets.cursor[0]
    picks = sets.picks
    for _ in range(cursor["skip"]):
        i = len(picks) - 1
        while i >= 0 and picks[i] == len(sets.sites) - len(picks) + i:
            i -= 1
        if i < 0:
            return False
        picks[i] += 1
        for j in range(i + 1, len(picks)):
            picks[j] = picks[j - 1] + 1
    cursor["skip"] = cursor["stride"]
    cursor["sets"] += 1
    for i in range(len(picks)):
        sets.hubs[i] = sets.sites[picks[i]]
    return True


@inline
def _begin_set(
    data: ProblemData, constraints: Constraints | None, sets: HubSets, cutoff: float
) -> None:
    """Bound the present set by its hubs alone, and leave it at once if that refutes it."""
    cursor = sets.cursor[0]
    counts = Counts(index(0), data.towns, index(0))
    for hub in sets.hubs:
        counts = with_hub(data, counts, hub, 1)
    cursor["rank"] = 0
    cursor["is_paused"] = 0
    cursor["value"] = 0.0
    for day in range(len(sets.shares)):
        sets.values[day] = sets.least[day]
        if constraints is not None:
            price = least_price(constraints.objective, day, sets.hubs)
            sets.values[day] = max(sets.least[day], price)
        cursor["value"] += sets.shares[day] * sets.values[day]
    if fleet_fits(data, counts) and cursor["value"] < cutoff:
        if len(sets.shares):
            cursor["phase"] = _SCREENING
        else:
            cursor["phase"] = _SOLVING
