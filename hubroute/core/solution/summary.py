"""A solution in words."""

import math

import numpy as np

from hubroute.core.problem.by_node import spread
from hubroute.core.problem.problem import Problem
from hubroute.core.problem.risk import combine
from hubroute.core.rules import usages
from hubroute.core.rules.cost import cost_parts
from hubroute.core.rules.rule import amount
from hubroute.core.solution.faults import within
from hubroute.core.solution.solution import Solution, day_of, design_of, timetable_of
from hubroute.core.solution.timing import follow, slowest_journey, worst_times
from hubroute.core.util.durations import seconds_in
from hubroute.core.util.labels import counted, plain

# Stops come whole, so a limit that shapes the design is seldom met to the last unit.
_BINDING_SHARE = 0.98
_SERVICE_HOURS = (12, 24, 48)


def duration(value: float, unit: str = "") -> str:
    digits = f"{value:.2f}" if abs(value) >= 1 or value == 0 else f"{value:.4g}"
    return f"{digits} {unit}".rstrip()


def time_of(solution: Solution) -> float:
    """The worst times combined by `risk`, whatever was minimised."""
    return combine(solution.problem, design_of(solution).worst_times)


def time_name(problem: Problem) -> str:
    if len(problem.network.scenarios) == 1:
        return "slowest delivery"
    return {
        "worst": "slowest delivery in any scenario",
        "mean": "slowest delivery on average",
        "cvar": f"slowest delivery averaged over the worst {100 * problem.tail:g}% of scenarios",
    }[problem.risk]


def standing(solution: Solution) -> str:
    """How good the design is proven to be."""
    if solution.model_objective is not None:
        return (
            f"{solution.status} for the model's own objective "
            f"({solution.model_objective:.8g}, gap {solution.gap:.2%})"
        )
    if solution.status == "feasible" and solution.bound == 0:
        return "feasible (no bound is known)"
    return f"{solution.status} (bound {duration(solution.bound)}, gap {solution.gap:.2%})"


def journey_in_words(solution: Solution, day: int) -> str:
    network = solution.problem.network
    journey = slowest_journey(solution.problem, design_of(solution).routes, day)
    nodes = network.nodes
    hubs = dict.fromkeys((journey.origin_hub, journey.destination_hub))
    start, end = nodes[journey.inbound_route], nodes[journey.destination]
    if journey.inbound_route == journey.destination:
        trip = f"{start} to {nodes[journey.origin_hub]} and back"
    else:
        trip = f"{start} to {end} via {' and '.join(str(nodes[hub]) for hub in hubs)}"
    inbound, link, outbound = map(duration, journey.times)
    return f"{trip} ({inbound} in + {link} between hubs + {outbound} out)"


def reverse_objective(solution: Solution) -> float | None:
    """The objective with the routes driven backward, where mirroring hides a difference."""
    problem = solution.problem
    if problem.outbound == "reverse" or problem.routes == "closed":
        return None
    backward, times = problem.replace(outbound="reverse"), problem.network.values
    routes = follow(backward, times, design_of(solution).successor)
    value = combine(problem, worst_times(backward, times, routes))
    return None if math.isclose(value, time_of(solution), rel_tol=1e-9) else value


def cost_in_words(solution: Solution) -> list[str]:
    problem = solution.problem
    if problem.costs is None:
        return []
    parts = cost_parts(problem, design_of(solution).routes)
    means = {name: problem.network.probabilities @ part for name, part in parts.items()}
    the_sum = " + ".join(f"{duration(mean)} {name}" for name, mean in means.items())
    title = "Cost" if len(problem.network.scenarios) == 1 else "Cost on average"
    return [f"{title}: {duration(sum(means.values()))} ({the_sum})"]


def limits_in_words(solution: Solution) -> list[str]:
    """For each limit, where the design comes closest to it."""
    problem, (_, routes, worst) = solution.problem, design_of(solution)
    lines = []
    for usage in usages(problem, routes, worst):
        counts = {"route": routes.stops > 0, "hub": routes.is_hub()}.get(usage.rule.scope, True)
        share = np.where(counts & np.isfinite(usage.limit), usage.share, -1)
        day, place = map(int, np.unravel_index(share.argmax(), share.shape))
        if share[day, place] < 0:
            continue
        verdict = "binds" if share[day, place] >= _BINDING_SHARE else "has room"
        where = within(problem, day) if np.ptp(share.max(axis=1)) else ""
        shown = usage._replace(used=usage.used.round(2) if usage.used.max() >= 1 else usage.used)
        lines.append(
            f"{usage.rule.option} {amount(usage.limit[day, place])} {verdict}: "
            f"{where}{shown.in_words(routes, day, place)} ({share[day, place]:.0%})"
        )
    return lines


def shares_served(solution: Solution, day: int) -> dict[int, float]:
    """By hours, the share of pairs served within them; none if the unit is no time."""
    if (seconds := seconds_in(solution.problem.network.unit)) is None:
        return {}
    shares = timetable_of(solution, day).share_within(np.array(_SERVICE_HOURS) * 3600 / seconds)
    return dict(zip(_SERVICE_HOURS, shares.tolist(), strict=True))


def percent(share: float) -> str:
    """Never 100% unless it is all, nor 0% unless it is none."""
    return f"{share:.0%}" if share in (0, 1) else f"{np.clip(share, 0.001, 0.999):.1%}"


def service_in_words(solution: Solution, day: int) -> str:
    shares = shares_served(solution, day).items()
    return ", ".join(f"{percent(share)} within {hours} hours" for hours, share in shares)


def summarize(solution: Solution) -> str:
    problem, network = solution.problem, solution.problem.network
    design, day = design_of(solution), day_of(solution, None)
    time = f"{time_name(problem).capitalize()}: {duration(time_of(solution), network.unit)}"
    figures = [time, *cost_in_words(solution)]
    minimised = figures.pop(0 if problem.minimize == "time" else 1)
    lines = [
        minimised,
        f"Status: {standing(solution)}",
        f"Hubs: {', '.join(map(str, solution.hubs))}",
        *figures,
    ]
    if (backward := reverse_objective(solution)) is not None:
        shown = "a link is missing" if math.isinf(backward) else duration(backward, network.unit)
        lines.append(f"With the routes driven in reverse on the way out: {shown}")
    if network.notes and not network.unit:
        lines.append("Unit: none is stated, so hours below take the times for minutes")
    where = ""
    if len(network.scenarios) > 1:
        worst = design.worst_times
        lines.append(
            f"Worst time over {counted(len(worst), 'scenario')}: least {duration(worst.min())}, "
            f"mean {duration(network.probabilities @ worst)}, most {duration(worst.max())}"
        )
        where = f" in scenario {plain(network.scenarios[day])}"
    if limits := limits_in_words(solution):
        lines += ["", "Limits:", *(f"  {line}" for line in limits)]
    lines += ["", f"Slowest journey{where}: {journey_in_words(solution, day)}"]
    if service := service_in_words(solution, day):
        lines.append(f"Pairs of places served: {service}")
    lines.append("")
    if where and not problem.reroute:
        where = f", the same in every scenario, timed{where}"
    lines.append(f"{'Closed tours' if problem.routes == 'closed' else 'Routes'}{where}:")
    times = route_times(solution)
    for path in design.paths(day):
        stops = " -> ".join(map(str, network.nodes[path]))
        lines.append(f"  {duration(times[day, path[0]]):>10}  {stops}")
    return "\n".join(lines)


def route_times(solution: Solution) -> np.ndarray:
    """Over (scenario, first stop): driving and stops."""
    problem, routes = solution.problem, design_of(solution).routes
    return routes.drive + routes.over_stops(spread(problem.stop_time, problem.network))
