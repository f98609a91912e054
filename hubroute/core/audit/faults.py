"""The audit: what every design must keep, whoever made it."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from hubroute.core.design.design import UNROUTED, Design
from hubroute.core.design.routes import Routes, follow
from hubroute.core.design.timing import TimedDesign, worst_times
from hubroute.core.errors import AuditError
from hubroute.core.messages import argument, either
from hubroute.core.problem.places import hubs_in_words, wanted_counts
from hubroute.core.problem.problem import Problem
from hubroute.core.problem.sites import may_be_hub
from hubroute.core.rules import usages
from hubroute.core.rules.rule import Rule
from hubroute.core.util.labels import counted, listing

_MOST_FAULTS = 100
_HELD = either("reroute is False", "--no-reroute is given")


class Breach(NamedTuple):
    """One route, hub or scenario that passes a limit."""

    option: str  # The option of `Problem` that holds the limit.
    message: str


def check_design(problem: Problem, design: Design) -> TimedDesign:
    """Time a valid design. Raises AuditError, which lists the faults, for any other."""
    timed = check_routes(problem, design)
    raise_any(breach.message for breach in limit_breaches(problem, timed))
    return timed


def check_routes(problem: Problem, design: Design) -> TimedDesign:
    """As `check_design`, but the routes may break limits such as `capacity`."""
    raise_any(_hub_faults(problem, design))
    raise_any(_stop_faults(problem, design))
    raise_any(_merge_faults(problem, design))
    design = design.without_unused_via(problem.places.is_town)
    raise_any(_transfer_faults(problem, design))
    routes = check_links(problem, design)
    return TimedDesign(design, routes, worst_times(problem, problem.scenarios.times, routes))


def check_links(problem: Problem, design: Design) -> Routes:
    """Drive the routes. Raises AuditError if one reaches no hub, or a link is missing."""
    routes = follow(problem, problem.scenarios.times, design)
    raise_any(_route_faults(problem, design, routes))
    return routes


def broken_limits(problem: Problem, timed: TimedDesign) -> np.ndarray:
    """Over (limit, scenario), whether the design breaks it. Limits are as in `rules_of`."""
    broken = [usage.broken.any(axis=1) for usage in usages(problem, timed)]
    return np.array(broken, bool).reshape(-1, timed.design.days)


def limit_breaches(problem: Problem, timed: TimedDesign) -> list[Breach]:
    """Every limit's worst breach comes first, so that many of one kind hide no other."""
    ranked = []
    for usage in usages(problem, timed):
        days, places = np.nonzero(usage.broken)
        excess = np.abs(usage.used - usage.limit)[days, places]
        side = "over"
        if usage.rule.is_least:
            side = "under"
        for rank, i in enumerate(np.argsort(-excess, kind="stable")[:_MOST_FAULTS]):
            day = days[i]
            place = places[i]
            message = (
                f"{within(problem, day)}{usage.in_words(timed.routes, day, place)}, {side} the "
                f"{_limit_name(usage.rule)} of {usage.rule.exactly(usage.limit[day, place])}"
            )
            if usage.rule.kind != "share":
                message += f" by {excess[i]:,.8g}"
            ranked.append((rank, Breach(usage.rule.option, message)))
    ranked.sort(key=lambda pair: pair[0])
    return [breach for _, breach in ranked]


def raise_any(faults: Iterable[str]) -> None:
    """Raise AuditError with the first of these faults, if there are any."""
    found = list(islice(faults, _MOST_FAULTS))
    if found:
        raise AuditError(found)


def within(problem: Problem, day: int | np.integer) -> str:
    """The words that start a fault in this scenario; none if it is the only one."""
    if problem.scenarios.count == 1:
        return ""
    return f"in scenario {listing(problem.scenarios.labels[[day]])}, "


def _hub_faults(problem: Problem, design: Design) -> Iterator[str]:
    """What is wrong with the choice of hubs, or differs between scenarios and may not."""
    nodes = problem.network.nodes
    for day in np.flatnonzero((design.is_hub_by_day != design.is_hub).any(axis=1)):
        yield f"{within(problem, day)}the hubs differ from the first scenario's"
    if not problem.reroute:
        differs = (design.successor != design.successor[0]) | (
            design.van_type != design.van_type[0]
        )
        for day in np.flatnonzero(differs.any(axis=1)):
            yield f"{within(problem, day)}the routes differ from the first's, but {_HELD}"

    hubs = list(nodes[design.is_hub])
    if len(hubs) not in wanted_counts(problem):
        yield f"there must be {hubs_in_words(problem)}, not {len(hubs)} ({listing(hubs)})"
    missing = [hub for hub in problem.fixed_hubs if hub not in hubs]
    if missing:
        yield f"{listing(missing)} must be a hub"
    barred = nodes[design.is_hub & ~may_be_hub(problem)]
    if len(barred):
        yield f"{listing(barred)} is a hub but not a candidate"
    if problem.fleet.per_hub[design.is_hub].sum() < problem.route_kind.fewest_vans:
        yield "closed tours need two vehicles or more in all"


def _stop_faults(problem: Problem, design: Design) -> Iterator[str]:
    """Towns on no route, sites on one, and routes that change or lack their type of van."""
    is_town = problem.places.is_town
    is_stop = design.is_stop
    is_unrouted = design.successor == UNROUTED
    types = design.van_type

    def at_next(values: np.ndarray) -> np.ndarray:
        """For each stop, the value at the node that follows it."""
        return np.take_along_axis(values, design.successor, axis=1)

    faults = {
        "is on no route": is_town & is_unrouted,
        "is a site, and so cannot be a stop": ~is_town & is_stop,
        "is on a route that ends at no hub": is_stop & at_next(is_unrouted),
        "has a type of van that the fleet lacks": (types < 0) | (types >= len(problem.fleet.types)),
        "has another type of van than the next stop": (
            is_stop & at_next(is_stop) & (types != at_next(types))
        ),
    }
    for fault, is_wrong in faults.items():
        for day, node in np.argwhere(is_wrong):
            yield f"{within(problem, day)}{listing(problem.network.nodes[[node]])} {fault}"


def _merge_faults(problem: Problem, design: Design) -> Iterator[str]:
    """Stops that two routes enter, and hubs with the wrong number of routes."""
    nodes = problem.network.nodes
    is_hub = design.is_hub_by_day
    arrivals = design.arrivals()
    for day, node in np.argwhere(~is_hub & (arrivals > 1)):
        yield f"{within(problem, day)}{listing(nodes[[node]])} is on more than one route"

    vans = problem.fleet.per_hub
    is_wrong = arrivals > vans
    if not problem.fleet.may_idle:
        is_wrong |= arrivals < vans
    for day, hub in np.argwhere(is_hub & is_wrong):
        yield (
            f"{within(problem, day)}hub {listing(nodes[[hub]])} has "
            f"{counted(arrivals[day, hub], 'route')} for {counted(vans[hub], 'vehicle')}"
        )


def _transfer_faults(problem: Problem, design: Design) -> Iterator[str]:
    """Pairs of hubs that send by a way which they may not, or by another in each scenario."""
    if design.via is None:
        return
    if not problem.transfers:
        yield "some parcels ride a second wave of trucks, which needs `transfers`"
        return
    labels = problem.network.nodes[design.hubs].tolist()
    is_barred = design.is_transferred & ~problem.line_haul.may_transfer[design.hubs][design.via]
    for day, origin, destination in np.argwhere(is_barred):
        via = labels[design.via[day, origin, destination]]
        yield (
            f"{within(problem, day)}{labels[origin]!r} sends to {labels[destination]!r} via "
            f"{via!r}, which is not among the `transfers`"
        )
    if not problem.reroute:
        for day in np.flatnonzero((design.via != design.via[0]).any(axis=(1, 2))):
            yield f"{within(problem, day)}the transfers differ from the first's, but {_HELD}"


def _route_faults(problem: Problem, design: Design, routes: Routes) -> Iterator[str]:
    """Loops that reach no hub, and links that the design needs and the network lacks."""
    nodes = problem.network.nodes
    times = problem.scenarios.times
    served = routes.stops[:, : len(nodes)].sum(axis=1)
    for day in np.flatnonzero(served != design.is_stop.sum(axis=1)):
        yield f"{within(problem, day)}some stops form a loop that reaches no hub"
    days = np.arange(len(times))[:, None]
    place = problem.visits.place
    used = np.zeros(times.shape, dtype=bool)
    used[days, place, routes.following] = True
    if problem.route_kind.drives_backward:
        used[days, routes.following, place] = True
    if problem.route_kind.starts_at_hub:
        used[days, routes.hub, place] = True
    by_truck = np.zeros(times.shape, dtype=bool)
    pairs = np.nonzero(design.served_pairs(problem.places.is_town))
    first, via, last = design.hubs[[pairs[1], design.full_via[pairs], pairs[2]]]
    by_truck[pairs[0], first, via] = by_truck[pairs[0], via, last] = True
    for day, i, j in np.argwhere((used | by_truck) & np.isinf(times)):
        origin, destination = nodes[[i, j]]
        yield f"{within(problem, day)}there is no link from {origin!r} to {destination!r}"
    lanes = np.nonzero(by_truck & np.isfinite(times))
    is_too_long = np.isinf(problem.line_haul.links(times[lanes], lanes[1:]))
    for day, i, j in np.transpose(lanes)[is_too_long]:
        origin, destination = nodes[[i, j]]
        yield (
            f"{within(problem, day)}the lane from {origin!r} to {destination!r} is longer than "
            "the max_route_time of all `truck_types`"
        )


def _limit_name(rule: Rule) -> str:
    """A name such as "capacity" reads as a plain word. Others are named as arguments."""
    name = rule.noun or rule.option
    if "_" in name:
        return argument(name)
    return name
