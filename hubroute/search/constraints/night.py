"""A problem's parcels and trucks, as the kernels take them."""

import math

import numpy as np

from hubroute.core.problem.by_scenario import ByScenario
from hubroute.core.problem.problem import Problem
from hubroute.core.rules.rule import eased
from hubroute.core.util.checks import PROMISE_TOLERANCE
from hubroute.search.kernels.routes.parcels import Parcels
from hubroute.search.kernels.routes.trucks import TRUCK_TYPE, Trucks
from hubroute.search.params import NIGHT


def volume_layers(problem: Problem, mean_by: np.ndarray | None, each: bool) -> ByScenario:
    """The flows that kernels go by: their mean by any such weights, and then perhaps `each`."""
    flows = problem.scenarios.flows
    if mean_by is None or len(flows) == 1:
        return flows
    days = np.arange(len(flows) * each)
    if len(flows.bases) == 1:
        factors = np.r_[mean_by @ flows.factors, flows.factors[days]]
        return flows.replace(base_of=0 * factors, factors=factors)
    bases = flows.mean(mean_by)[None]
    if each:
        bases = np.r_[bases, flows.bases]
    base_of = np.r_[0, 1 + flows.base_of[days]]
    return flows.replace(bases=bases, base_of=base_of, factors=np.r_[1.0, flows.factors[days]])


def parcels_of(problem: Problem, flows: ByScenario, counts_late: bool, leg: float) -> Parcels:
    """The bases of these flows. Lateness is kept up only if it `counts_late`."""
    volumes = flows.bases.copy()
    total = float(flows.totals.max()) or 1.0
    smallest = volumes.min(where=volumes > 0, initial=total)
    smallest *= flows.factors.min(where=flows.factors > 0, initial=1.0)
    due = -1.0
    if counts_late:
        due = (problem.due or 0.0) * (1 + PROMISE_TOLERANCE / 2)
    return Parcels(
        volumes,
        np.ascontiguousarray(volumes.mT),
        volumes.sum(axis=(1, 2)),
        least=min(smallest / 2, 1e-10 * total),
        has_steps=counts_late or bool(np.isfinite(problem.line_haul.by_type("capacity")).any()),
        due=due,
        ramp=NIGHT.ramp * leg,
        has_transfers=bool(problem.transfers),
    )


def trucks_of(problem: Problem) -> Trucks:
    """The types of truck, and what it takes to price them."""
    line_haul = problem.line_haul
    capacity = eased(line_haul.by_type("capacity"))
    types = np.zeros(len(capacity), TRUCK_TYPE)
    types["number"] = np.arange(len(types))
    types["capacity"] = np.minimum(capacity, 2 * (problem.scenarios.flows.totals.max() or 1.0))
    types["longest"] = eased(line_haul.by_type("max_driving"))
    for price in ("cost", "minute", "km"):
        types[price] = line_haul.by_type(price)
    distances = np.zeros((1, 1))
    if types["km"].any():
        distances = np.array(problem.distances)
    every, pause = problem.truck_break or (math.inf, 0.0)
    largest_first = types[np.argsort(-capacity, kind="stable")]
    return Trucks(largest_first, distances, line_haul.may_transfer, eased(every), pause)


def usual_truck_cost(problem: Problem, minutes: float, km: float) -> float:
    """About how much one stop changes the trucks' cost, where a usual leg is so long."""
    truck = max(problem.line_haul.types, key=lambda truck: truck.capacity)
    return NIGHT.truck_share * truck.cost + truck.minute * minutes + truck.km * km or 1.0
