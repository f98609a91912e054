"""A plan by hub, van, lane and town, on the day that is shown. Nodes are positions."""

from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.design.cost import costs_by_visit
from hubroute.core.design.routes import Van
from hubroute.core.problem.arguments import has_costs
from hubroute.core.problem.problem import Problem
from hubroute.core.wording.figures import Day, Figures
from hubroute.core.wording.line_haul import by_type


def vans(day: Day) -> pd.DataFrame:
    """Each works twice a night: it collects, rests at its hub, and delivers."""
    timetable = day.timetable
    routes = day.timed.routes
    problem = day.problem
    firsts = [van.visits[0] for van in timetable.vans]
    inbound, outbound = (x[day.number, firsts] for x in (routes.inbound, routes.outbound))
    frame = pd.DataFrame(
        {
            "van": pd.Series(day.van_labels, dtype=object),
            "hub": np.array([van.path[-1] for van in timetable.vans], int),
            "stops": routes.stops[day.number, firsts],
            "collects": inbound,
            "rests": (timetable.leaves[firsts] - inbound).clip(0),
            "delivers": outbound,
        }
    )
    if problem.van_types or len(problem.visits.split_towns):
        frame.insert(2, "type", [type_of(problem, van) for van in timetable.vans])
    if problem.demand is not None:
        for name, load in zip(("load in", "load out"), timetable.visits.van_loads, strict=False):
            frame[name] = [load[van.visits].sum() for van in timetable.vans]
    if problem.distances is not None:
        frame["km"] = (routes.km + routes.km_out)[day.number, firsts]
    return frame


def type_of(problem: Problem, van: Van) -> str:
    """The name of a van's type, and whether it is a full van."""
    name = problem.fleet.types[van.van_type].name
    if van.is_full:
        return f"{name} (full)"
    return name


def towns(day: Day) -> pd.DataFrame:
    """With the time of the last delivery to each, and the share of what it gets that is on time.

    A town's `van` is that of its route. Sites are left out.
    """
    timetable = day.timetable
    nodes = len(day.problem.network.nodes)
    labels = np.zeros(len(timetable.home), object)
    for label, van in zip(day.van_labels, timetable.vans, strict=True):
        labels[van.visits] = label
    frame = pd.DataFrame(
        {
            "town": np.arange(nodes),
            "hub": timetable.hubs[timetable.home[:nodes]],
            "van": labels[:nodes],
            "last delivery": timetable.delivered().max(axis=0),
        }
    )
    if timetable.is_on_time is not None:
        received = pd.Series(timetable.by_node(timetable.to_visit).sum(axis=0))
        timely = timetable.by_node(timetable.to_visit * timetable.is_on_time)
        frame["on time"] = timely.sum(axis=0) / received
    return frame[day.problem.places.is_town].reset_index(drop=True)


def lanes(day: Day) -> pd.DataFrame:
    """A row for each lane that trucks run on. What the problem does not state is left out."""
    problem = day.problem
    every = day.timetable.lanes
    columns = {
        "wave": [lane.wave for lane in every],
        "from": [lane.origin for lane in every],
        "to": [lane.destination for lane in every],
        "volume": [lane.volume for lane in every],
        "trucks": [lane.truck_count for lane in every],
        "types": [by_type([lane]) for lane in every],
        "fill": [lane.fill for lane in every],
        "leaves": [lane.leaves for lane in every],
        "arrives": [lane.arrives for lane in every],
        "km": [lane.km for lane in every],
        "cost": [lane.cost for lane in every],
    }
    is_stated = {
        "volume": problem.flows is not None,
        "types": bool(problem.truck_types),
        "fill": np.isfinite(problem.line_haul.by_type("capacity")).any(),
        "km": problem.distances is not None,
        "cost": problem.line_haul.is_priced,
    }
    return pd.DataFrame({name: x for name, x in columns.items() if is_stated.get(name, True)})


def cell(figures: Figures, column: str, value: Any) -> str:
    """One value of these tables in words."""
    kind = KINDS.get(column, "amount")
    if kind == "name":
        return figures.names[value]
    if kind == "text":
        return str(value)
    if kind == "change":
        return figures.formats.change("time", 0, value)
    if kind == "moment":
        return figures.moment(value)
    return figures.formats.of_kind(kind, value)


def in_words(figures: Figures, frame: pd.DataFrame) -> list[list[str]]:
    """One of these tables as rows of text, the first of which has the headings."""
    names = list(map(str, frame.columns))
    columns = [[cell(figures, name, x) for x in frame[name].tolist()] for name in names]
    return [[name.capitalize() for name in names], *map(list, zip(*columns, strict=True))]


def hubs(day: Day) -> pd.DataFrame:
    """A hub bears the cost of its vans, and of the trucks that leave it."""
    timetable = day.timetable
    problem = day.problem
    routes = day.timed.routes
    home = timetable.home
    visits = timetable.visits

    def by_hub(by_visit: np.ndarray) -> np.ndarray:
        """Sum a value of each visit by its hub."""
        return np.bincount(home, by_visit, len(timetable.hubs))

    own = home[timetable.towns]
    last_delivery = np.full(len(timetable.hubs), np.nan)
    np.fmax.at(last_delivery, own, timetable.delivered().max(axis=0)[timetable.towns])
    frame = pd.DataFrame(
        {
            "hub": timetable.hubs,
            "towns": np.bincount(own, minlength=len(timetable.hubs)),
            "vans": by_hub(routes.vans[day.number]).astype(int),
            "trucks out": timetable.trucks.sum(axis=1),
            "trucks in": timetable.trucks.sum(axis=0),
            "last van in": timetable.last_in,
            "last delivery": last_delivery,
        }
    )
    if problem.demand is not None:
        for name, load in zip(("sends", "receives"), visits.loads, strict=False):
            frame[name] = by_hub(load[visits.place] * visits.share)
    if problem.transfers:
        frame["transfers"] = timetable.transferred
    if problem.hub_capacity is not None:
        frame["capacity"] = problem.places.capacity[timetable.hubs]
    if has_costs(problem):
        parts = costs_by_visit(problem, routes, slice(day.number, day.number + 1)).values()
        frame["cost"] = by_hub(sum((part[0] for part in parts), np.zeros(len(home))))
    return frame


# How each column is written. A "moment" is on the clock, if there is a start.
KINDS = {
    **dict.fromkeys(("hub", "town", "from", "to", "hub before", "fullest hub"), "name"),
    **dict.fromkeys(("collects", "rests", "delivers"), "time"),
    **dict.fromkeys(("last van in", "last delivery", "last delivery before"), "moment"),
    **dict.fromkeys(("leaves", "arrives", "no later than"), "moment"),
    **dict.fromkeys(("type", "types", "scenario", "van"), "text"),
    **dict.fromkeys(("on time", "fill", "weight", "of capacity"), "share"),
    **dict.fromkeys(("load", "load in", "load out", "volume", "handles"), "load"),
    **dict.fromkeys(("sends", "receives", "transfers"), "load"),
    "cost": "money",
    "change": "change",
}
