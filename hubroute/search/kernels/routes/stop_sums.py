"""What the pairs of a stop and its hub add to the rows.

They are most of a plan's features, and a step changes few of them. So their sums are kept, and only
the stops that have changed their hub are counted again.
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel
from hubroute.search.kernels.routes.constraints import Constraints, add_feature
from hubroute.search.kernels.routes.state import UNASSIGNED, Plan, ProblemData

NO_HUB = -1


class StopSums(NamedTuple):
    """The rows, with only these pairs in them."""

    hub_of: np.ndarray  # By node: the node of the hub that it is counted at, or NO_HUB.
    limits: np.ndarray
    objective: np.ndarray


def new_stop_sums(data: ProblemData, constraints: Constraints) -> StopSums:
    """Sums in which no stop is counted."""
    return StopSums(
        hub_of=np.full(data.nodes, NO_HUB, np.int64),
        limits=np.zeros(constraints.limits.rows.shape[1]),
        objective=np.zeros(constraints.objective.rows.shape[1]),
    )


@kernel
def forget_stops(stops: StopSums) -> None:
    """Count no stop, so that `follow_stops` counts all afresh with no rounding errors left."""
    for node in range(len(stops.hub_of)):
        stops.hub_of[node] = NO_HUB
    for row in range(len(stops.limits)):
        stops.limits[row] = 0.0
    for row in range(len(stops.objective)):
        stops.objective[row] = 0.0


@kernel
def follow_stops(data: ProblemData, constraints: Constraints, plan: Plan, stops: StopSums) -> None:
    """Bring the sums up to date with this plan."""
    if constraints.layout.stop_at < 0:
        return
    for node in range(data.nodes):
        vehicle = plan.vehicle[node]
        hub = index(NO_HUB)
        if vehicle < UNASSIGNED:
            hub = index(plan.place[data.nodes + vehicle])
        if hub != stops.hub_of[node]:
            _count_stop(data, constraints, stops, node, -1.0)
            stops.hub_of[node] = hub
            _count_stop(data, constraints, stops, node, 1.0)


@inline
def _count_stop(
    data: ProblemData, constraints: Constraints, stops: StopSums, node: int, amount: float
) -> None:
    """Add a node at its hub to the sums, or with an amount of -1, take it out."""
    if stops.hub_of[node] == NO_HUB:
        return
    feature = constraints.layout.stop_at + node * data.nodes + stops.hub_of[node]
    add_feature(constraints.limits, stops.limits, feature, amount)
    for row in range(len(stops.objective)):
        stops.objective[row] += amount * constraints.objective.weights[row, feature]
