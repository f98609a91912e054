"""`costs`, and `max_cost`."""

from collections.abc import Iterator

import numpy as np

from hubroute.core.problem.by_node import spread
from hubroute.core.problem.costs import Costs
from hubroute.core.problem.problem import Problem
from hubroute.core.problem.sites import Sites
from hubroute.core.rules.rule import LinearLimit, Rule, amount, eased
from hubroute.core.solution.timing import Routes
from hubroute.core.util.labels import counted


def cost_terms(problem: Problem) -> LinearLimit:
    """A scenario's cost, with no limit."""
    costs = problem.costs or Costs()
    rent = spread(costs.hub, problem.network)
    return LinearLimit("cost", "scenario", np.inf, hub=rent, run=costs.vehicle, drive=costs.minute)


def cost_parts(problem: Problem, routes: Routes) -> dict[str, np.ndarray]:
    """What the audit finds that each scenario costs."""
    costs, driven = problem.costs or Costs(), routes.drive.sum(axis=1)
    return {
        "hubs": routes.is_hub() @ spread(costs.hub, problem.network),
        "vehicles": costs.vehicle * (routes.stops > 0).sum(axis=1),
        "driving": costs.minute * driven if costs.minute else np.zeros(len(driven)),
    }


def total_cost(problem: Problem, routes: Routes) -> np.ndarray:
    return np.sum(list(cost_parts(problem, routes).values()), axis=0)


class MaxCost(Rule):
    option, scope, wording = "max_cost", "scenario", "the design costs {}"

    def limits(self) -> list[LinearLimit]:
        return [cost_terms(self.problem)._replace(name=self.option, limit=self.limit)]

    def measure(self, routes: Routes, worst: np.ndarray) -> np.ndarray:
        return total_cost(self.problem, routes)

    def obstacles(self) -> Iterator[str]:
        problem, sites = self.problem, Sites(self.problem)
        costs, hubs = problem.costs or Costs(), sites.counts[0]
        running = 0 if problem.idle_vehicles else costs.vehicle
        least = sites.sums(spread(costs.hub, problem.network) + running * sites.fleet, hubs)[0]
        if least > eased(self.limit):
            yield (
                f"the cheapest choice of {counted(hubs, 'hub')}"
                f"{', vehicles included,' if running else ''} costs {amount(least)}, over the "
                f"max_cost of {amount(self.limit)}. Raise max_cost, or lower hubs."
            )
