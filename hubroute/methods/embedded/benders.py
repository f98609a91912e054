"""Benders' decomposition (1962), with the search as master and the host on the user's backend.

Each design that the host is solved for gives an optimality cut under its cost, or feasibility cuts
that the design breaks. Both are further rows for the search. A turn searches one block, with the
others held fixed; `coordination.py` decides which turns to take.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hubroute.backends.backend import Settings
from hubroute.backends.check import checked
from hubroute.backends.scaling import sizes_of
from hubroute.core.audit.objective import values_if_valid
from hubroute.core.audit.result import Result
from hubroute.core.design.design import Design
from hubroute.core.errors import InfeasibleError
from hubroute.core.problem.risk import relative_gap
from hubroute.core.util.clock import Clock
from hubroute.methods.embedded.host import Host, doubt_in
from hubroute.methods.embedded.master import Master
from hubroute.methods.embedded.rows import Rows, one_row, stacked
from hubroute.methods.embedded.split import Split
from hubroute.search.driver import postoptimise_design

_STARTS = 4  # Earlier designs of a block that a turn may begin from.
_SHARE_FOR_A_REPLY = 0.25


class Point(NamedTuple):
    """Values for the columns, NaN where they are not decided yet, and the blocks' designs."""

    values: np.ndarray
    designs: tuple[Design | None, ...]
    cost: float = math.inf  # Finite if it is a solution that has passed the check.


class Benders:
    """The state of the decomposition: the best point, and a `bound` that no solution beats.

    Costs are those of the whole model, taken as one to be minimised.
    """

    def __init__(self, split: Split, settings: Settings) -> None:
        self.split = split
        self.settings = settings
        self.clock = Clock(None)
        self.masters = [Master(split, number) for number in range(len(split.blocks))]
        self._hosts: dict[bytes, Host] = {}
        self.host = self.host_without(np.zeros(len(split.role), bool))
        self._sizes = sizes_of(split.added)
        self.least_host_cost = -math.inf
        self.blank = self.best = Point(
            np.full(len(split.role), np.nan), (None,) * len(self.masters)
        )
        self.bound = -math.inf
        self.nearest: Design | None = None
        self.leeway = 0.0  # Solutions this much dearer than the best, as a share, are wanted too.
        self.was_rejected = False
        self.earlier: list[list[tuple[float, Design]]] = [[] for _ in self.masters]
        self._turns = 0

    @property
    def is_settled(self) -> bool:
        """Whether the best point is proven within the gap, or it is proven that there is none."""
        if math.isinf(self.best.cost) or self.bound >= self.best.cost:
            return self.bound >= self.best.cost
        return relative_gap(self.best.cost, self.bound) <= self.settings.gap + 1e-9

    def host_without(self, fixed: np.ndarray) -> Host:
        """The host with these columns, a mask, taken from the point. It keeps cuts of its own."""
        key = np.flatnonzero(fixed).tobytes()
        if key not in self._hosts:
            self._hosts[key] = Host(self.split, self.settings, self.split.in_host & ~fixed)
        return self._hosts[key]

    def objective(self, master: Master, host: Host) -> tuple[Rows, float]:
        """Cuts under the cost, but for the block's weight on time; and how far they may be off."""
        cuts = list(host.optimality)
        rest = master.without_time(self.split.program.cost) * ~host.free
        if not host.free.any():
            cuts.append(one_row(0 * rest, 0.0))
        elif host is self.host and math.isfinite(self.least_host_cost):
            cuts.append(one_row(0 * rest, self.least_host_cost))
        doubt = max(map(doubt_in, cuts), default=math.inf)
        given = stacked(cuts or [one_row(0 * rest, 0.0)])
        own = stacked([one_row(rest, 0.0)] * len(given.constant))
        return Rows(
            given.matrix + own.matrix, given.constant + self.split.constant, given.source
        ), doubt

    def turn(
        self,
        number: int,
        point: Point,
        host: Host,
        rounds: range | None,
        clock: Clock,
        rows: Sequence[Rows] = (),
        starts: Sequence[Design] = (),
    ) -> Point | None:
        """Search one block within `rows`, and price its best designs. None if it found none."""
        master = self.masters[number]
        self._turns += 1
        others = self.split.in_block & ~master.owns
        # With nothing else fixed it is a relaxation, whose bound and infeasibility are the model's.
        is_relaxed = not rows and host is self.host and np.isnan(point.values[others]).all()
        cuts, doubt = self.objective(master, host)
        self.earlier[number] = sorted(self.earlier[number], key=lambda pair: pair[0])[: 4 * _STARTS]
        known = [
            *starts,
            point.designs[number],
            *(design for _, design in self.earlier[number][:_STARTS]),
        ]
        try:
            found = master.search(
                cuts,
                [host.plain, *host.feasibility, *rows],
                point.values,
                [design for design in known if design is not None],
                self.settings.replace(seed=self.settings.seed + self._turns - 1),
                clock,
                rounds,
                proves=is_relaxed,
            )
        except InfeasibleError:
            found = Result(None, math.inf)
        if is_relaxed and found.bound == math.inf:
            self.bound = math.inf
        elif is_relaxed and not others.any():
            self.bound = max(self.bound, found.bound - doubt)
        if found.design is None:
            if found.nearest is not None:
                self.nearest = found.nearest
            return None
        if host.linked.any() and not rows:
            runners_up = found.others
        else:
            runners_up = ()
        tried = [self.tried(number, design, point, host) for design in (found.design, *runners_up)]
        return min(tried, key=lambda point: point.cost)

    def tried(self, number: int, design: Design, point: Point, host: Host) -> Point:
        """The point with this design. Once all blocks have one, the host is solved for it."""
        split = self.split
        master = self.masters[number]
        if np.isinf(values_if_valid(master.block.problem, design)).any():  # A start may be foreign.
            return point
        designs = (*point.designs[:number], design, *point.designs[number + 1 :])
        point = Point(master.written(design, point.values), designs)
        if np.isnan(point.values[split.in_block]).any():
            return point
        best = self.best.cost
        point, least = self._with_host(point, host)
        if point.cost <= best:
            master.weigh_scenarios_as_in(design)
        if not any(design == other for _, other in self.earlier[number]):
            # One that cannot win may still be a good start.
            rank = point.cost
            if least > best:
                rank = least
            self.earlier[number].append((rank, design))
        return point

    def solve_host_alone(self, clock: Clock) -> None:
        """With every block held at a design, that is all there is to do."""
        self.clock = clock
        _, self.bound = self._with_host(self.blank, self.host)

    def _with_host(self, point: Point, host: Host) -> tuple[Point, float]:
        """Solve the host for a point that has all designs, and keep it if it is the best.

        Returns the point, and the least that its designs can cost.
        """
        split = self.split
        values = np.nan_to_num(point.values)
        best = self.best.cost
        wanted = best
        share = 1.0
        if math.isfinite(best):
            wanted += self.leeway * abs(best)
            share = _SHARE_FOR_A_REPLY
        clock = self.clock.portion(share)
        if host is not self.host:
            host.reply(values, clock, wanted - self._cost_outside(host, values), is_relaxed=True)
        outside = self._cost_outside(self.host, values)
        reply = self.host.reply(values, clock, wanted - outside)
        cost = math.inf
        if reply.values is not None:
            values[split.in_host] = reply.values
            values, fault = checked(split.added, self._sizes, split.definitions.completed(values))
            self.was_rejected |= fault is not None
            if fault:
                cost = math.inf
            else:
                cost = float(split.whole.cost @ values)
            point = Point(values, point.designs, cost)
        if cost <= best and math.isfinite(cost):
            self.best = point
        return point, outside + reply.least

    def postoptimise(self, clock: Clock) -> None:
        """Better routes in the scenarios that do not count, unless the host minds."""
        host = self.host
        for number, master in enumerate(self.masters):
            design = self.best.designs[number]
            if design is None or len(master.ties.constant) or clock.expired:
                continue
            problem, linear = master.task(
                self.objective(master, host)[0], host.feasibility, self.best.values
            )
            design = postoptimise_design(
                problem, design, clock.portion(0.5 / len(self.masters)), self.settings, linear
            )
            self.tried(number, design, self.best, host)

    def _cost_outside(self, host: Host, values: np.ndarray) -> float:
        """The cost of all columns that this host is not free to set."""
        return float(self.split.program.cost @ (values * ~host.free)) + self.split.constant
