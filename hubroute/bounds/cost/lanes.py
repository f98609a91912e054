"""Rows that make lanes run, where there are no transfers.

*Trading towns* all send to one another. A hub that serves any of them is a *trading hub*. Between
two trading hubs a lane runs each way, whichever towns they serve.
"""

import numpy as np

from hubroute.bounds.cost.cuts import BROKEN
from hubroute.bounds.cost.days import Day
from hubroute.bounds.cost.relaxation import Relaxation, Rows, stacked


def trading_towns(day: Day, towns: np.ndarray) -> np.ndarray:
    """Positions among `towns` of some that all send to one another. The busiest are tried first."""
    pairs = np.ix_(towns, towns)
    sends_both_ways = day.must_send[pairs] & day.must_send[pairs].T
    volumes = day.flows[pairs].sum(axis=0) + day.flows[pairs].sum(axis=1)
    chosen: list[int] = []
    for town in np.argsort(-volumes, kind="stable"):
        if sends_both_ways[town, chosen].all():
            chosen.append(town)
    return np.array(chosen)


class Lanes:
    """The rows of one day on its trading hubs, and on the lanes between them."""

    def __init__(self, relaxation: Relaxation, number: int) -> None:
        self._relaxation = relaxation
        day = relaxation.days[number]
        towns = trading_towns(day, relaxation.towns)
        self._loads = day.loads[0][relaxation.towns[towns]]
        self._allocation = relaxation.allocation[number][towns]
        self._trades = relaxation.trades[number]
        self._more_than = relaxation.trade_more_than[number]
        self._runs = relaxation.runs_lane[number]
        self._is_lane = ~np.eye(len(self._trades), dtype=bool)

    def first_rows(self) -> Rows:
        """Only open hubs trade, enough of them to hold the trading towns, and they are counted."""
        relaxation = self._relaxation
        trades = self._trades
        more_than = self._more_than
        are_open = relaxation.rows(np.c_[trades, relaxation.is_open], [1, -1], upper=0)
        hold_towns = relaxation.capacities(self._allocation, self._loads, trades)
        in_order = relaxation.rows(np.c_[more_than[1:], more_than[:-1]], [1, -1], upper=0)
        counted = relaxation.rows(np.r_[trades, more_than], np.repeat([1, -1], len(trades)), 0, 0)
        return stacked([are_open, hold_towns, in_order, counted])

    def running(self, values: np.ndarray) -> np.ndarray:
        """Over two hubs: about how far the lane will run, once the cuts on these values hold."""
        trades = self._with_serving_hubs(values)[self._trades]
        return np.maximum(values[self._runs], trades[:, None] + trades - 1)

    def cuts(self, values: np.ndarray) -> Rows:
        """Those that these values break, or would once each hub trades as far as it serves."""
        rows = self._relaxation.rows
        trades = self._trades
        town, hub = np.nonzero(values[self._allocation] > values[trades] + BROKEN)
        serving = rows(np.c_[self._allocation[town, hub], trades[hub]], [1, -1], upper=0)
        values = self._with_serving_hubs(values)
        origin, end = np.nonzero(self._is_lane)
        lanes = np.c_[self._runs[origin, end], trades[origin], trades[end]]
        only_if_trading = rows(lanes[:, :2], [1, -1], upper=0)
        if_both_trade = rows(lanes[origin < end], [-1, 1, 1], upper=1)
        on_lanes = stacked([only_if_trading, if_both_trade, self._lanes_by_count(values)])
        is_broken = on_lanes.matrix @ values > on_lanes.upper + BROKEN
        return stacked([serving, on_lanes.only(is_broken)])

    def _with_serving_hubs(self, values: np.ndarray) -> np.ndarray:
        """The values, with each hub trading at least as far as it serves any trading town."""
        raised = values.copy()
        serves = values[self._allocation].max(axis=0)
        raised[self._trades] = np.maximum(values[self._trades], serves)
        return raised

    def _lanes_by_count(self, values: np.ndarray) -> Rows:
        """If more than n hubs trade, each of them has n lanes. By hub, the row most broken."""
        trades = self._trades
        hubs = len(trades)
        if_both = values[trades][:, None] + values[self._more_than] - 1
        count = (np.arange(hubs) * if_both).argmax(axis=1)
        own_lanes = self._runs[self._is_lane].reshape(hubs, hubs - 1)
        variables = np.c_[own_lanes, trades, self._more_than[count]]
        weights = np.c_[-np.ones(own_lanes.shape), count, count]
        return self._relaxation.rows(variables, weights, upper=count)
