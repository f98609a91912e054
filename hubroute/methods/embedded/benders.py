"""Benders' decomposition, with the search as master and the host on the user's backend.

Each design that the host is solved for gives a plane under its cost, or cuts that the design
breaks; both are further lines for the search. Several blocks take turns, the others held fixed.
"""

import math
from collections.abc import Sequence
from itertools import count

import numpy as np

from hubroute.backends.backend import Settings
from hubroute.backends.check import checked
from hubroute.backends.scaling import sizes_of
from hubroute.core.errors import InfeasibleError
from hubroute.core.problem.obstacles import infeasible
from hubroute.core.problem.risk import relative_gap
from hubroute.core.solution.result import Result
from hubroute.core.solution.solution import values_if_valid
from hubroute.core.util.clock import Clock
from hubroute.methods.embedded.host import Host
from hubroute.methods.embedded.lowering import ROLE
from hubroute.methods.embedded.master import Master
from hubroute.methods.embedded.split import Rows, Split, one_row, stacked
from hubroute.search.budget import rounds_longer
from hubroute.search.constraints.linear import is_linked
from hubroute.search.driver import postoptimise_design, search
from hubroute.search.params import BUDGET

_MOST_PLANES, _FIRST_ROUND, _STARTS = 50, 2, 4
# Where a solver will finish the work, the search ends once it has stalled at this round.
_ROUND_BEFORE_A_SOLVER = 4
_SHARE_FOR_TIDYING = 0.03


class Benders:
    """`values`, `cost` and `designs` are those of the best solution; no solution beats `bound`."""

    def __init__(self, split: Split, settings: Settings) -> None:
        self._split, self._settings, program = split, settings, split.program
        self._masters = [Master(split, number) for number in range(len(split.blocks))]
        self._host, self._sizes = Host(split, settings), sizes_of(program)
        self._rest = program.cost * ~np.any(
            [master.is_weighted_time for master in self._masters], axis=0
        )
        self._planes: list[Rows] = []
        self._floor = one_row(0 * self._rest, -math.inf)  # The least that the host can cost.
        self._cuts: list[Rows] = []
        self._taboos: list[Rows] = []  # Cuts that only steer, and may shut out the optimum.
        self._point = np.where(split.in_host, 0.0, np.nan)
        self._tried: list[list[tuple[float, np.ndarray]]] = [[] for _ in self._masters]
        self._now: list[np.ndarray | None] = [None for _ in self._masters]
        self.values: np.ndarray | None = None
        self.designs: list[np.ndarray] = []
        self.cost, self.bound = math.inf, -math.inf
        self.nearest: np.ndarray | None = None

    @property
    def is_settled(self) -> bool:
        if self.values is None or self.bound >= self.cost:
            return self.bound >= self.cost
        return relative_gap(self.cost, self.bound) <= self._settings.gap + 1e-9

    def run(self, clock: Clock, starts: Sequence[np.ndarray], *, is_brief: bool) -> None:
        """`starts` are designs of the first block. If `is_brief`, it ends once it stalls."""
        self._tried[0] += [(math.inf, start) for start in starts]
        if len(self._masters) == 1 and not self._host.linked.any():
            self._without_links(clock, is_brief)
            return
        self._bound_parts(clock)
        main, level = clock.portion(1 - _SHARE_FOR_TIDYING), _FIRST_ROUND
        for turn in count():
            before, began = (self.cost, len(self._cuts)), clock.elapsed
            learnt = [self._improve(i, level, turn, main, clock) for i in self._order(turn)]
            clock.report("searching", *self._shown())
            has_stalled = not any(learnt) or (
                turn % 3 == 2 and before == (self.cost, len(self._cuts))
            )
            if self.is_settled or main.expired:
                break
            if has_stalled and is_brief and level >= _ROUND_BEFORE_A_SOLVER:
                break
            # A search that the clock cuts off is lost, so the last ones are shorter.
            fitting = level + rounds_longer(main.remaining, clock.elapsed - began)
            level = int(max(_FIRST_ROUND, min(level + has_stalled, BUDGET.last_round - 1, fitting)))
        self._tidy(clock)

    def _shown(self) -> tuple[float, float]:
        sign = self._split.program.sign
        return (sign * self.cost if self.values is not None else math.inf), sign * self.bound

    def _order(self, turn: int) -> list[int]:
        """Until there is a solution, each block in turn gets the first choice."""
        if self.values is None and len(self._masters) > 1:
            self._point[~self._split.in_host] = np.nan
        return np.roll(np.arange(len(self._masters)), -turn).tolist()

    def _without_links(self, clock: Clock, is_brief: bool) -> None:
        """The host is a model of its own, and one search does the rest."""
        master, point = self._masters[0], np.nan_to_num(self._point)
        reply = self._host.reply(point, clock.portion(0.5))
        if reply.values is None:
            self.bound = math.inf if reply.least == math.inf else self.bound
            return
        plane = one_row(self._rest * master.owns, reply.least)
        task, starts = master.task(plane, [], point), self._starts(0)
        rounds = range(_ROUND_BEFORE_A_SOLVER + 1) if is_brief and is_linked(*task) else None
        found = master.search(task, starts, self._settings, clock, rounds)
        self.bound, self.nearest = found.bound, found.nearest
        for design in [] if found.successors is None else [*starts, found.successors]:
            self._try(0, design, clock)

    def _bound_parts(self, clock: Clock) -> None:
        """Added rows only restrict, so each block's own bound on its time stands."""
        split, (_, _, threads, seed, *_) = self._split, self._settings
        self.bound = self._host.least_cost(self._rest, clock.portion(0.1))
        host_cost = self._host.least_cost(split.program.cost * split.in_host, clock.portion(0.1))
        self._floor = self._floor._replace(constant=np.array([host_cost]))
        for master, tried in zip(self._masters, self._tried, strict=True):
            problem, brief = master.block.problem, clock.portion(0.05)
            found = search(
                problem, brief, gap=0, threads=threads, seed=seed, rounds=range(4), polished=False
            )
            if math.isinf(found.bound):
                raise infeasible(problem)
            self.bound += master.time_weight * found.bound
            tried += [] if found.successors is None else [(math.inf, found.successors)]

    def _starts(self, number: int) -> list[np.ndarray]:
        tried = self._tried[number]
        tried.sort(key=lambda pair: pair[0])
        del tried[4 * _STARTS :]
        return [design for _, design in tried[:_STARTS]]

    def _objective(self, master: Master) -> tuple[Rows, bool]:
        """The planes, and whether they are known to lie under the true objective."""
        planes = [
            *self._planes[-_MOST_PLANES:],
            *[self._floor] * math.isfinite(self._floor.constant[0]),
        ]
        host = stacked(planes or [self._floor._replace(constant=np.zeros(1))])
        own = stacked([one_row(self._rest * master.owns, 0.0)] * len(host.constant))
        return host._replace(matrix=host.matrix + own.matrix), bool(planes)

    def _improve(self, number: int, level: int, turn: int, searching: Clock, clock: Clock) -> bool:
        """One search, and the host's replies to its best designs. Return whether they were news."""
        master, (planes, is_valid) = self._masters[number], self._objective(self._masters[number])
        is_alone = len(self._masters) == 1
        # With the other blocks left out, it is a relaxation: its infeasibility is the model's.
        is_relaxed = (
            not self._taboos and np.isnan(self._point[~master.owns & ~self._split.in_host]).all()
        )
        settings = self._settings._replace(seed=self._settings.seed + turn)
        try:
            task = master.task(planes, [*self._cuts, *self._taboos], self._point)
            found = master.search(
                task, self._starts(number), settings, searching, range(level, level + 1)
            )
        except InfeasibleError:
            found = Result(None, math.inf)
        if is_relaxed and ((is_alone and is_valid) or math.isinf(found.bound)):
            self.bound = max(self.bound, found.bound)
        if found.successors is None:
            self._taboos, self.nearest = [], found.nearest
            return False
        is_news = not self._host.knows(master.written(found.successors, self._point))
        for design in [*found.others[::-1], found.successors]:
            self._try(number, design, clock)
        if not is_news and self._host.has_integers and not self.is_settled:
            self._forbid_hubs(number, found.successors)
        if self.values is not None:
            self._point, self._now = self.values.copy(), list(self.designs)
        return is_news

    def _forbid_hubs(self, number: int, design: np.ndarray) -> None:
        """The host's relaxation flatters these hubs, so the search would offer them for ever."""
        is_hub = design[0] == np.arange(design.shape[1])
        weights = np.zeros(len(self._rest))
        weights[self._split.meanings[number].role == ROLE["hub"]] = np.where(is_hub, 1, -1)
        self._taboos.append(one_row(weights, 1.0 - is_hub.sum()))

    def _try(self, number: int, design: np.ndarray, clock: Clock) -> None:
        split, program, problem = (
            self._split,
            self._split.program,
            self._split.blocks[number].problem,
        )
        if np.isinf(values_if_valid(problem, design)).any():  # A start may come from elsewhere.
            return
        self._point = point = self._masters[number].written(design, self._point)
        self._now[number] = design
        if np.isnan(point).any():
            return
        own_cost = float(program.cost @ (point * ~split.in_host))
        patience = clock.portion(0.25) if self.values is not None else clock.or_at_least(1.0)
        reply = self._host.reply(point, patience, self.cost - own_cost)
        self._planes = _ending_with(self._planes, reply.plane)
        self._cuts = _ending_with(self._cuts, reply.cuts)
        cost, values = math.inf, point.copy()
        if reply.values is not None:
            values[split.in_host] = reply.values
            cost = float(program.cost @ values)
        if cost <= self.cost and cost < math.inf and not checked(program, self._sizes, values)[1]:
            self.values, self.cost = values, cost
            self.designs = [now for now in self._now if now is not None]
        if own_cost + reply.least > self.cost:  # It cannot win, but may be a good start.
            cost = min(cost, own_cost + reply.least)
        if not any(np.array_equal(design, other) for _, other in self._tried[number]):
            self._tried[number].append((cost, design))

    def _tidy(self, clock: Clock) -> None:
        """Better routes in the scenarios that do not count, unless the host minds."""
        for number, master in enumerate(self._masters if self.values is not None else []):
            assert self.values is not None
            self._point, self._now = self.values.copy(), list(self.designs)
            problem, linear = master.task(self._objective(master)[0], self._cuts, self._point)
            _, _, threads, seed, *_ = self._settings
            design = postoptimise_design(
                problem, self.designs[number], clock.portion(0.5), threads, seed, linear
            )
            self._try(number, design, clock)


def _ending_with(known: list[Rows], latest: Rows | None) -> list[Rows]:
    """Only the latest planes are used, so one that is asked for again moves up."""
    return known if latest is None else [*(rows for rows in known if rows is not latest), latest]
