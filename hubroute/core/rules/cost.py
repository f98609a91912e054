"""`costs`, and `max_cost`."""

from collections.abc import Iterator

import numpy as np

from hubroute.core.design.cost import total_cost
from hubroute.core.design.timing import TimedDesign
from hubroute.core.problem.costs import Costs
from hubroute.core.problem.problem import Problem
from hubroute.core.rules.rule import LinearLimit, Rule, amount, eased
from hubroute.core.util.labels import counted


def cost_terms(problem: Problem) -> LinearLimit:
    """A scenario's cost as a weighted sum, for the models and the search. It has no limit."""
    (van,) = problem.fleet.types
    costs = problem.costs or Costs()
    drive = van.collection_minute
    delivery = van.delivery_minute
    if not problem.route_kind.drives_backward:  # The van drives as far out as in.
        drive += delivery
        delivery = 0.0
    return LinearLimit(
        name="cost",
        scope="scenario",
        limit=np.inf,
        hub=problem.places.rent,
        run=van.cost,
        drive=drive,
        delivery=delivery,
        truck=costs.truck,
        truck_time=costs.truck_minute,
    )


class MaxCost(Rule):
    """No scenario costs more than this."""

    option = "max_cost"
    scope = "scenario"
    wording = "the plan costs {}"
    title = "Budget"
    kind = "money"
    is_of_normal_day = True

    def limits(self) -> list[LinearLimit]:
        return [cost_terms(self.problem)._replace(name=self.option, limit=self.limit)]

    def measure(self, timed: TimedDesign) -> np.ndarray:
        return total_cost(self.problem, timed.routes)

    def obstacles(self) -> Iterator[str]:
        problem = self.problem
        places = self.problem.places
        hubs = places.counts[0]
        if problem.fleet.may_idle:
            running = 0.0
        else:
            running = min(van.cost for van in problem.fleet.types)
        least = places.sums(problem.places.rent + running * places.vans, hubs).least
        choice = counted(hubs, "hub")
        if running:
            choice += ", vehicles included,"
        if least > eased(self.limit):
            yield (
                f"the cheapest choice of {choice} costs {amount(least)}, over the "
                f"`max_cost` of {amount(self.limit)}. Raise `max_cost`, or lower `hubs`."
            )
