"""The working memory of the kernels that keep a ledger, and their verdict on a plan."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import inline, kernel
from hubroute.search.kernels.routes.constraints import (
    Constraints,
    Service,
    Tally,
    add_up,
    list_features,
    new_tally,
    timed_load,
)
from hubroute.search.kernels.routes.state import Plan, ProblemData
from hubroute.search.kernels.routes.timing import Timing, new_timing, sort_layers


class Evaluation(NamedTuple):
    timing: Timing
    tally: Tally
    loads: np.ndarray  # (vehicle, route line)
    excess: np.ndarray  # By group.
    order: np.ndarray  # The layers, slowest first.
    shares: np.ndarray  # What each layer counted for in the last verdict.


def new_evaluation(data: ProblemData, constraints: Constraints) -> Evaluation:
    layers, routes = len(constraints.service.weights), constraints.routes.rows
    groups = 1 + max(rows["group"].max(initial=0) for rows in (routes, constraints.limits.rows))
    return Evaluation(
        new_timing(data, layers),
        new_tally(data, constraints),
        np.zeros((data.hubs * data.slots, routes.shape[1])),
        np.zeros(groups),
        np.arange(layers),
        constraints.service.weights.copy(),
    )


@inline
def combined_time(service: Service, evaluation: Evaluation) -> float:
    worst, time = evaluation.timing.worst, 0.0
    if 0 < service.tail < 1:
        sort_layers(worst, evaluation.order, len(worst))
        left = service.tail
        for layer in evaluation.order:
            evaluation.shares[layer] = min(left, service.weights[layer]) / service.tail
            left = max(0.0, left - service.weights[layer])
    for layer in range(len(worst)):
        time = (
            time + evaluation.shares[layer] * worst[layer]
            if service.tail
            else max(time, worst[layer])
        )
    return max(time, service.floor)


@kernel
def evaluate(
    data: ProblemData, page: Constraints, plan: Plan, evaluation: Evaluation, is_whole: bool
) -> tuple[float, int]:
    """The objective and the highest plane, from the timing and the loads. It fills `excess`,
    but for the deadlines. For a plan that is not whole, they are lower bounds."""
    tally, excess = evaluation.tally, evaluation.excess
    count = list_features(data, page.layout, plan, evaluation.timing, tally, is_whole)
    add_up(page.limits, page.objective, tally, count)
    for group in range(len(excess)):
        excess[group] = 0.0
    for i in range(len(tally.limits)):
        if tally.limits[i] > 0 and (is_whole or page.limits.rows[i]["grows"]):
            excess[page.limits.rows[i]["group"]] += tally.limits[i]
    for r in range(len(page.routes.rows)):
        row = page.routes.rows[r]
        for v in range(len(plan.room) if is_whole or row["grows"] else 0):
            load = evaluation.loads[v, r] + timed_load(row, evaluation.timing.routes[v])
            excess[row["group"]] += max(load, 0.0)
    price, highest = 0.0, -1
    for i in range(len(tally.objective)):
        if (is_whole or page.objective.rows[i]["grows"]) and (
            highest < 0 or tally.objective[i] > price
        ):
            price, highest = tally.objective[i], i
    return page.service.time_weight * combined_time(page.service, evaluation) + price, highest
