"""A design as the models see it, from which each of their variables takes its value."""

from functools import cached_property

import numpy as np

from hubroute.core.design.design import Design


class DesignArrays:
    """Arrays are over (scenario, node), or (scenario, origin, destination)."""

    def __init__(self, design: Design) -> None:
        self._days, self._nodes = np.ogrid[: design.days, : design.nodes]
        self.is_hub = design.is_hub
        self.hubs = design.hubs
        self.via = design.hubs[design.full_via]  # Nodes, over (scenario, hub, hub).
        self.is_stop = design.is_stop[0]
        self.van_type = design.van_type
        # A closed site is its own successor here, and so its own hub.
        self.successor = successor = design.following
        self.last = np.where(self.is_hub[successor], self._nodes, successor)
        for _ in range(len(self.is_hub).bit_length()):
            self.last = np.take_along_axis(self.last, self.last, axis=1)
        self.hub = np.take_along_axis(successor, self.last, axis=1)
        self.is_first = np.tile(self.is_stop, (len(successor), 1))
        self.is_first[self._days, successor] = False
        self.known: dict[str, np.ndarray] = {}  # The values of variables so far, by name.

    def _pairs(self, partner: np.ndarray) -> np.ndarray:
        return (partner[:, :, None] == self._nodes) & self.is_stop[:, None]

    @cached_property
    def arcs(self) -> np.ndarray:
        return self._pairs(self.successor)

    @cached_property
    def allocation(self) -> np.ndarray:
        """Of stops to hubs."""
        return self._pairs(self.hub)

    @cached_property
    def members(self) -> np.ndarray:
        """Of all nodes to hubs, each hub to itself."""
        return self.allocation | np.diag(self.is_hub)

    def has_towns(self, is_town: np.ndarray) -> np.ndarray:
        """Whether each node is a hub with a route, or a hub and a town."""
        return self.is_hub & (is_town | (self.by_hub(self.is_first) > 0))

    @property
    def tours_out(self) -> np.ndarray:
        """The arcs from hubs to first stops."""
        return (self.allocation & self.is_first[:, :, None]).transpose(0, 2, 1)

    def leaving(self, legs: np.ndarray) -> np.ndarray:
        """The weight of the arc out of each stop."""
        legs = np.broadcast_to(legs, (*self.successor.shape, len(self.is_hub)))
        return legs[self._days, self._nodes, self.successor] * self.is_stop

    def elapsed(self, legs: np.ndarray) -> np.ndarray:
        """The sum of a route's arcs up to the end of the one out of each stop."""
        total = self.leaving(legs).astype(float)
        day, node = np.nonzero(self.is_first)
        while len(day):
            after = self.successor[day, node]
            onward = ~self.is_hub[after]
            day = day[onward]
            node = node[onward]
            after = after[onward]
            total[day, after] += total[day, node]
            node = after
        return total

    def by_route(self, values: np.ndarray | float) -> np.ndarray:
        """The sum over each route's stops, filed under its last."""
        sums = np.zeros(self.successor.shape)
        np.add.at(sums, (self._days, self.last), values * self.is_stop)
        return sums

    def by_hub(self, values: np.ndarray, combine: np.ufunc = np.add) -> np.ndarray:
        totals = np.zeros(self.successor.shape)
        combine.at(totals, (self._days, self.hub), values)
        return totals

    def to_hub(self, legs: np.ndarray) -> np.ndarray:
        """The weight of the arc from each stop straight to its hub."""
        legs = np.broadcast_to(legs, (*self.successor.shape, len(self.is_hub)))
        return legs[self._days, self._nodes, self.hub] * self.is_stop

    def way_out(self, times: np.ndarray) -> np.ndarray:
        """For each first stop, the time from its hub to it."""
        return np.where(self.is_first, times[self._days, self.hub, self._nodes], 0.0)
