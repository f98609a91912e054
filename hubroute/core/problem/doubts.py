"""Warnings about a problem that can be solved, but is unlikely to be what was meant."""

import math

from hubroute.core.errors import warn
from hubroute.core.options import Unstated
from hubroute.core.problem.problem import Problem

_MOST_TRUCKLOADS = 5000  # More than a country's night.


def warn_of_doubts(problem: Problem) -> None:
    """Warn of each doubt about a problem that is about to be solved."""
    warn_of_units(problem)
    is_for_cost = problem.minimize == "cost" and problem.scenarios.count > 1
    if is_for_cost and problem.risk == "cvar" and isinstance(problem.cost_risk, Unstated):
        warn(
            "The mean cost is minimised, since `risk='cvar'` is about times. To minimise the cost "
            "of the dearest scenarios, give `cost_risk='cvar'`."
        )


def warn_of_units(problem: Problem) -> None:
    """Warn if the volumes and the trucks' capacity seem to be in different units."""
    capacity = problem.line_haul.largest_capacity
    if capacity == math.inf:
        return
    volume = problem.scenarios.flows.totals.max()
    truckloads = volume / capacity
    if truckloads > _MOST_TRUCKLOADS:
        stated = "`truck_capacity`"
        if problem.truck_types:
            stated = "capacity"
        warn(
            f"The volume of {volume:,.0f} fills {truckloads:,.0f} trucks, at a {stated} of "
            f"{capacity:,.10g}. Are both in the same unit, and is the volume that of one night?"
        )
