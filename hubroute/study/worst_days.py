"""The exact worst day of a plan, for each number of late links."""

from typing import Any

import numpy as np
import xarray as xr

from hubroute.core.audit.audited import day_of, design_of, usual_day
from hubroute.core.design.timing import time_design
from hubroute.core.design.worst_days import WorstDays
from hubroute.core.problem.delays import DelayBudget, delays_within, in_node_order
from hubroute.core.problem.network import Network
from hubroute.core.problem.variants import on_scenarios
from hubroute.core.solution.solution import Solution
from hubroute.core.util import checks
from hubroute.core.util.labels import Label
from hubroute.core.util.machine import require_memory
from hubroute.methods.late_links.held import normal_day
from hubroute.report.layout import positions
from hubroute.study.source import as_result

_ROADS = 10
_MOST_NODES_LAID_OUT = 400  # With no coordinates, a map of more would take longer than the study.


def worst_case(solution: Solution, budget: DelayBudget, *, held: Label = None) -> xr.Dataset:
    """With its routes held, the slowest delivery on the worst day with 0, 1, 2... late links.

    It is exact, and takes none of the other studies' keywords, since it solves nothing.

    Args:
        solution: Any design, such as `audit` gives for today's.
        budget: The most links that are late, and by how much.
        held: The scenario whose routes are held. By default, those quickest on a normal day.

    Returns:
        Over `links`: `worst_time` and `longest_shift`. Over `links` and `road`: `is_late`, the
            links at fault on that worst day. Over `road`, which lists those and the ones that
            matter most by themselves: `origin`, `destination`, `delay`, and `time_if_late`, the
            worst time with only that link late.
    """
    checks.instance("solution", solution, Solution)
    problem, network = solution.problem, solution.problem.network
    budget, normal = in_node_order(budget, network.nodes), normal_day(problem.given_network)
    require_memory(budget.links * (100 + 4 * len(network.nodes)), "The result", "Use fewer links.")
    day = _day_to_hold(solution, normal, held)
    routes = design_of(solution).on(day)
    if problem.scenarios.volumes_vary:  # Its full vans are those of the scenario that is held.
        problem = on_scenarios(problem, [day])
    delays = delays_within(budget, normal.values[0])
    worst = WorstDays(problem, normal.values, delays, routes, max(budget.links, 1))
    counts = np.arange(budget.links + 1)
    distinct = counts[: worst.most_links + 1]
    days = [worst.worst_links(count) for count in distinct]
    times, alone = worst.worst_times_up_to(budget.links)[:, 0], worst.each_link(1)[0]
    risky = np.argwhere(alone > times[0] * (1 + 1e-12))
    risky = risky[np.argsort(-alone[tuple(risky.T)], kind="stable")[:_ROADS]]
    roads = dict.fromkeys([*map(tuple, risky.tolist()), *(link for day in days for link in day)])
    origins, destinations = np.array(list(roads), int).reshape(-1, 2).T
    labels, same = network.nodes.to_numpy(), np.minimum(counts, distinct[-1])
    is_late = np.array([[road in day for road in roads] for day in days], bool)
    variables: dict[str, Any] = {
        "worst_time": ("links", times),
        "longest_shift": (
            "links",
            np.array([worst.shifts(count).max() for count in distinct])[same],
        ),
        "is_late": (("links", "road"), is_late[same]),
        "origin": ("road", labels[origins]),
        "destination": ("road", labels[destinations]),
        "delay": ("road", delays[origins, destinations]),
        "time_if_late": ("road", np.maximum(alone[origins, destinations], times[0])),
        "hub": ("node", routes.is_hub),
        "next_stop": ("node", labels[routes.following[0]]),
    }
    places = network.coordinates
    variables |= (
        {} if places is None else {axis: ("node", places[axis].to_numpy()) for axis in places}
    )
    if places is None and len(labels) <= _MOST_NODES_LAID_OUT:
        variables |= {axis: ("node", x) for axis, x in zip("xy", positions(normal).T, strict=True)}
    result = as_result(
        "worst_case", network, variables, links=counts, road=np.arange(len(roads)) + 1
    )
    limits = {
        x: getattr(problem, x)
        for x in ("max_time", "max_route_time", "due")
        if getattr(problem, x) is not None
    }
    notes = " ".join(note for note in normal.notes if note not in network.notes)
    return result.assign_attrs(kind=problem.routes, notes=notes, **limits)


def _day_to_hold(solution: Solution, normal: Network, held: Label) -> int:
    """The scenario that is named, or the nominal one, or the one with the best normal day."""
    if held is not None:
        return day_of(solution, held)
    scenarios = solution.problem.scenarios
    if scenarios.volumes_vary:
        return usual_day(solution)
    if "nominal" in list(scenarios.labels):
        return list(scenarios.labels).index("nominal")
    design = design_of(solution)
    if design == design.held(design.days):
        return 0
    times = np.broadcast_to(normal.values, scenarios.times.shape)
    return int(time_design(solution.problem, design, times).worst_times.argmin())
