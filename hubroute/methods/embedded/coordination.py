"""Which block to search next, and with what held fixed.

One block on a linear host needs only Benders' turns. Integers in the host, and rows between
blocks, trap those in local optima; so there are further moves, which share the time:

- `_relax` takes turns on the host's relaxation.
- `_design_alone` designs a block, or blocks with equal hubs, with no regard to the other rows.
- `_explore` asks the first stage for other hubs and decisions, for all blocks at once.
- `_perturb` changes an integer that follows from the routes, and has the routes follow it.
- `_intensify` searches longer from one of the best points, with its integers fixed.
- `_raise_bound` bounds the blocks' costs, at the host's prices.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from hubroute.core.audit.objective import objective_of
from hubroute.core.audit.obstacles import infeasible
from hubroute.core.design.design import Design
from hubroute.core.errors import InfeasibleError
from hubroute.core.util.clock import Clock
from hubroute.methods.embedded.benders import Benders, Point
from hubroute.methods.embedded.cost_facts import CostFacts
from hubroute.methods.embedded.first_stage import FirstStage, Target, least_cost
from hubroute.methods.embedded.groups import groups_of
from hubroute.methods.embedded.rows import Rows, bounding, differing_from
from hubroute.methods.embedded.starts import moved
from hubroute.methods.search import with_cost_bound
from hubroute.search.constraints.linear import is_linked
from hubroute.search.driver import search
from hubroute.search.params import ROUNDS
from hubroute.search.schedule import rounds_longer

# Rounds of the search, by their number, which sets their length.
_FIRST_ROUND = 2
_EXPLORING_ROUND = 3
_ROUND_BEFORE_A_SOLVER = 4
_SHARE_FOR_POSTOPTIMISING = 0.03
_SHARE_TO_EXPLORE = 0.55
# A quick search of a better first stage may end this far behind.
_ELITES = 4
_LEEWAY = 0.05
_FRUITLESS_MOVES = 6  # Of each kind, after which a brief run ends.
_NEAR_SITES = 8
_LEAST_SECONDS_FOR_A_BOUND = 1.0
_SECONDS_A_BOUNDING_TURN = 2.0


class Coordinator:
    """Takes Benders' turns, in the order that the moves above choose."""

    def __init__(self, benders: Benders, clock: Clock, *, is_brief: bool) -> None:
        self._benders = benders
        self._split = benders.split
        self._is_brief = is_brief
        benders.clock = clock
        self._whole_clock = clock
        self._clock = clock.portion(1 - _SHARE_FOR_POSTOPTIMISING)
        self._count = len(benders.masters)
        self._rng = np.random.default_rng(benders.settings.seed)
        self._first_stage = FirstStage(benders.split, benders.settings)
        self._groups = groups_of(benders.split, benders.masters)
        self._facts: list[Rows] = []
        self._cost_facts: CostFacts | None = None
        self._taboos: list[Rows] = []  # Cuts that only steer, and may shut out the optimum.
        self._elites: dict[bytes, tuple[Point, int]] = {}  # By first stage, with its last round.
        self._relaxed_round = _FIRST_ROUND
        self._relaxed_turns = 0
        self._alone_turns = 0
        self._seconds_a_round: dict[int, float] = {}

    def run(self, starts: Sequence[Sequence[Design]]) -> None:
        """Search until there is a proof or time is up. A brief run also ends once it stalls.

        `starts` are designs to begin with, by block.
        """
        benders = self._benders
        stage = self._first_stage
        point = benders.blank
        for number, designs in enumerate(starts):
            benders.earlier[number] += [(math.inf, design) for design in designs]
            for design in designs[:1]:
                point = benders.tried(number, design, point, benders.host)
        if self._count == 1 and not benders.host.linked.any():
            self._search_once(starts[0])
            if not benders.was_rejected or benders.is_settled:
                return
        moves: list[Callable[[], bool]] = [self._relax]
        if self._count > 1 or stage.decided.any() or stage.recourse.any():
            moves += [self._explore, self._intensify]
        if stage.recourse.any():
            moves.append(self._perturb)
        if self._count > 1:
            moves.append(self._design_alone)
        if self._count > 1 or stage.decided.any():
            benders.leeway = _LEEWAY
        if self._split.in_host.any():
            cost = self._split.program.cost * self._split.in_host
            benders.least_host_cost = least_cost(
                self._split, cost, [], benders.settings, self._clock.portion(0.1)
            )
        for _ in self._groups:
            self._design_alone(follows=len(moves) > 1)
        if not self._is_brief:
            moves.append(self._raise_bound)
        whole = self._clock
        has_many = self._count > 1 and not self._is_brief
        share = 1.0
        if has_many:
            share = _SHARE_TO_EXPLORE
        self._clock = whole.portion(share)
        self._share_time(moves)
        self._clock = whole
        if has_many:
            self._refine_best(moves)
        benders.postoptimise(self._whole_clock)

    def _share_time(self, moves: list[Callable[[], bool]]) -> None:
        """The move with the least effort goes next. Effort that gained nothing counts threefold."""
        benders = self._benders
        clock = self._clock
        effort = dict.fromkeys(moves, 0.0)
        fruitless = dict.fromkeys(moves, 0)
        while not (benders.is_settled or clock.expired):
            before = benders.best.cost
            ready = [move for move in effort if before < math.inf or move != self._raise_bound]
            if not ready:
                return
            move = min(ready, key=effort.__getitem__)
            began = clock.elapsed
            has_more = move()
            has_gained = benders.best.cost < before - 1e-9 * abs(benders.best.cost)
            if self._is_brief:
                effort[move] += 1
            elif has_gained:
                effort[move] += clock.elapsed - began
            else:
                effort[move] += 3 * (clock.elapsed - began)
            fruitless[move] += 1
            if has_gained:
                fruitless = dict.fromkeys(moves, 0)
            patience = 3 * _FRUITLESS_MOVES
            if move == self._intensify:
                patience = _FRUITLESS_MOVES
            if not has_more or (self._is_brief and fruitless[move] >= patience):
                del effort[move]
            self._report()

    def _report(self) -> None:
        """Tell the clock's listener of the best cost and the bound, with the model's own sign."""
        benders = self._benders
        sign = self._split.program.sign
        best = math.inf
        if benders.best.cost < math.inf:
            best = sign * benders.best.cost
        self._clock.report("searching", best, sign * benders.bound)

    def _refine_best(self, moves: list[Callable[[], bool]]) -> None:
        """Many short searches leave each block's routes worse than a long one would."""
        benders = self._benders
        stage = self._first_stage
        if math.isinf(benders.best.cost):
            self._share_time(moves)
        while math.isfinite(self._clock.remaining + benders.best.cost):
            if benders.is_settled or self._clock.expired:
                return
            order = self._rng.permutation(self._count).tolist()
            self._turns(order, benders.best, stage.decided, self._fitting(ROUNDS.last_round))

    def _search_once(self, starts: Sequence[Design]) -> None:
        """The host is a model of its own, and one search does the rest."""
        benders = self._benders
        master = self._benders.masters[0]
        clock = self._whole_clock
        reply = benders.host.reply(np.zeros(len(self._split.role)), clock.portion(0.5))
        if reply.values is None:
            if reply.least == math.inf:
                benders.bound = math.inf
            return
        benders.least_host_cost = reply.least
        benders.host.optimality = []
        task = master.task(benders.objective(master, benders.host)[0], [], benders.blank.values)
        has_ties = len(master.ties.constant) > 0
        if has_ties or master.block.problem.minimize != "time":
            self._design_alone(follows=False)
        is_endless = self._is_brief and (has_ties or is_linked(*task))
        for start in [*starts, *self._groups[0].starts[:1]]:
            benders.tried(0, start, benders.blank, benders.host)
        rounds = None
        if is_endless:
            rounds = range(_ROUND_BEFORE_A_SOLVER + 1)
        benders.turn(0, benders.blank, benders.host, rounds, clock)

    def _turns(
        self,
        order: Sequence[int],
        point: Point,
        fixed: np.ndarray,
        level: int,
        rows: Sequence[Sequence[Rows]] = (),
        starts: Sequence[Design | None] = (),
    ) -> Point:
        """Search each block in `order` once, with the `fixed` columns of the host held. Returns the
        best point.

        `level` is the number of the search's round. `rows` and `starts` are by block.
        """
        host = self._benders.host_without(fixed)
        clock = self._clock
        for number in order:
            began = clock.elapsed
            own_rows: Sequence[Rows] = ()
            if rows:
                own_rows = rows[number]
            own_starts = [start for start in starts[number : number + 1] if start is not None]
            rounds = range(level, level + 1)
            found = self._benders.turn(number, point, host, rounds, clock, own_rows, own_starts)
            self._seconds_a_round[level] = clock.elapsed - began
            if clock.expired or (found is None and point.designs[number] is None):
                break
            if found and found.cost <= point.cost:
                point = found
        if math.isfinite(point.cost):
            telling = self._split.is_hub
            if self._count == 1:
                telling = self._first_stage.decided
            key = point.values[telling].tobytes()
            old, reached = self._elites.get(key, (point, level))
            self._elites[key] = min(point, old, key=lambda each: each.cost), max(reached, level)
        return point

    def _fitting(self, level: int) -> int:
        """The round nearest to `level` that there is time for. A search that the clock cuts off is
        lost.
        """
        most: float = ROUNDS.last_round - 1
        if self._is_brief:
            most = _ROUND_BEFORE_A_SOLVER
        if self._seconds_a_round:
            longest = max(self._seconds_a_round)
            seconds_each = self._clock.remaining / self._count
            most = min(most, longest + rounds_longer(seconds_each, self._seconds_a_round[longest]))
        return int(max(_FIRST_ROUND, min(level, most)))

    def _relax(self) -> bool:
        """Take a turn for each block, with the whole host free. Returns whether that is worth doing
        again.
        """
        benders = self._benders
        host = self._benders.host
        turn = self._relaxed_turns
        before = (benders.best.cost, len(host.feasibility))
        known = host.replies
        # Until there is a solution, each block in turn gets the first choice.
        order = np.roll(np.arange(self._count), -turn).tolist()
        level = self._fitting(self._relaxed_round)
        start = benders.best._replace(values=benders.best.values.copy(), cost=math.inf)
        if self._count == 1:
            start = benders.blank
        point = self._turns(
            order, start, np.zeros(len(host.free), bool), level, [self._taboos] * self._count
        )
        is_news = host.replies > known
        if point.values is start.values or np.isnan(point.values[self._split.in_block]).any():
            self._taboos = []
        elif host.has_integers and not is_news:  # The relaxation flatters these hubs.
            self._taboos.append(differing_from(self._split.is_hub, point.values))
        has_stalled = not is_news or (
            turn % 3 == 2 and before == (benders.best.cost, len(host.feasibility))
        )
        self._relaxed_turns = turn + 1
        self._relaxed_round = level + has_stalled
        return not (
            self._is_brief and has_stalled and level >= _ROUND_BEFORE_A_SOLVER and not self._taboos
        )

    def _design_alone(self, *, follows: bool = True) -> bool:
        """Design the next group of blocks with no added rows. Returns whether that is worth doing
        again.

        Added rows only restrict, so the bound stands. If it `follows`, the other blocks are then
        fitted to that design.
        """
        benders = self._benders
        settings = self._benders.settings
        passes, which = divmod(self._alone_turns, len(self._groups))
        group = self._groups[which]
        self._alone_turns += 1
        if group.is_solved:
            return not all(each.is_solved for each in self._groups)
        level = min(_EXPLORING_ROUND + passes, ROUNDS.last_round)
        share = 0.1
        rounds = range(level + 1)
        if passes:
            share = 0.3
            rounds = range(level, level + 1)
        clock = self._clock.portion(share / len(self._groups))
        found = search(
            group.problem,
            clock,
            settings.replace(gap=0, seed=settings.seed + passes),
            rounds=rounds,
            polished=False,
            starts=group.starts,
        )
        if math.isinf(found.bound):
            raise infeasible(group.problem, extended=len(group.numbers) > 1)
        if not passes:
            found = with_cost_bound(group.problem, found, self._clock)
        self._facts.append(group.fact(found.bound))
        self._bound_by([])
        if found.design is None:
            return True
        group.starts = [found.design, *found.others]
        group.is_solved = found.bound >= objective_of(group.problem, found.design) * (1 - 1e-9)
        designs = dict(zip(group.numbers, group.split(found.design), strict=True))
        for number, design in designs.items():
            benders.earlier[number].append((math.inf, design))
        if follows:
            self._follow(
                [designs.get(number) for number in range(self._count)], level, differs=False
            )
        return True

    def _raise_bound(self) -> bool:
        """Give the bounds on cost a turn. Returns whether they can use another."""
        self._cost_facts = self._cost_facts or CostFacts(self._benders, self._groups)
        if not self._cost_facts.is_done:
            self._bound_by(self._cost_facts.raised(self._clock.within(_SECONDS_A_BOUNDING_TURN)))
        return not self._cost_facts.is_done

    def _bound_by(self, more: list[Rows]) -> None:
        """Raise the bound to that of the LP with all facts so far, and these."""
        benders = self._benders
        brief = self._clock.portion(0.1).or_at_least(_LEAST_SECONDS_FOR_A_BOUND)
        facts = [*self._facts, *more]
        least = least_cost(self._split, self._split.program.cost, facts, benders.settings, brief)
        benders.bound = max(benders.bound, least + self._split.constant)

    def _explore(self) -> bool:
        """Try a point near the best: with other decisions in the host, or with one hub moved
        nearby.
        """
        benders = self._benders
        rng = self._rng
        designs = list(benders.best.designs)
        for number, earlier in enumerate(benders.earlier):
            if designs[number] is None and earlier:
                designs[number] = earlier[0][1]
        differs = self._first_stage.has_new_decisions and (self._count == 1 or rng.random() < 0.5)
        number = int(rng.integers(self._count))
        design = designs[number]
        if not differs and design is not None:
            old = rng.choice(design.hubs)
            near = benders.masters[number].block.problem.scenarios.times[0, old].argsort()
            if rng.random() < 0.8:
                near = near[: _NEAR_SITES + 1]
            new = rng.choice(near)
            for other, each in enumerate(designs):
                if each is not None and each.nodes == design.nodes and each.is_hub[old]:
                    designs[other] = each.swapped([old], [new])
        return self._follow(designs, _EXPLORING_ROUND, differs=differs, holds_all=True)

    def _follow(
        self, wanted: list[Design | None], level: int, *, differs: bool, holds_all: bool = False
    ) -> bool:
        """Route into the hubs nearest to those `wanted` that the first stage accepts.

        A block with no wish then chooses its own, as far as the others allow, unless `holds_all`.
        """
        benders = self._benders
        stage = self._first_stage
        level = self._fitting(level)
        targets: list[Target | None] = [None] * self._count
        for number, design in enumerate(wanted):
            if design is not None:
                weight = benders.masters[number].time_weight or 1e-3
                targets[number] = Target(design.hubs, weight / len(design.hubs))
        try:
            values = stage.propose(
                targets, self._clock.portion(0.25), differs=differs, is_new=holds_all
            )
        except InfeasibleError:
            if not stage.has_proposed:
                benders.bound = math.inf
            return False
        if values is None:
            return True
        rows = []
        starts = []
        for master, design in zip(benders.masters, wanted, strict=True):
            is_hub = values[master.hubs] > 0.5
            is_held = self._count > 1 and (holds_all or design is not None)
            is_held |= holds_all and not differs
            if is_held:
                signs = np.where(is_hub, -1, 1)
                rows.append([bounding(master.hubs, signs, 1.0 * is_hub, len(values))])
            else:
                rows.append([])
                values[master.hubs] = np.nan
            times = master.block.problem.scenarios.times
            starts.append(moved(design, np.flatnonzero(is_hub), times))
        # Blocks come in the order in which they were added, so the nearest are likeliest to be
        # tied.
        held = [number for number, some in enumerate(rows) if some] or [0]
        order = sorted(
            range(self._count), key=lambda number: min(abs(number - each) for each in held)
        )
        self._turns(
            order, benders.blank._replace(values=values), stage.decided, level, rows, starts
        )
        return True

    def _perturb(self) -> bool:
        """Change an integer of the host that follows from the routes, and search with it held."""
        best = self._benders.best
        stage = self._first_stage
        program = self._split.program
        if math.isinf(best.cost):
            return self._explore()
        values = best.values.copy()
        columns = np.flatnonzero(stage.recourse)
        used = columns[values[columns] > program.lower[columns]]
        # One goes down; or up; or both, which moves a unit.
        for change in [[-1], [1], [-1, 1]][self._rng.integers(3)]:
            among = columns
            if len(used) and (change < 0 or self._rng.random() < 0.5):
                among = used
            column = self._rng.choice(among)
            values[column] = np.clip(
                values[column] + change, program.lower[column], program.upper[column]
            )
        self._turns(
            self._rng.permutation(self._count).tolist(),
            Point(values, best.designs),
            stage.decided | stage.recourse,
            self._fitting(_EXPLORING_ROUND),
        )
        return True

    def _intensify(self) -> bool:
        """Search longer from one of the best few points. They take turns, so that one that was
        searched briefly can catch up.
        """
        best = self._benders.best.cost
        stage = self._first_stage
        elites = sorted(self._elites.values(), key=lambda elite: elite[0].cost)[:_ELITES]
        elites = [elite for elite in elites if elite[0].cost <= best + _LEEWAY * abs(best)]
        if not elites:
            return self._explore() or self._relax()
        _, (point, level) = min(enumerate(elites), key=lambda pair: pair[1][1] + pair[0] / 2)
        fixed = stage.decided | (stage.recourse & (self._rng.random() < 0.5))
        self._turns(
            self._rng.permutation(self._count).tolist(), point, fixed, self._fitting(level + 1)
        )
        return True
