"""Rows under the cost of the line haul: its trucks, and sorting beyond the first hub."""

from typing import NamedTuple

import numpy as np

from hubroute.bounds.cost.days import RATE_SHARES, Day
from hubroute.bounds.cost.lanes import Lanes
from hubroute.bounds.cost.relaxation import Relaxation, Rows, stacked
from hubroute.bounds.kernels.transport import Choices, charge_towns

_USED = 1e-3
_MOST_USED = 6  # Of a town's hubs in a fractional solution.


class _LanePrices(NamedTuple):
    """Over two hubs: one of the prices that `TruckPrices` offers for each lane."""

    fixed: np.ndarray
    rate: np.ndarray


class Haul:
    """A lane costs at least one truck if it has any volume, and at least its volume in full trucks.
    `TruckPrices` has those two, and some prices between. Each cut takes one of them for each lane.

    Attributes:
        lanes: The rows that make lanes run. None if the relaxation has no lanes.
    """

    def __init__(self, relaxation: Relaxation, number: int) -> None:
        self._relaxation = relaxation
        self._number = number
        day = relaxation.days[number]
        prices = relaxation.prices
        towns = np.ix_(relaxation.towns, relaxation.towns)
        hubs = np.ix_(relaxation.hubs, relaxation.hubs)
        self._flows = np.ascontiguousarray(day.flows[towns])
        self._must_send = day.must_send[towns]
        self._sorting = prices.by_pair[hubs] - prices.by_pair[hubs].min(axis=1, keepdims=True)
        self._fixed = prices.trucks * np.array([_finite(x[hubs]) for x in day.trucks.fixed])
        self._rates = prices.trucks * _finite(day.trucks.rate[hubs])
        self.lanes: Lanes | None = None
        if len(relaxation.runs_lane):
            self.lanes = Lanes(relaxation, number)
        if relaxation.problem.transfers:
            self._rates = self._by_any_way(day)
        self._possible = _choices(1.0 * (relaxation.may_stop[number] | relaxation.is_own))

    def _by_any_way(self, day: Day) -> np.ndarray:
        """The rates, where parcels may also go by any third hub that allows it."""
        relaxation = self._relaxation
        may_transfer = relaxation.problem.line_haul.may_transfer
        transfer = np.where(may_transfer, relaxation.prices.transfer, np.inf)[relaxation.hubs]
        by_third = (self._rates[:, :, None] + transfer[:, None] + self._rates).min(axis=1)
        return np.minimum(self._rates, by_third)

    @property
    def is_priced(self) -> bool:
        """Whether it can cost anything."""
        return bool(self._fixed[0].any() or self._sorting.any())

    def own_parcels(self) -> Rows:
        """A town that is a hub sends a truck to each other hub that it has parcels for."""
        relaxation = self._relaxation
        own = relaxation.is_own
        sends = (own.T @ self._must_send @ own) & (not relaxation.problem.transfers)
        cheapest = self._fixed[0]
        trucks = np.where(np.eye(len(sends), dtype=bool), np.inf, cheapest * sends)
        others = min(relaxation.problem.places.counts[0], len(sends)) - 1
        least = np.sort(trucks, axis=1)[:, :others].sum(axis=1)
        variables = np.r_[relaxation.haul[self._number], relaxation.is_open]
        return relaxation.rows(variables, np.r_[1, -least], lower=0)

    def cuts(self, values: np.ndarray, least_gain: float) -> Rows:
        """Those that these values break. The one on the cost must do so by `least_gain`."""
        relaxation = self._relaxation
        number = self._number
        allocation = values[relaxation.allocation[number]].clip(0)
        variables = [relaxation.haul[[number]], relaxation.allocation[number].ravel()]
        parts = []
        rates = self._rates
        fixed = np.zeros(0)
        if self.lanes is not None:
            parts.append(self.lanes.cuts(values))
            volume = allocation.T @ self._flows @ allocation
            fixed, rates = self._dearest_prices(self.lanes.running(values), volume)
            variables.append(relaxation.runs_lane[number].ravel())
        charges = self._charges(self._sorting + rates, allocation)
        weights = np.r_[1, -charges.ravel(), -fixed.ravel()]
        cut = relaxation.rows(np.concatenate(variables), weights, lower=0)
        is_broken = cut.matrix @ values < -least_gain
        is_broken |= bool(parts and len(parts[0].lower))
        parts.append(cut.only(is_broken))
        return stacked(parts)

    def _dearest_prices(self, runs: np.ndarray, volume: np.ndarray) -> _LanePrices:
        """By lane, the fixed price and the rate that charge it most. A tie goes to the rate."""
        costs = self._fixed * runs + RATE_SHARES[:, None, None] * self._rates * volume
        best = len(costs) - 1 - costs[::-1].argmax(axis=0)
        fixed = np.take_along_axis(self._fixed, best[None], axis=0)[0]
        return _LanePrices(fixed, RATE_SHARES[best] * self._rates)

    def _charges(self, rates: np.ndarray, allocation: np.ndarray) -> np.ndarray:
        """Over (town, hub): no design's flows cost less at these rates than its towns' charges."""
        is_possible = self._relaxation.may_stop[self._number] | self._relaxation.is_own
        charges = np.zeros(allocation.shape)
        if not is_possible.any(axis=1).all():  # There is no design, which the master will show.
            return charges
        shares = (allocation + 1e-9) * is_possible
        used = _choices(shares * (shares >= np.minimum(_USED, shares.max(axis=1, keepdims=True))))
        used = used._replace(count=used.count.clip(max=_MOST_USED))
        scratch = np.zeros((4, len(rates)))
        back = np.ascontiguousarray(rates.T)
        charge_towns(self._flows, rates, back, shares, used, self._possible, scratch, charges)
        return charges


def _finite(prices: np.ndarray) -> np.ndarray:
    """Prices between hubs, with 0 from each to itself. A missing link gets a high one."""
    prices = prices.copy()
    np.fill_diagonal(prices, 0)
    return np.minimum(prices, 3 * prices.max(where=np.isfinite(prices), initial=0.0))


def _choices(shares: np.ndarray) -> Choices:
    """By town, the hubs at which it has a share, the largest first."""
    hubs = np.argsort(-shares, axis=1, kind="stable").astype(np.uint32)
    return Choices(np.ascontiguousarray(hubs), np.count_nonzero(shares, axis=1))
