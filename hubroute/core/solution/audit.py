"""Check and time routes given by label."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from hubroute.core.audit.faults import check_links, raise_any, within
from hubroute.core.audit.van_choice import UNKNOWN, with_cheapest_types
from hubroute.core.design.design import UNROUTED, Design
from hubroute.core.errors import AuditError, InputError
from hubroute.core.problem.doubts import warn_of_units
from hubroute.core.problem.fleet import type_number
from hubroute.core.problem.places import wanted_counts
from hubroute.core.problem.problem import Problem
from hubroute.core.solution.solution import Solution
from hubroute.core.solution.via import transfer_hubs, via_by_day, with_via
from hubroute.core.util import checks
from hubroute.core.util.labels import Label, as_list, counted, listing, locate


class _Route(NamedTuple):
    """One route as it was given, by the positions of nodes."""

    path: list[int]
    van_type: int


def audit(
    problem: Problem,
    routes: Any,
    *,
    hubs: Iterable[Label] | None = None,
    types: Any = None,
    via: Any = None,
) -> Solution:
    """Check and time anyone's routes, with no solver.

    Args:
        problem: The network and the rules.
        routes: Routes as sequences of labels, first stop to hub. One list serves every scenario;
            a dict by scenario, or a list of lists, gives each its own. With `split_loads`, a town's
            full vans may be listed, as `Solution.routes` does, or left out.
        hubs: By default, the ends of the routes and the transfer hubs; and with idle vehicles, the
            towns on no route and the fixed sites.
        types: The name of each route's type of van, laid out as `routes` are. Where it is left
            out or None, a route gets the cheapest that fits.
        via: The hub that each pair of hubs sends by: as `Solution.via` has it, as a dict by pair,
            or as a table of From, To and Via; or a dict of those by scenario. A pair that is blank
            or left out goes direct, in the second wave if that lane carries transfers.

    Returns:
        A `Solution` with status `"feasible"` and bound 0, since an audit proves nothing more.

    Raises:
        AuditError: The routes break a rule. Its `faults` lists how.
    """
    checks.instance("problem", problem, Problem)
    warn_of_units(problem)
    return Solution(problem, design_from_labels(problem, routes, hubs, types, via), method="audit")


def design_from_labels(
    problem: Problem, routes: Any, hubs: Iterable[Label] | None, types: Any = None, via: Any = None
) -> Design:
    """The design of routes that are given by label, as `audit` takes them."""
    nodes = problem.network.nodes
    paths = [_positions(problem, plan) for plan in _plans(problem, routes)]
    names = [None] * len(paths)
    if types is not None:
        names = _plans(problem, types)
    if len(names) == 1:
        names *= len(paths)
    if len(paths) == 1:
        paths *= len(names)
    plans = [_with_types(problem, *pair) for pair in zip(paths, names, strict=True)]
    transfers = []
    if via is not None:
        transfers = via_by_day(problem, via)
    if hubs is None:
        hub_nodes = _implied_hubs(problem, paths, transfer_hubs(transfers))
    else:
        hub_nodes = set(locate(nodes, as_list(hubs), "hubs").tolist())
    faults: list[str] = []
    for day, plan in enumerate(plans):
        where = ""
        if len(plans) > 1:
            where = within(problem, day)
        full_vans = None
        if len(plans) > 1 or not problem.scenarios.volumes_vary:
            full_vans = problem.visits.on(day).full_vans
        found = _remove_full_vans(problem, plan, full_vans)
        found = found or list(_visit_faults(problem, [route.path for route in plan], hub_nodes))
        faults += [where + fault for fault in found]
    raise_any(faults)
    successor = np.full((len(plans), len(nodes)), UNROUTED)
    successor[:, list(hub_nodes)] = list(hub_nodes)
    van_type = np.zeros_like(successor)
    for day, plan in enumerate(plans):
        for path, number in plan:
            successor[day, path[:-1]] = path[1:]
            van_type[day, path[:-1]] = number
    shape = problem.scenarios.count, len(nodes)
    design = Design(np.broadcast_to(successor, shape), van_type)
    if transfers:
        design = with_via(problem, design, transfers)
    if (design.van_type == UNKNOWN).any():
        check_links(problem, design.with_types(0))
    return with_cheapest_types(problem, design)


def _implied_hubs(problem: Problem, plans: list[list[list[int]]], via: set[int]) -> set[int]:
    """The ends of the routes, and any hubs with no routes that `via` or the problem implies."""
    hubs = {route[-1] for plan in plans for route in plan}
    hubs |= via.difference(*(route for plan in plans for route in plan))
    if not problem.fleet.may_idle:
        return hubs
    places = problem.places
    needed = np.flatnonzero(places.is_town | places.fixed).tolist()
    absent = set(needed).difference(*(route for plan in plans for route in plan))
    if len(hubs | absent) in wanted_counts(problem):
        return hubs | absent
    return hubs


def _with_types(problem: Problem, paths: list[list[int]], names: Any) -> list[_Route]:
    """One scenario's routes, each with the number of its type."""
    if names is None:
        names = [None] * len(paths)
    if not _is_sequence(names) or len(names := list(names)) != len(paths):
        raise InputError(f"types must have one name for each of the {len(paths)} routes.")
    blank = 0
    if len(problem.fleet.types) > 1:
        blank = UNKNOWN
    numbers = [blank if name is None else type_number(problem, name) for name in names]
    return [_Route(*pair) for pair in zip(paths, numbers, strict=True)]


def _remove_full_vans(
    problem: Problem, plan: list[_Route], full_vans: np.ndarray | None
) -> list[str]:
    """Take any full vans out of one scenario's routes, and return what is wrong with them.

    `full_vans` are those that each town takes. None allows any number, for a list of routes that
    serves several volumes.
    """
    full_load = problem.fleet.full_load
    if full_load is None:
        return []
    faults = []
    towns = problem.places.is_town
    if full_vans is not None:
        towns = full_vans
    for town in np.flatnonzero(towns).tolist():
        calling = [route for route in plan if town in route.path[:-1]]
        if len(calling) < 2:
            continue
        name = listing(problem.network.nodes[[town]])
        needed = len(calling) - 1
        if full_vans is not None:
            needed = full_vans[town]
        full = [
            route
            for route in calling
            if len(route.path) == 2 and route.van_type in (full_load.van_type, UNKNOWN)
        ]
        if len({route.path[-1] for route in calling}) > 1:
            faults.append(f"{name} has vans to several hubs, but a town has only one")
        elif len(calling) != needed + 1 or len(full) < needed:
            faults.append(
                f"{name} is on {len(calling)} routes, but its load takes "
                f"{counted(needed, 'full van')} of the type "
                f"{problem.fleet.types[full_load.van_type].name!r}, straight to the hub, and one "
                "route for the rest"
            )
        else:
            for route in sorted(full, key=lambda route: route.van_type == UNKNOWN)[:needed]:
                plan.remove(route)
    return faults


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
    is_town = problem.places.is_town
    towns = np.flatnonzero(is_town).tolist()
    breaches = {
        "is visited more than once": [stop for stop, count in visits.items() if count > 1],
        "is both a hub and a stop": [stop for stop in visits if stop in hubs],
        "ends a route but is not a hub": [route[-1] for route in plan if route[-1] not in hubs],
        "is on no route": [town for town in towns if town not in visits and town not in hubs],
        "is a site, and so cannot be a stop": [stop for stop in visits if not is_town[stop]],
    }
    for breach, culprits in breaches.items():
        if culprits:
            yield f"{listing(nodes[culprits])} {breach}"
