"""What the search asks of a provider of bounds, and what it does for it. It imports none."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from hubroute.core.util.clock import Clock
from hubroute.search.candidate import Candidate, as_candidate
from hubroute.search.exact.routes import solve_plans
from hubroute.search.heuristic.annealing import cooling_for, improve
from hubroute.search.instance import Instance
from hubroute.search.params import EXACT
from hubroute.search.workers import Serial, Workers


class BoundProvider(Protocol):
    """Its figures are of the problem's own objective, and hold under any further limits."""

    def run(
        self, clock: Clock, share_out: Callable[..., list], values: np.ndarray, known: float,
        goal: float, settle: Callable[[np.ndarray], float] | None,
    ) -> tuple[float, list[np.ndarray]]:  # fmt: skip
        """Work from `known` to `goal` while `clock` lasts; return a bound, and promising hub sets.

        `values` say how hard each scenario is. `settle(hubs)` bounds the designs with those hubs.
        """


def ask_for_bound(
    provider: BoundProvider, instance: Instance, workers: Workers, hardness: np.ndarray,
    known: float, cutoff: float, seconds: float,
) -> tuple[float, list[np.ndarray], list[Candidate]]:  # fmt: skip
    """A bound in the search's own units; promising hub sets; and designs that beat `cutoff`."""
    scaling, found = instance.scaling, list[Candidate]()
    # With no weight on time, the provider bounds the cost.
    weight, price = (
        (scaling.time_weight, scaling.least_price)
        if scaling and scaling.time_weight
        else (1.0, 0.0)
    )
    # Only then does a bound on the objective bound the time as well.
    is_time_alone = not (scaling and len(scaling.linear.objective.constant))
    can_settle = instance.plans == 1 and instance.places.stops <= EXACT.stops_for_given_hubs
    can_settle &= instance.budget is None

    def settle(hubs: np.ndarray) -> float:
        if instance.fleet_surplus(hubs):
            return np.inf
        helper, rows, plan = Serial(), instance.unrouted(hubs)[None], np.arange(1)
        helper.stop = workers.stop
        cooling = cooling_for(instance, EXACT.steps_for_given_hubs * instance.nodes)
        values = improve(instance, cooling, plan, rows, np.random.default_rng(0), helper.stop)
        bounds, start = np.zeros(1), Candidate(rows, np.minimum(values, cutoff), 0.0, cutoff)
        best = solve_plans(instance, helper, start, plan, bounds, EXACT.work_for_given_hubs)
        if best.values[0] < cutoff:
            found.append(as_candidate(instance, best.successors, best.values))
        return (float(bounds[0]) - price) / weight

    bound, hub_sets = provider.run(
        workers.clock.within(seconds), lambda work: workers.map(work, range(workers.threads)),
        hardness, max(known - price, 0.0) / weight if is_time_alone else 0.0,
        (cutoff - price) / weight, settle if can_settle and is_time_alone else None,
    )  # fmt: skip
    return weight * bound + price, hub_sets, found
