"""The rules that every design must keep, whoever made it."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from hubroute.core.errors import AuditError
from hubroute.core.labels import counted, listing
from hubroute.core.problem import Problem, drives_backward, promise
from hubroute.core.timing import Routes, follow, predecessor_counts, worst_times

_MOST_FAULTS = 100


def inspect(problem: Problem, successor: np.ndarray) -> tuple[Routes, np.ndarray]:
    """The routes and worst times of a valid design. Raises AuditError for any other."""
    raise_any(_hub_faults(problem, successor))
    raise_any(_merge_faults(problem, successor))
    routes = follow(problem, problem.network.values, successor)
    raise_any(_route_faults(problem, successor, routes))
    worst = worst_times(problem, problem.network.values, routes)
    raise_any(
        f"{within(problem, day)}the slowest delivery takes {worst[day]:.10g}, over the max_time "
        f"of {problem.max_time:.10g}"
        for day in np.flatnonzero(worst > promise(problem))
    )
    return routes, worst


def raise_any(faults: Iterator[str]) -> None:
    if found := list(islice(faults, _MOST_FAULTS)):
        raise AuditError(found)


def within(problem: Problem, day: int | np.integer) -> str:
    scenarios = problem.network.scenarios
    return f"in scenario {listing(scenarios[[day]])}, " if len(scenarios) > 1 else ""


def _hub_faults(problem: Problem, successor: np.ndarray) -> Iterator[str]:
    nodes = problem.network.nodes
    is_hub = successor == np.arange(len(nodes))
    hubs = list(nodes[is_hub[0]])
    for day in np.flatnonzero((is_hub != is_hub[0]).any(axis=1)):
        yield f"{within(problem, day)}the hubs differ from the first scenario's"
    if len(hubs) != problem.hubs:
        yield f"there must be {counted(problem.hubs, 'hub')}, not {len(hubs)} ({listing(hubs)})"
    if missing := [hub for hub in problem.fixed_hubs if hub not in hubs]:
        yield f"{listing(missing)} must be a hub"
    allowed = set(nodes if problem.candidates is None else problem.candidates)
    if barred := [hub for hub in hubs if hub not in allowed]:
        yield f"{listing(barred)} is a hub but not a candidate"
    fleet = np.broadcast_to(problem.vehicles, len(nodes))
    if problem.routes == "closed" and fleet[is_hub[0]].sum() < 2:
        yield "closed tours need two vehicles or more in all"


def _merge_faults(problem: Problem, successor: np.ndarray) -> Iterator[str]:
    nodes = problem.network.nodes
    is_hub = successor == np.arange(len(nodes))
    arriving = predecessor_counts(successor)
    for day, node in np.argwhere(~is_hub & (arriving > 1)):
        yield f"{within(problem, day)}{listing(nodes[[node]])} is on more than one route"
    fleet = np.broadcast_to(problem.vehicles, len(nodes))
    is_wrong = arriving > fleet if problem.idle_vehicles else arriving != fleet
    for day, hub in np.argwhere(is_hub & is_wrong):
        yield (
            f"{within(problem, day)}hub {listing(nodes[[hub]])} has "
            f"{counted(arriving[day, hub], 'route')} for {counted(fleet[hub], 'vehicle')}"
        )


def _route_faults(problem: Problem, successor: np.ndarray, routes: Routes) -> Iterator[str]:
    nodes, times = problem.network.nodes, problem.network.values
    for day in np.flatnonzero(routes.stops.sum(axis=1) != len(nodes) - problem.hubs):
        yield f"{within(problem, day)}some stops form a loop that reaches no hub"
    for day, first in np.argwhere(routes.stops > (problem.max_stops or len(nodes))):
        yield (
            f"{within(problem, day)}the route from {listing(nodes[[first]])} has "
            f"{routes.stops[day, first]} stops, over the max_stops of {problem.max_stops}"
        )
    days, position = np.arange(len(times))[:, None], np.arange(len(nodes))
    used = np.zeros(times.shape, dtype=bool)
    used[days, position, successor] = True
    if drives_backward(problem):
        used[days, successor, position] = True
    if problem.routes == "closed":
        used[days, routes.hub, position] = True
    is_hub = successor[0] == position
    used |= is_hub[:, None] & is_hub
    for day, i, j in np.argwhere(used & np.isinf(times)):
        origin, destination = nodes[[i, j]]
        yield f"{within(problem, day)}there is no link from {origin!r} to {destination!r}"
