"""What a van has to do at each node, unless that node is a hub."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from hubroute.core.problem.by_node import spread
from hubroute.core.problem.sites import demand_of_towns, is_town

if TYPE_CHECKING:
    from hubroute.core.problem.problem import Problem


class Visits:
    """The work at each node. `Places` says what the same node can do as a hub.

    Attributes:
        stop_time: By node, the time that a van stands there, on the way in and again out.
        sent: By node, the volume that is collected there.
        loads: What a capacity has to hold, each by itself: `sent`, and with flows, also the
            volume that each node receives.
    """

    def __init__(self, problem: Problem, flows: np.ndarray | None) -> None:
        self.stop_time = spread(problem.stop_time, problem.network) * is_town(problem)
        self.sent = demand_of_towns(problem)
        self.loads = [self.sent]
        if flows is not None:
            self.loads.append(flows.sum(axis=0))
