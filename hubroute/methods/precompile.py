"""Compile every kernel now, so that no later run has to."""

from pathlib import Path

import numpy as np

from hubroute.bounds.provider import BoundProvider
from hubroute.core.errors import InputError
from hubroute.core.jit.cache import cache_folders, writable_folder
from hubroute.core.problem.costs import Costs
from hubroute.core.problem.delays import DelayBudget
from hubroute.core.problem.network import Network
from hubroute.core.problem.problem import Problem
from hubroute.core.problem.vehicle import Vehicle
from hubroute.core.util.clock import Clock
from hubroute.core.util.machine import available_cores
from hubroute.core.util.solve_params import SolveParams
from hubroute.methods.prices import cost_bound_for
from hubroute.search.driver import search
from hubroute.search.exact.root_bounds import RootBounds
from hubroute.search.heuristic.annealing import adopt
from hubroute.search.heuristic.site_sets import SiteSets
from hubroute.search.instance import Instance
from hubroute.search.workers import Serial


def compile_all() -> Path:
    """By solving one small problem of each kind that has kernels of its own. Returns the cache."""
    folder = writable_folder()
    if folder is None:
        raise InputError(
            f"{cache_folders()[0]} cannot be written. Set HUBROUTE_CACHE_DIR to a folder that can."
        )
    network = Network(np.abs(np.subtract.outer(*[np.arange(6.0) ** 2] * 2)))
    plain = Problem(network, 2)
    priced = plain.replace(costs=Costs(minute=1), minimize="cost")
    timetable = plain.replace(network=network.with_delays(0.5, 1, 2), reroute=False)
    night = [each.replace(due=30, min_on_time=0.01) for each in (plain, timetable)]
    with_km = {"distances": network.values[0], "van_types": [Vehicle("van", km_cost=1)]}
    typed = [each.replace(**with_km, minimize="cost") for each in (plain, timetable, *night)]
    for problem in (plain, priced, timetable, *night, *typed):
        found = search(problem, Clock(None), SolveParams(gap=0, threads=available_cores()))
        assert found.design is not None
        adopt(Instance(problem), found.design)
    budget = DelayBudget(1, 1)
    for problem in (plain, night[0], typed[0], typed[2]):
        found = search(problem, Clock(None), SolveParams(gap=0), rounds=range(1), budget=budget)
        assert found.design is not None
        adopt(Instance(problem, budget=budget), found.design)
    RootBounds(Instance(plain), Serial()).run(None, 1)
    SiteSets(Instance(priced), Serial(), np.random.default_rng(0))
    loaded = plain.replace(demand=[3, 3, 3, 1, 1, 1], hub_capacity=6)
    for problem in (plain, loaded):
        BoundProvider(problem).run(Clock(0.5), lambda work: [work(0)], np.zeros(1), 0, 40, None)
    sorting = Costs(minute=1, parcel=np.arange(6))
    cost_bound = cost_bound_for(
        priced.replace(flows=np.ones((6, 6)), hub_capacity=30, costs=sorting)
    )
    assert cost_bound is not None
    cost_bound.aim(1000, np.zeros(1))
    cost_bound.work(Clock(5))
    return folder
