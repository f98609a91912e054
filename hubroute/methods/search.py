"""The search, with certificates that say how close to the best its design is."""

from collections.abc import Sequence

import numpy as np

from hubroute.bounds.provider import BoundProvider
from hubroute.core.problem.problem import Problem
from hubroute.core.solution.result import Result
from hubroute.core.util.clock import Clock
from hubroute.search.constraints.linear import LinearModel
from hubroute.search.driver import search


def search_with_bounds(
    problem: Problem,
    clock: Clock,
    gap: float,
    threads: int,
    seed: int,
    linear: LinearModel | None = None,
    starts: Sequence[np.ndarray] = (),
) -> Result:
    """A `linear` may add limits and prices to the problem's own."""
    bound_provider: BoundProvider | None = BoundProvider(problem)
    if linear is not None:  # Only a bound on the time is a bound on a part of its objective.
        bound_provider = (
            BoundProvider(problem.replace(minimize="time")) if linear.time_weight else None
        )
    return search(
        problem, clock, gap=gap, threads=threads, seed=seed, linear=linear, starts=starts,
        bound_provider=bound_provider,
    )  # fmt: skip
