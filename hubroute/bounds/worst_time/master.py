"""The master LP of one box: the fewest hubs, in fractions, whose routes serve every customer."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from hubroute.backends.simplex import GrowingLP
from hubroute.bounds.worst_time.pricing import Pricer, in_reach
from hubroute.bounds.worst_time.relaxation import Relaxation
from hubroute.core.util.clock import Clock

_MOST_PASSES, _COLUMNS_A_PASS, _COLUMNS_KEPT = 300, 40, 250
# Pricing uses duals this near the best so far, since the LP's own jump about (Wentges, 1997).
_SMOOTHING = 0.6
_UNCOVERED = 3.0
_RATES = 4  # For loads, beside 0.
# Exact labelling is tried once the quick one shows this share of the LP's own shortfall.
_WORTH_TESTING = 0.3


class Columns(NamedTuple):
    hubs: np.ndarray
    paths: np.ndarray  # Customers, from the hub outward, padded with -1.

    def within(self, relaxation: Relaxation, caps: np.ndarray) -> tuple["Columns", np.ndarray]:
        """Each cut short to its hub's cap, and its length in steps."""
        ahead = np.column_stack([self.hubs, self.paths[:, :-1]])
        lengths = (relaxation.graph.legs[self.paths, ahead] * (self.paths >= 0)).cumsum(axis=1)
        fits = lengths <= caps[self.hubs, None]
        return Columns(self.hubs, np.where(fits, self.paths, -1)), (lengths * fits).max(
            axis=1, initial=0
        )


class WarmStart(NamedTuple):
    """What a box leaves to its children, and to its own next test."""

    columns: Columns | None = None
    duals: np.ndarray | None = None


class MasterResult(NamedTuple):
    """With `multipliers`, the pricer holds a certificate. Otherwise the fractions say where to
    branch."""

    warm_start: WarmStart
    multipliers: np.ndarray | None = None
    hubs: np.ndarray | None = None  # By node: how far it is open.
    routes: tuple[np.ndarray, ...] = ()  # The hub, steps and share of a hub of each route in use.


class _Master:
    """Rows: the customers, each hub's vehicles, each hub's load, and the budgets."""

    def __init__(self, relaxation: Relaxation, caps: np.ndarray, is_open: np.ndarray) -> None:
        self._relaxation, self._caps = relaxation, caps
        customers, nodes = relaxation.customers, len(caps)
        self._loaded = loaded = nodes * bool(relaxation.loads.any())
        sides = np.r_[
            np.ones(customers), np.zeros(nodes + loaded), -np.ones(len(relaxation.budgets))
        ]
        self._lp, self._rows = GrowingLP(sides), len(sides)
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
                -relaxation.budgets,
            ]
        )
        self._lp.add(sparse.csc_array(hubs), 1.0, is_open, caps >= 0)
        slack = np.r_[:customers, customers + nodes + loaded : self._rows]
        self._lp.add(
            sparse.eye_array(self._rows, format="csc")[:, slack], _UNCOVERED * relaxation.hubs
        )
        self._first_route = nodes + len(slack)
        self._parts: list[Columns] = []
        self._values = np.zeros(0)

    def add(self, columns: Columns) -> None:
        count, is_stop = len(columns.hubs), columns.paths >= 0
        rows = np.column_stack([columns.paths, self._relaxation.customers + columns.hubs])
        is_entry = np.column_stack([is_stop, np.ones(count, bool)])
        data = np.where(np.arange(rows.shape[1]) < is_stop.shape[1], 1.0, -1.0) * is_entry
        if self._loaded:
            load = np.r_[self._relaxation.loads, 0.0][columns.paths].sum(axis=1)
            rows, data = np.c_[rows, rows[:, -1] + self._loaded], np.c_[data, -load]
            is_entry = np.c_[is_entry, load > 0]
        starts = np.r_[0, is_entry.sum(axis=1).cumsum()]
        matrix = sparse.csc_array((data[is_entry], rows[is_entry], starts), (self._rows, count))
        matrix.sum_duplicates()
        self._lp.add(matrix, 0.0)
        self._parts.append(columns)

    def solve(self) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
        """The cost; the prices of customers and then of hubs' loads; of vehicles; of budgets."""
        cost, self._values, rows = self._lp.solve()
        rows, customers = np.nan_to_num(rows).clip(0), self._relaxation.customers
        nodes = len(self._caps)
        duals, vehicles, rates, multipliers = np.split(
            rows, customers + np.cumsum([0, nodes, self._loaded])
        )
        duals = np.r_[duals, rates if self._loaded else np.zeros(nodes)]
        return cost, np.where(duals > 1e-7, duals, 0.0), vehicles, multipliers

    def few_rates(self, by_hub: np.ndarray) -> np.ndarray:
        """Each rate takes a labelling, so a few stand for those of the hubs that are in use."""
        weights = self._values[: len(by_hub)] * (by_hub > 0)
        if not weights.sum() > 1e-9:
            return np.zeros(1)
        levels = (np.arange(_RATES) + 0.5) / _RATES
        rates = np.quantile(by_hub, levels, weights=weights.clip(0), method="inverted_cdf")
        return np.unique(np.r_[0.0, rates])

    def result(
        self, duals: np.ndarray | None, multipliers: np.ndarray | None = None
    ) -> MasterResult:
        relaxation, hubs = self._relaxation, self._values[: len(self._caps)]
        ample = np.flatnonzero(self.is_ample & (hubs > 1e-6))
        legs = relaxation.graph.legs[: relaxation.customers, ample]
        routes = ample, (legs * (legs <= self._caps[ample])).max(axis=0), hubs[ample]
        if not self._parts:
            return MasterResult(WarmStart(None, duals), multipliers, hubs, routes)
        columns = Columns(*map(np.concatenate, zip(*self._parts, strict=True)))
        used = np.zeros(len(columns.hubs))
        used[: len(self._values) - self._first_route] = self._values[self._first_route :]
        kept = np.lexsort((-np.arange(len(used)), used <= 1e-7))[:_COLUMNS_KEPT]
        columns, used = Columns(*(field[kept] for field in columns)), used[kept]
        own = (
            columns.hubs,
            columns.within(relaxation, self._caps)[1],
            used / relaxation.fleet[columns.hubs],
        )
        routes = tuple(np.r_[a, b[used > 1e-6]] for a, b in zip(routes, own, strict=True))
        return MasterResult(WarmStart(columns, duals), multipliers, hubs, routes)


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
    """Generate routes until the LP needs no more hubs than there are, or the duals show that it
    must.

    A certificate is labelled out to the `wider` caps, so that it can be tried on them too.
    An LP within `leeway` of the number of hubs is given up, since its last gains come slowly.
    """
    master, centre, merit = _Master(relaxation, caps, is_open), warm_start.duals, -np.inf
    if warm_start.columns is not None:
        master.add(warm_start.columns.within(relaxation, caps)[0])
    customers = relaxation.customers
    exact, smoothing = False, 1.0 if centre is not None else 0.0
    for _ in range(_MOST_PASSES):
        cost, lp_duals, vehicles, multipliers = master.solve()
        if cost <= relaxation.hubs * (1 + 1e-6 + leeway) or clock.expired:
            break
        duals = lp_duals if centre is None else smoothing * centre + (1 - smoothing) * lp_duals
        duals = np.where(duals > 1e-4 * duals.max(), duals, 0.0)
        prices = duals[:customers], master.few_rates(duals[customers:])
        if not pricer.label(*prices, wider if exact else caps, exact=exact):
            break
        shortfall = (
            pricer.shortfall(caps, is_open, multipliers)
            if exact
            else pricer.estimate(caps, is_open, multipliers)
        )
        if not exact and shortfall > _WORTH_TESTING * (1 - relaxation.hubs / cost):
            if not pricer.label(*prices, wider, exact=True):
                break
            exact, shortfall = True, pricer.shortfall(caps, is_open, multipliers)
        if exact and shortfall > 0:
            return master.result(duals, multipliers)
        if shortfall > merit:
            centre, merit = duals, shortfall
        hubs = np.flatnonzero((pricer.routes(caps) > 0).any(axis=0) & ~master.is_ample)
        paths = pricer.paths(hubs)
        hubs, paths = np.tile(hubs, len(paths)), np.concatenate(paths)
        paths = Columns(hubs, paths).within(relaxation, caps)[0].paths
        prizes, loads = (
            np.r_[x, 0.0][paths].sum(axis=1) for x in (lp_duals[:customers], relaxation.loads)
        )
        gain = prizes - vehicles[hubs] - loads * lp_duals[customers:][hubs]
        best = np.argsort(-gain)[: min(_COLUMNS_A_PASS, (gain > 1e-6).sum())]
        if len(best):
            master.add(Columns(hubs[best], paths[best]))
            exact, smoothing = False, _SMOOTHING
        elif smoothing:
            smoothing = 0.0
        elif exact:
            break
        else:
            exact = True
    return master.result(centre)
