"""Better routes for given hubs, scenario by scenario, on all lanes."""

import numpy as np

from hubroute.search.candidate import Candidate, as_candidate, improve
from hubroute.search.instance import Instance, hubs_of
from hubroute.search.kernels.exact.hub_sets import route_exactly
from hubroute.search.kernels.exact.tree import new_tree
from hubroute.search.kernels.local.anneal import Cooling
from hubroute.search.workers import Workers

# One annealing step takes about as long as this much of the branch and bound's work.
WORK_PER_STEP = 1000


def anneal_plans(
    instance: Instance,
    workers: Workers,
    candidate: Candidate,
    days: np.ndarray,
    cooling: Cooling,
    rng: np.random.Generator,
) -> Candidate:
    """A draft that is no worse in any of `days`, and the same in the others."""
    successors, values = candidate.successors.copy(), candidate.values.copy()

    def work(task: tuple[np.ndarray, np.random.Generator]) -> None:
        part, lane_rng = task
        rows = successors[part]
        found = improve(instance, cooling, part, rows, lane_rng, workers.stop)
        successors[part], values[part] = rows, np.minimum(found, values[part])

    parts = workers.split(days)
    workers.map(work, zip(parts, rng.spawn(len(parts)), strict=True))
    return as_candidate(instance, successors, values)


def solve_plans(
    instance: Instance,
    workers: Workers,
    candidate: Candidate,
    days: np.ndarray,
    bounds: np.ndarray,
    budget: int,
) -> Candidate:
    """Branch and bound on each of `days`, for at most `budget`. Raises `bounds` in place."""
    if instance.shortest_paths_work > budget * len(days):
        return candidate
    if (matrices := instance.matrices(workers)) is None:
        return candidate
    successors, values = candidate.successors.copy(), candidate.values.copy()
    data = instance.data._replace(hubs=len(hubs_of(successors[0])))

    def work(part: np.ndarray) -> None:
        rows, found, proven = successors[part], values[part], bounds[part]
        route_exactly(
            data, new_tree(data), instance.scales(data), np.zeros(data.hubs, np.int64), matrices,
            part, rows, found, proven, instance.ceiling, budget, workers.stop,
        )  # fmt: skip
        successors[part], values[part], bounds[part] = rows, found, proven

    workers.map(work, workers.split(days))
    return as_candidate(instance, successors, values)


def unproven(candidate: Candidate, bounds: np.ndarray) -> np.ndarray:
    """The scenarios whose routes might still be bettered, slowest first."""
    order = np.argsort(-candidate.values, kind="stable")
    return order[bounds[order] < candidate.values[order] * (1 - 1e-10)]


def proof_budget(instance: Instance, steps: float) -> int:
    """Work for the branch and bound beside `steps` of annealing: little where it seldom ends."""
    return int(steps * WORK_PER_STEP * (2 if instance.sites.stops <= 30 else 0.05))
