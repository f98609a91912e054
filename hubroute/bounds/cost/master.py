"""The master LP over the routes found so far, and the bound that any duals of its rows give."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from hubroute.backends.simplex import GrowingLP
from hubroute.bounds.cost.pricing import Columns, Priced
from hubroute.bounds.cost.relaxation import Relaxation, Rows, stacked
from hubroute.core.util.clock import Clock

_ROUTES_A_ROW = 5  # Beyond so many routes, and
_SPARE_ROUTES = 600  # so many more, the dearer half is dropped.
_IDLE_SOLVES = 8  # A cut that has had no dual for so long is dropped.
_FIRST_PENALTY = 2.0  # For breaking a row, in mean costs of a town.
_PENALTY_GROWTH = 2.0
_ROUNDING = 1e-11  # Of the sizes of all terms in a bound.


class Solved(NamedTuple):
    """What the LP returned. None of it is trusted."""

    cost: float
    values: np.ndarray  # By variable.
    duals: np.ndarray
    shortfall: float  # What its artificial columns cost.


class Master:
    """The LP's columns are the plain variables, and then routes and artificial columns.

    Attributes:
        lower, upper: The present bounds of the plain variables.
    """

    def __init__(self, relaxation: Relaxation, ceiling: float) -> None:
        self._relaxation = relaxation
        self._ceiling = ceiling
        # A low price keeps the first duals near the last ones, which saves many rounds.
        self._penalty = min(_FIRST_PENALTY * ceiling / len(relaxation.towns), ceiling)
        self.lower = relaxation.lower.copy()
        self.upper = relaxation.upper.copy()
        self._lp = GrowingLP(np.zeros(0))
        self._lp.add(sparse.csc_array((0, relaxation.plain)), relaxation.cost[: relaxation.plain])
        self._variables = sparse.eye_array(relaxation.size, relaxation.plain, format="csc")
        self._is_route = np.zeros(relaxation.plain, bool)
        self._rows = relaxation.rows(np.zeros((0, 1), int), 1)
        self._idle = np.zeros(0)  # By row: the solves since it had a dual; -inf if it must stay.
        self.add_lasting_rows(relaxation.first_rows())
        self.set_bounds(self.lower, self.upper)

    @property
    def row_count(self) -> int:
        """How many rows it has."""
        return len(self._idle)

    def set_bounds(self, lower: np.ndarray, upper: np.ndarray) -> None:
        """Those of the plain variables."""
        self.lower = lower
        self.upper = upper
        in_lp = upper.copy()
        in_lp[self._relaxation.haul] = np.inf  # So that any cut on it can be met.
        self._lp.set_bounds(lower, in_lp)

    def add_cuts(self, rows: Rows) -> None:
        """Rows that hold with no route at all. They are dropped once they are idle."""
        self._lp.add_rows((rows.matrix @ self._variables).tocsr(), rows.lower, rows.upper)
        self._rows = stacked([self._rows, rows])
        self._idle = np.r_[self._idle, np.zeros(len(rows.lower))]

    def add_lasting_rows(self, rows: Rows) -> None:
        """Rows that stay. Each can be broken at a price, so the LP always has a solution."""
        count = len(rows.lower)
        self.add_cuts(rows)
        self._idle[-count:] = -np.inf
        own = sparse.eye_array(self.row_count, count, k=count - self.row_count, format="csc")
        self._lp.add(sparse.hstack([own, -own], "csc"), self._penalty)
        self._append(sparse.csc_array((self._relaxation.size, 2 * count)), are_routes=False)

    def raise_penalty(self) -> bool:
        """Make it dearer to break a lasting row. Returns False if that would be of no use."""
        if self._penalty >= self._ceiling:
            return False
        self._penalty = min(_PENALTY_GROWTH * self._penalty, self._ceiling)
        plain = self._relaxation.plain
        self._lp.set_costs(plain + np.flatnonzero(~self._is_route[plain:]), self._penalty)
        return True

    def add_routes(self, columns: Columns) -> None:
        """Add these routes."""
        costs = columns.driving + self._relaxation.cost @ columns.variables
        self._lp.add((self._rows.matrix @ columns.variables).tocsc(), costs)
        self._append(columns.variables, are_routes=True)

    def _append(self, variables: sparse.csc_array, are_routes: bool) -> None:
        """Note what the LP's latest columns stand for."""
        self._variables = sparse.hstack([self._variables, variables], "csc")
        self._is_route = np.r_[self._is_route, np.full(variables.shape[1], are_routes)]

    def solve(self, clock: Clock) -> Solved:
        """Solve the LP from its last basis, and drop the dearest routes if there are many."""
        cost, values, duals = self._lp.solve(clock)
        values = np.resize(np.nan_to_num(values), len(self._is_route))
        duals = np.resize(np.nan_to_num(duals, posinf=0.0, neginf=0.0), self.row_count)
        plain = self._relaxation.plain
        shortfall = self._penalty * values[plain:][~self._is_route[plain:]].sum()
        solved = Solved(cost, self._variables @ values, duals, shortfall)
        self._idle = np.where((duals != 0) & (self._idle >= 0), 0, self._idle + 1)
        if self._is_route.sum() > _ROUTES_A_ROW * self.row_count + _SPARE_ROUTES:
            reduced = np.resize(self._lp.reduced_costs(), len(values))
            is_dear = self._is_route & (reduced > max(np.median(reduced[self._is_route]), 1e-6))
            self._lp.drop_columns(np.flatnonzero(is_dear))
            self._variables = self._variables[:, ~is_dear]
            self._is_route = self._is_route[~is_dear]
        return solved

    def drop_idle_cuts(self, solved: Solved) -> None:
        """Drop the cuts that have long been idle; sooner, if this solution does not touch them."""
        rows = self._rows
        activity = rows.matrix @ solved.values
        has_room = (activity < rows.upper - 1e-6) & (activity > rows.lower + 1e-6)
        is_kept = self._idle <= np.where(has_room, _IDLE_SOLVES, 3 * _IDLE_SOLVES)
        self._lp.drop_rows(np.flatnonzero(~is_kept))
        self._rows = rows.only(is_kept)
        self._idle = self._idle[is_kept]

    def _signed(self, duals: np.ndarray) -> np.ndarray:
        """The duals, with 0 for any whose row lacks the side that its sign asks for."""
        has_side = np.isfinite(np.where(duals > 0, self._rows.lower, self._rows.upper))
        return np.where(has_side, duals, 0.0)

    def reduced_costs(self, duals: np.ndarray) -> np.ndarray:
        """By variable."""
        return self._relaxation.cost - self._signed(duals) @ self._rows.matrix

    def bound(self, duals: np.ndarray, priced: Priced) -> float:
        """No design within the present bounds costs less. The duals may be any at all.

        A design's cost is at least the rows' sides at their duals, plus the reduced cost of its
        variables and its routes. Each of those is taken at its least.
        """
        relaxation = self._relaxation
        duals = self._signed(duals)
        sides = np.where(duals > 0, self._rows.lower, self._rows.upper)
        of_rows = duals[duals != 0] * sides[duals != 0]
        reduced = self.reduced_costs(duals)[: relaxation.plain]
        if np.isinf(priced.least).any():
            return -np.inf
        by_count = priced.least.min(axis=1) * self.upper[relaxation.all_vans]
        of_routes = np.maximum(by_count, priced.least_in_all).sum()
        # Or each hub pays for its own routes, and only if it is open.
        with_routes = reduced.copy()
        vans = relaxation.problem.places.vans[relaxation.hubs]
        with_routes[relaxation.is_open] += vans * priced.least.sum(axis=0)
        least = max(self._least(reduced) + of_routes, self._least(with_routes))
        size = np.abs(of_rows).sum() + np.abs(reduced) @ self.upper
        return float(of_rows.sum() + least - _ROUNDING * size)

    def _least(self, reduced: np.ndarray) -> float:
        """The least that the plain variables cost within their bounds."""
        return float(np.minimum(reduced * self.lower, reduced * self.upper).sum())
