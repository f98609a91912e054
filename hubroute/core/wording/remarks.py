"""Sentences about a plan: how good it is, what shaped it, and what its figures assume."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hubroute.core.audit.audited import model_result_of
from hubroute.core.design.timing import time_design
from hubroute.core.messages import Assumption, Message, either
from hubroute.core.problem.delays import draw
from hubroute.core.problem.network import drawn_by, undelayed
from hubroute.core.problem.problem import is_basic
from hubroute.core.problem.risk import combine
from hubroute.core.problem.sites import may_be_hub
from hubroute.core.problem.variants import on_scenarios_of
from hubroute.core.rules import usages
from hubroute.core.rules.rule import Usage
from hubroute.core.util.checks import PROMISE_TOLERANCE
from hubroute.core.util.labels import counted, plain
from hubroute.core.wording.figures import Day, Figures, time_of
from hubroute.core.wording.formats import joined, number, percent
from hubroute.core.wording.gaps import NEGLIGIBLE, WIDE, gap_in_words
from hubroute.core.wording.line_haul import barred_transfers, truck_times, ways

_FRESH_DAYS = (40, 1000)
_CELLS_OF_FRESH_DAYS = 10_000_000
_CELLS_AT_ONCE = 2_000_000
_ROUTE_SETS_TRIED = 10
_NAMED = 8
MIRRORED = (
    "A van's way out is timed as its way in, so a road that is late on its way in is late on its "
    "way out too."
)
_COMPARED = {
    "time": ("fastest", "slower"),
    "cost": ("cheapest", "dearer"),
    "late": ("most punctual", "worse"),
}


def standing(figures: Figures) -> str:
    """How good the plan is proven to be, for a headline. `proofs` gives what this leaves out."""
    solution = figures.solution
    best, worse = _COMPARED[solution.problem.minimize]
    if solution.model_objective is not None:
        value = f"the model's own objective, which is {solution.model_objective:,.8g}"
        if solution.gap <= NEGLIGIBLE:
            return f"optimal for {value}"
        if solution.gap > WIDE:
            return f"the best found for {value}"
        return f"{gap_in_words(solution.gap)} than the best for {value}"
    if solution.gap <= NEGLIGIBLE:
        return f"optimal: proven the {best} possible"
    if solution.method == "audit":
        return "checked as given, and not compared with other plans"
    if solution.gap > WIDE:
        return "the best found; a better plan may exist"
    if solution.problem.minimize == "late":
        return f"the best found; no plan has more than {percent(1 - solution.bound)} on time"
    return f"{gap_in_words(solution.gap, worse)} than the best possible"


def proofs(figures: Figures) -> Iterator[str]:
    """What is known of better plans, where `standing` does not say it."""
    solution = figures.solution
    minimize = solution.problem.minimize
    if solution.gap <= NEGLIGIBLE or solution.method == "audit":
        return
    result = model_result_of(solution)
    if result and result.net_gap is not None:
        yield f"Net of the host alone, it is {gap_in_words(result.net_gap)} than the best."
    if solution.gap <= WIDE:
        return
    if result:
        yield f"For the model's objective, it is {gap_in_words(solution.gap)} than the best."
    elif minimize == "late":
        yield "The share on time has no useful bound, so nothing says how near the best it is."
    elif solution.bound > 0:
        least = figures.formats.of_kind({"cost": "money", "time": "time"}[minimize], solution.bound)
        gap = gap_in_words(solution.gap, _COMPARED[minimize][1])
        yield f"The bound is {least}, so this plan is {gap} than the best possible."
    else:
        yield "There was no time for a bound."


def late_roads(figures: Figures, day: Day) -> list[tuple[int, int, str]]:
    """Under a budget of late links, those of one day: their two ends, and the same in words."""
    if figures.network.budget is None:
        return []
    times = figures.problem.scenarios.times
    roads = []
    for start, end in np.argwhere(times[day.number] > times[0]).tolist():
        delay = figures.formats.time(times[day.number, start, end] - times[0, start, end])
        roads.append((start, end, f"{figures.names[start]} to {figures.names[end]}, by {delay}"))
    return roads


def journey(figures: Figures, day: Day) -> str:
    """The slowest journey of a day: where it goes, and what takes its time."""
    found = day.slowest_journey()
    names = figures.names
    time = figures.formats.time
    hubs = dict.fromkeys((found.origin_hub, found.via, found.destination_hub))
    if found.origin == found.destination:
        trip = f"{names[found.destination]} to {names[found.origin_hub]} and back"
    else:
        via = joined([names[hub] for hub in hubs])
        trip = f"{names[found.origin]} to {names[found.destination]} via {via}"
    sorting = day.timetable.sort_time[list(hubs)].sum()
    parts = {
        "collecting": found.collecting,
        "sorting": sorting,
        "by truck": found.between_hubs - sorting,
        "waiting for a van": found.waiting,
        "delivering": found.delivering,
    }
    spent = ", ".join(f"{time(x)} {name}" for name, x in parts.items() if x > 1e-9)
    return f"{trip} ({spent or 'no time'})"


def _doing(figures: Figures, usage: Usage, day: int, place: int) -> str:
    """What one van, hub or scenario does, in the words of a rule."""
    subject = ""
    if usage.rule.scope == "hub":
        subject = f"{figures.names[place]} "
    elif usage.rule.scope == "van type":
        subject = f"{figures.problem.fleet.types[place].name} "
    elif usage.rule.scope == "route":
        scenario = figures.scenario(day)
        firsts = [van.visits[0] for van in scenario.timetable.vans]
        hub = figures.names[figures.timed.routes.hub[day, place]]
        subject = f"{scenario.van_names()[firsts.index(place)]}, of {hub}, "
    used = figures.formats.of_kind(usage.rule.kind, usage.used[day, place])
    where = ""
    if np.ptp(usage.share.max(axis=1)) > 1e-9:
        where = figures.when(day)
    wording = usage.rule.wording_at(figures.timed.routes, day, place)
    return subject + wording.format(used) + where


def _limit(figures: Figures, usage: Usage, limit: float) -> str:
    """A rule's name and its limit."""
    said = f"{usage.rule.title} of {figures.formats.of_kind(usage.rule.kind, limit)}"
    if usage.rule.option == "max_route_time":
        is_closed = figures.problem.route_kind.starts_at_hub
        if is_closed:
            said += " for a whole tour"
        else:
            said += " for each leg, collecting or delivering"
    if usage.rule.option == "max_time" and figures.problem.due is not None:
        said += ", if vans wait for every truck"
    return said


def _closest(figures: Figures) -> Iterator[tuple[Usage, int, int]]:
    """For each limit, the scenario and the van or hub that come closest to it."""
    routes = figures.timed.routes
    for usage in usages(on_scenarios_of(figures.rules, figures.problem), figures.timed):
        is_real = {"route": routes.stops > 0, "hub": figures.timed.design.is_hub_by_day}
        counts = is_real.get(usage.rule.scope, True)
        share = np.where(counts & np.isfinite(usage.limit), usage.share + usage.broken, -1)
        day, place = map(int, np.unravel_index(share.argmax(), share.shape))
        is_implied = usage.rule.option == "max_stops" and figures.rules.routes == "direct"
        if share[day, place] >= 0 and not is_implied:
            yield usage, day, place


def _some(names: list[str]) -> str:
    """The first few names, and how many more there are."""
    shown = names[:_NAMED]
    if len(names) > _NAMED:
        shown.append(f"{len(names) - _NAMED} more")
    return joined(shown)


def limits(figures: Figures) -> Iterator[str]:
    """Those that it keeps, and the hubs that they force."""
    names = np.array(figures.names)
    is_hub = figures.timed.design.is_hub
    for usage, day, place in _closest(figures):
        if usage.broken.any():
            continue
        used = math.floor(100 * usage.share[day, place] + 1e-6)  # Never 100% while there is room.
        if usage.rule.is_least:
            share = ""
        else:
            share = f" ({used}% of it)"
        limit = _limit(figures, usage, usage.limit[day, place])
        yield f"{limit}: {_doing(figures, usage, day, place)}{share}."
        said = ~is_hub
        for is_forced, reason in usage.rule.forced_hubs():
            for name in names[is_forced & ~said][:_NAMED]:
                yield f"{name} must be a hub: {reason}."
            said |= is_forced
    rules = figures.rules
    fixed = [str(plain(hub)) for hub in rules.fixed_hubs if hub in figures.solution.hubs]
    if len(fixed) == 1:
        yield f"Fixed as a hub: {fixed[0]}."
    elif fixed:
        yield f"Fixed as hubs: {_some(fixed)}."
    if rules.candidates is not None and len(rules.candidates) < len(names):
        noun = "towns"
        if rules.sites:
            noun = "towns and sites"
        yield f"Only {len(rules.candidates):,} of the {len(names):,} {noun} may be hubs."
    closed = names[~figures.problem.places.is_town & ~is_hub].tolist()
    if closed:
        yield f"Sites that are closed: {_some(closed)}."


def breaches(figures: Figures) -> Iterator[str]:
    """Another number of hubs or vans is no breach."""
    for usage, day, place in _closest(figures):
        count = int(usage.broken.any(axis=0).sum())
        if count:
            noun = "other hub"
            if usage.rule.scope == "route":
                noun = "other van"
                count = int((usage.broken * figures.timed.routes.vans).max(axis=0).sum())
            if usage.rule.scope == "van type":
                noun = "other type"
            others = ""
            if count > 1:
                others = f"; {counted(count - 1, noun)} also over"
            limit = _limit(figures, usage, usage.limit[day, place])
            yield f"{limit}: {_doing(figures, usage, day, place)}{others}."
    rules = figures.rules
    hubs = figures.solution.hubs
    missing = [str(plain(hub)) for hub in rules.fixed_hubs if hub not in hubs]
    if missing:
        yield f"Fixed hubs: it lacks {_some(missing)}."
    barred = [
        figures.names[x] for x in np.flatnonzero(figures.timed.design.is_hub & ~may_be_hub(rules))
    ]
    if barred:
        yield f"Candidates: {_some(barred)} may not be a hub."
    yield from barred_transfers(figures)


def assumptions(figures: Figures) -> Iterator[str]:
    """What the figures rest on, and what they leave out."""
    problem = figures.problem
    time = figures.formats.time
    if figures.formats.seconds and not figures.network.unit:
        yield "No unit is stated, so the times are taken as minutes."

    def handling(given: np.ndarray, where: str) -> str:
        """A time by node, in words."""
        least = np.min(given)
        most = np.max(given)
        if not most:
            return f"no time {where}"
        if least < most:
            return f"{time(least)} to {time(most)} {where}"
        return f"{time(most)} {where}"

    stops = handling(problem.visits.stop_time[problem.places.is_town], "at each stop")
    hubs = problem.places.sort_time
    if problem.sites:
        hubs = hubs[problem.places.eligible | figures.timed.design.is_hub]
    yield f"Handling assumed: {stops}, and {handling(hubs, 'for sorting at each hub')}."
    yield from truck_times(figures)
    yield from ways(figures)
    open_hubs = figures.timed.design.hubs
    between_hubs = problem.scenarios.times[:, open_hubs[:, None], open_hubs]
    if problem.sites and len(open_hubs) > 1 and not between_hubs.any():
        yield "The links between sites are taken as 0."
    unpriced = figures.unpriced()
    if unpriced:
        yield f"The cost leaves out {joined(unpriced)}, for which no price is given."
    is_unlimited = np.isinf(problem.line_haul.by_type("capacity")).all()
    if is_unlimited and len(figures.solution.hubs) > 1 and not is_basic(problem):
        wanted = " that it has parcels for"
        if problem.flows is None:
            wanted = ""
        where = f"from each hub to each other{wanted}"
        if problem.transfers:
            where = "on each lane"
        yield f"One truck runs {where}, whatever its load."
    yield from _full_vans(figures)
    last = figures.last_deliveries
    if last.max() > figures.timed.worst_times[last.argmax()] * (1 + 1e-9):
        yield (
            "Vans leave in time for the deadline. A parcel whose truck comes later rides the "
            "next day's van."
        )
    yield from _in_reverse(figures)
    yield from _on_fresh_days(figures)
    budget = figures.guarantee
    if budget:
        if np.ndim(budget.factor):
            factor = "its own share"
        else:
            factor = f"{100 * budget.factor:g}%"
        routes = "The same routes serve each"
        if problem.reroute:
            routes = "Routes are planned anew for each"
        yield (
            f"The guarantee is proven for every day with up to {counted(budget.links, 'road')} "
            f"late, each in one direction and by {factor}. {routes} day."
        )
        if problem.route_kind.is_mirrored:
            yield MIRRORED
        yield from (note for note in figures.network.notes if isinstance(note, Assumption))


def _full_vans(figures: Figures) -> Iterator[str]:
    """Which towns fill vans of their own."""
    full_load = figures.problem.fleet.full_load
    towns = Counter(van.path[0] for van in figures.day.timetable.vans if van.is_full)
    if full_load is not None and towns:
        named = [f"{figures.names[town]} ({vans})" for town, vans in towns.most_common()]
        yield (
            f"Full vans, of {number(full_load.size)} each, go straight to the hub from "
            f"{_some(named)}. The rest of a town's load rides a route."
        )


def _in_reverse(figures: Figures) -> Iterator[str]:
    """Mirroring times the way out as the way in, which may hide a difference."""
    problem = figures.problem
    if not problem.route_kind.is_mirrored:
        return
    reversed_times = time_design(
        problem.replace(outbound="reverse"), figures.timed.design
    ).worst_times
    value = combine(problem, reversed_times)
    own = time_of(figures.solution)
    when = ""
    if figures.guarantee:  # Its worst days are not those of the routes in reverse.
        value = reversed_times[0]
        own = figures.timed.worst_times[0]
        when = " on a normal day"
    if math.isinf(value):
        said = "they need a road that is missing"
    elif figures.formats.time(value) != figures.formats.time(own):
        said = f"the slowest delivery takes {figures.formats.time(value)}{when}"
    else:
        return
    yield Message(
        f"The way out is timed as the way in. With the routes driven in reverse, {said}. "
        f"To plan for that, {either('set outbound to reverse', 'give --outbound reverse')}."
    )


def _on_fresh_days(figures: Figures) -> Iterator[str]:
    """How often the plan keeps its time on newly drawn days, if its own were drawn."""
    problem = figures.problem
    network = figures.network
    delays = drawn_by(network)
    normal = undelayed(network)
    if delays is None or normal is None or len(network.scenarios) == 1:
        return
    design = figures.timed.design
    distinct = design.on(np.unique(design.successor, axis=0, return_index=True)[1])
    distinct = distinct.on(slice(_ROUTE_SETS_TRIED))
    count = int(np.clip(_CELLS_OF_FRESH_DAYS // normal.size, *_FRESH_DAYS))
    fresh = replace(delays, seed=delays.seed + 1)
    step = max(_CELLS_AT_ONCE // normal.size, 1)
    limit = time_of(figures.solution) * (1 + PROMISE_TOLERANCE)
    kept = 0
    for first in range(0, count, step):
        times = draw(fresh, normal, network.nodes, first, min(first + step, count))
        held = (distinct.held(len(times), day) for day in range(distinct.days))
        worst = [time_design(problem, routes, times).worst_times for routes in held]
        kept += int((np.min(worst, axis=0) <= limit).sum())
    stated = figures.formats.time(time_of(figures.solution))
    said = (
        f"The {number(len(network.scenarios))} scenarios were drawn at random. On {count:,} fresh "
        f"days, the slowest delivery stays within {stated} on "
    )
    if figures.rules.scenarios.share_routes:
        yield f"{said}{percent(kept / count)} of them."
    else:
        yield (
            f"{said}at least {percent(kept / count)} of them, with no routes but this plan's. "
            "A stress test plans each day anew."
        )
