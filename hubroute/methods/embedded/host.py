"""The rest of the model, solved on the user's backend with the blocks fixed at a design."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from hubroute.backends.backend import Settings
from hubroute.backends.duals import solve_lp
from hubroute.backends.outcome import Unbounded
from hubroute.backends.program import Program
from hubroute.backends.scaling import sizes_of
from hubroute.backends.trial import Trial
from hubroute.backends.verdict import referee, settle
from hubroute.core.errors import InfeasibleError, NoSolutionError
from hubroute.core.problem.sites import Sites
from hubroute.core.util.clock import Clock
from hubroute.methods.embedded.lowering import ROLE
from hubroute.methods.embedded.split import Rows, Split, one_row
from hubroute.model.column_roles import INTERNAL

# Large enough for a solver to notice, and small enough to seldom change which rows bind.
_NUDGE = 1e-3


class Reply(NamedTuple):
    """What one design teaches. Planes and cuts are over the blocks' columns, and always hold."""

    values: np.ndarray | None = None  # Of the host's columns, if it can serve the design.
    least: float = -math.inf  # No values for the host cost less, with this design.
    plane: Rows | None = None  # Under the host's cost.
    cuts: Rows | None = None
    is_exact: bool = True  # If not, the plane may pass below the relaxed cost of this design.


class Host:
    def __init__(self, split: Split, settings: Settings) -> None:
        self._split, self._settings = split, settings._replace(log=False)
        self._logged = settings
        program, rows = split.program, split.program.rows[split.host_rows]
        self._links = rows @ sparse.diags_array(1.0 * ~split.in_host)
        self._links.eliminate_zeros()
        self.linked = np.bincount(self._links.indices, minlength=len(split.in_host)) > 0
        self._is_link = np.diff(self._links.indptr) > 0
        self.has_integers = bool(program.is_integer[split.in_host].any())
        self._replies: dict[bytes, Reply] = {}
        # The linked columns that can vary, and a number for each one's variable.
        self._free = np.flatnonzero(self.linked & (program.lower < program.upper))
        roles = np.array([meaning.role[self._free] for meaning in split.meanings])
        self._family = np.unique(roles, axis=1, return_inverse=True)[1]
        own = abs(rows[:, split.in_host])
        graph = sparse.block_array([[None, own], [own.T, None]]) if own.nnz else None
        self._parts = (
            np.arange(0) if graph is None else connected_components(graph, False)[1][: own.shape[0]]
        )

    def knows(self, values: np.ndarray) -> bool:
        return values[self.linked].tobytes() in self._replies

    def reply(self, values: np.ndarray, clock: Clock, to_beat: float = math.inf) -> Reply:
        """Values are sought only if they could cost less than `to_beat`."""
        key, split = values[self.linked].tobytes(), self._split
        if not split.in_host.any():
            return self._replies.setdefault(key, Reply(np.zeros(0), 0.0))
        known = self._replies.get(key) or self._nudged_reply(values, clock)
        if not known.is_exact and known.least <= to_beat:
            known = self._relaxed_reply(values, clock, known)
        if known.values is None and known.least < to_beat and not clock.expired:
            try:
                found = settle(self._program_at(values), self._logged, clock)
                known = known._replace(values=found.values, least=max(known.least, found.bound))
            except InfeasibleError:
                known = known._replace(least=math.inf)
            except NoSolutionError:
                if self._settings.native and not clock.expired:
                    raise
        self._replies[key] = known
        return known

    def _program_at(self, values: np.ndarray) -> Program:
        return self._split.program.part(self._split.host_rows, self._split.in_host, values)

    def _plane(self, found: Trial, values: np.ndarray) -> Rows:
        slope = _tidied(-(found.duals @ self._links))
        return one_row(slope, found.cost - slope @ values)

    def _nudged_reply(self, values: np.ndarray, clock: Clock) -> Reply:
        """The plane at a point where every site is used a little (Magnanti and Wong, 1981).

        At the design itself, the price of an unused site is not unique, and often comes as 0.
        """
        if not self.linked.any():
            return Reply(is_exact=False)
        nudged, columns, family = values.copy(), self._free, self._family
        means = np.bincount(family, values[columns]) / np.bincount(family)
        nudged[columns] += _NUDGE * (means[family] - values[columns])
        found = solve_lp(self._program_at(nudged).relaxed(), self._settings, clock)
        if found.duals is None:
            return Reply(is_exact=False)
        plane = self._plane(found, nudged)
        return Reply(None, float(plane.at(values)[0]), plane, is_exact=False)

    def _relaxed_reply(self, values: np.ndarray, clock: Clock, nudged: Reply) -> Reply:
        program = self._program_at(values)
        found = solve_lp(program.relaxed(), self._settings, clock)
        if found.duals is None:
            cuts = self._cuts(program, values, clock)
            return nudged if cuts is None else Reply(least=math.inf, cuts=cuts)
        touches = math.isclose(nudged.least, found.cost, rel_tol=1e-10)
        plane = nudged.plane if touches else self._plane(found, values)
        return Reply(None if self.has_integers else found.values, found.cost, plane)

    def _cuts(self, program: Program, values: np.ndarray, clock: Clock) -> Rows | None:
        """Minimise the slack that the linking rows need: in each part of the host, it must be 0."""
        links = np.flatnonzero(self._is_link)
        size, count = sizes_of(program).rows[links], len(links)
        size = (
            np.maximum(size, abs(self._links[links]).max(axis=1).toarray().ravel() * 1e-3)
            if count
            else size
        )
        slack = sparse.csr_array((size, (links, np.arange(count))), (len(self._is_link), count))
        zeros = np.zeros(2 * count)
        elastic = program._replace(
            labels=np.arange(len(program.cost) + 2 * count),
            cost=np.r_[0 * program.cost, zeros + 1],
            lower=np.r_[program.lower, zeros],
            upper=np.r_[program.upper, zeros + np.inf],
            is_integer=np.zeros(len(program.cost) + 2 * count, bool),
            rows=sparse.hstack([program.rows, slack, -slack], "csr"),
        )
        found = solve_lp(elastic, self._settings, clock)
        if found.values is None or found.duals is None or not count:
            return None
        lacks = np.bincount(
            self._parts[links], found.values[-2 * count :].reshape(2, -1).sum(axis=0)
        )
        parts = np.flatnonzero(lacks > 1e-7)
        chosen = sparse.csr_array(self._parts == parts[:, None]) * found.duals
        slopes = sparse.csr_array(-(chosen @ self._links))
        cuts = Rows(slopes, lacks[parts] - slopes @ values - 1e-8, np.full(len(parts), -1))
        return cuts if len(parts) else None

    def least_cost(self, cost: np.ndarray, clock: Clock) -> float:
        """A bound on `cost` over the user's rows, with the blocks' columns all but free."""
        split, program = self._split, self._split.program
        facts, is_public = [], split.in_host.copy()
        for block, meaning in zip(split.blocks, split.meanings, strict=True):
            is_public |= meaning.role < INTERNAL
            counts = Sites(block.problem).counts
            facts.append((1.0 * (meaning.role == ROLE["hub"]), counts[0], counts[-1]))
        rows, lower, upper = map(np.array, zip(*facts, strict=True))
        used = abs(program.rows[split.user_rows]).sum(axis=0) + abs(cost) + rows.sum(axis=0) > 0
        whole = program._replace(
            cost=cost,
            rows=sparse.vstack([program.rows[split.user_rows], sparse.csr_array(rows)], "csr"),
            row_lower=np.r_[program.row_lower[split.user_rows], lower],
            row_upper=np.r_[program.row_upper[split.user_rows], upper],
        )
        every = np.ones(len(whole.row_lower), bool)
        relaxed = whole.part(every, used & is_public, 0 * cost).relaxed()
        try:
            return settle(relaxed, referee(self._settings)._replace(careful=False), clock).bound
        except (Unbounded, NoSolutionError):
            return -math.inf


def _tidied(slope: np.ndarray) -> np.ndarray:
    """Without the solver's noise, whose signs would mislead the search."""
    return np.where(np.abs(slope) > 1e-11 * np.abs(slope).max(initial=0), slope, 0.0)
