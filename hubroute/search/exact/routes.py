"""Branch and bound on each plan by itself, where the hubs are given."""

from typing import Any, NamedTuple

import numpy as np

from hubroute.search.candidate import Candidate, as_candidate, as_rows, from_rows
from hubroute.search.instance import Instance
from hubroute.search.kernels.exact.branch import BETTER
from hubroute.search.kernels.exact.hub_sets import CURSOR, GIVEN_HUBS, HubSets, branch_and_bound
from hubroute.search.kernels.exact.node_bound import new_node_state
from hubroute.search.kernels.exact.tree import Tree, new_tree
from hubroute.search.kernels.routes.constraints import Constraints
from hubroute.search.kernels.routes.state import ProblemData
from hubroute.search.params import EXACT
from hubroute.search.workers import Workers


class TreeArguments(NamedTuple):
    """The first four arguments of the kernel `branch_and_bound`."""

    data: ProblemData
    constraints: Constraints | None
    node: Any  # A NodeState, or None with no constraints.
    tree: Tree


def tree_arguments(instance: Instance, hubs: int) -> TreeArguments:
    """A new tree for designs with so many hubs."""
    data = instance.data._replace(hubs=hubs)
    tree = new_tree(data, instance.layers, instance.has_transfers)
    if instance.scaling is None:
        return TreeArguments(data, None, None, tree)
    constraints = instance.scaling.constraints
    return TreeArguments(data, constraints, new_node_state(data, constraints), tree)


def given_hubs(instance: Instance, candidate: Candidate, bounds: np.ndarray) -> HubSets:
    """The kernel's task of bettering a candidate's routes. It writes to `bounds` itself."""
    cursor = np.zeros(1, CURSOR)
    cursor["phase"] = GIVEN_HUBS
    no_choice = np.zeros(0, np.int64)
    return HubSets(
        sites=no_choice,
        picks=no_choice,
        hubs=candidate.design.hubs,
        order=np.arange(candidate.design.days),
        shares=np.zeros(0),
        least=bounds,
        values=candidate.values.copy(),
        successors=as_rows(instance, candidate.design, len(candidate.design.hubs)),
        cursor=cursor,
    )


def solve_plans(
    instance: Instance,
    workers: Workers,
    candidate: Candidate,
    plans: np.ndarray,
    bounds: np.ndarray,
    work_limit: int,
) -> Candidate:
    """Seek the best routes for each of `plans`, with up to `work_limit` for each.

    It returns a candidate that is no worse, and raises `bounds` on those plans in place.
    """
    if not len(plans) or instance.shortest_paths_work > work_limit * len(plans):
        return candidate
    matrices = instance.matrices(workers)
    if matrices is None:
        return candidate
    sets = given_hubs(instance, candidate, bounds)

    def work(part: np.ndarray) -> None:
        """Solve these plans, with a tree and a cursor of their own."""
        own = sets._replace(order=part, cursor=sets.cursor.copy())
        tree = tree_arguments(instance, len(sets.hubs))
        branch_and_bound(*tree, own, matrices, np.inf, instance.ceiling, work_limit, workers.stop)

    workers.map(work, workers.split(plans))
    return as_candidate(instance, from_rows(instance, sets.successors), sets.values)


def unproven(candidate: Candidate, bounds: np.ndarray) -> np.ndarray:
    """The plans whose routes might still be bettered, worst first."""
    order = np.argsort(-candidate.values, kind="stable")
    return order[bounds[order] < candidate.values[order] * BETTER]


def work_beside(instance: Instance, steps: float) -> int:
    """Work for the branch and bound beside `steps` of annealing: little where it seldom ends."""
    is_in_reach = instance.places.stops <= EXACT.stops_in_reach
    return int(steps * EXACT.work_a_step * EXACT.shares_with_given_hubs[not is_in_reach])
