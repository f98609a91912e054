"""A block with variables and no rows, for the search to stand in for. No solver could use it."""

from typing import Any, NoReturn

import numpy as np

from hubroute.core.design.design import Design
from hubroute.core.util.machine import require_memory
from hubroute.model.builder import ARCS, Builder
from hubroute.model.data import Data
from hubroute.model.design_arrays import DesignArrays
from hubroute.model.formulations.formulation import Formulation, Start, only_by_vehicle
from hubroute.model.formulations.vehicle import (
    VEHICLE_ARCS,
    VISITS,
    vehicle_count,
    vehicle_values,
    whole_tours,
)

_BYTES_PER_VARIABLE = 300


class Outline(Formulation):
    routing_variable = "hub"
    has_rows = False

    def __init__(self, data: Data, name: str | None = None) -> None:
        super().__init__(data)
        self.name = name or ("vehicle" if only_by_vehicle(data.problem) else "flow")

    def size(self) -> tuple[int, int]:
        return 2 * self.data.days * self.data.nodes, 0

    def expose(self, builder: Builder, name: str) -> Any:
        data = self.data
        if name not in builder.variables:
            builder.add_dimension("vehicle", vehicle_count(data))
            dims = {"arc": ARCS, "vehicle_arc": VEHICLE_ARCS, "visit": VISITS}[name]
            count = np.prod([len(index) for index in builder.coords(dims)], dtype=float)
            require_memory(_BYTES_PER_VARIABLE * count, f"block.{name}", "Use fewer scenarios.")
            builder.binary(name, dims, value=lambda design: self._value(name, design))
        return builder.variables[name]

    def _value(self, name: str, design: DesignArrays) -> np.ndarray:
        if name == "arc":
            return design.arcs | (design.tours_out if self.data.kind.starts_at_hub else False)
        values = vehicle_values(self.data, design)
        if name == "vehicle_arc" and self.data.kind.starts_at_hub:
            return whole_tours(values)
        return values[name]

    def start(self, design: DesignArrays) -> Start:
        return {}

    def design_from(self, used: np.ndarray) -> Design:
        assert self.design is not None
        return self.design

    def _no_rows(self, *_: Any) -> NoReturn:
        raise TypeError("An outline has no rows.")

    add = limit_routes = running = time_by_hub = _no_rows  # type: ignore[assignment]
    vans = van_driving = _no_rows  # type: ignore[assignment]
