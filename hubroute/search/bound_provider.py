"""What the search asks of the certificates, and what it does for them. It imports none of them."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from hubroute.core.util.clock import Clock
from hubroute.search.candidate import Draft, adopt, as_draft, improve, schedule_for
from hubroute.search.exact.routes import WORK_PER_STEP, prove_days
from hubroute.search.instance import Instance
from hubroute.search.workers import Alone, Crew

# Beyond this, the branch and bound seldom ends, even with the hubs given.
_MOST_STOPS_TO_PROVE = 50
_STEPS_A_STOP, _WORK_FOR_A_HUB_SET = 300, 300_000 * WORK_PER_STEP


class Certifier(Protocol):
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


class Certified(NamedTuple):
    bound: float
    hub_sets: list[np.ndarray]
    drafts: list[Draft]


class Partner:
    def __init__(self, instance: Instance, crew: Crew, certifier: Certifier) -> None:
        self._instance, self._crew, self._certifier = instance, crew, certifier

    def run(
        self, best: Draft, floors: np.ndarray, known: float, seconds: float, margin: float
    ) -> Certified:
        instance, crew, scaling = self._instance, self._crew, self._instance.scaling
        pace, price = (scaling.pace, scaling.least_price) if scaling else (1.0, 0.0)
        if not pace:  # The certificates are then for the cost.
            pace, price = 1.0, 0.0
        drafts: list[Draft] = []
        can_settle = instance.days == 1 and instance.sites.stops <= _MOST_STOPS_TO_PROVE
        # Only then does a bound on the objective bound the time as well.
        is_timed_alone = not (scaling and len(scaling.linear.planes.constant))

        def settle(hubs: np.ndarray) -> float:
            return (self._settle(hubs, best.objective * margin, drafts) - price) / pace

        bound, hub_sets = self._certifier.run(
            crew.clock.within(seconds),
            lambda work: crew.map(work, range(crew.threads)),
            best.values if instance.days > 1 else floors,
            max(known - price, 0.0) / pace if is_timed_alone else 0.0,
            (best.objective * margin - price) / pace,
            settle if can_settle and is_timed_alone else None,
        )
        return Certified(pace * bound + price, hub_sets, drafts)

    def _settle(self, hubs: np.ndarray, cutoff: float, drafts: list[Draft]) -> float:
        instance, helper = self._instance, Alone()
        if instance.fleet_surplus(hubs):
            return np.inf
        helper.stop = self._crew.stop
        rows = adopt(instance, instance.unrouted(hubs)[None]).successors
        schedule, day = schedule_for(instance, _STEPS_A_STOP * instance.nodes), np.arange(1)
        values = improve(instance, schedule, day, rows, np.random.default_rng(0), helper.stop)
        drafts += [as_draft(instance, rows, values)] * bool(values[0] < cutoff)
        bounds, limit = np.zeros(1), Draft(rows, np.minimum(values, cutoff), 0.0, cutoff)
        proven = prove_days(instance, helper, limit, day, bounds, _WORK_FOR_A_HUB_SET)
        drafts += [proven] * bool(proven.values[0] < limit.values[0])
        return float(bounds[0])
