"""Before and after: two plans on one network, side by side."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.audit.audited import Audited, day_of, timetable_of
from hubroute.core.solution.on_problem import on_problem
from hubroute.core.solution.route_names import with_names_of
from hubroute.core.solution.solution import Solution
from hubroute.core.util.durations import seconds_in
from hubroute.core.util.labels import plain
from hubroute.core.wording import remarks, tables
from hubroute.core.wording.figures import Day, Figures, time_of
from hubroute.core.wording.formats import joined
from hubroute.core.wording.summary import section
from hubroute.methods.baseline import ROUTED_FREELY, unlimited_for
from hubroute.methods.late_links.held import with_worst_days
from hubroute.report.comparison import Comparison

_TOWNS_NAMED = 3
_HOURS_IN_JSON = [12.0, 24.0, 48.0]


class Change(Comparison):
    """Both are timed and priced by the new plan's problem."""

    def __init__(self, after: Figures, baseline: Solution) -> None:
        design = on_problem(after.problem, baseline)
        free = unlimited_for(after.problem, design)
        if budget := after.network.budget:  # Its own worst days are not the new plan's.
            free, design = with_worst_days(free, budget, design.on(0))
        today = Solution(free, design, method="held" if after.guarantee else "audit")
        today = with_names_of(today, baseline)
        super().__init__(Figures(today, after.start, after.rules), after)
        self.before.formats = after.formats
        self._method = baseline.method

    def how_made(self) -> str:
        said = (
            "Before is the baseline with its own routes, at this plan's times and prices."
            if self._method == "audit"
            else "Before is the baseline's hubs with routes that hubroute optimised. The routes "
            "driven today may be slower and dearer."
        )
        if self.before.timed.design.via is not None and self._method == "audit":
            said += " It keeps its own transfers."
        elif self.after.problem.transfers and self._method == "audit":
            said += " It lists no transfers, so its trucks are taken to go direct."
        if self._method == ROUTED_FREELY:
            said += " No routes were found within all the limits, so some limits were dropped."
        return said + " Its routes are held on late days." * bool(self.after.network.budget)

    def breaches(self) -> list[str]:
        return list(remarks.breaches(self.before))

    @cached_property
    def _towns_before(self) -> pd.DataFrame:
        return tables.towns(self.before.day)

    def towns(self, day: Day) -> pd.DataFrame:
        """The table of towns on one day of the new plan, with the baseline's figures beside."""
        old = self._towns_before
        new = tables.towns(day)
        new.insert(1, "hub before", old["hub"])
        new.insert(4, "last delivery before", old["last delivery"])
        new.insert(6, "change", new["last delivery"] - old["last delivery"])
        return new

    @cached_property
    def _movers(self) -> tuple[dict[Any, float], dict[Any, float]]:
        """The towns whose mean delivery time, to and from others, falls most and rises most."""
        change = _mean_delivery(self.after.solution) - _mean_delivery(self.before.solution)
        order = np.argsort(change, kind="stable")
        nodes = self.after.network.nodes[self.after.problem.places.is_town]
        noise = 1e-9 * self.after.timed.worst_times.max()
        gains, losses = (
            {
                plain(nodes[i]): float(change[i])
                for i in end[:_TOWNS_NAMED]
                if sign * change[i] > noise
            }
            for end, sign in ((order, -1), (order[::-1], 1))
        )
        return gains, losses

    def remarks(self) -> list[str]:
        def towns(changes: dict[Any, float]) -> str:
            time = self.after.formats.time
            return joined([f"{town} ({time(abs(x))})" for town, x in changes.items()]) or "none"

        return [
            f"Hubs opened: {', '.join(map(str, self.opened)) or 'none'}",
            f"Hubs closed: {', '.join(map(str, self.closed)) or 'none'}",
            f"Towns whose mean delivery gains most: {towns(self._movers[0])}",
            f"Towns whose mean delivery loses most: {towns(self._movers[1])}",
        ]

    def __str__(self) -> str:
        broken = [f"Before breaks a rule. {breach}" for breach in self.breaches()]
        return section(
            "Against the baseline:", [self.how_made(), *broken, *self.table(), *self.remarks()]
        )

    def to_dict(self) -> dict[str, Any]:
        before, after = (_as_json(figures, self.after) for figures in (self.before, self.after))
        return {
            "figures": [{"name": x, "before": before[x], "after": after[x]} for x in after],
            "opened": self.opened,
            "closed": self.closed,
            "gains": [list(pair) for pair in self._movers[0].items()],
            "losses": [list(pair) for pair in self._movers[1].items()],
            "made": self.how_made(),
            "breaks": self.breaches(),
        }


def _as_json(figures: Figures, after: Figures) -> dict[str, float]:
    """Programs know the figures by these names, so they are not those that a planner sees."""
    network, problem = figures.network, figures.problem
    unit = f" ({network.unit})" if network.unit else ""
    values = {figure.key: float(figure.value) for figure in figures.all([])}
    over = {
        "worst": " in any scenario",
        "mean": " on average",
        "cvar": f" averaged over the worst {100 * problem.tail:g}% of scenarios",
    }[problem.risk] * (len(after.network.scenarios) > 1)
    named = {
        f"Slowest delivery{over}{unit}": time_of(figures.solution),
        "Cost": values.get("cost"),
        f"Driving{unit}": values["collection driving"],
    }
    if seconds_in(network.unit):
        shares = figures.shares(_HOURS_IN_JSON, figures.scenario(day_of(figures.solution, None)))
        named |= {f"Pairs {share.key} hours": float(share.value) for share in shares}
    named["On time"] = values.get("on time")
    return {name: value for name, value in named.items() if value is not None}


def _mean_delivery(solution: Audited) -> np.ndarray:
    """By town: to and from all others, averaged over the scenarios."""
    count = solution.problem.places.towns
    total = np.zeros(count)
    for day, weight in enumerate(solution.problem.network.probabilities):
        timetable = timetable_of(solution, day)
        times = timetable.delivered()[:, timetable.towns]
        home = timetable.home[timetable.towns]
        both_ways = times.sum(axis=1)[home] + np.bincount(home, minlength=len(times)) @ times
        total += weight * (both_ways - 2 * times[home, np.arange(count)])
    return total / max(2 * count - 2, 1)
