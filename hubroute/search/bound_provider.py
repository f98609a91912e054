"""What the search asks of the certificates, and what it does for them. It imports none of them."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from hubroute.core.util.clock import Clock
from hubroute.search.candidate import Candidate, adopt, as_candidate, cooling_for, improve
from hubroute.search.exact.routes import WORK_PER_STEP, solve_plans
from hubroute.search.instance import Instance
from hubroute.search.workers import Serial, Workers

# Beyond this, the branch and bound seldom ends, even with the hubs given.
_MOST_STOPS_TO_PROVE = 50
_STEPS_A_STOP, _WORK_FOR_A_HUB_SET = 300, 300_000 * WORK_PER_STEP


class BoundProvider(Protocol):
    """Its figures are of the problem's own objective, and hold under any further limits."""

    def run(
        self,
        clock: Clock,
        share_out: Callable[..., list],
        values: np.ndarray,
        known: float,
        goal: float,
        settle: Callable[[np.ndarray], float] | None,
    ) -> tuple[float, list[np.ndarray]]:
        """Work from `known` to `goal` while `clock` lasts; return a bound, and promising hub sets.

        `values` say how hard each scenario is. `settle(hubs)` bounds the designs with those hubs.
        """


class Bounded(NamedTuple):
    bound: float
    hub_sets: list[np.ndarray]
    candidates: list[Candidate]


class BoundExchange:
    def __init__(self, instance: Instance, workers: Workers, bound_provider: BoundProvider) -> None:
        self._instance, self._workers, self._provider = instance, workers, bound_provider

    def run(
        self, best: Candidate, root_bounds: np.ndarray, known: float, seconds: float, margin: float
    ) -> Bounded:
        instance, workers, scaling = self._instance, self._workers, self._instance.scaling
        time_weight, price = (scaling.time_weight, scaling.least_price) if scaling else (1.0, 0.0)
        if not time_weight:  # The certificates are then for the cost.
            time_weight, price = 1.0, 0.0
        candidates: list[Candidate] = []
        can_settle = instance.plans == 1 and instance.sites.stops <= _MOST_STOPS_TO_PROVE
        # Only then does a bound on the objective bound the time as well.
        is_timed_alone = not (scaling and len(scaling.linear.objective.constant))

        def settle(hubs: np.ndarray) -> float:
            return (self._settle(hubs, best.objective * margin, candidates) - price) / time_weight

        bound, hub_sets = self._provider.run(
            workers.clock.within(seconds),
            lambda work: workers.map(work, range(workers.threads)),
            best.values if instance.plans > 1 else root_bounds,
            max(known - price, 0.0) / time_weight if is_timed_alone else 0.0,
            (best.objective * margin - price) / time_weight,
            settle if can_settle and is_timed_alone else None,
        )
        return Bounded(time_weight * bound + price, hub_sets, candidates)

    def _settle(self, hubs: np.ndarray, cutoff: float, candidates: list[Candidate]) -> float:
        instance, helper = self._instance, Serial()
        if instance.fleet_surplus(hubs):
            return np.inf
        helper.stop = self._workers.stop
        rows = adopt(instance, instance.unrouted(hubs)[None]).successors
        cooling, day = cooling_for(instance, _STEPS_A_STOP * instance.nodes), np.arange(1)
        values = improve(instance, cooling, day, rows, np.random.default_rng(0), helper.stop)
        candidates += [as_candidate(instance, rows, values)] * bool(values[0] < cutoff)
        bounds, limit = np.zeros(1), Candidate(rows, np.minimum(values, cutoff), 0.0, cutoff)
        proven = solve_plans(instance, helper, limit, day, bounds, _WORK_FOR_A_HUB_SET)
        candidates += [proven] * bool(proven.values[0] < limit.values[0])
        return float(bounds[0])
