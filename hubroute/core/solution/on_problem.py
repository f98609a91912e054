"""A solution's design on another problem."""

import numpy as np

from hubroute.core.audit.audited import design_of
from hubroute.core.audit.van_choice import UNKNOWN, with_cheapest_types
from hubroute.core.design.design import Design
from hubroute.core.errors import InputError, warn
from hubroute.core.problem.fleet import type_number
from hubroute.core.problem.problem import Problem
from hubroute.core.solution.solution import Solution
from hubroute.core.util import checks


def on_problem(problem: Problem, baseline: Solution) -> Design:
    """Its routes over the problem's scenarios. One set of them serves all."""
    checks.instance("baseline", baseline, Solution)
    network = problem.network
    theirs = baseline.problem.network
    if not theirs.nodes.equals(network.nodes):
        raise InputError("`baseline` must have the problem's nodes, in the same order.")
    design = design_of(baseline)
    if not theirs.scenarios.equals(network.scenarios):
        design = design.held(problem.scenarios.count)
    if design.via is not None and problem.flows is None:
        warn("The baseline has transfers, but there are no `flows`. They are not used.")
        design = design.with_via(None)
    return _with_same_types(problem, design, baseline.problem)


def _with_same_types(problem: Problem, design: Design, theirs: Problem) -> Design:
    """A design of another problem, with its types of van matched by name.

    If that problem has no types, each route gets the cheapest that fits.
    """
    if not problem.van_types:
        return design.with_types(0)
    if not theirs.van_types:
        return with_cheapest_types(problem, design.with_types(UNKNOWN))
    numbers = np.zeros(len(theirs.van_types), np.int64)
    for used in np.unique(design.van_type[design.is_stop]):
        numbers[used] = type_number(problem, theirs.van_types[used].name)
    return design.with_types(numbers[design.van_type])
