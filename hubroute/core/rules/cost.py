"""`costs`, and `max_cost`."""

from collections.abc import Iterator

import numpy as np

from hubroute.core.design.cost import total_cost
from hubroute.core.design.timing import TimedDesign
from hubroute.core.problem.problem import Problem
from hubroute.core.rules.rule import LinearLimit, Rule, amount, eased
from hubroute.core.util.labels import counted


def cost_terms(problem: Problem) -> LinearLimit:
    """A scenario's cost as a weighted sum, for the models and the search. It has no limit.

    What every type of van costs is in `run`, `drive` and `delivery`. Only what a type costs beyond
    that has a term by type.
    """
    fleet = problem.fleet
    run = fleet.by_type("cost").min()
    drive = fleet.by_type("collection_minute").min()
    delivery = fleet.by_type("delivery_minute").min()
    by_type = {
        "van": fleet.by_type("cost") - run,
        "van_time": fleet.by_type("collection_minute") - drive,
        "van_km": fleet.by_type("km"),
    }
    if not problem.route_kind.drives_backward:  # The van drives as far out as in.
        drive += delivery
        delivery = 0.0
    return LinearLimit(
        name="cost",
        scope="scenario",
        limit=np.inf,
        hub=problem.places.rent,
        run=float(run),
        drive=float(drive),
        delivery=float(delivery),
        truck_cost=float(problem.line_haul.is_priced),
        sorting=float(problem.places.parcel_cost.any()),
    )._replace(**{name: prices for name, prices in by_type.items() if prices.any()})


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
