"""A solution's design on another problem."""

import numpy as np

from hubroute.core.audit.audited import design_of, timing_of, usual_day
from hubroute.core.audit.van_choice import UNKNOWN, with_cheapest_types
from hubroute.core.design.design import Design
from hubroute.core.errors import AuditError, InputError, warn
from hubroute.core.problem.fleet import type_number
from hubroute.core.problem.problem import Problem
from hubroute.core.solution.adapted import Listed, adapted, changes_in_words, is_adaptable
from hubroute.core.solution.audit import design_from_labels
from hubroute.core.solution.solution import Solution
from hubroute.core.solution.via import via_rows
from hubroute.core.util import checks
from hubroute.core.util.labels import Label


def on_problem(problem: Problem, baseline: Solution, name: str = "baseline") -> Design:
    """Its routes over the problem's scenarios. If it lacks one of those, one set serves all.

    `name` is the argument that errors speak of.
    """
    checks.instance(name, baseline, Solution)
    network = problem.network
    theirs = baseline.problem.network
    if not theirs.nodes.equals(network.nodes):
        return _on_other_nodes(problem, baseline, name)
    design = design_of(baseline)
    days = theirs.scenarios.get_indexer(network.scenarios)
    if (days >= 0).all():
        design = design.on(days)
    else:
        day = 0
        if baseline.problem.scenarios.volumes_vary:
            day = usual_day(baseline)
        design = design.held(problem.scenarios.count, day)
    if design.via is not None and problem.flows is None:
        warn(f"The {name} has transfers, but there are no `flows`. They are not used.")
        design = design.with_via(None)
    return _with_same_types(problem, design, baseline.problem)


def with_other_hubs(problem: Problem, solution: Solution, hubs: list[Label]) -> Design | None:
    """The routes of its usual day into these hubs. Towns that lose theirs go to the nearest.

    The result may break rules. It is None if its vans do not fit the problem.
    """
    plan = _listed(problem, solution)
    kept = [number for number, route in enumerate(plan.routes) if route[-1] in hubs]
    routes = [plan.routes[number] for number in kept]
    routes = [[*(stop for stop in route[:-1] if stop not in hubs), route[-1]] for route in routes]
    plan = adapted(problem, Listed(routes, [plan.types[x] for x in kept], plan.via, hubs))
    try:
        return design_from_labels(problem, plan.routes, plan.hubs, plan.types, plan.via)
    except (AuditError, InputError):
        return None


def _listed(problem: Problem, baseline: Solution) -> Listed:
    """Its usual day by label, with no full vans, and with what the problem has a use for."""
    theirs = baseline.problem
    labels = theirs.network.nodes
    day = usual_day(baseline)
    vans = [van for van in timing_of(baseline).vans(day) if not van.is_full]
    types: list[str | None] = [None] * len(vans)
    if problem.van_types and theirs.van_types:
        types = [theirs.van_types[van.van_type].name for van in vans]
    via = []
    if problem.flows is not None:
        via = [list(labels[list(row)]) for row in via_rows(theirs, design_of(baseline), day)]
    return Listed([list(labels[van.path]) for van in vans], types, via, list(baseline.hubs))


def _on_other_nodes(problem: Problem, baseline: Solution, name: str) -> Design:
    """The routes of its usual day. New towns are put in and lost ones dropped, with a warning."""
    plan = _listed(problem, baseline)
    if not is_adaptable(problem, plan):
        raise InputError(f"`{name}` must have the problem's nodes, or most of them.")
    for change in changes_in_words(problem, plan):
        warn(f"In the {name}, {change}.")
    plan = adapted(problem, plan)
    return design_from_labels(problem, plan.routes, plan.hubs, plan.types, plan.via)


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
