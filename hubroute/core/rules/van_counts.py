"""How many vans may run: of each type, and from each hub once full vans are counted."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from hubroute.core.design.timing import TimedDesign
from hubroute.core.options import ANY
from hubroute.core.problem.problem import Problem
from hubroute.core.rules.rule import LinearLimit, Rule, amount, eased, peak, without_field
from hubroute.core.util.labels import counted


class HubVans(Rule):
    """No hub runs more than its `vehicles`. With no full vans, the routes alone see to that."""

    option = "vehicles"
    scope = "hub"
    wording = "runs {} vans"
    title = "Fleet"
    noun = "fleet"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.limit = problem.fleet.per_hub.astype(float)

    @classmethod
    def is_on(cls, problem: Problem) -> bool:
        return bool(len(problem.visits.split_towns)) and not problem.fleet.is_unlimited

    @classmethod
    def lifted(cls, problem: Problem) -> dict[str, Any]:
        return {cls.option: ANY}

    def limits(self) -> list[LinearLimit]:
        most = len(self.limit) + self.problem.visits.full_vans.sum(axis=1).max()
        return [LinearLimit("hub_vans", self.scope, np.minimum(self.limit, most), run=1)]

    def measure(self, timed: TimedDesign) -> np.ndarray:
        return timed.routes.over_hubs(timed.routes.vans)[:, : len(self.limit)]


class TypeCount(Rule):
    """No more vans of a type run than its `count`."""

    option = "van_types"
    scope = "van type"
    wording = "has {} running"
    title = "Count"
    noun = "count"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.limit = problem.fleet.by_type("most_running").astype(float)

    @classmethod
    def is_on(cls, problem: Problem) -> bool:
        return bool(np.isfinite(problem.fleet.by_type("most_running")).any())

    @classmethod
    def lifted(cls, problem: Problem) -> dict[str, Any]:
        return without_field(problem, "count")

    def remedy(self) -> str:
        return "raise the counts of the `van_types`"

    def limits(self) -> list[LinearLimit]:
        each = np.eye(len(self.limit))
        return [
            LinearLimit(
                f"type_count_{number + 1}", "scenario", self.limit[number], van=each[number]
            )
            for number in np.flatnonzero(np.isfinite(self.limit))
        ]

    def measure(self, timed: TimedDesign) -> np.ndarray:
        routes = timed.routes
        running = [routes.total(routes.van_type == number) for number in range(len(self.limit))]
        return np.transpose(running)

    def obstacles(self) -> Iterator[str]:
        problem = self.problem
        places = problem.places
        hubs = places.counts[-1]
        if not problem.fleet.may_idle and self.limit.sum() < places.fewest_vans:
            yield (
                f"the hubs run {counted(places.fewest_vans, 'vehicle')}, but the counts of the "
                f"`van_types` add up to {amount(self.limit.sum())}. Raise one, or allow "
                "`idle_vehicles`."
            )
        is_available = self.limit > 0
        room = self.limit[is_available] @ problem.fleet.by_type("capacity")[is_available]
        demand = peak(problem.visits.sent)
        carried = demand.sum() - places.sums(demand, hubs).most
        if carried > eased(room) + 1e-9 * demand.sum():
            yield (
                f"vans must collect at least {amount(carried)}, but all the `van_types` together "
                f"carry {amount(room)}. Raise a count or a capacity."
            )
