"""Pricing by ng-routes, and the certificate that it yields.

Each customer's dual is a prize. If no choice of hubs and routes can collect them all, no design
exists.

It rests on these sums and on exact labelling alone. The LP only suggests the duals.
"""

from itertools import pairwise

import numpy as np

from hubroute.bounds.kernels.ng_routes import collect, label_routes, new_labels, trace
from hubroute.bounds.worst_time.relaxation import Relaxation

_MARGIN = 1e-9
_MOST_LABELS = 20_000
_OVERHANGS = 24
# Rates that differ by less than this share count as one.
_MOST_RATES = 7
_NEAR_RATE = 0.04


class _Labelling:
    """The best routes for one set of prizes, on the exact grid or the coarse one."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation = relaxation
        graphs = relaxation.graph, relaxation.coarse_graph
        self._grids = [
            (graph, new_labels(graph, relaxation.steps, _MOST_LABELS)) for graph in graphs
        ]
        self._graph, self.labels = self._grids[0]
        self._coarseness = 1.0
        self._ends = np.zeros((len(relaxation.order), 2), np.int32)
        self.prizes = np.zeros(relaxation.customers)

    def label(self, prizes: np.ndarray, caps: np.ndarray, exact: bool) -> bool:
        """Find the best routes within `caps`. False if there were too many to hold."""
        relaxation = self._relaxation
        self._graph, self.labels = self._grids[not exact]
        if exact:
            self._coarseness = 1.0
        else:
            self._coarseness = relaxation.coarseness
        horizon = (self._on_grid(caps) - self._graph.legs[: relaxation.customers]).max(axis=1)
        if relaxation.is_closed and exact:
            horizon[:] = relaxation.steps
        self.prizes = prizes
        return label_routes(self._graph, self.labels, prizes, horizon, exact)

    def _on_grid(self, caps: np.ndarray) -> np.ndarray:
        """The caps, in steps of the grid in use."""
        return np.floor(caps / self._coarseness).astype(np.int64)

    def routes(self, caps: np.ndarray) -> np.ndarray:
        """By hub, the most prize on one route within its cap."""
        values = np.zeros(len(caps))
        collect(self._graph, self.labels, self.prizes, self._on_grid(caps), values, self._ends)
        return values

    def paths(self, hubs: np.ndarray) -> np.ndarray:
        """The stops of those routes, for these hubs."""
        paths = np.zeros((len(hubs), self._relaxation.path_width), np.int32)
        trace(self.labels, self._ends[hubs], paths)
        return paths


class Pricer:
    """One thread's working memory. Its other methods speak of the last `label`.

    Loads enter by Lagrangian relaxation: at any rate of 0 or more, a route pays for the load that
    it carries, and its hub is credited for all the room that it has.
    """

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation = relaxation
        self._labellings: list[_Labelling] = []
        self._duals = np.zeros(relaxation.customers)
        self._rates = np.zeros(1)
        self._own = np.zeros(len(relaxation.order))  # By node, the prize that it has as a hub.

    def label(self, duals: np.ndarray, rates: np.ndarray, caps: np.ndarray, *, exact: bool) -> bool:
        """For routes within `caps`. False if there were too many to hold.

        Each hub has its own rate, and each rate takes a labelling. So after 0, it takes the rate
        of the hub that seems to collect most, among those with none near their own.
        """
        relaxation = self._relaxation
        rate = 0.0
        self._duals = duals
        self._rates = np.zeros(0)
        self._own[: len(duals)] = duals
        values = np.full(len(caps), np.inf)
        is_waiting = (rates > 0) & (caps >= 0)
        for number in range(_MOST_RATES):
            if number == len(self._labellings):
                self._labellings.append(_Labelling(relaxation))
            labelling = self._labellings[number]
            self._rates = np.append(self._rates, rate)
            if not labelling.label((duals - rate * relaxation.loads).clip(0), caps, exact):
                return False
            is_waiting &= np.abs(rates - rate) > _NEAR_RATE * rates
            if not is_waiting.any():
                break
            collected = relaxation.fleet * labelling.routes(caps) + rate * relaxation.room
            values = np.minimum(values, self._own + collected)
            rate = rates[np.where(is_waiting, values, -np.inf).argmax()]
        return True

    @property
    def rate_count(self) -> int:
        """How many rates have been labelled."""
        return len(self._rates)

    @property
    def _in_use(self) -> list[_Labelling]:
        """The labelling of each of those rates."""
        return self._labellings[: len(self._rates)]

    def routes(self, caps: np.ndarray) -> np.ndarray:
        """Over (rate, hub), the most prize on one route."""
        return np.array([labelling.routes(caps) for labelling in self._in_use])

    def paths(self, hubs: np.ndarray) -> np.ndarray:
        """Over (rate, hub): the stops of those routes, from the hub outward."""
        return np.array([labelling.paths(hubs) for labelling in self._in_use])

    def hubs(self, caps: np.ndarray, routes: np.ndarray) -> np.ndarray:
        """By hub, the most prize with all its vehicles; and no more than lies within its reach."""
        relaxation = self._relaxation
        count = len(self._duals)
        others = in_reach(relaxation, caps) & ~np.eye(count, len(caps), dtype=bool)
        nearby = np.array([labelling.prizes for labelling in self._in_use]) @ others
        credit = self._rates[:, None] * relaxation.room
        return self._own + (np.minimum(relaxation.fleet * routes, nearby) + credit).min(axis=0)

    def shortfall(self, caps: np.ndarray, is_open: np.ndarray, multipliers: np.ndarray) -> float:
        """The share of the prizes that must stay uncollected. Above 0, no design keeps `caps`."""
        shortfall = self.estimate(caps, is_open, multipliers)
        if self._relaxation.is_closed and shortfall > 0:
            return self._share_left(self._most_with_overhang(caps, is_open, multipliers), shortfall)
        return shortfall

    def refutes(self, caps: np.ndarray, is_open: np.ndarray, multipliers: np.ndarray) -> bool:
        """Whether it is proven that no design keeps `caps`."""
        return self.shortfall(caps, is_open, multipliers) > 0

    def estimate(self, caps: np.ndarray, is_open: np.ndarray, multipliers: np.ndarray) -> float:
        """As `shortfall`, but it takes all routes for open ones."""
        return self._share_left(
            self._most(self.hubs(caps, self.routes(caps)), caps, is_open, multipliers)
        )

    def _share_left(self, collected: float, at_most: float = 1.0) -> float:
        """The share of all prizes beyond those `collected`, less a margin for rounding."""
        total = self._duals.sum()
        if total:
            return min(float(1 - collected / total - _MARGIN), at_most)
        return -1.0

    def _most(
        self, values: np.ndarray, caps: np.ndarray, is_open: np.ndarray, multipliers: np.ndarray
    ) -> float:
        """The most that any allowed choice of hubs collects, given each hub's `values`."""
        relaxation = self._relaxation
        values = values - multipliers @ relaxation.hub_rows
        free = np.sort(values[(caps >= 0) & ~is_open].clip(0))[::-1][
            : relaxation.hubs - is_open.sum()
        ]
        return float(values[is_open].sum() + free.sum() + multipliers.sum())

    def _most_with_overhang(
        self, caps: np.ndarray, is_open: np.ndarray, multipliers: np.ndarray
    ) -> float:
        """One closed tour may pass half the worst time by x, if all others stay x short of it."""
        relaxation = self._relaxation
        best = self._labellings[0].labels.best
        anywhere = best[: relaxation.customers][self._duals > 0].max(axis=0)
        whole = self.routes(caps)[0]
        most = 0.0
        marks = np.unique(
            np.r_[0, np.geomspace(2, relaxation.steps, _OVERHANGS).astype(int), relaxation.steps]
        )
        for least, greatest in pairwise(marks):
            shorter = np.where(caps >= 0, (caps - least).clip(0), -1)
            routes = self.routes(shorter)
            others = self._most(self.hubs(shorter, routes), caps, is_open, multipliers)
            is_central = caps == caps.max()
            # The long tour's hub gains that route; its reach may have capped it, so in full.
            longer = self._own + (relaxation.fleet - 1) * routes[0] + whole
            longer -= self.hubs(shorter, routes)
            most = max(
                most, others + np.minimum(longer, whole)[is_central].max() + anywhere[greatest]
            )
        return float(most)


def in_reach(relaxation: Relaxation, caps: np.ndarray) -> np.ndarray:
    """Over (customer, hub)."""
    return relaxation.graph.legs[: relaxation.customers] <= caps
