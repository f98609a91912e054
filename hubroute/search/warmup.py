"""Compile or load every kernel before a search begins, off the clock."""

import numpy as np

from hubroute.core.jit.compiling import compile_once
from hubroute.core.problem.network import Network
from hubroute.core.problem.problem import Problem
from hubroute.core.util.clock import Clock
from hubroute.search.candidate import adopt
from hubroute.search.constraints.linear import LinearModel, linear_model_of
from hubroute.search.exact.hub_sets import BranchAndBound
from hubroute.search.exact.root_bounds import RootBounds
from hubroute.search.exact.routes import solve_plans
from hubroute.search.heuristic.hub_cover import covering_hubs
from hubroute.search.instance import Instance, is_plain
from hubroute.search.workers import Serial


def compile_kernels(clock: Clock, *, plain: bool) -> None:
    """Those that keep no ledger, or those that do."""
    compile_once("plain" if plain else "ledger", lambda: _call_every_kernel(plain), clock)


def ready_instance(problem: Problem, clock: Clock, linear: LinearModel | None = None) -> Instance:
    linear = linear_model_of(problem) if linear is None else linear
    compile_kernels(clock, plain=is_plain(problem, linear))
    return Instance(problem, linear)


def _call_every_kernel(plain: bool) -> None:
    """Through their real callers, so that the types are those of a real run."""
    problem = Problem(Network(np.arange(9.0).reshape(3, 3)), hubs=1)
    instance = Instance(problem, LinearModel(time_weight=1.0 if plain else 2.0))
    candidate = adopt(instance, instance.unrouted(np.zeros(1, int))[None])
    with Serial() as workers:
        RootBounds(instance, workers).run(None, 1)
        covering_hubs(instance, None, 1, np.random.default_rng(0), workers.stop)
        BranchAndBound(instance, workers, 1.0).run(candidate, np.zeros(1), 100)
        solve_plans(instance, workers, candidate, np.arange(1), np.zeros(1), 100)
