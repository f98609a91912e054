"""The prices that a bound is taken under: a problem's own, or those of a host model."""

from typing import NamedTuple

import numpy as np


class Prices(NamedTuple):
    """None is below 0. Those of vans are over (hub's node, type)."""

    rent: np.ndarray  # By node.
    van: np.ndarray
    minute_in: np.ndarray
    minute_out: np.ndarray
    km: np.ndarray
    stop: np.ndarray  # Over (node, hub's node): for being a stop of that hub.
    by_pair: np.ndarray  # Over two hubs' nodes: for a unit of volume from one to the other.
    transfer: np.ndarray  # By node: for a unit that changes trucks there.
    trucks: float  # For each unit of what the trucks cost at the problem's own prices.

    def times(self, factor: float) -> "Prices":
        """All of them, multiplied."""
        return Prices(*(factor * price for price in self))  # type: ignore[arg-type]
