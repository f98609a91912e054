"""The master LP of one box: the fewest hubs, in fractions, whose routes serve every customer."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from hubroute.backends.simplex import GrowingLP
from hubroute.bounds.kernels.route_search import improve_routes
from hubroute.bounds.worst_time.pricing import Pricer, in_reach
from hubroute.bounds.worst_time.relaxation import Relaxation
from hubroute.core.util.clock import Clock

_MOST_PASSES = 300
_COLUMNS_A_PASS = 50
_COLUMNS_KEPT = 250
# Pricing uses duals this near the best so far, since the LP's own jump about (Wentges, 1997).
_SMOOTHING = 0.6
_POOR_SHORTFALL = -0.08  # Duals that show less than this are not worth staying near.
_UNCOVERED = 3.0
_FEW_COLUMNS = 5  # A local search that finds no more has run dry.
_LEAST_FALL = 0.002  # An LP whose cost falls by a smaller share between labellings has stalled.
# Exact labelling is tried once the quick one shows this share of the LP's own shortfall.
_WORTH_TESTING = 0.3


class Columns(NamedTuple):
    """Routes, each with its hub."""

    hubs: np.ndarray
    paths: np.ndarray  # Customers, from the hub outward, padded with -1.

    def take(self, which: np.ndarray) -> "Columns":
        """The routes that a mask or positions pick."""
        return Columns(self.hubs[which], self.paths[which])

    def within(self, relaxation: Relaxation, caps: np.ndarray) -> tuple["Columns", np.ndarray]:
        """Each cut short to its hub's cap, and its length in steps."""
        ahead = np.column_stack([self.hubs, self.paths[:, :-1]])
        lengths = (relaxation.graph.legs[self.paths, ahead] * (self.paths >= 0)).cumsum(axis=1)
        fits = lengths <= caps[self.hubs, None]
        steps = (lengths * fits).max(axis=1, initial=0)
        return Columns(self.hubs, np.where(fits, self.paths, -1)), steps


class Duals(NamedTuple):
    """The prizes of the customers, and the price of load."""

    customers: np.ndarray
    rates: np.ndarray  # By hub: for a unit of load.

    def prizes(self, relaxation: Relaxation) -> np.ndarray:
        """Over (hub, customer)."""
        return self.customers - self.rates[:, None] * relaxation.loads

    def toward(self, centre: "Duals | None", share: float) -> "Duals":
        """Smoothed, and without values too small to be worth labelling."""
        pairs = zip(centre or self, self, strict=True)
        customers, rates = (share * old + (1 - share) * new for old, new in pairs)
        least = 1e-4 * customers.max()
        return Duals(customers * (customers > least), rates * (rates > least))


class WarmStart(NamedTuple):
    """What a box leaves to its children, and to its own next test."""

    columns: Columns | None = None
    duals: Duals | None = None
    seeds: Columns | None = None  # A good route of each hub, whether the LP uses it or not.


class MasterResult(NamedTuple):
    """With `multipliers`, the pricer holds a certificate. Otherwise the fractions say where to
    branch.
    """

    warm_start: WarmStart
    multipliers: np.ndarray | None = None
    hubs: np.ndarray | None = None  # By node: how far it is open.
    routes: tuple[np.ndarray, ...] = ()  # The hub, steps and share of a hub of each route in use.


class _Master:
    """The LP. Its rows are the customers, each hub's vehicles, each hub's load, and the limits on
    the choice of hubs.
    """

    def __init__(
        self, relaxation: Relaxation, caps: np.ndarray, is_open: np.ndarray, warm_start: WarmStart
    ) -> None:
        self._relaxation = relaxation
        self._caps = caps
        customers = relaxation.customers
        nodes = len(caps)
        self._loaded = loaded = nodes * bool(relaxation.loads.any())
        sides = np.r_[
            np.ones(customers), np.zeros(nodes + loaded), -np.ones(len(relaxation.hub_rows))
        ]
        self._lp = GrowingLP(sides)
        self._rows = len(sides)
        # With a vehicle for each customer in reach, a hub simply covers them all.
        reach = in_reach(relaxation, caps)
        self.is_ample = relaxation.fleet + 1 >= reach.sum(axis=0)
        own = np.r_[relaxation.loads, np.zeros(nodes - customers)]
        self.is_ample &= relaxation.loads @ reach - own <= relaxation.room
        covered = np.where(self.is_ample, reach, np.eye(customers, nodes))
        hubs = np.vstack(
            [
                covered,
                np.diag(relaxation.fleet * ~self.is_ample),
                np.diag(relaxation.room)[:loaded],
                -relaxation.hub_rows,
            ]
        )
        self._lp.add(sparse.csc_array(hubs), 1.0, is_open, caps >= 0)
        slack = np.r_[:customers, customers + nodes + loaded : self._rows]
        self._lp.add(
            sparse.eye_array(self._rows, format="csc")[:, slack], _UNCOVERED * relaxation.hubs
        )
        self._first_route = nodes + len(slack)
        self._parts: list[Columns] = []
        self._values = self._vehicle_duals = np.zeros(0)
        self.duals = Duals(np.zeros(customers), np.zeros(nodes))
        self._seeds = warm_start.seeds and warm_start.seeds.within(relaxation, caps)[0]
        if warm_start.columns is not None:
            self.add(warm_start.columns.within(relaxation, caps)[0])

    def add(self, columns: Columns) -> None:
        """Add these routes to the LP."""
        count = len(columns.hubs)
        is_stop = columns.paths >= 0
        rows = np.column_stack([columns.paths, self._relaxation.customers + columns.hubs])
        is_entry = np.column_stack([is_stop, np.ones(count, bool)])
        data = np.where(np.arange(rows.shape[1]) < is_stop.shape[1], 1.0, -1.0) * is_entry
        if self._loaded:
            load = np.r_[self._relaxation.loads, 0.0][columns.paths].sum(axis=1)
            rows = np.c_[rows, rows[:, -1] + self._loaded]
            data = np.c_[data, -load]
            is_entry = np.c_[is_entry, load > 0]
        starts = np.r_[0, is_entry.sum(axis=1).cumsum()]
        matrix = sparse.csc_array((data[is_entry], rows[is_entry], starts), (self._rows, count))
        matrix.sum_duplicates()
        self._lp.add(matrix, 0.0)
        self._parts.append(columns)

    def solve(self) -> tuple[float, np.ndarray]:
        """Set `duals`.

        Returns the cost, and the multipliers of the limits on the choice of hubs.
        """
        cost, self._values, rows = self._lp.solve()
        ends = self._relaxation.customers + np.cumsum([0, len(self._caps), self._loaded])
        rows = np.where(rows > 1e-7, rows, 0.0)
        customers, self._vehicle_duals, rates, multipliers = np.split(rows, ends)
        if not self._loaded:
            rates = self.duals.rates
        self.duals = Duals(customers, rates)
        return cost, multipliers

    def _routes(self) -> tuple[Columns, np.ndarray]:
        """All that were added, and their values in the last solution."""
        self._parts = [Columns(*map(np.concatenate, zip(*self._parts, strict=True)))]
        used = np.zeros(len(self._parts[0].hubs))
        used[: len(self._values) - self._first_route] = self._values[self._first_route :]
        return self._parts[0], used

    def _gains(self, columns: Columns) -> np.ndarray:
        """Their reduced costs in the last solution, negated."""
        prizes = self.duals.prizes(self._relaxation)[columns.hubs[:, None], columns.paths]
        return (prizes * (columns.paths >= 0)).sum(axis=1) - self._vehicle_duals[columns.hubs]

    def _add_best(self, columns: Columns, gains: np.ndarray) -> int:
        """Return how many gain. Of equal gains, which are mostly one route, it takes one."""
        best = np.unique(-gains, return_index=True)[1]
        best = best[gains[best] > 1e-6][:_COLUMNS_A_PASS]
        if len(best):
            self.add(columns.take(best))
        return len(best)

    def add_labelled(self, pricer: Pricer) -> int:
        """Add the best routes of the last labelling that gain, and return how many."""
        hubs = np.flatnonzero((pricer.routes(self._caps) > 0).any(axis=0) & ~self.is_ample)
        paths = pricer.paths(hubs)
        columns = Columns(np.tile(hubs, len(paths)), np.concatenate(paths))
        columns = columns.within(self._relaxation, self._caps)[0]
        gains = self._gains(columns)
        best_rate = gains.reshape(paths.shape[:2]).argmax(axis=0)
        self._seeds = columns.take(best_rate * len(hubs) + np.arange(len(hubs)))
        return self._add_best(columns, gains)

    def add_searched(self) -> int:
        """The same, by local search from the routes in use and from one of each hub."""
        if self._seeds is None or not self._parts:
            return 0
        relaxation = self._relaxation
        columns, used = self._routes()
        starts = zip(self._seeds, columns.take(used > 1e-7), strict=True)
        columns = Columns(*map(np.concatenate, starts))
        improve_routes(relaxation.graph.legs, self._caps, self.duals.prizes(relaxation), *columns)
        self._seeds = columns.take(np.arange(len(self._seeds.hubs)))
        return self._add_best(columns, self._gains(columns))

    def result(self, duals: Duals | None, multipliers: np.ndarray | None = None) -> MasterResult:
        """The last solution, with the columns and duals that the next solve should start from."""
        relaxation = self._relaxation
        hubs = self._values[: len(self._caps)]
        ample = np.flatnonzero(self.is_ample & (hubs > 1e-6))
        legs = relaxation.graph.legs[: relaxation.customers, ample]
        routes = ample, (legs * (legs <= self._caps[ample])).max(axis=0), hubs[ample]
        if not self._parts:
            return MasterResult(WarmStart(None, duals), multipliers, hubs, routes)
        columns, used = self._routes()
        kept = np.lexsort((-np.arange(len(used)), used <= 1e-7))[:_COLUMNS_KEPT]
        columns = columns.take(kept)
        used = used[kept]
        own = (
            columns.hubs,
            columns.within(relaxation, self._caps)[1],
            used / relaxation.fleet[columns.hubs],
        )
        routes = tuple(np.r_[a, b[used > 1e-6]] for a, b in zip(routes, own, strict=True))
        return MasterResult(WarmStart(columns, duals, self._seeds), multipliers, hubs, routes)


def solve_master(
    relaxation: Relaxation,
    pricer: Pricer,
    caps: np.ndarray,
    wider: np.ndarray,
    is_open: np.ndarray,
    warm_start: WarmStart,
    clock: Clock,
    leeway: float,
) -> MasterResult:
    """Generate routes until the LP has hubs enough, or the duals show that it cannot have.

    A certificate is labelled out to the `wider` caps, so that it can be tried on them too.
    An LP within `leeway` of the number of hubs is given up, since its last gains come slowly.
    """
    master = _Master(relaxation, caps, is_open, warm_start)
    centre = warm_start.duals
    merit = -np.inf
    smoothing = 1.0
    exact = False
    searches = 0
    stalls = 0
    last_cost = np.inf
    for _ in range(_MOST_PASSES):
        cost, multipliers = master.solve()
        if cost <= relaxation.hubs * (1 + 1e-6 + leeway) or clock.expired:
            break
        # Local search pays only where it saves several labellings, one for each rate.
        found = 0
        if searches < pricer.rate_count - 1 and not exact:
            found = master.add_searched()
        if found:
            if found > _FEW_COLUMNS:
                searches += 1
            else:
                searches += pricer.rate_count
            continue
        if cost > last_cost * (1 - _LEAST_FALL):  # The coarse grid may be hiding routes.
            stalls += 1
            exact |= stalls % 2 == 0
        duals = master.duals.toward(centre, smoothing)
        searches = 0
        last_cost = cost
        reach = caps
        measure = pricer.estimate
        if exact:
            reach = wider
            measure = pricer.shortfall
        if not pricer.label(*duals, reach, exact=exact):
            break
        shortfall = measure(caps, is_open, multipliers)
        if not exact and shortfall > _WORTH_TESTING * (1 - relaxation.hubs / cost):
            if not pricer.label(*duals, wider, exact=True):
                break
            exact = True
            shortfall = pricer.shortfall(caps, is_open, multipliers)
        if exact and shortfall > 0:
            return master.result(duals, multipliers)
        if shortfall > merit:
            centre = duals
            merit = shortfall
        if master.add_labelled(pricer):
            exact = False
            smoothing = _SMOOTHING * (merit > _POOR_SHORTFALL)
        elif smoothing:
            smoothing = 0.0
        elif exact:
            break
        else:
            exact = True
    return master.result(centre)
