"""What the page and the workbook both show: a plan's figures, and perhaps today's beside them."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from hubroute.core.problem.problem import Problem
from hubroute.core.solution.route_names import with_names_of
from hubroute.core.solution.solution import Solution
from hubroute.core.wording import tables
from hubroute.core.wording.figures import Day, Figures
from hubroute.core.wording.formats import joined
from hubroute.report.change import Change


class Story(NamedTuple):
    figures: Figures
    change: Change | None = None

    @property
    def solution(self) -> Solution:
        """The plan that the figures are of."""
        return cast(Solution, self.figures.solution)

    @classmethod
    def of(
        cls,
        solution: Solution,
        start: float | None,
        baseline: Solution | None,
        rules: Problem | None = None,
    ) -> "Story":
        """The arguments are as for `Figures`. A route that is as in the baseline keeps its name."""
        figures = Figures(with_names_of(solution, baseline), start, rules)
        if baseline is None:
            return cls(figures)
        return cls(figures, Change(figures, baseline))

    def towns(self, day: Day | None = None) -> pd.DataFrame:
        """The table of towns on one day, by default that which is shown."""
        day = day or self.figures.day
        if self.change is None:
            return tables.towns(day)
        return self.change.towns(day)

    def hub_changes(self, hub: int, day: Day | None = None) -> Iterator[str]:
        """What is new for one depot, whether it is open or closes."""
        if self.change is None:
            return
        before = self.change.before.day.timetable
        after = (day or self.figures.day).timetable
        if hub not in before.hubs:
            yield "A new hub."
            return
        if hub not in after.hubs:
            yield "It closes."
        old = before.towns_of(hub)
        new = after.towns_of(hub)
        moves = {"Takes over": np.setdiff1d(new, old), "Hands over": np.setdiff1d(old, new)}
        for verb, towns in moves.items():
            names = [self.figures.names[town] for town in towns if town != hub]
            if names:
                yield f"{verb} {joined(names)}."
        if np.array_equal(old, new) and hub in after.hubs:
            yield "It keeps its towns."


def slowest_path(day: Day) -> list[int]:
    """The nodes that the slowest parcel passes, in order."""
    journey = day.slowest_journey()
    paths = {van.visits[0]: van.path for van in day.timetable.vans}
    inbound = paths.get(journey.inbound_route, [journey.origin_hub])
    outbound = paths.get(journey.outbound_route, [journey.destination_hub])
    path = [*inbound, journey.via, *day.timetable.way_out(outbound)]
    return [path[0], *(b for a, b in pairwise(path) if a != b)]


def trunk_volumes(day: Day) -> list[tuple[int, int, float | None]]:
    """Each pair of hubs that trucks join, with the volume both ways if there are flows."""
    volumes: dict[tuple[int, int], float] = defaultdict(float)
    for lane in day.timetable.lanes:
        ends = lane.origin, lane.destination
        volumes[min(ends), max(ends)] += lane.volume
    if day.problem.flows is None:
        return [(*pair, None) for pair in sorted(volumes)]
    return [(*pair, volumes[pair]) for pair in sorted(volumes)]


def transfer_hubs(day: Day) -> list[int]:
    """The nodes at which parcels change trucks."""
    design = day.timed.design.on(day.number)
    return np.unique(design.hubs[design.full_via[design.is_transferred]]).tolist()


def as_driven(path: list[int], is_closed: bool) -> list[int]:
    """A closed tour also starts at its hub."""
    if is_closed:
        return [path[-1], *path]
    return path
