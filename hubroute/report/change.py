"""Before and after: two designs on one network, side by side."""

from typing import Any, NamedTuple

import numpy as np

from hubroute.core.problem.risk import combine
from hubroute.core.rules.cost import total_cost
from hubroute.core.solution.solution import Solution, day_of, design_of, timetable_of
from hubroute.core.solution.summary import duration, percent, shares_served, time_name
from hubroute.core.util.labels import plain
from hubroute.methods.baseline import on_problem, unlimited

_PLACES_NAMED = 3


class Change(NamedTuple):
    figures: dict[str, tuple[float, float]]
    shares: dict[str, tuple[float, float]]
    opened: list[Any]
    closed: list[Any]
    gains: dict[Any, float]  # By place: the change in its mean delivery time, to and from others.
    losses: dict[Any, float]
    unit: str

    def table(self) -> list[tuple[str, str, str, str]]:
        rows = [
            (name, duration(old), duration(new), f"{new / old - 1:+.1%}" if old else "")
            for name, (old, new) in self.figures.items()
        ]
        return rows + [(name, *map(percent, pair), "") for name, pair in self.shares.items()]  # type: ignore[misc]

    def remarks(self) -> list[str]:
        def places(changes: dict[Any, float]) -> str:
            signed = (f"{p} ({'+' * (x > 0)}{duration(x, self.unit)})" for p, x in changes.items())
            return ", ".join(signed) or "none"

        return [
            f"Hubs opened: {', '.join(map(str, self.opened)) or 'none'}",
            f"Hubs closed: {', '.join(map(str, self.closed)) or 'none'}",
            f"Gain most, in mean delivery time: {places(self.gains)}",
            f"Lose most: {places(self.losses)}",
        ]

    def __str__(self) -> str:
        rows = [("", "Before", "After", "Change"), *self.table()]
        width = max(len(row[0]) for row in rows)
        lines = [f"{name:<{width}}{a:>12}{b:>12}{c:>9}".rstrip() for name, a, b, c in rows]
        return "\n".join(["Against the baseline:", *(f"  {x}" for x in (*lines, *self.remarks()))])

    def to_dict(self) -> dict[str, Any]:
        pairs = {**self.figures, **self.shares}.items()
        return {
            "figures": [{"name": name, "before": old, "after": new} for name, (old, new) in pairs],
            "opened": self.opened,
            "closed": self.closed,
            **{
                key: [list(pair) for pair in getattr(self, key).items()]
                for key in ("gains", "losses")
            },
        }


def compare(solution: Solution, baseline: Solution) -> Change:
    """Both are timed and priced by the solution's problem. Shares are of each one's slowest day."""
    problem, network = solution.problem, solution.problem.network
    both = Solution(unlimited(problem), on_problem(problem, baseline), method="audit"), solution
    designs, weights = [design_of(one) for one in both], network.probabilities
    unit = f" ({network.unit})" if network.unit else ""
    figures: dict[str, Any] = {
        time_name(problem).capitalize() + unit: [combine(problem, d.worst_times) for d in designs]
    }
    if problem.costs:
        figures["Cost"] = [weights @ total_cost(problem, d.routes) for d in designs]
    figures[f"Driving{unit}"] = [weights @ d.routes.drive.sum(axis=1) for d in designs]
    served = [shares_served(one, day_of(one, None)) for one in both]
    change = _mean_delivery(both[1]) - _mean_delivery(both[0])
    order = np.argsort(change, kind="stable")
    noise = 1e-9 * designs[1].worst_times.max()
    return Change(
        {name: (float(old), float(new)) for name, (old, new) in figures.items()},
        {
            f"Pairs within {hours} hours": (served[0][hours], served[1][hours])
            for hours in served[0]
        },
        [plain(hub) for hub in solution.hubs if hub not in baseline.hubs],
        [plain(hub) for hub in baseline.hubs if hub not in solution.hubs],
        {
            plain(network.nodes[i]): float(change[i])
            for i in order[:_PLACES_NAMED]
            if change[i] < -noise
        },
        {
            plain(network.nodes[i]): float(change[i])
            for i in order[::-1][:_PLACES_NAMED]
            if change[i] > noise
        },
        network.unit,
    )


def _mean_delivery(solution: Solution) -> np.ndarray:
    """By node: to and from all others, averaged over the scenarios."""
    network = solution.problem.network
    total = np.zeros(count := len(network.nodes))
    for day, weight in enumerate(network.probabilities):
        schedule = timetable_of(solution, day)
        times, home = schedule.delivered(), schedule.home
        both_ways = times.sum(axis=1)[home] + np.bincount(home) @ times
        total += weight * (both_ways - 2 * times[home, np.arange(count)])
    return total / max(2 * count - 2, 1)
