"""Branch and price (Barnhart et al., 1998). Each node of the tree is a box: limits on reaches.

A node's reach is the longest that a parcel takes from anywhere to a would-be hub there. Boxes hold
it less half the worst time, so that they serve at every level of that.
"""

import heapq
import itertools
import threading
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from hubroute.bounds.worst_time.master import MasterResult, WarmStart, solve_master
from hubroute.bounds.worst_time.pricing import Pricer
from hubroute.bounds.worst_time.relaxation import Relaxation
from hubroute.core.util.clock import Clock

Settle = Callable[[np.ndarray], float]
_LOOK_AHEAD = 1.02
_LEAST_RISE = 5e-4
# For one level: a share of the outlook, and seconds.
_PATIENCE = 0.2
_LEAST_PATIENCE = 1.0
_THRESHOLDS = 24
_LEEWAY = 0.01
_WORTH_A_SPLIT = 0.002  # Of the level, cut off from routes of one hub in all.


class Box(NamedTuple):
    """One node of the tree: the designs whose reaches and hubs lie within these limits."""

    low: np.ndarray  # By node: the least reach.
    room: np.ndarray  # By hub: the most radius, from the limits on reaches; -inf if it is closed.
    is_open: np.ndarray
    warm_start: WarmStart = WarmStart()
    is_settled: bool = False  # Whether the search has already bounded its hubs exactly.


class BranchAndPrice:
    """No design has a worst time below `bound`. Any number of threads may `work` at once."""

    def __init__(self, relaxation: Relaxation, known: float) -> None:
        self._relaxation = relaxation
        self._numbers = itertools.count()
        self._changed = threading.Condition()
        room = np.where(relaxation.eligible, np.inf, -np.inf)
        root = Box(np.full(len(room), -np.inf), room, relaxation.fixed)
        self._heap = [(known, next(self._numbers), root)]
        self._busy: list[float] = []
        self._level = known
        self._rise = np.inf
        self._spent = 0.0
        self._ceiling = relaxation.top  # A level that the relaxation itself can meet.
        self._pricers: dict[int, Pricer] = {}
        self.hub_sets: list[np.ndarray] = []

    @property
    def bound(self) -> float:
        """The least bound of any box that is open or being tested."""
        with self._changed:
            return min([*self._busy, *(entry[0] for entry in self._heap[:1]), self._relaxation.top])

    def is_finished(self, goal: float) -> bool:
        """Whether the bound has reached `goal`, or all but reached the most that it can."""
        bound = self.bound
        if bound >= goal:
            return True
        is_stuck = self._ceiling - bound < 2 * _LEAST_RISE * max(bound, _LEAST_RISE * goal)
        return self._ceiling < goal and is_stuck

    def work(
        self, thread: int, clock: Clock, goal: float, outlook: float, settle: Settle | None
    ) -> None:
        """`outlook` is about how many seconds of work may follow in all."""
        if thread not in self._pricers:
            self._pricers[thread] = Pricer(self._relaxation)
        while True:
            taken = self._take(clock, goal, outlook)
            if taken is None:
                return
            bound, level, box = taken
            began = clock.elapsed
            found = [(bound, box)]
            try:
                found = self._test(self._pricers[thread], box, bound, level, goal, clock, settle)
            finally:
                with self._changed:
                    self._busy.remove(bound)
                    self._spent += clock.elapsed - began
                    for value, part in found:
                        heapq.heappush(self._heap, (value, -next(self._numbers), part))
                    self._changed.notify_all()

    def _take(self, clock: Clock, goal: float, outlook: float) -> tuple[float, float, Box] | None:
        """Wait for a box below the level. Returns its bound, the level and the box; None when the
        work is over.
        """
        with self._changed:
            while not clock.expired and not self.is_finished(goal):
                self._level = min(self._level, goal)
                if self.bound >= self._level or self._level >= self._ceiling < goal:
                    self._raise_level(goal, outlook)
                elif self._spent > max(_PATIENCE * outlook, _LEAST_PATIENCE):
                    self._lower_level(goal)
                if self._heap and self._heap[0][0] < self._level:
                    bound, _, box = heapq.heappop(self._heap)
                    self._busy.append(bound)
                    return bound, self._level, box
                self._changed.wait(0.05)
        return None

    def _raise_level(self, goal: float, outlook: float) -> None:
        """Work grows steeply with the level, and a level left unfinished proves nothing."""
        bound = self.bound
        share = self._spent / max(outlook, 1e-9)
        if share > 0.1:
            self._rise *= 0.4
        elif share > 0.04:
            self._rise *= 0.7
        else:
            self._rise *= 1.5
        self._rise = max(
            min(self._rise, (min(goal, self._ceiling) - bound) / 3), _LEAST_RISE * goal
        )
        self._level = min(bound + self._rise, goal)
        if self._ceiling < goal:
            self._level = min(self._level, (bound + self._ceiling) / 2)
        self._spent = 0.0

    def _lower_level(self, goal: float) -> None:
        """It was out of reach. What has been split and refuted serves a lower one too."""
        bound = self.bound
        self._rise = max((self._level - bound) / 2, _LEAST_RISE * goal)
        self._level = min(self._level, bound + self._rise)
        self._spent = 0.0

    def _test(
        self,
        pricer: Pricer,
        box: Box,
        bound: float,
        level: float,
        goal: float,
        clock: Clock,
        settle: Settle | None,
    ) -> list[tuple[float, Box]]:
        """The box with a higher bound, or its parts."""
        relaxation = self._relaxation
        farthest = min(level * _LOOK_AHEAD, self._relaxation.top)

        def caps(worst: float) -> np.ndarray:
            """By hub, the most steps of a route in this box at that worst time."""
            found = relaxation.caps(box.low, box.room, worst)
            return np.where(box.is_open | (box.is_open.sum() < relaxation.hubs), found, -1)

        def highest(is_refuted: Callable[[np.ndarray], bool]) -> float:
            """The highest worst time that is still refuted, by bisection."""
            least = level
            most = farthest
            if is_refuted(caps(most)):
                return most
            for _ in range(6):
                middle = (least + most) / 2
                if is_refuted(caps(middle)):
                    least = middle
                else:
                    most = middle
            return least

        def is_void(limits: np.ndarray) -> bool:
            """Whether these caps leave no room for the hubs."""
            return bool((limits[box.is_open] < 0).any() or (limits < 0).all())

        if is_void(caps(level)):
            return [(highest(is_void), box)]
        for leeway in (_LEEWAY, 0.0):
            solved = solve_master(
                relaxation,
                pricer,
                caps(level),
                caps(farthest),
                box.is_open,
                box.warm_start,
                clock,
                leeway,
            )
            box = box._replace(warm_start=solved.warm_start)
            multipliers = solved.multipliers
            if multipliers is not None:
                refutes = partial(pricer.refutes, is_open=box.is_open, multipliers=multipliers)
                return [(highest(refutes), box)]
            if clock.expired:
                return [(bound, box)]
            parts = self._split(box, solved, level)
            if parts:
                return [(bound, part) for part in parts]
        if (
            settle
            and not box.is_settled
            and box.is_open.sum() == relaxation.hubs == relaxation.fewest_hubs
        ):
            exact = settle(relaxation.order[box.is_open])
            return [(max(bound, exact), box._replace(is_settled=not clock.expired))]
        if level >= goal:
            level = goal * (1 - 1e-9)
        with self._changed:
            self._ceiling = min(self._ceiling, level)
        return [(bound, box)]

    def _split(self, box: Box, solved: MasterResult, level: float) -> list[Box]:
        """On the reach whose two sides each cut off most of the LP's routes; or else on a hub."""
        relaxation = self._relaxation
        fractions = solved.hubs
        assert fractions is not None
        hubs, steps, share = solved.routes
        favoured = np.argsort(-(fractions + box.is_open), kind="stable")[: relaxation.hubs]
        if fractions[favoured].min() > 0.3:
            self.hub_sets = [np.sort(relaxation.order[favoured]), *self.hub_sets[:7]]
        radius = (
            steps * relaxation.step + relaxation.sorting[hubs] - (level - relaxation.offset) / 2
        )
        links = relaxation.links[hubs]
        # A route needs each reach to be at least `above`, and at most `below`.
        above = radius[:, None] + links
        below = np.maximum(-radius, relaxation.sorting[hubs] / 2)[:, None] + links
        least = below.min(axis=0, initial=np.inf)
        most = above.max(axis=0, initial=-np.inf)
        nodes = np.flatnonzero(most - least > 4 * relaxation.step)
        if len(nodes):
            marks = np.linspace(least[nodes], most[nodes], _THRESHOLDS + 2)[1:-1, None]
            cut = [
                share @ excess.clip(0)
                for excess in (above[:, nodes] - marks, marks - below[:, nodes])
            ]
            merit = np.sqrt(cut[0] * cut[1])
            mark, place = np.unravel_index(merit.argmax(), merit.shape)
            is_fractional = np.abs(fractions - fractions.round()).max() > 1e-4
            if merit[mark, place] > _WORTH_A_SPLIT * level * is_fractional:
                limits = marks[mark, 0, place] - relaxation.links[nodes[place]]
                return [
                    box._replace(room=np.minimum(box.room, limits)),
                    box._replace(low=np.maximum(box.low, limits)),
                ]
        undecided = np.where(
            box.is_open | (fractions < 1e-6), -1.0, np.minimum(fractions, 1.3 - fractions)
        )
        if undecided.max() < 0 or box.is_open.sum() >= relaxation.hubs:
            return []
        is_hub = np.arange(len(fractions)) == undecided.argmax()
        return [
            box._replace(room=np.where(is_hub, -np.inf, box.room)),
            box._replace(is_open=box.is_open | is_hub),
        ]
