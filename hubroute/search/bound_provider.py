"""What the search asks of a provider of bounds, and what it does for it. It imports none."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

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


class PriceBound(Protocol):
    """A bound on the priced part of the objective. It works on one thread, beside the search."""

    @property
    def bound(self) -> float:
        """No design has a lower value. It may be read at any time."""

    @property
    def hub_sets(self) -> list[np.ndarray]:
        """Those that its relaxation favours."""

    @property
    def is_done(self) -> bool:
        """Whether further work would be wasted."""

    def aim(self, goal: float, values: np.ndarray) -> None:
        """Set the bound that would end the work. `values` say how dear each scenario is."""

    def work(self, clock: Clock) -> None:
        """Raise the bound until it is done or `clock` runs out."""


class Provided(NamedTuple):
    """What one turn of the provider has given."""

    bound: float  # In the search's own units.
    hub_sets: list[np.ndarray]  # Those that its relaxation favours.
    candidates: list[Candidate]  # Designs that beat the cutoff.


def ask_for_bound(
    provider: BoundProvider,
    instance: Instance,
    workers: Workers,
    hardness: np.ndarray,
    known: float,
    cutoff: float,
    seconds: float,
) -> Provided:
    """Let the provider work for `seconds` to raise the `known` bound toward `cutoff`."""
    scaling = instance.scaling
    # The search's value is at least weight x the provider's figure + price.
    weight = 1.0
    price = 0.0
    if scaling and scaling.time_weight:
        weight = scaling.time_weight
        price = scaling.least_price
    found: list[Candidate] = []

    def settle(hubs: np.ndarray) -> float:
        """Solve for these hubs, keep any better design, and return a bound in the
        provider's units.
        """
        best, bound = _solve_for_hubs(instance, hubs, cutoff, workers.stop)
        if best is not None:
            found.append(best)
        return (bound - price) / weight

    # Only where nothing else is priced does a bound on the objective bound the time as well.
    is_time_alone = not (scaling and len(scaling.linear.objective.constant))
    known_time = 0.0
    if is_time_alone:
        known_time = max(known - price, 0.0) / weight
    is_small = instance.plans == 1 and instance.places.stops <= EXACT.stops_for_given_hubs
    can_settle = is_small and is_time_alone and instance.budget is None
    settler = None
    if can_settle:
        settler = settle
    bound, hub_sets = provider.run(
        clock=workers.clock.within(seconds),
        share_out=lambda work: workers.map(work, range(workers.threads)),
        values=hardness,
        known=known_time,
        goal=(cutoff - price) / weight,
        settle=settler,
    )
    return Provided(weight * bound + price, hub_sets, found)


def _solve_for_hubs(
    instance: Instance, hubs: np.ndarray, cutoff: float, stop: np.ndarray
) -> tuple[Candidate | None, float]:
    """The best routes into these hubs if they beat `cutoff`, and a bound on all such routes."""
    if instance.fleet_surplus(hubs):
        return None, np.inf
    serial = Serial()
    serial.stop = stop
    plan = np.arange(1)
    cooling = cooling_for(instance, EXACT.steps_for_given_hubs * instance.nodes)
    rng = np.random.default_rng(0)
    annealed = improve(instance, cooling, plan, instance.unrouted(hubs), rng, stop)
    start = Candidate(annealed.design, np.minimum(annealed.values, cutoff), 0.0, cutoff)
    bounds = np.zeros(1)
    best = solve_plans(instance, serial, start, plan, bounds, EXACT.work_for_given_hubs)
    if best.values[0] >= cutoff:
        return None, float(bounds[0])
    return as_candidate(instance, best.design, best.values), float(bounds[0])
