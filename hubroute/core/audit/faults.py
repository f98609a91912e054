"""The rules that every design must keep, whoever made it."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from hubroute.core.design.timing import Routes, follow, predecessor_counts, worst_times
from hubroute.core.errors import AuditError
from hubroute.core.problem.places import hubs_in_words, wanted_counts
from hubroute.core.problem.problem import Problem
from hubroute.core.rules import usages
from hubroute.core.rules.rule import amount
from hubroute.core.util.labels import counted, listing

_MOST_FAULTS = 100


def inspect(problem: Problem, successor: np.ndarray) -> tuple[Routes, np.ndarray]:
    """The routes and worst times of a valid design. Raises AuditError for any other."""
    raise_any(_hub_faults(problem, successor))
    raise_any(_merge_faults(problem, successor))
    routes = follow(problem, problem.scenarios.times, successor)
    raise_any(_route_faults(problem, successor, routes))
    worst = worst_times(problem, problem.scenarios.times, routes)
    raise_any(_limit_faults(problem, routes, worst))
    return routes, worst


def try_out(problem: Problem, successor: np.ndarray) -> tuple[Routes, np.ndarray, np.ndarray]:
    """For sound routes that may break limits: the routes, their worst times, and over (limit,
    scenario), where they do."""
    routes = follow(problem, problem.scenarios.times, successor)
    worst = worst_times(problem, problem.scenarios.times, routes)
    broken = [usage.broken.any(axis=1) for usage in usages(problem, routes, worst)]
    return routes, worst, np.array(broken, bool).reshape(-1, len(worst))


def _limit_faults(problem: Problem, routes: Routes, worst: np.ndarray) -> Iterator[str]:
    """Every limit's worst breach comes first, so that many of one kind hide no other."""
    found = []
    for usage in usages(problem, routes, worst):
        days, places = np.nonzero(usage.broken)
        excess = np.abs(usage.used - usage.limit)[days, places]
        for rank, i in enumerate(np.argsort(-excess, kind="stable")[:_MOST_FAULTS]):
            day, place = days[i], places[i]
            fault = (
                f"{within(problem, day)}{usage.in_words(routes, day, place)}, "
                f"{'under' if usage.rule.is_least else 'over'} the "
                f"{usage.rule.option} of {amount(usage.limit[day, place])} by {excess[i]:,.8g}"
            )
            found.append((rank, fault))
    yield from (fault for _, fault in sorted(found, key=lambda pair: pair[0]))


def raise_any(faults: Iterator[str]) -> None:
    if found := list(islice(faults, _MOST_FAULTS)):
        raise AuditError(found)


def within(problem: Problem, day: int | np.integer) -> str:
    scenarios = problem.scenarios.labels
    return f"in scenario {listing(scenarios[[day]])}, " if len(scenarios) > 1 else ""


def _hub_faults(problem: Problem, successor: np.ndarray) -> Iterator[str]:
    nodes = problem.network.nodes
    is_hub = successor == np.arange(len(nodes))
    hubs = list(nodes[is_hub[0]])
    for day in np.flatnonzero((is_hub != is_hub[0]).any(axis=1)):
        yield f"{within(problem, day)}the hubs differ from the first scenario's"
    if not problem.reroute:
        for day in np.flatnonzero((successor != successor[0]).any(axis=1)):
            yield f"{within(problem, day)}the routes differ from the first's, but reroute is False"
    if len(hubs) not in wanted_counts(problem):
        yield f"there must be {hubs_in_words(problem)}, not {len(hubs)} ({listing(hubs)})"
    if missing := [hub for hub in problem.fixed_hubs if hub not in hubs]:
        yield f"{listing(missing)} must be a hub"
    allowed = set(nodes if problem.candidates is None else problem.candidates)
    if barred := [hub for hub in hubs if hub not in allowed]:
        yield f"{listing(barred)} is a hub but not a candidate"
    fleet = problem.fleet.per_hub
    if fleet[is_hub[0]].sum() < problem.route_kind.fewest_vans:
        yield "closed tours need two vehicles or more in all"


def _merge_faults(problem: Problem, successor: np.ndarray) -> Iterator[str]:
    nodes = problem.network.nodes
    is_hub = successor == np.arange(len(nodes))
    arriving = predecessor_counts(successor)
    for day, node in np.argwhere(~is_hub & (arriving > 1)):
        yield f"{within(problem, day)}{listing(nodes[[node]])} is on more than one route"
    fleet = problem.fleet.per_hub
    is_wrong = arriving > fleet if problem.fleet.may_idle else arriving != fleet
    for day, hub in np.argwhere(is_hub & is_wrong):
        yield (
            f"{within(problem, day)}hub {listing(nodes[[hub]])} has "
            f"{counted(arriving[day, hub], 'route')} for {counted(fleet[hub], 'vehicle')}"
        )


def _route_faults(problem: Problem, successor: np.ndarray, routes: Routes) -> Iterator[str]:
    nodes, times = problem.network.nodes, problem.scenarios.times
    served = routes.stops.sum(axis=1) + routes.is_hub().sum(axis=1)
    for day in np.flatnonzero(served != len(nodes)):
        yield f"{within(problem, day)}some stops form a loop that reaches no hub"
    days, position = np.arange(len(times))[:, None], np.arange(len(nodes))
    used = np.zeros(times.shape, dtype=bool)
    used[days, position, successor] = True
    if problem.route_kind.drives_backward:
        used[days, successor, position] = True
    if problem.route_kind.starts_at_hub:
        used[days, routes.hub, position] = True
    is_hub = successor[0] == position
    used |= is_hub[:, None] & is_hub
    for day, i, j in np.argwhere(used & np.isinf(times)):
        origin, destination = nodes[[i, j]]
        yield f"{within(problem, day)}there is no link from {origin!r} to {destination!r}"
