"""The workbook that a planner edits and a depot hands out."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.problem.arguments import has_costs
from hubroute.core.util.durations import day_and_minute
from hubroute.core.util.labels import plain
from hubroute.core.wording import remarks, summary, tables, volumes
from hubroute.core.wording.figures import Figure, Figures
from hubroute.core.wording.formats import whole_minutes
from hubroute.io.rule_sheets import rule_sheets
from hubroute.io.sheets import Heading, Shown, write_sheets
from hubroute.io.stops import stops_frame
from hubroute.io.via import VIA_SHEET, via_frame
from hubroute.report.story import Story

# All towns of one hub have the same delivery times, so a large network lists them by hub.
_MOST_ORIGINS = 300
_MOST_HUB_SHEETS = 60
_SHEET_NAME = 31


def write_workbook(story: Story, path: Path) -> None:
    figures, cells = story.figures, _Cells(story.figures)
    titles = ["item", "value", *["before", "change"] * bool(story.change)]
    sheets = {
        "Summary": _as_sheet(list(_summary(story, cells)), titles),
        **_volume_sheet(figures, cells),
        "Hubs": cells.of(tables.hubs(figures.day)),
        "Towns": cells.of(story.towns()),
        "Vans": cells.of(tables.vans(figures.day)),
        "Lanes": cells.of(tables.lanes(figures.day)),
        "Timetable": _timetable(figures, cells),
        "Delivery times": _deliveries(figures, cells),
        **dict(_hub_sheets(story, cells)),
        "Stops": stops_frame(story.solution, once=not figures.rules.reroute),
        **_via_sheet(story),
        "Scenarios": _scenarios(figures),
        **rule_sheets(story.solution, figures.rules, figures.start),
    }
    write_sheets(sheets, path, opens_at="Summary", keyed="Delivery times")


def _via_sheet(story: Story) -> dict[str, pd.DataFrame]:
    """The sheet in which a planner edits the transfers, if there may be any."""
    rules = story.figures.rules
    if not (rules.transfers or story.solution.problem.transfers):
        return {}
    return {VIA_SHEET: via_frame(story.solution, once=not rules.reroute)}


def _volume_sheet(figures: Figures, cells: "_Cells") -> dict[str, pd.DataFrame]:
    """The figures of each volume, if they vary."""
    if not figures.problem.scenarios.volumes_vary:
        return {}
    return {"By volume": cells.of(volumes.by_volume(figures))}


class _Cells:
    """Figures as cells that Excel can add up. It counts times in days."""

    def __init__(self, figures: Figures) -> None:
        self._figures, self._nodes = figures, [plain(node) for node in figures.network.nodes]

    def one(self, kind: str, value: Any) -> Any:
        figures, seconds = self._figures, self._figures.formats.seconds
        if kind == "name":
            return self._nodes[value]
        if kind == "text":
            return value
        if not np.isfinite(value):
            return None
        if kind == "change":  # Excel cannot show a span of time below 0.
            return figures.formats.change("time", 0, value)
        if kind == "moment" and figures.start is not None:
            return figures.moment(value)
        if kind in ("time", "moment") and seconds is not None:
            # Excel would cut the seconds off, where all other outputs round them.
            if (minutes := value * seconds / 60) < 5 and minutes % 1:
                return Shown(minutes / 1440, "[h]:mm:ss")
            return Shown(whole_minutes(minutes) / 1440, "[h]:mm")
        if kind == "share":
            return Shown(float(value), "0.0%")
        style = "0.00"
        is_counted = kind == "load" and figures.formats.has_whole_loads
        if abs(value) >= 1000 or value == round(value) or is_counted:
            style = "#,##0"
        if kind == "money" and figures.formats.currency:
            style += f' "{figures.formats.currency}"'
        return Shown(float(value), style)

    def figure(self, figure: Figure) -> Any:
        if self._figures.is_unpriced(figure):
            return self._figures.shown(figure)
        return self.one(figure.kind, figure.value)

    def of(self, frame: pd.DataFrame) -> pd.DataFrame:
        columns = {
            name: [
                None
                if name == "van" and not x
                else self.one(tables.KINDS.get(str(name), "amount"), x)
                for x in column.tolist()
            ]
            for name, column in frame.items()
        }
        return pd.DataFrame(columns, dtype=object)


def _summary(story: Story, cells: _Cells) -> Iterator[list[Any]]:
    figures, change = story
    solution = figures.solution
    yield [Heading(f"{figures.headline()}.")]
    yield ["Status", remarks.standing(figures)]
    yield ["Hubs", ", ".join(figures.names[hub] for hub in figures.day.timetable.hubs)]
    for old, new in change.pairs() if change else ((None, x) for x in figures.all()):
        name = "    " * new.is_part + (change.name(old, new) if change and old else new.name)
        before = [cells.figure(old), change.cells(old, new)[2]] if change and old else []
        yield [name, cells.figure(new), *before]
    where = [f"The other sheets show {figures.day.label}."] * bool(figures.day.label)
    sections = {
        "What overflows, by hub": list(volumes.overflows(figures)),
        "It breaks these rules": list(remarks.breaches(figures)),
        "The night": [
            *where,
            *summary.spread(figures),
            *summary.clock(figures),
            summary.slowest(figures),
        ],
        "Against the baseline": [change.how_made(), *change.remarks()] if change else [],
        "The baseline breaks these rules": change.breaches() if change else [],
        "What shaped it": list(remarks.limits(figures)),
        "What is proven": list(remarks.proofs(figures)),
        "What it assumes": list(remarks.assumptions(figures)),
    }
    for title, lines in sections.items():
        rows: list[list[Any]] = [[], [Heading(title)], *([line] for line in lines)]
        yield from rows * bool(lines)
    yield []
    yield [Heading("For programs")]
    yield ["status", solution.status]
    styles = {"objective": "#,##0.00", "bound": "#,##0.00", "gap": "0.00%"}
    yield from ([name, Shown(getattr(solution, name), style)] for name, style in styles.items())
    yield ["unit", figures.network.unit]


def _as_sheet(rows: list[list[Any]], titles: list[str]) -> pd.DataFrame:
    """Rows of any length, under a heading that may be shorter."""
    width = max(map(len, [titles, *rows]))
    padded = [row + [None] * (width - len(row)) for row in rows]
    return pd.DataFrame(padded, columns=titles + [""] * (width - len(titles)), dtype=object)


def _scenarios(figures: Figures) -> pd.DataFrame:
    solution, problem = figures.solution, figures.problem
    names = ["worst_time", "drive_time", *["cost"] * has_costs(problem)]
    names += ["on_time"] * (problem.due is not None)
    labels = [plain(label) for label in problem.scenarios.labels]
    return pd.DataFrame({"scenario": labels, **{x: getattr(solution, x).to_numpy() for x in names}})


def _timetable(figures: Figures, cells: _Cells) -> pd.DataFrame:
    calls, start = figures.calls, figures.start
    frame = calls[["leg", "vehicle"]].join(cells.of(calls[["hub", "order"]]))
    frame["node"] = pd.Series([cells.one("name", node) for node in calls["node"]], dtype=object)
    for event in ("arrival", "departure"):
        if start is None:
            frame[event] = pd.Series([cells.one("time", x) for x in calls[event]], dtype=object)
            continue
        moments = [
            None if np.isnan(time) else day_and_minute(start, time, figures.network.unit)
            for time in calls[event]
        ]
        frame[f"{event} day"] = pd.Series([x and x[0] for x in moments], dtype=object)
        frame[event] = pd.Series([x and Shown(x[1] / 1440, "hh:mm") for x in moments], dtype=object)
    return frame.join(cells.of(_extras(figures)))


def _extras(figures: Figures) -> pd.DataFrame:
    calls = figures.calls.rename(columns={"latest": "no later than"})
    return calls[[x for x in ("no later than", "load") if x in calls and calls[x].notna().any()]]


def _deliveries(figures: Figures, cells: _Cells) -> pd.DataFrame:
    timetable = figures.day.timetable
    towns = timetable.towns
    names = [cells.one("name", town) for town in towns]
    homes = timetable.home[towns]
    times = timetable.delivered()[:, towns].tolist()
    by_hub = [[cells.one("time", time) for time in row] for row in times]
    if len(names) > _MOST_ORIGINS:
        rows = [[cells.one("name", timetable.hubs[k]), *by_hub[k]] for k in np.unique(homes)]
        return pd.DataFrame(rows, columns=["from any town of the hub", *names])
    rows = [[name, *by_hub[home]] for name, home in zip(names, homes, strict=True)]
    return pd.DataFrame(rows, columns=["from \\ to", *names])


def _hub_sheets(story: Story, cells: _Cells) -> Iterator[tuple[str, pd.DataFrame]]:
    figures = story.figures
    hubs, towns, vans = tables.hubs(figures.day), story.towns(), tables.vans(figures.day)
    lines, calls, taken = tables.lanes(figures.day), figures.calls, set[str]()
    calls = (
        calls[["vehicle", "leg", "hub"]]
        .assign(town=calls["node"], arrives=calls["arrival"], leaves=calls["departure"])
        .join(_extras(figures))
    )
    for hub in hubs["hub"].tolist() if len(hubs) <= _MOST_HUB_SHEETS else ():
        parts = {
            "In all": hubs[hubs["hub"] == hub],
            "Vans": vans[vans["hub"] == hub],
            "Trucks out": lines[lines["from"] == hub].drop(columns="from"),
            "Trucks in": lines[lines["to"] == hub].drop(columns="to").sort_values("arrives"),
            "Towns": towns[towns["hub"] == hub],
            "Van times": calls[(calls["hub"] == hub) & (calls["leg"] != "trunk")].sort_values(
                "vehicle", key=lambda names: names.str.zfill(12), kind="stable"
            ),
        }
        rows: list[list[Any]] = [[line] for line in story.hub_changes(hub)]
        for title, part in parts.items():
            if len(part := part.drop(columns="hub", errors="ignore").reset_index(drop=True)):
                words = part.columns.intersection(["vehicle", "leg"])
                shown = part[words].join(cells.of(part.drop(columns=words)))
                rows += [[], [Heading(title)], [*map(Heading, shown)], *shown.to_numpy().tolist()]
        yield _sheet_name(figures.names[hub], taken), _as_sheet(rows, [f"Hub {figures.names[hub]}"])


def _sheet_name(hub: str, taken: set[str]) -> str:
    """Excel allows 31 characters, forbids a few, and ignores case.

    A name that is cut or repeated gets a number in front, so that it cannot pass for another hub's.
    """
    allowed = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", hub).strip()
    name = f"Hub {allowed}"
    if len(name) > _SHEET_NAME or name.lower() in taken:
        name = f"Hub#{len(taken) + 1} {allowed}"
    if len(name) > _SHEET_NAME:
        name = f"{name[: _SHEET_NAME - 11]}…{name[-10:]}"
    taken.add(name.lower())
    return name
