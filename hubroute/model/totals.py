"""Variables that are added only on first use, and the rows of a problem's limits."""

from typing import Any

import linopy
import numpy as np

from hubroute.core.rules.cost import cost_terms
from hubroute.core.rules.rule import LinearLimit, eased
from hubroute.model.builder import RADII, Builder
from hubroute.model.data import scaling_for
from hubroute.model.formulations.formulation import Formulation
from hubroute.model.frame import Frame

ALLOCATION = (*RADII, "hub")
# Not plain "allocation": `flow` and `route` have a looser one of that name, for stops only.
NAMES = {"allocation": "node_allocation", "hub_drive_time": "hub_drive_time", "cost": "cost"}


class Totals:
    """Each is exact, and not merely held from one side."""

    def __init__(self, builder: Builder, frame: Frame, formulation: Formulation) -> None:
        self._builder, self._frame, self._formulation = builder, frame, formulation
        self._data = formulation.data

    def get(self, name: str) -> linopy.Variable:
        builder, own = self._builder, NAMES[name]
        if own not in builder.variables:
            with builder.all_or_nothing():
                variable = self._declare(name)
                if self._formulation.has_rows:
                    getattr(self, f"_tie_{name}")(variable)
        return builder.variables[own]

    def _declare(self, name: str) -> linopy.LinearExpression:
        builder = self._builder
        if name == "allocation":
            return builder.time(
                NAMES[name],
                ALLOCATION,
                1,
                lambda design: design.allocation | np.diag(design.is_hub),
                1.0,
            )
        if name == "cost":
            return builder.time(name, ("scenario",), scaling=self._data.cost_scaling)
        return builder.time(name, RADII)

    def _tie_allocation(self, allocation: Any) -> None:
        """allocation[i,k] = 1 if i is a stop of hub k, or i = k is a hub."""
        builder = self._builder
        stops = self._formulation.allocate(builder, self._frame)
        own = builder.array(np.eye(self._data.nodes), "node", "hub") * self._frame.hub
        served = stops.rename(origin="node", destination="hub") + own
        builder.require("allocated", allocation - served, "==", 0)

    def _tie_hub_drive_time(self, driving: Any) -> None:
        """hub_drive_time[k] = the time of k's routes, less that spent at their stops."""
        builder, stop_time = self._builder, self._data.stop_time
        time = self._formulation.time_by_hub(builder)
        if stop_time.any():
            time = time - self._over_hubs(stop_time, np.zeros(len(stop_time)))
        builder.require_time("hub_driving", driving - time, "==", 0)

    def _tie_cost(self, cost: Any) -> None:
        total = self._over_scenarios(cost_terms(self._data.problem))
        self._builder.require("costing", cost - total, "==", 0, scaling=self._data.cost_scaling)

    def _over_hubs(self, stop: np.ndarray, hub: np.ndarray) -> Any:
        weights = np.where(np.eye(len(stop), dtype=bool), hub, stop[:, None])
        weighted = self._builder.array(weights, "node", "hub") * self.get("allocation")
        return weighted.sum("node").rename(hub="node")

    def _over_scenarios(self, line: LinearLimit) -> Any:
        builder, frame = self._builder, self._frame
        total = line.drive * frame.drive_time
        if line.hub is not None:
            total = total + (builder.array(line.hub, "node") * frame.hub).sum()
        return total + line.run * self._formulation.running(builder) if line.run else total

    def add_limits(self) -> None:
        """A row for each, under its name; and under `minimize="cost"`, the objective's."""
        builder, data = self._builder, self._data
        for line in data.lines:
            limit, scaling = eased(line.limit), scaling_for(line.limit)
            if line.scope == "route":
                self._formulation.limit_routes(builder, line)
            elif line.scope == "scenario":
                builder.require(line.name, self._over_scenarios(line), "<=", limit, scaling=scaling)
            else:
                stop, hub = (
                    np.zeros(data.nodes) if x is None else x for x in (line.stop, line.hub)
                )
                room = builder.array(np.minimum(limit, stop.sum() + hub.max()), "node")
                surplus = self._over_hubs(stop, hub) - room * self._frame.hub
                builder.require(line.name, surplus, "<=", 0, scaling=scaling)
        if data.problem.minimize == "cost":
            weight = builder.array(data.problem.network.probabilities, "scenario")
            mean = (weight * self.get("cost")).sum() - self._frame.objective
            builder.require("mean_cost", mean, "==", 0, scaling=data.cost_scaling)
