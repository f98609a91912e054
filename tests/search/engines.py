"""Each engine by itself against brute force, so that the other cannot hide its faults."""

import math

import numpy as np
import pytest

import hubroute as hr
from hubroute.search.exact.hub_sets import BranchAndBound
from hubroute.search.heuristic.multistart import Multistart
from hubroute.search.instance import Instance
from hubroute.search.workers import Serial
from tests import brute


def assert_the_proof_is_right(problem, work_between_pauses, optimum=None):
    optimum = brute.optimum(problem) if optimum is None else optimum
    instance, best = Instance(problem), None
    proof = BranchAndBound(instance, Serial(), lambda value: value * (1 - 1e-10))
    while not proof.finished:
        found = proof.run(best, np.zeros(instance.plans), work_between_pauses)
        best = min(
            filter(None, [best, *found]), key=lambda candidate: candidate.objective, default=None
        )
    assert (best.objective if best else math.inf) == pytest.approx(optimum)


def assert_the_annealer_is_right(problem, rounds, steps):
    heuristic = Multistart(Instance(problem), Serial(), np.random.default_rng(0))
    optimum, found = pytest.approx(brute.optimum(problem)), math.inf
    for _ in range(rounds):
        heuristic.run(steps)
        if not (best := heuristic.best) or best.violation:
            continue
        found = hr.Solution(
            problem,
            best.design.held(problem.scenarios.count) if not problem.reroute else best.design,
            method="",
        ).objective
        assert found == pytest.approx(best.objective)
        if found == optimum:
            break
    assert found == optimum
