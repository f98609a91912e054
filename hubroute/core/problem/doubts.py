"""Warnings about a problem that can be solved, but is unlikely to be what was meant."""

import math

from hubroute.core.errors import warn
from hubroute.core.problem.problem import Problem

_MOST_TRUCKLOADS = 5000  # More than a country's night.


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
