"""Today's network as a design: from its routes, or from its hubs alone."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from hubroute.core.audit.audited import design_of, hubs_by_town
from hubroute.core.audit.faults import check_design, check_routes
from hubroute.core.design.design import Design
from hubroute.core.errors import AuditError, InputError, warn
from hubroute.core.options import ANY
from hubroute.core.problem.problem import Problem, with_hubs
from hubroute.core.rules import without_limits
from hubroute.core.solution.on_problem import on_problem
from hubroute.core.solution.solution import Solution
from hubroute.core.util.clock import Clock
from hubroute.core.util.labels import Label, locate
from hubroute.core.util.solve_params import SolveParams
from hubroute.core.wording.figures import Figures
from hubroute.core.wording.remarks import breaches

ROUTED_FREELY = "search without some limits"


def unlimited(problem: Problem, **changes: Any) -> Problem:
    """The same times and costs, under which any sound routes are a design."""
    return with_any_hubs(without_limits(problem), **changes)


def with_any_hubs(problem: Problem, **changes: Any) -> Problem:
    """The problem with any hubs, and any number of vans at each. It keeps its limits."""
    nodes = len(problem.network.nodes)
    free: dict[str, Any] = {
        "hubs": range(1, nodes + 1),
        "vehicles": nodes,
        "idle_vehicles": True,
        "reroute": True,
    }
    free.update(fixed_hubs=None, candidates=None)
    if problem.sites:
        free["candidates"] = problem.network.nodes
    if problem.transfers:
        free["transfers"] = True
    if problem.split_loads:
        free["vehicles"] = ANY
    free["routes"] = "open"
    if problem.route_kind.starts_at_hub:
        free["routes"] = "closed"
    return problem.replace(**{**free, **changes})


def unlimited_for(problem: Problem, design: Design) -> Problem:
    """The same for one design. A baseline keeps its transfers, even where the problem has none."""
    if design.via is None:
        return unlimited(problem)
    return unlimited(problem, transfers=True)


def route_hubs(
    problem: Problem, hubs: Sequence[Label], clock: Clock, params: SolveParams
) -> Solution:
    """The best routes into these hubs: under the problem's limits, or else without some."""
    from hubroute.methods.dropped_limits import with_most_limits

    hubs = list(problem.network.nodes[np.unique(locate(problem.network.nodes, hubs, "baseline"))])
    try:
        fixed = with_hubs(problem, hubs, candidates=None)
    except InputError:  # So many hubs have too many vans for the towns, or too few for tours.
        fleet = np.maximum(problem.fleet.per_hub, 1)
        if len(hubs) == 1:
            fleet = np.maximum(fleet, problem.route_kind.fewest_vans)
        fixed = with_hubs(problem, hubs, candidates=None, vehicles=fleet, idle_vehicles=True)
    found, dropped, _ = with_most_limits(fixed, clock, params)
    if found is None:
        raise InputError(
            "`baseline`: no routes were found into these hubs. Give other hubs, or a plan."
        )
    method = "search"
    if dropped:
        method = ROUTED_FREELY
    return Solution(unlimited(problem), design_of(found), method=method, seconds=clock.elapsed)


def with_most_moves(problem: Problem, baseline: Solution | None, max_moves: int) -> Problem:
    """The problem in which at most so many towns leave their hub in the baseline."""
    if baseline is None:
        raise InputError("`max_moves` counts from a `baseline`. Give one.")
    nodes = problem.network.nodes
    hub_of = hubs_by_town(baseline)
    homes = {town: hub for town, hub in hub_of.items() if town in nodes and hub in nodes}
    return problem.replace(max_moves=max_moves, home_hubs=homes)


def valid_starts(problem: Problem, baseline: Solution | None) -> tuple[Design, ...]:
    """The baseline's design, if there is one and it keeps the rules.

    If it breaks one, this warns."""
    if baseline is None:
        return ()
    design = on_problem(problem, baseline)
    try:
        check_design(problem, design)
    except AuditError:
        with suppress(AuditError):
            today = Solution(unlimited_for(problem, design), design, method="audit")
            for breach in islice(breaches(Figures(today, rules=problem)), 1):
                warn(f"The baseline breaks a rule, and so may beat the result. {breach}")
        return ()
    return (design,)


def near_start(problem: Problem, baseline: Solution) -> Design:
    """A start from a baseline that breaks a rule. Under `max_moves`, all designs lie near it."""
    design = on_problem(problem, baseline).with_via(None)
    try:
        check_routes(problem, design)
    except AuditError:
        return Design.unrouted(design.hubs, design.nodes).held(design.days)
    return design
