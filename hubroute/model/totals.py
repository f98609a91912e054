"""Variables that are added only on first use, and the rows of a problem's limits."""

import math
from functools import cached_property, partial
from typing import Any

import linopy
import numpy as np

from hubroute.core.rules.cost import cost_terms
from hubroute.core.rules.rule import LinearLimit, eased
from hubroute.model.builder import ARCS, BY_TYPE, LANES, RADII, Builder, total
from hubroute.model.data import scaling_for
from hubroute.model.formulations.formulation import Formulation
from hubroute.model.frame import Frame, combine_scenarios
from hubroute.model.lanes import LaneRows
from hubroute.model.night import NightRows

ALLOCATION = (*RADII, "hub")
# Not plain "allocation": `flow` and `route` have a looser one of that name, for stops only.
NAMES = {"allocation": "node_allocation"}
NAMES |= {name: name for name in ("hub_drive_time", "cost", "hub_flow", "trucks", "on_time")}
NAMES |= {name: name for name in ("vans", "van_drive_time", "lane_trucks")}


class Totals:
    def __init__(self, builder: Builder, frame: Frame, formulation: Formulation) -> None:
        self._builder = builder
        self._frame = frame
        self._formulation = formulation
        self._data = formulation.data

    @cached_property
    def _night(self) -> NightRows:
        return NightRows(self._builder, self._data)

    def get(self, name: str) -> linopy.Variable:
        builder = self._builder
        own = NAMES[name]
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
                lambda design: design.members,
                1.0,
            )
        if name == "hub_flow":
            self._night.require(name, "flows")
            return builder.time(name, ARCS, scaling=self._night.scaling)
        if name == "trucks":
            return builder.whole(name, ARCS, np.inf)
        if name == "lane_trucks":
            return builder.whole(name, (*LANES, "truck_type"), np.inf)
        if name == "on_time":
            self._night.require(name, "due")
            return builder.time(name, ("scenario",), 1, scaling=256.0)
        if name == "cost":
            return builder.time(name, ("scenario",), scaling=self._data.cost_scaling)
        if name == "vans":
            return builder.time(name, BY_TYPE, scaling=1.0)
        if name == "van_drive_time":
            return builder.time(name, BY_TYPE)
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
        builder = self._builder
        stop_time = self._data.stop_time
        time = self._formulation.time_by_hub(builder)
        if stop_time.any():
            time = time - self._over_hubs(stop_time, np.zeros(len(stop_time)))
        builder.require_time("hub_driving", driving - time, "==", 0)

    def _tie_vans(self, vans: Any) -> None:
        counted = self._formulation.vans(self._builder)
        self._builder.require("van_counts", vans - counted, "==", 0)

    def _tie_van_drive_time(self, driving: Any) -> None:
        """van_drive_time[k,t] = the driving in and out of the vans of type t at hub k."""
        stop_time = self._data.stop_time

        def standing() -> Any:
            """By hub, the time at its stops."""
            if not stop_time.any():
                return 0
            return self._over_hubs(stop_time, np.zeros(len(stop_time)))

        time = self._formulation.van_driving(self._builder, standing)
        self._builder.require_time("van_driving", driving - time, "==", 0)

    def _tie_hub_flow(self, hub_flow: Any) -> None:
        self._night.tie_hub_flow(hub_flow, self.get("allocation").to_linexpr())

    def _tie_lane_trucks(self, lane_trucks: Any) -> None:
        builder = self._builder
        if self._data.has_plain_lanes:
            direct = builder.array([[1], [0]], "wave", "truck_type") * self.get("trucks")
            builder.require("direct_trucks", lane_trucks - direct, "==", 0)
            return
        self._lanes().tie_trucks(lane_trucks)

    def _lanes(self) -> LaneRows:
        allocation, hub_flow = (self.get(name).to_linexpr() for name in ("allocation", "hub_flow"))
        return LaneRows(self._builder, self._data, self._night, allocation, hub_flow)

    def _tie_trucks(self, trucks: Any) -> None:
        if not self._data.has_plain_lanes:
            on_lanes = self.get("lane_trucks").sum(["wave", "truck_type"])
            self._builder.require("all_trucks", trucks - on_lanes, "==", 0)
            return
        problem = self._data.problem
        if problem.flows is None and not problem.sites:
            allocation = None
        else:
            allocation = self.get("allocation").to_linexpr()
        if self._data.line_haul.largest_capacity == math.inf:
            hub_flow = None
        else:
            hub_flow = self.get("hub_flow")
        self._night.tie_trucks(trucks, self._frame.hub, allocation, hub_flow)

    def _tie_on_time(self, on_time: Any) -> None:
        builder = self._builder
        allocation = self.get("allocation").to_linexpr()
        outbound = builder.time(
            "route_outbound", RADII, builder.array(self._data.longest_route, "scenario")
        )
        self._formulation.hold_outbound(builder, self._frame, outbound)
        self._night.tie_on_time(on_time, self._frame.radius, allocation, outbound)

    def _tie_cost(self, cost: Any) -> None:
        parts, constant = self._over_scenarios(cost_terms(self._data.problem))
        self._builder.require(
            "costing", cost - parts, "==", constant, scaling=self._data.cost_scaling
        )

    def _over_hubs(self, stop: np.ndarray, hub: np.ndarray) -> Any:
        weights = np.where(np.eye(self._data.nodes, dtype=bool), hub[..., None], stop[..., None])
        weighted = self._builder.by_volume(weights, "node", "hub") * self.get("allocation")
        return weighted.sum("node").rename(hub="node")

    def _truck_cost(self) -> Any:
        """By scenario."""
        builder = self._builder
        prices = self._data.truck_prices
        if self._data.has_plain_lanes:
            return total(builder.arcs(prices[..., 0]) * self.get("trucks"))
        priced = builder.array(prices, *ARCS, "truck_type") * self.get("lane_trucks")
        return priced.sum([*LANES[1:], "truck_type"])

    def _over_scenarios(self, row: LinearLimit) -> tuple[Any, float]:
        """Its terms, and a constant."""
        builder = self._builder
        frame = self._frame
        data = self._data
        # Driving out is the time on the way out, less that at the stops, which are the non-hubs.
        hub = (0 if row.hub is None else row.hub) + row.delivery * data.stop_time
        parts = row.drive * frame.drive_time + (builder.array(hub, "node") * frame.hub).sum()
        if row.run:
            parts = parts + row.run * self._formulation.running(builder)
        if row.served is not None:
            weighted = builder.array(row.served, "node", "hub") * self.get("allocation")
            parts = parts + weighted.sum(["node", "hub"])
        if row.delivery:
            parts = parts + row.delivery * self._formulation.outbound_total(builder)
        if row.truck_cost:
            parts = parts + row.truck_cost * self._truck_cost()
        if row.sorting:
            by_pair = builder.arcs(data.places.parcel_cost_by_pair(np.arange(data.nodes)))
            parts = parts + row.sorting * total(by_pair * self.get("hub_flow"))
        if row.sorting and data.problem.transfers:
            each = row.sorting * builder.array(data.places.parcel_cost, "node")
            parts = parts + (each * self._lanes().transferred()).sum("node")
        by_type = (
            (row.van, partial(self.get, "vans")),
            (row.van_time, partial(self.get, "van_drive_time")),
            (row.van_km, partial(self._formulation.van_km, builder)),
        )
        for weights, amounts in by_type:
            if weights is not None:
                weighted = builder.array(weights, "van_type") * amounts()
                parts = parts + weighted.sum(["node", "van_type"])
        if row.late:
            parts = parts - row.late * self.get("on_time")
        return parts, row.late - row.delivery * data.stop_time.sum()

    def add_limits(self) -> None:
        """A row for each, under its name; and unless time is minimised, the objective's."""
        builder = self._builder
        data = self._data
        for row in data.limits:
            limit = eased(row.limit)
            scaling = scaling_for(row.limit)
            if row.scope == "route":
                self._formulation.limit_routes(builder, row)
            elif row.scope == "scenario":
                parts, constant = self._over_scenarios(row)
                if row.first_day_only and "scenario" in parts.dims:
                    parts = parts.isel(scenario=[0])
                builder.require(
                    row.name,
                    parts,
                    "<=",
                    limit - constant,
                    scaling=256.0 if row.late else scaling,
                )
            elif row.transferred:
                most = data.problem.scenarios.flows.totals.max()
                room = builder.array(np.minimum(limit, most), "node")
                surplus = row.transferred * self._lanes().transferred() - room * self._frame.hub
                builder.require(row.name, surplus, "<=", 0, scaling=scaling)
            elif row.run:
                running = row.run * self.get("vans").sum("van_type")
                builder.require(row.name, running, "<=", builder.array(limit, "node"))
            else:
                stop, hub = (np.zeros(data.nodes) if x is None else x for x in (row.stop, row.hub))
                most = stop.sum(axis=-1).max() + hub.max()
                room = builder.array(np.minimum(limit, most), "node")
                surplus = self._over_hubs(stop, hub) - room * self._frame.hub
                builder.require(row.name, surplus, "<=", 0, scaling=scaling)
        self._tie_objective()

    def _tie_objective(self) -> None:
        """That of a cost, or of the share that is late. The frame ties that of a time."""
        builder = self._builder
        problem = self._data.problem
        objective = self._frame.objective
        scaling = self._data.objective_scaling
        weight = builder.array(problem.scenarios.weights, "scenario")
        if problem.minimize == "late":
            mean = -(weight * self.get("on_time")).sum() - objective
            builder.require("mean_late", mean, "==", -1, scaling=scaling)
        elif problem.minimize == "cost" and problem.cost_risk == "mean":
            mean = (weight * self.get("cost")).sum() - objective
            builder.require("mean_cost", mean, "==", 0, scaling=scaling)
        elif problem.minimize == "cost":
            combine_scenarios(builder, self._data, self.get("cost").to_linexpr(), objective)
