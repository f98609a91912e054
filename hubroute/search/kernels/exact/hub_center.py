"""The p-hub center problem, as a relaxation whose bound holds whatever the hubs."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import entry, inline


class Center(NamedTuple):
    """The p-hub center problem on a sample of nodes, each served along its shortest path."""

    inbound: np.ndarray  # (sample, hub)
    outbound: np.ndarray  # (sample, hub)
    link: np.ndarray  # (hub, hub): the least by truck, with sorting.
    shared: np.ndarray  # (sample, sample): with closed tours, the way from one to the other.
    closed: bool
    hubs: int
    allowed: np.ndarray  # (depth, sample, hub): where each node may still be allocated.
    users: np.ndarray  # By hub: how many decisions have opened it. Fixed hubs start at 1.
    taken: np.ndarray  # By hub: scratch.
    choices: np.ndarray  # (depth, 2): the node decided there, and its hub.
    least_excess: np.ndarray  # The least time seen that broke the limit.


@inline
def _pair_time(center: Center, i: int, k: int, j: int, m: int) -> float:
    """A bound on the worst time if node i is served from this hub and node j from hub m."""
    there = center.inbound[i, k] + center.link[k, m] + center.outbound[j, m]
    back = center.inbound[j, m] + center.link[m, k] + center.outbound[i, k]
    if center.closed and k == m:  # One tour may hold both, and a tour is not paired with itself.
        i_first = center.shared[i, j] + center.inbound[j, k]
        return min(max(there, back), i_first, center.shared[j, i] + center.inbound[i, k])
    return max(there, back)


@inline
def _prune_unsupported(center: Center, limit: float, stop: np.ndarray) -> None:
    """Forbid an allocation if some other node has no hub that goes with it."""
    allowed = center.allowed[0]
    changed = True
    sample, nodes = allowed.shape
    while changed:
        changed = False
        for i in range(sample):
            for k in range(nodes):
                for j in range(sample):
                    if not allowed[i, k] or stop[0]:
                        break
                    least = np.inf
                    if allowed[j, k]:
                        least = _pair_time(center, i, k, j, k)
                    if i != j:
                        for m in range(nodes):
                            if least <= limit:
                                break
                            if allowed[j, m]:
                                least = min(least, _pair_time(center, i, k, j, m))
                    if least > limit:
                        allowed[i, k] = False
                        changed = True
                        center.least_excess[0] = min(center.least_excess[0], least)


@inline
def _is_covered(center: Center, depth: int, j: int) -> bool:
    """Whether a decided node is at least as far from its hub as j is, so that j adds nothing."""
    for d in range(depth):
        i = center.choices[d, 0]
        k = center.choices[d, 1]
        nearer = center.inbound[j, k] <= center.inbound[i, k]
        if (
            nearer
            and center.outbound[j, k] <= center.outbound[i, k]
            and center.allowed[depth, j, k]
        ):
            return True
    return False


@inline
def _tightest_node(center: Center, depth: int) -> int:
    """The node to decide next; -1 if there is none; -2 if p hubs cannot serve them all."""
    allowed = center.allowed[depth]
    needed = 0
    sample, nodes = allowed.shape
    for k in range(nodes):
        center.taken[k] = center.users[k] > 0
        needed += center.users[k] > 0
    is_full = needed == center.hubs
    tightest = -1
    fewest = 3 * nodes
    for j in range(sample):
        options = overlap = served = 0
        for k in range(nodes):
            if is_full and not center.users[k]:
                allowed[j, k] = False
            options += allowed[j, k]
            overlap += allowed[j, k] & center.taken[k]
            served += allowed[j, k] & (center.users[k] > 0)
        if not overlap:  # It needs a hub that none of the nodes before it can share.
            needed += 1
            for k in range(nodes):
                center.taken[k] |= allowed[j, k]
        if not options or needed > center.hubs:
            return -2
        if served:
            options += nodes
        if options < fewest and not _is_covered(center, depth, j):
            tightest = j
            fewest = options
    return tightest


@entry
def refute_center(center: Center, limit: float, work_limit: int, stop: np.ndarray) -> bool:
    """Whether it is proven, in `work_limit` decisions, that no allocation keeps within `limit`.

    If so, none keeps below `center.least_excess[0]` either.
    """
    allowed = center.allowed
    choices = center.choices
    _, sample, nodes = allowed.shape
    _prune_unsupported(center, limit, stop)
    depth = 0
    choices[0, 0] = _tightest_node(center, depth)
    choices[0, 1] = -1
    while work_limit > 0 and not stop[0] and choices[depth, 0] != -1:
        i = choices[depth, 0]
        k = choices[depth, 1] + 1
        while i >= 0 and k < nodes and not allowed[depth, i, k]:
            k += 1
        if i < 0 or k == nodes:
            if depth == 0:
                return True
            depth -= 1
            center.users[choices[depth, 1]] -= 1
            continue
        choices[depth, 1] = k
        center.users[k] += 1
        excess = center.least_excess[0]
        for j in range(sample):
            for m in range(nodes):
                keep = allowed[depth, j, m] and (j != i or m == k)
                time = 0.0
                if keep:
                    time = _pair_time(center, i, k, j, m)
                if time > limit:
                    keep = False
                    excess = min(excess, time)
                allowed[depth + 1, j, m] = keep
        center.least_excess[0] = excess
        depth = depth + 1
        work_limit = work_limit - 1
        choices[depth, 0] = _tightest_node(center, depth)
        choices[depth, 1] = -1
    return False
