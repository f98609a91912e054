"""The page's cards of hubs and its table of towns, for one day, in words."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from hubroute.core.util.labels import counted, fold
from hubroute.core.wording import tables
from hubroute.core.wording.figures import Day
from hubroute.core.wording.formats import number
from hubroute.report.story import Story


class Card(NamedTuple):
    """What the page says of one hub. One that closes has no counts and no facts."""

    hub: int
    counts: str
    facts: dict[str, str]
    lines: list[str]


def cards(story: Story, day: Day) -> Iterator[Card]:
    """Those of the day's hubs, and then of any hubs of the baseline that close."""
    figures = story.figures
    timetable = day.timetable
    for row in tables.hubs(day).to_dict("records"):
        hub = row.pop("hub")
        counts = f"{counted(row.pop('towns'), 'town')}, {counted(row.pop('vans'), 'van')}"
        trucks = f"{number(row.pop('trucks out'))} out, {number(row.pop('trucks in'))} in"
        facts = {"Trucks": trucks}
        for name, value in row.items():
            facts[str(name).capitalize()] = tables.cell(figures, str(name), value)
        towns = [figures.names[town] for town in timetable.towns_of(hub) if town != hub]
        lines = list(story.hub_changes(hub, day))
        if towns:
            lines.insert(0, f"Serves {', '.join(sorted(towns, key=fold))}.")
        yield Card(hub, counts, facts, lines)
    if story.change is not None:
        for hub in story.change.before.day.timetable.hubs.tolist():
            if hub not in timetable.hubs:
                yield Card(hub, "", {}, list(story.hub_changes(hub, day)))


def town_table(story: Story, day: Day) -> pd.DataFrame:
    """By hub, and then by name, whatever its accents."""
    frame = story.towns(day).drop(columns="van")
    names = story.figures.names
    keys = [(hub, fold(names[town])) for hub, town in zip(frame["hub"], frame["town"], strict=True)]
    return frame.iloc[sorted(range(len(keys)), key=keys.__getitem__)]
