"""Find sets of towns that a fractional solution serves with too few vans.

Routes drive at most |S| - vans(S) legs within a set S, where vans(S) is what its load needs
(Laporte and Nobert, 1983).
"""

import numpy as np

from hubroute.core.jit.decorators import entry


@entry
def grow_sets(
    driven: np.ndarray, loads: np.ndarray, members: np.ndarray, excess: np.ndarray, tie: np.ndarray
) -> None:
    """From each town, grow a set by the town most tied to it, and keep the worst set on the way.

    `driven` says how often each leg is driven, either way, and `loads` are in vans. A row of
    `members` gets each town's set, and `excess` how far that is over its limit. `tie` is scratch.
    """
    count = len(loads)
    for seed in range(count):
        for town in range(count):
            tie[town] = 0.0
            members[seed, town] = 0
        inside = 0.0
        load = 0.0
        joining = seed
        best_size = 0
        excess[seed] = 0.0
        for size in range(1, count + 1):
            inside += tie[joining]
            load += loads[joining]
            members[seed, joining] = size
            over = inside - size + max(np.ceil(load - 1e-7), 1.0)
            if over > excess[seed] + 1e-3:
                excess[seed] = over
                best_size = size
            last = joining
            strongest = 0.0
            for town in range(count):
                if not members[seed, town]:
                    tie[town] += driven[last, town]
                    if tie[town] > 1e-6 and tie[town] + loads[town] > strongest:
                        strongest = tie[town] + loads[town]
                        joining = town
            if joining == last:
                break
        for town in range(count):
            members[seed, town] = 0 < members[seed, town] <= best_size
