"""The workbook that a depot hands out. Its times of day are those of the slowest scenario."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.problem.by_node import spread
from hubroute.core.rules.cost import cost_terms
from hubroute.core.solution.solution import Solution, day_of, design_of, timetable_of
from hubroute.core.solution.summary import (
    journey_in_words,
    limits_in_words,
    shares_served,
    time_name,
    time_of,
)
from hubroute.core.solution.timetable import Timetable
from hubroute.core.util.durations import day_and_minute, on_the_clock, seconds_in
from hubroute.core.util.labels import plain
from hubroute.io.rule_sheets import rule_sheets
from hubroute.io.sheets import Shown, write_sheets
from hubroute.io.stops import stops_frame
from hubroute.report.story import Extras

# All places of one hub have the same delivery times, so a large network lists them by hub.
_MOST_ORIGINS = 300
Span = Callable[[float], Any]


def write_workbook(solution: Solution, path: Path, extras: Extras) -> None:
    network, day = solution.problem.network, day_of(solution, None)
    schedule, seconds = timetable_of(solution, day), seconds_in(network.unit)

    def span(time: float) -> Any:
        if np.isnan(time):
            return None
        return Shown(time, "0.00") if seconds is None else Shown(time * seconds / 86400, "[h]:mm")

    sheets = {
        "Stops": stops_frame(solution),
        "Scenarios": _scenarios(solution),
        "Summary": _summary(solution, day, span, extras),
        "Timetable": _timetable(schedule, span, extras.start, network.unit),
        "Hubs": _hubs(solution, day, schedule, span),
        "Delivery times": _deliveries(solution, schedule, span),
        **rule_sheets(solution),
    }
    write_sheets(sheets, path, opens_at="Summary", keyed="Delivery times")


def _scenarios(solution: Solution) -> pd.DataFrame:
    figures = [
        solution.worst_time,
        solution.drive_time,
        *[solution.cost] * bool(solution.problem.costs),
    ]
    labels = [plain(label) for label in solution.problem.network.scenarios]
    return pd.DataFrame({"scenario": labels, **{x.name: x.to_numpy() for x in figures}})


def _summary(solution: Solution, day: int, span: Span, extras: Extras) -> pd.DataFrame:
    problem, network = solution.problem, solution.problem.network
    styles = {"objective": "#,##0.00", "bound": "#,##0.00", "gap": "0.00%"}
    rows: list[tuple[str, Any]] = [
        ("status", solution.status),
        *((name, Shown(getattr(solution, name), style)) for name, style in styles.items()),
        ("unit", network.unit),
        *(("hub", plain(hub)) for hub in solution.hubs),
        ("minimised", problem.minimize),
        (time_name(problem), span(time_of(solution))),
    ]
    if problem.costs:
        rows.append(("cost", Shown(network.probabilities @ solution.cost.to_numpy(), "#,##0.00")))
    if len(network.scenarios) > 1:
        rows.append(("scenario of the other sheets (the slowest)", plain(network.scenarios[day])))
    if extras.start is not None:
        rows.append(("collection starts", Shown(extras.start / 86400, "hh:mm")))
        worst = design_of(solution).worst_times[day]
        rows.append(("last delivery", on_the_clock(extras.start, worst, network.unit)))
    rows.append(("slowest journey", journey_in_words(solution, day)))
    served = shares_served(solution, day).items()
    rows += [(f"pairs within {hours} hours", Shown(share, "0.0%")) for hours, share in served]
    rows += [("limit", line) for line in limits_in_words(solution)]
    if change := extras.change:
        rows += [
            (f"baseline: {name}", Shown(old, "#,##0.00"))
            for name, (old, _) in change.figures.items()
        ]
        rows += [("against the baseline", remark) for remark in change.remarks()]
    return pd.DataFrame(rows, columns=["item", "value"])


def _timetable(schedule: Timetable, span: Span, start: float | None, unit: str) -> pd.DataFrame:
    calls = schedule.timetable(None)
    frame = calls.drop(columns=["arrival", "departure"])
    frame = frame.assign(
        **{name: frame[name].astype(object).map(plain) for name in ("hub", "node")}
    )
    for event in ("arrival", "departure"):
        if start is None:
            frame[event] = _cells([span(time) for time in calls[event]])
            continue
        moments = [
            None if np.isnan(time) else day_and_minute(start, time, unit) for time in calls[event]
        ]
        frame[f"{event} day"] = _cells([moment and moment[0] for moment in moments])
        frame[event] = _cells([moment and Shown(moment[1] / 1440, "hh:mm") for moment in moments])
    return frame


def _cells(values: list[Any]) -> pd.Series:
    return pd.Series(values, dtype=object)


def _hubs(solution: Solution, day: int, schedule: Timetable, span: Span) -> pd.DataFrame:
    problem, network, routes = (
        solution.problem,
        solution.problem.network,
        design_of(solution).routes,
    )
    hubs, home = schedule.hubs, schedule.home
    vans, driving = (np.bincount(home, x[day], len(hubs)) for x in (routes.stops > 0, routes.drive))
    columns: dict[str, Any] = {
        "hub": _cells([plain(hub) for hub in network.nodes[hubs]]),
        "places": np.bincount(home),
        "vans": vans.astype(int),
        "driving": _cells([*map(span, driving)]),
        "last van in": _cells([*map(span, schedule.last_in)]),
    }
    if problem.demand is not None:
        columns["load"] = np.bincount(home, spread(problem.demand, network))
    if problem.hub_capacity is not None:
        columns["capacity"] = spread(problem.hub_capacity, network)[hubs]
    if problem.costs and (line := cost_terms(problem)).hub is not None:
        parts = {
            "hub cost": line.hub[hubs],
            "vehicle cost": line.run * vans,
            "driving cost": line.drive * driving,
        }
        columns.update(parts, cost=sum(parts.values()))
    return pd.DataFrame(columns)


def _deliveries(solution: Solution, schedule: Timetable, span: Span) -> pd.DataFrame:
    names = [plain(node) for node in solution.problem.network.nodes]
    by_hub = [[span(time) for time in row] for row in schedule.delivered().tolist()]
    if len(names) > _MOST_ORIGINS:
        rows = [[names[hub], *row] for hub, row in zip(schedule.hubs, by_hub, strict=True)]
        return pd.DataFrame(rows, columns=["from any place of the hub", *names])
    rows = [[name, *by_hub[home]] for name, home in zip(names, schedule.home, strict=True)]
    return pd.DataFrame(rows, columns=["from \\ to", *names])
