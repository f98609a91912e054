"""`costs`, and `max_cost`."""

from collections.abc import Iterator

import numpy as np

from hubroute.core.design.night import Night
from hubroute.core.design.timing import Routes
from hubroute.core.problem.costs import Costs
from hubroute.core.problem.problem import Problem
from hubroute.core.rules.rule import LinearLimit, Rule, amount, eased
from hubroute.core.util.labels import counted


def cost_terms(problem: Problem) -> LinearLimit:
    """A scenario's cost, with no limit."""
    costs = problem.costs or Costs()
    rent = problem.places.rent
    is_apart = problem.route_kind.drives_backward  # Otherwise a van drives as far out as in.
    return LinearLimit(
        "cost", "scenario", np.inf, hub=rent, run=costs.vehicle,
        drive=costs.minute + costs.delivery_minute * (not is_apart),
        delivery=costs.delivery_minute * is_apart, truck=costs.truck, truck_time=costs.truck_minute,
    )  # fmt: skip


def cost_parts(problem: Problem, routes: Routes) -> dict[str, np.ndarray]:
    """What the audit finds that each scenario costs. A part with no price is 0."""
    costs, night, free = problem.costs or Costs(), Night(problem, routes), np.zeros(len(routes.hub))
    trucks = costs.truck * night.trucks.sum(axis=(1, 2)) if costs.truck else free
    return {
        "hubs": routes.is_hub() @ problem.places.rent,
        "vans": costs.vehicle * (routes.stops > 0).sum(axis=1),
        "collection": costs.minute * routes.drive.sum(axis=1) if costs.minute else free,
        "trucks": trucks + (costs.truck_minute * night.truck_time if costs.truck_minute else free),
        "delivery": costs.delivery_minute * night.delivery_drive.sum(axis=1)
        if costs.delivery_minute
        else free,
    }


def total_cost(problem: Problem, routes: Routes) -> np.ndarray:
    return np.sum(list(cost_parts(problem, routes).values()), axis=0)


class MaxCost(Rule):
    option, scope, wording = "max_cost", "scenario", "the plan costs {}"
    title, kind, is_of_normal_day = "Budget", "money", True

    def limits(self) -> list[LinearLimit]:
        return [cost_terms(self.problem)._replace(name=self.option, limit=self.limit)]

    def measure(self, routes: Routes, worst: np.ndarray) -> np.ndarray:
        return total_cost(self.problem, routes)

    def obstacles(self) -> Iterator[str]:
        problem, places = self.problem, self.problem.places
        costs, hubs = problem.costs or Costs(), places.counts[0]
        running = 0 if problem.fleet.may_idle else costs.vehicle
        least = places.sums(problem.places.rent + running * places.vans, hubs).least
        if least > eased(self.limit):
            yield (
                f"the cheapest choice of {counted(hubs, 'hub')}"
                f"{', vehicles included,' if running else ''} costs {amount(least)}, over the "
                f"max_cost of {amount(self.limit)}. Raise max_cost, or lower hubs."
            )
