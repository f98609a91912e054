"""What a design costs. The audit, the summary and the table of hubs all take it from here."""

import numpy as np

from hubroute.core.design.line_haul import LineHaul
from hubroute.core.design.night import Night
from hubroute.core.design.timing import Routes
from hubroute.core.problem.problem import Problem

COST_PARTS = ("hubs", "vans", "collection", "trucks", "delivery")


def costs_by_node(
    problem: Problem, routes: Routes, days: slice = slice(None)
) -> dict[str, np.ndarray]:
    """Each part of the cost, over (scenario, node). A part with no price is left out.

    A hub bears its rent and the trucks that leave it. A van's cost is filed under its first stop.
    """
    (van,) = problem.fleet.types
    night = Night(problem, routes, days)
    parts = {}
    if problem.places.rent.any():
        parts["hubs"] = problem.places.rent * routes.is_hub()[days]
    if van.cost:
        parts["vans"] = van.cost * (routes.stops[days] > 0)
    if van.collection_minute:
        parts["collection"] = van.collection_minute * routes.drive[days]
    if LineHaul(problem).is_priced:
        parts["trucks"] = np.zeros(night.home.shape)
        parts["trucks"][:, night.hubs] = night.truck_costs
    if van.delivery_minute:
        parts["delivery"] = van.delivery_minute * night.delivery_drive
    return parts


def total_cost(problem: Problem, routes: Routes) -> np.ndarray:
    """By scenario."""
    parts = costs_by_node(problem, routes).values()
    return sum((part.sum(axis=1) for part in parts), np.zeros(len(routes.hub)))
