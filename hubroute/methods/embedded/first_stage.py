"""A small MILP over what is decided before any route: all hubs, and the host's part in that."""

import contextlib
from typing import NamedTuple

import numpy as np
from scipy import sparse

from hubroute.backends.backend import Settings
from hubroute.backends.program import Program
from hubroute.backends.verdict import referee, settle
from hubroute.core.errors import InfeasibleError, NoSolutionError, Unbounded
from hubroute.core.util.clock import Clock
from hubroute.methods.embedded.rows import Rows, differing_from
from hubroute.methods.embedded.split import Split
from hubroute.model.column_roles import INTERNAL

_MOST_INNER_TERMS = 100_000  # Of rows on the blocks alone. More would only slow the bound.
_GAP = 0.01  # Its objective is only a guess at the routes' cost.


class Target(NamedTuple):
    """Hubs that the search would like for a block, and what each unit of time from them costs."""

    hubs: np.ndarray
    weight: float


class FirstStage:
    """Rows on routes are left out, so it is a relaxation: if it is infeasible, so is the model.

    Of the host's integers that share a row with a block, those that share none with its routes
    are `decided` here. The others are `recourse`: they follow from the routes.
    """

    def __init__(self, split: Split, settings: Settings) -> None:
        self._split = split
        self._settings = referee(settings).replace(careful=False, gap=_GAP)
        program = split.program
        is_routing = split.in_block & ~split.is_hub
        on_routes = split.rows_on(is_routing)
        pattern = abs(program.rows)
        follows = on_routes @ pattern > 0
        linking = split.in_host & program.is_integer & (split.rows_on(split.in_block) @ pattern > 0)
        self.decided = linking & ~follows
        self.recourse = linking & follows
        # Without their rows on routes, the costs of those columns would mislead.
        self._columns = split.is_hub | (split.in_host & (~on_routes @ pattern > 0))
        self._program = with_hub_counts(
            split, program._replace(cost=program.cost * (~follows | split.is_hub)), ~on_routes
        )
        self._hubs = [np.flatnonzero(split.is_hub & owns) for owns in split.owned]
        self._tried_hubs: list[Rows] = []
        self._tried_decisions: list[Rows] = []
        self.has_new_decisions = bool((self.decided & split.is_binary).any())

    def propose(
        self, targets: list[Target | None], clock: Clock, *, differs: bool, is_new: bool
    ) -> np.ndarray | None:
        """Values for the hubs and the `decided` columns, NaN elsewhere.

        If it `differs`, the decisions are new while any are left; if it `is_new`, the hubs are.
        None means that time ran out, and InfeasibleError that nothing is left.
        """
        if differs and self.has_new_decisions:
            with contextlib.suppress(InfeasibleError):
                return self._solve(targets, self._tried_decisions, clock)
            self.has_new_decisions = False
        if is_new:
            return self._solve(targets, self._tried_hubs, clock)
        return self._solve(targets, [], clock)

    @property
    def has_proposed(self) -> bool:
        """Whether it has ever been feasible."""
        return bool(self._tried_hubs)

    def _solve(
        self, targets: list[Target | None], cuts: list[Rows], clock: Clock
    ) -> np.ndarray | None:
        """Solve it within these cuts, near the targets. Returns values as `propose` does."""
        whole = self._program
        columns = self._columns
        for cut in cuts:
            whole = whole.with_rows(cut.matrix, -np.inf, -cut.constant)
        program = whole.part(np.ones(len(whole.row_lower), bool), columns, 0 * whole.cost)
        for block, hubs, target in zip(self._split.blocks, self._hubs, targets, strict=True):
            if target is not None:
                times = block.problem.scenarios.times[0]
                apart = np.minimum(times[target.hubs], times.T[target.hubs])
                apart = np.where(
                    np.isfinite(apart), apart, 2 * apart.max(where=np.isfinite(apart), initial=1)
                )
                program = _near(program, columns.cumsum()[hubs] - 1, target.weight * apart)
        try:
            found = settle(program, self._settings, clock).values
        except Unbounded:
            self._program = self._program._replace(cost=self._program.cost * self._split.is_hub)
            return self._solve(targets, cuts, clock)
        except NoSolutionError:
            return None
        assert found is not None
        values = np.full(len(columns), np.nan)
        split = self._split
        values[columns] = found[: columns.sum()]
        self._tried_hubs.append(differing_from(split.is_hub, values))
        self._tried_decisions.append(differing_from(self.decided & split.is_binary, values))
        return np.where(split.is_hub | self.decided, values, np.nan)


def with_hub_counts(split: Split, program: Program, rows: np.ndarray) -> Program:
    """These rows of it, and for each block, one on the number of its hubs."""
    counts = np.array([np.take(block.problem.places.counts, [0, -1]) for block in split.blocks])
    part = program.part(rows, np.ones(len(program.cost), bool), 0 * program.cost)
    return part.with_rows(sparse.csr_array(1.0 * (np.array(split.owned) & split.is_hub)), *counts.T)


def _near(program: Program, hubs: np.ndarray, costs: np.ndarray) -> Program:
    """With the p-median cost of serving each target from an open hub; `costs` is (target, node)."""
    targets, nodes = costs.shape
    width = len(program.cost)
    count = costs.size
    wider = program._replace(
        labels=np.arange(width + count),
        cost=np.r_[program.cost, costs.ravel()],
        lower=np.r_[program.lower, np.zeros(count)],
        upper=np.r_[program.upper, np.ones(count)],
        is_integer=np.r_[program.is_integer, np.zeros(count, bool)],
        rows=sparse.hstack(
            [program.rows, sparse.csr_array((len(program.row_lower), count))], "csr"
        ),
    )
    serves = sparse.eye_array(count, width + count, k=width, format="csr")
    is_open = sparse.csr_array(
        (np.ones(count), (np.arange(count), np.tile(hubs, targets))), serves.shape
    )
    once = sparse.kron(sparse.eye_array(targets), np.ones((1, nodes))) @ serves
    return wider.with_rows(serves - is_open, -np.inf, 0).with_rows(once, 1, 1)


def least_cost(
    split: Split, cost: np.ndarray, known: list[Rows], settings: Settings, clock: Clock
) -> float:
    """A bound on `cost`, by the LP of the user's rows and those `known` to hold for the blocks."""
    program = split.program._replace(cost=cost)
    is_public = split.in_host | (split.role < INTERNAL)
    rows = split.rows_on(split.in_host)
    if program.rows[~rows].nnz <= _MOST_INNER_TERMS:
        rows[:] = True
    program = with_hub_counts(split, program, rows)
    for fact in known:
        program = program.with_rows(fact.matrix, -np.inf, -fact.constant)
    used = is_public & (abs(program.rows).sum(axis=0) + abs(cost) > 0)
    try:
        relaxed = program.part(np.ones(len(program.row_lower), bool), used, 0 * cost).relaxed()
        bound = settle(relaxed, referee(settings).replace(careful=False), clock).bound
    except (Unbounded, NoSolutionError):
        return -np.inf
    return bound - 1e-10 * np.abs(cost).max()
