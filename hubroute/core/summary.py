"""A solution in words."""

import math

from hubroute.core.labels import counted, plain
from hubroute.core.problem import Problem
from hubroute.core.risk import combine
from hubroute.core.solution import Solution, day_of, design_of
from hubroute.core.timing import follow, slowest_journey, worst_times


def duration(value: float, unit: str = "") -> str:
    digits = f"{value:.2f}" if abs(value) >= 1 or value == 0 else f"{value:.4g}"
    return f"{digits} {unit}".rstrip()


def objective_name(problem: Problem) -> str:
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
    return None if math.isclose(value, solution.objective, rel_tol=1e-9) else value


def summarize(solution: Solution) -> str:
    problem, network = solution.problem, solution.problem.network
    design, day = design_of(solution), day_of(solution, None)
    lines = [
        f"{objective_name(problem).capitalize()}: {duration(solution.objective, network.unit)}",
        f"Status: {standing(solution)}",
        f"Hubs: {', '.join(map(str, solution.hubs))}",
    ]
    if (backward := reverse_objective(solution)) is not None:
        shown = "a link is missing" if math.isinf(backward) else duration(backward, network.unit)
        lines.append(f"With the routes driven in reverse on the way out: {shown}")
    where = ""
    if len(network.scenarios) > 1:
        worst = design.worst_times
        lines.append(
            f"Worst time over {counted(len(worst), 'scenario')}: least {duration(worst.min())}, "
            f"mean {duration(network.probabilities @ worst)}, most {duration(worst.max())}"
        )
        where = f" in scenario {plain(network.scenarios[day])}"
    lines += ["", f"Slowest journey{where}: {journey_in_words(solution, day)}", ""]
    lines.append(f"{'Closed tours' if problem.routes == 'closed' else 'Routes'}{where}:")
    for path in design.paths(day):
        stops = " -> ".join(map(str, network.nodes[path]))
        lines.append(f"  {duration(design.routes.drive[day, path[0]]):>10}  {stops}")
    return "\n".join(lines)
