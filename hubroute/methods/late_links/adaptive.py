"""The guarantee of given hubs, where each day has its own routes.

A day's routes also serve every day with more late links on which they keep the guarantee so far.
Any other such day has one more of their own links late, so those links are the branches.
"""

import heapq
import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hubroute.core.audit.objective import ROUNDING
from hubroute.core.design.design import Design
from hubroute.core.design.worst_days import Link, WorstDays
from hubroute.core.problem.delays import DelayBudget, delays_within
from hubroute.core.problem.network import with_scenarios
from hubroute.core.problem.problem import Problem
from hubroute.core.rules.rule import eased
from hubroute.core.util.clock import Clock
from hubroute.methods.late_links.held import Day

# From a problem and a start for each of its days: their routes, and whether those keep the rules.
Router = Callable[[Problem, Design, Clock], tuple[Design, np.ndarray]]

# Batches start small, so that poor hubs are found out soon, and grow up to so many days and times.
_FIRST_BATCH = 8
_GROWTH = 1.5
_MOST_DAYS = 2000
_MOST_CELLS = 2_000_000
_SHARE_A_BATCH = 0.1
_DAYS_KEPT = 12


class Branch(NamedTuple):
    """The days that have all of `late` late, and none of `on_time`."""

    rank: float  # Less the most that its parent's routes could take with its last link late.
    number: int
    late: tuple[Link, ...]
    on_time: tuple[Link, ...]  # Days with these late belong to other branches.
    start: Design


class RoutedDay(NamedTuple):
    """One day with its own routes."""

    time: float  # inf if its routes break a rule.
    late: Day
    routes: Design


class DayTree:
    """Once `is_complete`, every day of the budget has routes within `guarantee`.

    `problem` is that of one late day. `slowest` are the slowest days that it has routed.
    """

    def __init__(self, problem: Problem, budget: DelayBudget, routes: Design, least: float) -> None:
        self._problem = problem
        self._links = budget.links
        self._numbers = itertools.count()
        self._normal = problem.scenarios.times[0]
        self._delays = delays_within(budget, self._normal)
        self._open: dict[int, list[Branch]] = {}  # By the number of late links.
        self.guarantee = least
        self.slowest: list[RoutedDay] = []
        root = [Branch(0.0, 0, (), (), routes)]
        self._branch(root, self._timed(root, self._normal[None], routes), routes)

    @property
    def is_complete(self) -> bool:
        """Whether every day has been covered."""
        return not any(self._open.values()) and self.guarantee < np.inf

    def explore(self, router: Router, cutoff: float, clock: Clock) -> None:
        """Until it is complete, or the guarantee is no better than `cutoff`."""
        size = float(_FIRST_BATCH)
        while any(self._open.values()) and self.guarantee < cutoff and not clock.expired:
            batch = self._take(int(min(size, _MOST_DAYS, 1 + _MOST_CELLS // self._normal.size)))
            if batch:
                self._route(batch, router, clock.portion(_SHARE_A_BATCH, quiet=True))
                size *= _GROWTH

    def _take(self, size: int) -> list[Branch]:
        """The latest days first, since they raise the guarantee, and that closes branches."""
        heap = self._open[max(depth for depth, some in self._open.items() if some)]
        taken = [heapq.heappop(heap) for _ in range(min(size, len(heap)))]
        return [branch for branch in taken if -branch.rank > self._level]

    @property
    def _level(self) -> float:
        """The guarantee, with room for rounding."""
        return self.guarantee * (1 + ROUNDING / 1000)

    def _route(self, batch: list[Branch], router: Router, clock: Clock) -> None:
        """Route these branches' days, raise the guarantee to the slowest, and branch on each."""
        times = np.tile(self._normal, (len(batch), 1, 1))
        days, origins, destinations = _cells([branch.late for branch in batch])
        times[days, origins, destinations] += self._delays[origins, destinations]
        network = with_scenarios(self._problem.network, times, range(len(batch)))
        starts = Design.joined(branch.start for branch in batch)
        design, is_valid = router(self._problem.replace(network=network), starts, clock)
        worst = self._timed(batch, times, design)
        values = np.where(is_valid, worst.worst_times(0), np.inf)
        routed = [
            RoutedDay(float(values[i]), frozenset(batch[i].late), design.on(i))
            for i in np.argsort(-values, kind="stable")[:_DAYS_KEPT]
        ]
        self.slowest = sorted([*self.slowest, *routed], key=lambda day: -day.time)[:_DAYS_KEPT]
        self.guarantee = max(self.guarantee, self.slowest[0].time)
        self._branch(batch, worst, design)

    def _timed(self, batch: list[Branch], times: np.ndarray, design: Design) -> WorstDays:
        """The routes of these days, ready to be timed with the links that may still turn late."""
        left = self._links - len(batch[0].late)
        delays = np.tile(self._delays, (len(batch), 1, 1))
        delays[_cells([branch.late + branch.on_time for branch in batch])] = 0
        return WorstDays(self._problem, times, delays, design, left)

    def _branch(self, batch: list[Branch], worst: WorstDays, design: Design) -> None:
        """Open a branch for each further late link that could take these routes past
        the guarantee.
        """
        depth = len(batch[0].late) + 1
        left = self._links - depth + 1
        if left == 0:
            return
        risks = worst.each_link(left)
        risks[worst.worst_times(left) <= self._level] = -np.inf
        for way, plan, route in np.argwhere(worst.shifts(left) > eased(worst.shift_limits)):
            for link in worst.on_shift(way, plan, route):
                risks[plan, *link] = np.inf
        heap = self._open.setdefault(depth, [])
        for day, (parent, risk) in enumerate(zip(batch, risks, strict=True)):
            start = design.on(day)
            links = [(int(a), int(b)) for a, b in np.argwhere(risk > self._level)]
            # A branch is dropped once its risk is within the guarantee, so no other may rely on it:
            # each leaves days only to siblings of a higher risk.
            links.sort(key=lambda link: -risk[link])
            for i, link in enumerate(links):
                late = (*parent.late, link)
                on_time = (*parent.on_time, *links[:i])
                heapq.heappush(heap, Branch(-risk[link], next(self._numbers), late, on_time, start))


def _cells(links: list[tuple[Link, ...]]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From the links of each day, index arrays over (day, origin, destination)."""
    cells = [(day, *link) for day, some in enumerate(links) for link in some]
    days, origins, destinations = np.array(cells, int).reshape(-1, 3).T
    return days, origins, destinations
