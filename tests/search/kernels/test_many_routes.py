"""What keeps a step cheap where there are many routes and many stops."""

import numpy as np
import pytest

import hubroute as hr
from hubroute.search.candidate import from_rows
from hubroute.search.heuristic.annealing import anneal_call, cooling_for
from hubroute.search.instance import Instance
from hubroute.search.kernels.local.anneal import anneal
from hubroute.search.workers import NEVER
from tests.conftest import scattered

DEMAND = np.r_[0, 0, 0, np.random.default_rng(0).uniform(1, 2, 60)]
PROBLEM = hr.Problem(
    scattered(63), 3, "any", sites=range(3), demand=DEMAND, capacity=5, hub_capacity=33,
    costs=hr.Costs(vehicle=100, minute=1), minimize="cost",
)  # fmt: skip


def after_a_run(problem):
    instance = Instance(problem)
    start = instance.unrouted(np.arange(3))
    rng = np.random.default_rng(0)
    call = anneal_call(instance, cooling_for(instance, 3000), np.arange(1), start, rng, NEVER)
    anneal(*call)
    return call


@pytest.mark.parametrize(("max_time", "tries_all"), [(None, False), (1e6, True)])
def test_all_routes_are_tried_only_where_the_worst_time_counts(max_time, tries_all):
    problem = PROBLEM.replace(max_time=max_time)
    call = after_a_run(problem)
    shortlist = call.pricing.shortlist
    assert (shortlist == np.arange(len(shortlist))).all() == tries_all
    found = hr.Solution(problem, from_rows(Instance(problem), call.successors), method="audit")
    assert found.objective == pytest.approx(call.values[0] + Instance(problem).offset)


def test_the_sums_over_stops_follow_the_plan():
    call = after_a_run(PROBLEM)
    stops = call.pricing.evaluation.stops
    loads = np.bincount(stops.hub_of[3:], DEMAND[3:])
    assert stops.limits / stops.limits.sum() == pytest.approx(loads / loads.sum())
