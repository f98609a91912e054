"""Compile side by side the kernels that nearly every search needs. Others wait for their use."""

import numpy as np

from hubroute.core.jit.compiling import Call, compile_together
from hubroute.search.candidate import Candidate
from hubroute.search.exact.root_bounds import center_relaxation
from hubroute.search.exact.routes import given_hubs, tree_arguments
from hubroute.search.heuristic.annealing import anneal_call, cooling_for
from hubroute.search.instance import Instance
from hubroute.search.kernels.exact.hub_center import refute_center
from hubroute.search.kernels.exact.hub_sets import branch_and_bound
from hubroute.search.kernels.exact.tree import Matrices
from hubroute.search.kernels.local.anneal import anneal
from hubroute.search.workers import NEVER


def compile_for(instance: Instance, threads: int) -> None:
    """Compile the annealer for this instance, while a second process compiles the proof's kernels.
    The arguments here are made only for their types.
    """
    if threads == 1 or instance.is_linked:
        return
    design = instance.unrouted(np.flatnonzero(instance.places.eligible)[:1])
    values = np.zeros(1)

    def others() -> list[Call]:
        """The proof's kernels, each with its arguments."""
        tree = tree_arguments(instance, 1)
        sets = given_hubs(instance, Candidate(design, values, 0, 0), values)
        matrices = Matrices(instance.times, instance.links, np.zeros((1, 1, 1)))
        center, _ = center_relaxation(instance, 0, 1, stop=np.ones(1, np.int64))
        return [
            (branch_and_bound, (*tree, sets, matrices, 0.0, 0.0, 0, NEVER)),
            (refute_center, (center, 0.0, 0, NEVER)),
        ]

    cooling = cooling_for(instance, 0)
    own = anneal_call(instance, cooling, np.arange(1), design, np.random.default_rng(0), NEVER)
    compile_together((anneal, own), others)
