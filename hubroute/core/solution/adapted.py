"""An earlier plan's routes, on a network that has since gained or lost towns."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hubroute.core.problem.problem import Problem
from hubroute.core.rules.rule import eased
from hubroute.core.util.labels import Label, listing


class Listed(NamedTuple):
    """One scenario of a plan, by label."""

    routes: list[list[Label]]
    types: list[str | None]
    via: list[list[Label]]  # Rows of From, To and Via.
    hubs: list[Label]

    def nodes(self) -> list[Label]:
        """All that it names as a stop or a hub, each once."""
        return list(dict.fromkeys([*(x for route in self.routes for x in route), *self.hubs]))


def without_full_vans(plan: Listed) -> Listed:
    """A saved plan lists a town's full vans before its route. Those follow the volumes."""
    last = {town: number for number, route in enumerate(plan.routes) for town in route[:-1]}
    longer = {town for route in plan.routes if len(route) > 2 for town in route[:-1]}
    kept = [
        number
        for number, route in enumerate(plan.routes)
        if len(route) != 2 or (last[route[0]] == number and route[0] not in longer)
    ]
    return plan._replace(routes=[plan.routes[x] for x in kept], types=[plan.types[x] for x in kept])


def lost_and_new(problem: Problem, plan: Listed) -> tuple[list[Label], list[Label]]:
    """The plan's nodes that the network lacks, and the network's towns that the plan lacks."""
    nodes = problem.network.nodes
    named = plan.nodes()
    towns = nodes[problem.places.is_town]
    return [node for node in named if node not in nodes], list(towns[~towns.isin(named)])


def is_adaptable(problem: Problem, plan: Listed) -> bool:
    """Whether it is a plan of this network at all: it has most of its towns, and a hub."""
    lost, new = lost_and_new(problem, plan)
    return 2 * len(new) < problem.places.towns and not set(plan.hubs) <= set(lost)


def changes_in_words(problem: Problem, plan: Listed) -> Iterator[str]:
    """What `adapted` does to it, as clauses."""
    lost, new = lost_and_new(problem, plan)
    if lost:
        yield f"{listing(lost)} is not in the network, and is dropped"
    if new:
        yield f"{listing(new)} is new, and is put on the nearest route with room, or its own"


def adapted(problem: Problem, plan: Listed) -> Listed:
    """The plan without its lost nodes, and with each town that then has no route on one."""
    nodes = problem.network.nodes
    hubs = [hub for hub in plan.hubs if hub in nodes]
    paths: list[list[int]] = []
    types: list[str | None] = []
    for route, van_type in zip(plan.routes, plan.types, strict=True):
        kept = [nodes.get_loc(node) for node in route if node in nodes]
        if route[-1] in nodes and len(kept) > 1:
            paths.append(kept)
            types.append(van_type)
    hub_nodes = nodes.get_indexer(hubs)
    routed = [*hub_nodes, *(node for path in paths for node in path)]
    for town in np.setdiff1d(np.flatnonzero(problem.places.is_town), routed).tolist():
        place = _nearest_place(problem, paths, town)
        if place is None:
            nearest = hub_nodes[problem.scenarios.times[:, town, hub_nodes].max(axis=0).argmin()]
            paths.append([town, int(nearest)])
            types.append(None)
        else:
            number, position = place
            paths[number].insert(position, town)
            types[number] = None  # It may now take a larger van.
    via = [row for row in plan.via if all(node in hubs or not node for node in row)]
    return Listed([list(nodes[path]) for path in paths], types, via, hubs)


def _nearest_place(problem: Problem, paths: list[list[int]], town: int) -> tuple[int, int] | None:
    """The route and the position at which the town adds least time, within a van's limits."""
    times = problem.scenarios.times.max(axis=0) + problem.visits.stop_time[:, None]
    loads = np.vstack(problem.visits.route_loads)
    capacity = eased(problem.fleet.largest_capacity)
    stops = [node for path in paths for node in path[:-1]]

    def duration(path: list[int]) -> float:
        """Of a route, on its way in."""
        way_out = 0.0
        if problem.route_kind.starts_at_hub:
            way_out = times[path[-1], path[0]] - problem.visits.stop_time[path[-1]]
        return way_out + times[path[:-1], path[1:]].sum()

    options = []
    for number, path in enumerate(paths):
        may_be_full_van = stops.count(path[0]) > 1 and len(path) == 2
        has_room = loads[:, [town, *path[:-1]]].sum(axis=1).max() <= capacity
        if may_be_full_van or not has_room or len(path) > (problem.max_stops or len(times)):
            continue
        for position in range(len(path)):
            longer = duration([*path[:position], town, *path[position:]])
            if np.isfinite(longer) and longer <= eased(problem.fleet.longest_shift):
                options.append((longer - duration(path), number, position))
    if not options:
        return None
    return min(options)[1:]
