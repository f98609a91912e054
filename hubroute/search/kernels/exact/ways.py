"""The last levels of the branch and bound, which decide the way of each pair of hubs in turn.

An undecided pair is timed on its quickest way, and rides no lane. So it takes no longer, costs no
more, and holds up no other pair more than on any true way. Each function takes None for a model
with no parcels.
"""

from hubroute.core.jit.decorators import index, inline
from hubroute.search.kernels.exact.tree import Tree
from hubroute.search.kernels.routes.lanes import Lanes, may_go
from hubroute.search.kernels.routes.parcels import UNDECIDED
from hubroute.search.kernels.routes.state import ProblemData


@inline
def _pair_of(lanes: Lanes, number: int) -> tuple[int, int]:
    """The two different hubs of the pair with this number."""
    others = len(lanes.via) - 1
    hub = index(number) // others
    return hub, (hub + 1 + index(number) % others) % len(lanes.via)


@inline
def clear_ways(lanes: Lanes | None) -> int:
    """Make every pair undecided, and return how many there are."""
    if lanes is None:
        return 0
    pairs = len(lanes.via) * (len(lanes.via) - 1)
    for number in range(pairs):
        lanes.via[_pair_of(lanes, number)] = UNDECIDED
    return pairs


@inline
def set_way(lanes: Lanes | None, number: int, via: int) -> None:
    """Send the pair with this number by `via`, which may be UNDECIDED."""
    if lanes is not None:
        lanes.via[_pair_of(lanes, number)] = via


@inline
def push_ways(data: ProblemData, lanes: Lanes | None, tree: Tree, bound: float) -> None:
    """Push a branch for each way of the next pair, with the direct truck on top."""
    if lanes is None:
        return
    state = tree.state[0]
    hub, other_hub = _pair_of(lanes, state["depth"] - state["stops"])
    ways = data.hubs
    if tree.timing.is_idle[hub] or tree.timing.is_idle[other_hub]:
        ways = 1
    for turn in range(ways - 1, -1, -1):
        via = (other_hub + turn) % data.hubs
        if may_go(data, tree.plan, lanes, hub, via, other_hub):
            branch = tree.branches[state["branches"]]
            branch["value"] = bound
            branch["depth"] = state["depth"]
            branch["entry"] = via
            state["branches"] += 1
    state["work"] += data.hubs**3
