"""Compile side by side the kernels that nearly every search needs. Others wait for their use."""

import numpy as np

from hubroute.core.jit.compiling import compile_together
from hubroute.search.candidate import Candidate
from hubroute.search.exact.root_bounds import center_relaxation
from hubroute.search.exact.routes import given_hubs, tree_arguments
from hubroute.search.heuristic.annealing import annealer_arguments, cooling_for
from hubroute.search.instance import Instance
from hubroute.search.kernels.exact.hub_center import refute_center
from hubroute.search.kernels.exact.hub_sets import branch_and_bound
from hubroute.search.kernels.exact.tree import Matrices
from hubroute.search.kernels.local.anneal import anneal
from hubroute.search.workers import NEVER


def compile_for(instance: Instance, threads: int) -> None:
    """The arguments are made only for their types."""
    if threads == 1 or instance.is_linked:
        return
    plan, rows = np.zeros(1, np.int64), instance.unrouted(np.arange(1))[None]
    rng, values = np.random.default_rng(0), np.zeros(1)

    def others() -> list:
        sets = given_hubs(Candidate(rows, values, 0, 0), plan, values)
        matrices = Matrices(instance.times, instance.links, np.zeros((1, 1, 1)))
        return [
            (
                branch_and_bound,
                (*tree_arguments(instance, instance.data.hubs), sets, matrices, 0.0, 0.0, 0, NEVER),
            ),
            (refute_center, (center_relaxation(instance, 0, 1, NEVER + 1)[0], 0.0, 0, NEVER)),
        ]

    own = annealer_arguments(instance, cooling_for(instance, 0), plan, rows, rng, NEVER)
    compile_together((anneal, tuple(own.values())), others)
