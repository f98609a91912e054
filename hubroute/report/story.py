"""What maps and pages say about a solution."""

from itertools import pairwise
from typing import NamedTuple

from hubroute.core.solution.solution import Solution, design_of
from hubroute.core.solution.summary import duration, time_name, time_of
from hubroute.core.solution.timing import slowest_journey
from hubroute.core.util.labels import counted
from hubroute.report.change import Change


class Extras(NamedTuple):
    """What a workbook or a page may show beyond the solution."""

    start: float | None = None  # In seconds after midnight.
    change: Change | None = None


def headline(solution: Solution) -> str:
    problem = solution.problem
    time = duration(time_of(solution), problem.network.unit)
    service = f"the {time_name(problem)} takes {time}"
    if problem.minimize == "cost":
        service = f"it costs {duration(solution.objective)}, and {service}"
    return f"With {counted(len(solution.hubs), 'hub')}, {service}"


def slowest_path(solution: Solution, day: int) -> list[int]:
    """The nodes that the slowest parcel passes, in order."""
    design = design_of(solution)
    journey = slowest_journey(solution.problem, design.routes, day)
    paths = {path[0]: path for path in design.paths(day)}
    inbound = paths.get(journey.inbound_route, [journey.origin_hub])
    *stops, hub = paths.get(journey.outbound_route, [journey.destination_hub])
    path = [*inbound, hub, *(stops if solution.problem.routes == "closed" else stops[::-1])]
    return [path[0], *(b for a, b in pairwise(path) if a != b)]


def driven_paths(solution: Solution, day: int) -> list[list[int]]:
    """The routes as they are driven: a closed tour also starts at its hub."""
    is_closed = solution.problem.routes == "closed"
    return [path[-1:] * is_closed + path for path in design_of(solution).paths(day)]
