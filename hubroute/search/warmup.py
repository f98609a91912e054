"""Compile or load every kernel before a search begins, off the clock."""

import numpy as np

from hubroute.core.jit.compiling import compile_once
from hubroute.core.problem.network import Network
from hubroute.core.problem.problem import Problem
from hubroute.core.util.clock import Clock
from hubroute.search.candidate import adopt
from hubroute.search.constraints.linear import LinearModel, linear_model_of
from hubroute.search.exact.hub_sets import Proof
from hubroute.search.exact.root_bounds import Floors
from hubroute.search.exact.routes import prove_days
from hubroute.search.heuristic.hub_cover import covering_hubs
from hubroute.search.instance import Instance, is_plain
from hubroute.search.workers import Alone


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
    instance = Instance(problem, LinearModel(pace=1.0 if plain else 2.0))
    draft = adopt(instance, instance.unrouted(np.zeros(1, int))[None])
    with Alone() as crew:
        Floors(instance, crew).run(None, 1)
        covering_hubs(instance, None, 1, np.random.default_rng(0), crew.stop)
        Proof(instance, crew, 1.0).run(draft, np.zeros(1), 100)
        prove_days(instance, crew, draft, np.arange(1), np.zeros(1), 100)
