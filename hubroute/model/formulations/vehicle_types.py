"""The type of each vehicle in the `vehicle` formulation, and sums over vehicles by hub and type."""

from collections.abc import Callable
from typing import Any

import numpy as np

from hubroute.model.builder import Builder
from hubroute.model.data import Data, scaling_for
from hubroute.model.design_arrays import DesignArrays

BY_VEHICLE_AND_TYPE = ("scenario", "vehicle", "node", "van_type")


class VehicleTypes:
    """typed[v,k,t] is 1 if vehicle v runs from hub k as type t. `runs` is its sum over t.

    With one type it needs no variable of its own.
    """

    def __init__(self, builder: Builder, data: Data, runs: Any) -> None:
        self._builder = builder
        self._data = data
        self._count = len(data.problem.fleet.types)
        if self._count == 1:
            self.typed = builder.array([1], "van_type") * runs
            return
        eligible = builder.array(data.places.eligible, "node")
        self.typed = builder.binary("typed", BY_VEHICLE_AND_TYPE, eligible)
        builder.require("one_type", self.typed.sum("van_type") - runs, "==", 0)

    def limit(self, name: str, load: Any, limits: np.ndarray, most: float) -> None:
        """load[v] <= the limit of v's type. `most` is what no route's load can pass."""
        builder = self._builder
        scaling = scaling_for(limits)
        if (limits == limits[0]).all():
            builder.require(name, load, "<=", limits[0], scaling=scaling)
            return
        room = builder.array(np.minimum(limits, most), "van_type") * self.typed
        builder.require(name, load - room.sum(["node", "van_type"]), "<=", 0, scaling=scaling)

    def by_hub_and_type(
        self, name: str, amount: Any, most: Any, value: Callable[[DesignArrays], np.ndarray]
    ) -> Any:
        """Each vehicle's `amount` goes wholly to its hub and type. It is never above `most`.

        `value` gives the amount in a design, over (scenario, vehicle).
        """
        builder = self._builder

        def split(design: DesignArrays) -> np.ndarray:
            """The value of each part."""
            return value(design)[..., None, None] * design.known["typed"]

        scaling = scaling_for(np.asarray(most) / self._data.most_stops)
        parts = builder.time(f"typed_{name}", BY_VEHICLE_AND_TYPE, np.inf, split, scaling)
        builder.require(f"{name}_of_own_type", parts - most * self.typed, "<=", 0, scaling=scaling)
        whole = parts.sum(["node", "van_type"]) - amount
        builder.require(f"all_{name}_typed", whole, "==", 0, scaling=scaling)
        return parts.sum("vehicle")
