"""A plan by hub, by van and by town, on the day that is shown. Nodes are positions."""

import numpy as np
import pandas as pd

from hubroute.core.design.cost import costs_by_node
from hubroute.core.wording.figures import Day


def vans(day: Day) -> pd.DataFrame:
    """Each works twice a night: it collects, rests at its hub, and delivers."""
    timetable = day.timetable
    routes = day.timed.routes
    problem = day.problem
    firsts = [path[0] for path in timetable.paths]
    inbound, outbound = (x[day.number, firsts] for x in (routes.inbound, routes.outbound))
    frame = pd.DataFrame(
        {
            "van": np.arange(len(firsts)) + 1,
            "hub": np.array([path[-1] for path in timetable.paths], int),
            "stops": routes.stops[day.number, firsts],
            "collects": inbound,
            "rests": (timetable.leaves[firsts] - inbound).clip(0),
            "delivers": outbound,
        }
    )
    if problem.demand is not None:
        for name, load in zip(("load in", "load out"), problem.visits.loads, strict=False):
            frame[name] = [load[path[:-1]].sum() for path in timetable.paths]
    return frame


def towns(day: Day) -> pd.DataFrame:
    """With the time of the last delivery to each, and the share of what it gets that is on time."""
    timetable = day.timetable
    van = np.zeros(len(timetable.home), int)
    for number, path in enumerate(timetable.paths, 1):
        van[path[:-1]] = number
    frame = pd.DataFrame(
        {
            "town": np.arange(len(van)),
            "hub": timetable.hubs[timetable.home],
            "van": van,
            "last delivery": timetable.delivered().max(axis=0),
        }
    )
    if timetable.is_on_time is not None:
        received = pd.Series(timetable.to_node.sum(axis=0))
        frame["on time"] = (timetable.to_node * timetable.is_on_time).sum(axis=0) / received
    return frame


def trunk_lines(day: Day) -> pd.DataFrame:
    """A row for each pair of hubs that trucks run between."""
    timetable = day.timetable
    origin, destination = np.nonzero(timetable.trucks)
    frame = pd.DataFrame(
        {
            "from": timetable.hubs[origin],
            "to": timetable.hubs[destination],
            "trucks": timetable.trucks[origin, destination],
            "leaves": timetable.ready[origin, origin],
            "arrives": timetable.ready[origin, destination]
            - timetable.sort_time[timetable.hubs[destination]],
        }
    )
    if day.problem.flows is not None:
        frame["load"] = timetable.hub_flow[origin, destination]
    return frame


def hubs(day: Day) -> pd.DataFrame:
    """A hub bears the cost of its vans, and of the trucks that leave it."""
    timetable = day.timetable
    problem = day.problem
    routes = day.timed.routes
    sites = timetable.hubs
    home = timetable.home

    def by_hub(by_node: np.ndarray) -> np.ndarray:
        """Sum a value of each node by its hub."""
        return np.bincount(home, by_node, len(sites))

    frame = pd.DataFrame(
        {
            "hub": sites,
            "towns": np.bincount(home),
            "vans": by_hub(routes.stops[day.number] > 0).astype(int),
            "trucks out": timetable.trucks.sum(axis=1),
            "trucks in": timetable.trucks.sum(axis=0),
            "last van in": timetable.last_in,
            "last delivery": pd.Series(timetable.delivered().max(axis=0)).groupby(home).max(),
        }
    )
    if problem.demand is not None:
        for name, load in zip(("sends", "receives"), problem.visits.loads, strict=False):
            frame[name] = by_hub(load)
    if problem.hub_capacity is not None:
        frame["capacity"] = problem.places.capacity[sites]
    if problem.costs:
        parts = costs_by_node(problem, routes, slice(day.number, day.number + 1)).values()
        frame["cost"] = by_hub(sum((part[0] for part in parts), np.zeros(len(home))))
    return frame


# How each column is written. A "moment" is on the clock, if there is a start.
KINDS = {
    **dict.fromkeys(("hub", "town", "from", "to", "hub before"), "name"),
    **dict.fromkeys(("collects", "rests", "delivers"), "time"),
    **dict.fromkeys(("last van in", "last delivery", "last delivery before"), "moment"),
    **dict.fromkeys(("leaves", "arrives", "no later than"), "moment"),
    "on time": "share",
    "cost": "money",
    "change": "change",
}
