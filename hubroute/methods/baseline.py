"""Today's network as a design: from its routes, or from its hubs alone."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hubroute.core.errors import (
    AuditError,
    InfeasibleError,
    InputError,
    NoSolutionError,
    warn,
)
from hubroute.core.problem.problem import Problem, with_hubs
from hubroute.core.rules import RULES
from hubroute.core.solution.faults import inspect
from hubroute.core.solution.solution import Solution, design_of
from hubroute.core.util import checks
from hubroute.core.util.labels import Label, locate


def unlimited(problem: Problem, **changes: Any) -> Problem:
    """The same times and costs, under which any sound routes are a design."""
    nodes = len(problem.network.nodes)
    free = {"hubs": range(1, nodes + 1), "vehicles": nodes, "idle_vehicles": True, "reroute": True}
    limits = dict.fromkeys([*(rule.option for rule in RULES), "fixed_hubs", "candidates"])
    free["routes"] = "closed" if problem.routes == "closed" else "open"
    return problem.replace(**{**free, **limits, **changes})


def route_hubs(problem: Problem, hubs: Sequence[Label], **options: Any) -> Solution:
    """The best routes into these hubs: under the problem's limits, or else without them."""
    from hubroute.methods.solve import solve

    hubs = list(problem.network.nodes[np.unique(locate(problem.network.nodes, hubs, "baseline"))])
    try:
        return solve(with_hubs(problem, hubs, candidates=None), **options)
    except (InputError, InfeasibleError, NoSolutionError):
        fleet = np.maximum(problem.vehicles, 1 + (problem.routes == "closed" and len(hubs) == 1))
        free = unlimited(problem, vehicles=fleet, reroute=problem.reroute, minimize="time")
        found = solve(with_hubs(free, hubs), **options)
        return Solution(unlimited(problem), design_of(found).successor, method="audit")


def on_problem(problem: Problem, baseline: Solution) -> np.ndarray:
    """Its routes over the problem's scenarios. One set of them serves all."""
    checks.instance("baseline", baseline, Solution)
    network, theirs = problem.network, baseline.problem.network
    if not theirs.nodes.equals(network.nodes):
        raise InputError("baseline must have the problem's nodes, in the same order.")
    successor = design_of(baseline).successor
    if not theirs.scenarios.equals(network.scenarios):
        successor = np.tile(successor[0], (len(network.scenarios), 1))
    return successor


def valid_starts(problem: Problem, baseline: Solution | None) -> tuple[np.ndarray, ...]:
    if baseline is None:
        return ()
    successor = on_problem(problem, baseline)
    try:
        inspect(problem, successor)
    except AuditError as error:
        fault = error.faults[0]
        message = f"The baseline is no design under these rules, and may beat the result: {fault}."
        warn(message)
        return ()
    return (successor,)
