"""The rest of the model, solved on the user's backend with the blocks fixed at a design."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from hubroute.backends.backend import Settings
from hubroute.backends.duals import solve_lp
from hubroute.backends.program import Program
from hubroute.backends.scaling import sizes_of
from hubroute.backends.trial import Trial
from hubroute.backends.verdict import settle
from hubroute.core.errors import InfeasibleError, NoSolutionError
from hubroute.core.util.clock import Clock
from hubroute.methods.embedded.rows import Rows, elastic, new_rows, one_row
from hubroute.methods.embedded.split import Split

# Large enough for a solver to notice, and small enough to seldom change which rows bind.
_NUDGE = 1e-3
_MOST_CUTS = 50  # Optimality cuts in use: each is a row that every step of the search adds up.


class Reply(NamedTuple):
    """What one design teaches. Cuts are over the columns that are not free, and always hold."""

    values: np.ndarray | None = None  # Of the free columns, if they can serve the design.
    least: float = -math.inf  # No values for them cost less, with this design.
    optimality: Rows | None = None  # A cut under their cost.
    feasibility: Rows | None = None
    is_exact: bool = True  # If not, the cut may pass below the relaxed cost of this design.


class Host:
    """The part of the model outside the blocks.

    Its `free` columns are all of the host's, or all but some integers that the caller fixes. Rows
    with no free column are `plain`: the search takes those as they stand.
    """

    def __init__(self, split: Split, settings: Settings, free: np.ndarray) -> None:
        self._split = split
        self._settings = settings.replace(log=False)
        self._logged = settings
        self.free = free
        self._rows = split.rows_on(free)
        self.plain = split.rows.take(
            ~split.rows.touching(free) & split.rows.touching(split.in_host)
        )
        program = split.program
        rows = split.program.rows[self._rows]
        self._links = rows @ sparse.diags_array(1.0 * ~free)
        self._links.eliminate_zeros()
        self.linked = np.bincount(self._links.indices, minlength=len(free)) > 0
        self._is_link = np.diff(self._links.indptr) > 0
        self.has_integers = bool(program.is_integer[free].any())
        self._replies: dict[bytes, Reply] = {}
        self.optimality: list[Rows] = []
        self.feasibility: list[Rows] = []
        self.lp_seconds = 0.0  # The longest that one LP took.
        # The blocks' linked columns that can vary, and a number for each one's variable.
        self._varying = np.flatnonzero(
            self.linked & split.in_block & (program.lower < program.upper)
        )
        roles = np.array([split.role, *(x.role for x in split.meanings)])[:, self._varying]
        self._family = np.unique(roles, axis=1, return_inverse=True)[1]
        own = abs(rows[:, free])
        self._parts = np.arange(0)  # By row, the number of its independent part of the host.
        if own.nnz:
            graph = sparse.block_array([[None, own], [own.T, None]])
            self._parts = connected_components(graph, False)[1][: own.shape[0]]

    @property
    def replies(self) -> int:
        """How many different designs it has been asked about."""
        return len(self._replies)

    def reply(
        self,
        values: np.ndarray,
        clock: Clock,
        to_beat: float = math.inf,
        *,
        is_relaxed: bool = False,
    ) -> Reply:
        """Solve the host with the blocks at `values`, and keep the cuts that this gives.

        Values for its own columns are sought only if they could cost less than `to_beat`, and never
        if it `is_relaxed`.
        """
        key = values[self.linked].tobytes()
        if not self.free.any():
            return self._replies.setdefault(key, Reply(np.zeros(0), 0.0))
        known = self._replies.get(key) or self._nudged_reply(values, clock)
        if not known.is_exact and known.least <= to_beat:
            known = self._relaxed_reply(values, clock, known)
        if known.values is None and known.least < to_beat and not (is_relaxed or clock.expired):
            try:
                found = settle(self._program_at(values), self._logged, clock)
                known = known._replace(values=found.values, least=max(known.least, found.bound))
            except InfeasibleError:
                known = known._replace(least=math.inf)
            except NoSolutionError:
                if self._settings.native and not clock.expired:
                    raise
        self._replies[key] = known
        self.optimality = _ending_with(self.optimality, known.optimality)[-_MOST_CUTS:]
        self.feasibility = _ending_with(self.feasibility, known.feasibility)
        return known

    def _program_at(self, values: np.ndarray) -> Program:
        """The host's own program, with all other columns fixed at `values`."""
        return self._split.program.part(self._rows, self.free, values)

    def _solve_lp(self, program: Program, clock: Clock) -> Trial:
        """Solve a program's relaxation, with duals, and note how long that took."""
        if clock.expired:
            return Trial("stopped", self._settings.solver)
        began = clock.elapsed
        found = solve_lp(program.relaxed(), self._settings, clock)
        self.lp_seconds = max(self.lp_seconds, clock.elapsed - began)
        return found

    def _cut(self, found: Trial, values: np.ndarray) -> Rows:
        """The optimality cut from an LP's duals, less the solver's noise, whose signs would mislead
        the search.
        """
        assert found.duals is not None
        slope = -(found.duals @ self._links)
        noise = 1e-11 * (np.abs(found.duals) @ abs(self._links))
        slope = np.where(np.abs(slope) > np.maximum(noise, 1e-15 * np.abs(slope).max()), slope, 0.0)
        return one_row(slope, found.cost - slope @ values)

    def _nudged_reply(self, values: np.ndarray, clock: Clock) -> Reply:
        """The cut at a point where every site is used a little (Magnanti and Wong, 1981).

        At the design itself, the price of an unused site is not unique, and often comes as 0.
        """
        if not len(self._varying):
            return Reply(is_exact=False)
        nudged = values.copy()
        columns = self._varying
        family = self._family
        means = np.bincount(family, values[columns]) / np.bincount(family)
        nudged[columns] += _NUDGE * (means[family] - values[columns])
        found = self._solve_lp(self._program_at(nudged), clock)
        if found.duals is None:
            return Reply(is_exact=False)
        cut = self._cut(found, nudged)
        return Reply(None, float(cut.at(values)[0] - doubt_in(cut)), cut, is_exact=False)

    def _relaxed_reply(self, values: np.ndarray, clock: Clock, nudged: Reply) -> Reply:
        """The exact reply of the host's LP. The `nudged` cut stays if it is tight there too."""
        program = self._program_at(values)
        found = self._solve_lp(program, clock)
        if found.duals is None:
            cuts = self._feasibility_cuts(program, values, clock)
            if cuts is None:
                return nudged
            return Reply(least=math.inf, feasibility=cuts)
        cut = nudged.optimality
        if cut is None or not math.isclose(cut.at(values)[0], found.cost, rel_tol=1e-10):
            cut = self._cut(found, values)
        if self.has_integers:
            return Reply(None, found.cost, cut)
        return Reply(found.values, found.cost, cut)

    def _feasibility_cuts(self, program: Program, values: np.ndarray, clock: Clock) -> Rows | None:
        """Minimise the slack that the linking rows need: in each part of the host, it must be 0."""
        links = np.flatnonzero(self._is_link)
        count = len(links)
        if not count or clock.expired:
            return None
        size = sizes_of(program).rows[links]
        size = np.maximum(size, abs(self._links[links]).max(axis=1).toarray().ravel() * 1e-3)
        found = self._solve_lp(elastic(program, links, size), clock)
        if found.values is None or found.duals is None:
            return None
        lacks = np.bincount(
            self._parts[links], found.values[-2 * count :].reshape(2, -1).sum(axis=0)
        )
        parts = np.flatnonzero(lacks > 1e-7)
        slopes = -((sparse.csr_array(self._parts == parts[:, None]) * found.duals) @ self._links)
        if not len(parts):
            return None
        return new_rows(slopes, lacks[parts] - slopes @ values - 1e-8)


def doubt_in(cut: Rows) -> float:
    """How far a solver's rounding may have lifted a cut."""
    return 1e-10 * float(np.abs(cut.matrix.data).max(initial=0) + np.abs(cut.constant).max())


def _ending_with(known: list[Rows], latest: Rows | None) -> list[Rows]:
    """Only the latest cuts are used, so one that is asked for again moves up."""
    if latest is None:
        return known
    return [*(rows for rows in known if rows is not latest), latest]
