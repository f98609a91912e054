"""The rows on the full vans of big towns, which go straight to the town's hub."""

from typing import Any

import numpy as np

from hubroute.core.rules.rule import LinearLimit, eased
from hubroute.model.builder import ARCS, Builder, at_destination, entering
from hubroute.model.data import Data
from hubroute.model.frame import Frame


class FullVans:
    """Town i has m[i] of them if it is a stop. `belongs` says of which hub.

    Attributes:
        van_type: Their type.
    """

    def __init__(self, builder: Builder, data: Data, belongs: Any) -> None:
        assert data.problem.fleet.full_load is not None
        self._builder = builder
        self._data = data
        self._belongs = belongs
        self._count = data.problem.visits.full_vans[:, :, None]
        self.van_type = data.problem.fleet.full_load.van_type

    def by_hub(self, each_van: np.ndarray) -> Any:
        """By hub k, the sum over i of m[i] each_van[i,k] belongs[i,k]."""
        return entering(self._builder.arcs(self._count * each_van) * self._belongs)

    def shaped_like(self, like: Any, each_van: np.ndarray) -> Any:
        """That sum by hub and type, by hub, or in all, to match the dimensions of `like`."""
        by_hub = self.by_hub(each_van)
        if "van_type" in like.dims:
            is_own = np.arange(len(self._data.problem.fleet.types)) == self.van_type
            return self._builder.array(is_own, "van_type") * by_hub
        if "node" in like.dims:
            return by_hub
        return by_hub.sum("node")

    def tie(self, frame: Frame) -> None:
        """A full van needs its link, and radius[k] >= time[i,k] belongs[i,k], in and out."""
        data = self._data
        builder = self._builder
        has_any = builder.by_volume(self._count[..., 0], "origin") > 0
        self._forbid("full_van_link", ~data.usable)
        ways = [("", data.forward, frame.radius)]
        if data.backward is not None:
            ways.append(("outbound_", data.backward, frame.outbound_radius))
        for kind, legs, radius in ways:
            beyond = builder.array(legs, *ARCS) * self._belongs - at_destination(radius)
            builder.require_time(f"{kind}full_van_radius", beyond, "<=", 0, has_any)

    def limit(self, row: LinearLimit) -> None:
        """Keep them within a limit on a route's time. Their loads fit by how they are made."""
        if row.drive or row.outbound:
            is_over = self._data.arc_weights(row) > eased(row.limit[self.van_type])
            self._forbid(f"full_van_{row.name}", is_over)

    def _forbid(self, name: str, is_barred: np.ndarray) -> None:
        """No town with full vans belongs to a hub where this is true."""
        is_barred = is_barred & (self._count > 0) & ~np.eye(self._data.nodes, dtype=bool)
        if self._data.share_routes:
            is_barred = is_barred.any(axis=0)
        if is_barred.any():
            self._builder.require(name, self._belongs, "<=", 0, self._builder.arcs(is_barred) > 0)
