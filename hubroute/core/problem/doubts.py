"""Warnings about a problem that can be solved, but is unlikely to be what was meant."""

from hubroute.core.errors import warn
from hubroute.core.problem.problem import Problem

_MOST_TRUCKLOADS = 5000  # More than a country's night.


def warn_of_units(problem: Problem) -> None:
    """Warn if the volumes and the trucks' capacity seem to be in different units."""
    if problem.truck_capacity is None:
        return
    volume = problem.scenarios.volumes.sum()
    truckloads = volume / problem.truck_capacity
    if truckloads > _MOST_TRUCKLOADS:
        warn(
            f"The volume of {volume:,.0f} fills {truckloads:,.0f} trucks, at a `truck_capacity` of "
            f"{problem.truck_capacity:,.10g}. Are both in the same unit, and is the volume that "
            "of one night?"
        )
