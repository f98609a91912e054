"""What a design costs. The audit, the summary and the table of hubs all take it from here."""

import numpy as np

from hubroute.core.design.night import Night
from hubroute.core.design.routes import Routes
from hubroute.core.problem.problem import Problem

COST_PARTS = ("hubs", "sorting", "vans", "collection", "trucks", "delivery")


def costs_by_visit(
    problem: Problem, routes: Routes, days: slice = slice(None)
) -> dict[str, np.ndarray]:
    """Each part of the cost, over (scenario, visit). A part with no price is left out.

    A hub bears its rent, its sorting and the trucks that leave it. Vans' costs are filed with their
    route.
    """
    night = Night(problem, routes, days)
    routes = routes.on(days)
    parts = {}
    if problem.places.rent.any():
        parts["hubs"] = problem.places.rent[problem.visits.place] * routes.is_hub
    if problem.places.parcel_cost.any():
        parts["sorting"] = np.zeros(night.home.shape)
        parts["sorting"][:, night.hubs] = problem.places.parcel_cost[night.hubs] * night.sorted
    for name, each in van_costs(problem, routes).items():
        parts[name] = routes.vans * each
    if problem.line_haul.is_priced:
        parts["trucks"] = np.zeros(night.home.shape)
        parts["trucks"][:, night.hubs] = night.lane_costs.sum(axis=(1, 3))
    return {name: parts[name] for name in COST_PARTS if name in parts}


def van_costs(problem: Problem, routes: Routes) -> dict[str, np.ndarray]:
    """The parts that one van of each route costs, over (scenario, visit), if they have a price."""
    amounts = {
        "vans": {"cost": routes.stops > 0},
        "collection": {"collection_minute": routes.drive, "km": routes.km},
        "delivery": {"delivery_minute": routes.drive_out, "km": routes.km_out},
    }
    parts: dict[str, np.ndarray] = {}
    for part, by_price in amounts.items():
        for price, amount in by_price.items():
            prices = problem.fleet.by_type(price)
            if prices.any():
                # A route over a missing link is invalid, and 0 times its time would be no number.
                priced = np.where(prices[routes.van_type] > 0, amount, 0.0)
                parts[part] = parts.get(part, 0.0) + prices[routes.van_type] * priced
    return parts


def total_cost(problem: Problem, routes: Routes) -> np.ndarray:
    """By scenario."""
    parts = costs_by_visit(problem, routes).values()
    return sum((part.sum(axis=1) for part in parts), np.zeros(len(routes.hub)))
