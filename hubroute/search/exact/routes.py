"""Branch and bound on each plan by itself, where the hubs are given."""

from typing import Any

import numpy as np

from hubroute.search.candidate import Candidate, as_candidate
from hubroute.search.instance import Instance, hubs_of
from hubroute.search.kernels.exact.branch import BETTER
from hubroute.search.kernels.exact.hub_sets import CURSOR, GIVEN_HUBS, HubSets, branch_and_bound
from hubroute.search.kernels.exact.node_bound import new_node_state
from hubroute.search.kernels.exact.tree import new_tree
from hubroute.search.params import EXACT
from hubroute.search.workers import Workers


def tree_arguments(instance: Instance, hubs: int) -> tuple[Any, Any, Any, Any]:
    """The first four of `branch_and_bound`, for so many hubs."""
    data, layers = instance.data._replace(hubs=hubs), 1 + instance.scenarios * instance.share_routes
    constraints = instance.scaling and instance.scaling.constraints
    return (
        data,
        constraints,
        constraints and new_node_state(data, constraints),
        new_tree(data, layers),
    )


def given_hubs(candidate: Candidate, plans: np.ndarray, bounds: np.ndarray) -> HubSets:
    """It shares its arrays with `candidate` and `bounds`."""
    cursor, none = np.zeros(1, CURSOR), np.zeros(0, np.int64)
    cursor["phase"], hubs = GIVEN_HUBS, hubs_of(candidate.successors[0])
    return HubSets(
        none, none, hubs, plans, np.zeros(0), bounds, candidate.values, candidate.successors, cursor
    )


def solve_plans(
    instance: Instance, workers: Workers, candidate: Candidate, plans: np.ndarray,
    bounds: np.ndarray, budget: int,
) -> Candidate:  # fmt: skip
    """Each of `plans` has at most `budget`. It raises `bounds` in place."""
    if instance.shortest_paths_work > budget * len(plans) or not len(plans):
        return candidate
    if (matrices := instance.matrices(workers)) is None:
        return candidate
    found = candidate._replace(
        successors=candidate.successors.copy(), values=candidate.values.copy()
    )

    def work(part: np.ndarray) -> None:
        sets = given_hubs(found, part, bounds)
        tree = tree_arguments(instance, len(sets.hubs))
        branch_and_bound(*tree, sets, matrices, np.inf, instance.ceiling, budget, workers.stop)

    workers.map(work, workers.split(plans))
    return as_candidate(instance, found.successors, found.values)


def unproven(candidate: Candidate, bounds: np.ndarray) -> np.ndarray:
    """The plans whose routes might still be bettered, worst first."""
    order = np.argsort(-candidate.values, kind="stable")
    return order[bounds[order] < candidate.values[order] * BETTER]


def work_beside(instance: Instance, steps: float) -> int:
    """Work for the branch and bound beside `steps` of annealing: little where it seldom ends."""
    is_in_reach = instance.places.stops <= EXACT.stops_in_reach
    return int(steps * EXACT.work_a_step * EXACT.shares_with_given_hubs[not is_in_reach])
