"""Check and time routes given by label."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from hubroute.core.audit.faults import raise_any, within
from hubroute.core.design.design import Design
from hubroute.core.errors import AuditError, InputError
from hubroute.core.problem.doubts import warn_of_units
from hubroute.core.problem.places import wanted_counts
from hubroute.core.problem.problem import Problem
from hubroute.core.solution.solution import Solution
from hubroute.core.util import checks
from hubroute.core.util.labels import Label, as_list, listing, locate


def audit(problem: Problem, routes: Any, *, hubs: Iterable[Label] | None = None) -> Solution:
    """Check and time anyone's routes, with no solver.

    Args:
        problem: The network and the rules.
        routes: Routes as sequences of labels, first stop to hub. One list serves every scenario;
            a dict by scenario, or a list of lists, gives each its own.
        hubs: By default, the ends of the routes and, with idle vehicles, the nodes on none.

    Returns:
        A `Solution` with status `"feasible"` and bound 0, since an audit proves nothing more.

    Raises:
        AuditError: The routes break a rule. Its `faults` lists how.
    """
    checks.instance("problem", problem, Problem)
    warn_of_units(problem)
    return Solution(problem, design_from_labels(problem, routes, hubs), method="audit")


def design_from_labels(problem: Problem, routes: Any, hubs: Iterable[Label] | None) -> Design:
    """The design of routes that are given by label, as `audit` takes them."""
    nodes = problem.network.nodes
    scenarios = problem.scenarios.labels
    plans = [_positions(problem, plan) for plan in _plans(problem, routes)]
    if hubs is not None:
        hub_nodes = set(locate(nodes, as_list(hubs), "hubs").tolist())
    else:
        hub_nodes = {route[-1] for plan in plans for route in plan}
        absent = set(range(len(nodes))).difference(*(route for plan in plans for route in plan))
        if problem.fleet.may_idle and len(hub_nodes | absent) in wanted_counts(problem):
            hub_nodes |= absent
    faults: list[str] = []
    for day, plan in enumerate(plans):
        where = ""
        if len(plans) > 1:
            where = within(problem, day)
        faults += [where + fault for fault in _visit_faults(problem, plan, hub_nodes)]
    raise_any(faults)
    successor = np.tile(np.arange(len(nodes)), (len(plans), 1))
    for row, plan in zip(successor, plans, strict=True):
        for route in plan:
            row[route[:-1]] = route[1:]
    return Design(np.broadcast_to(successor, (len(scenarios), len(nodes))))


def _is_sequence(value: Any) -> bool:
    """Whether it is a list of things, and not one label."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _plans(problem: Problem, routes: Any) -> list[Any]:
    """One list of routes for all scenarios, or one for each."""
    scenarios = problem.scenarios.labels
    if isinstance(routes, Mapping):
        days = locate(scenarios, routes, "routes").tolist()
        by_day = dict(zip(days, routes.values(), strict=True))
        if len(by_day) < len(scenarios):
            raise AuditError([f"scenario {listing(scenarios.delete(days))} has no routes"])
        return [by_day[day] for day in range(len(scenarios))]
    if not _is_sequence(routes):
        return [routes]
    items = [list(item) if _is_sequence(item) else item for item in routes]
    if not any(_is_sequence(item) and any(map(_is_sequence, item)) for item in items):
        return [items]
    if len(items) != len(scenarios):
        raise InputError(
            f"routes holds {len(items)} lists of routes for {len(scenarios)} scenarios. "
            "Give one list for all, or one for each."
        )
    return items


def _positions(problem: Problem, plan: Any) -> list[list[int]]:
    """One scenario's routes, with labels turned into positions."""
    routes: list[Any] = list(plan) if _is_sequence(plan) else [None]
    routes = [list(route) if _is_sequence(route) else [] for route in routes]
    if not all(routes):
        raise InputError(
            "Each route must be a list of nodes from first stop to hub, as in [['A', 'B', 'Hub']]."
        )
    flat = iter(locate(problem.network.nodes, (n for r in routes for n in r), "routes").tolist())
    return [[next(flat) for _ in route] for route in routes]


def _visit_faults(problem: Problem, plan: list[list[int]], hubs: set[int]) -> Iterator[str]:
    """The nodes that these routes visit twice, or never, or in the wrong role."""
    nodes = problem.network.nodes
    visits = Counter(stop for route in plan for stop in route[:-1])
    breaches = {
        "is visited more than once": [stop for stop, count in visits.items() if count > 1],
        "is both a hub and a stop": [stop for stop in visits if stop in hubs],
        "ends a route but is not a hub": [route[-1] for route in plan if route[-1] not in hubs],
        "is on no route": [i for i in range(len(nodes)) if i not in visits and i not in hubs],
    }
    for breach, culprits in breaches.items():
        if culprits:
            yield f"{listing(nodes[culprits])} {breach}"
