"""The `flow` formulation: no vehicle index; elapsed time flows along the arcs."""

from collections.abc import Callable
from typing import Any

import numpy as np
from linopy import LinearExpression

from hubroute.core.rules.rule import LinearLimit, eased
from hubroute.model.builder import ARCS, Builder, at_destination, entering, leaving, total
from hubroute.model.data import scaling_for
from hubroute.model.design_arrays import DesignArrays
from hubroute.model.formulations.formulation import Formulation, Start, as_one_type
from hubroute.model.frame import Frame, add_allocation, order_stops, tie_driving

# A cycle of legs this short, beside the longest route, could hide in a solver's tolerances.
_NEARLY_ZERO = 1e-3


class Flow(Formulation):
    name = "flow"
    routing_variable = "arc"

    def size(self) -> tuple[int, int]:
        arcs = self.data.forward.size
        flows = 1
        if self.data.kind.drives_backward:
            flows = 2
        flows += sum(row.scope == "route" for row in self.data.limits)
        return (3 + 2 * flows) * arcs, (self.data.nodes + 26 + 18 * flows) * arcs

    def add(self, builder: Builder, frame: Frame) -> None:
        data = self.data
        self._arc = builder.binary("arc", ARCS, builder.array(data.usable, *ARCS))
        into_hub = builder.array(data.usable & data.places.eligible, *ARCS)
        self._last_arc = builder.binary("last_arc", ARCS, into_hub)
        self._link_stops(builder, frame)
        self._allocation = add_allocation(builder, data, frame)
        builder.require("last_stop_allocated", self._last_arc - self._allocation, "<=", 0)
        self._at_hub = self._time_routes(builder, "", data.forward, frame.radius)
        self._out_at_hub = self._at_hub
        if data.backward is not None:
            radius = frame.outbound_radius
            self._out_at_hub = self._time_routes(builder, "outbound_", data.backward, radius)
        tie_driving(builder, data, frame, total(builder.arcs(data.forward) * self._arc))
        is_instant = data.forward <= _NEARLY_ZERO * data.route_limit(data.forward)[:, None, None]
        if data.problem.fleet.max_stops or (is_instant & data.usable).any():
            order_stops(builder, data, self._arc)

    def _link_stops(self, builder: Builder, frame: Frame) -> None:
        """A stop has one arc out and at most one in; hub k has n_k last arcs in, and no other."""
        arc = self._arc
        last_arc = self._last_arc
        hub = frame.hub
        builder.require("leave_once", leaving(arc) + hub, "==", 1)
        builder.require("enter_once", entering(arc) - entering(last_arc) + hub, "<=", 1)
        builder.require("last_arc_driven", last_arc - arc, "<=", 0)
        surplus = entering(last_arc) - self._fleet(builder) * hub
        builder.require("fleet", surplus, "<=" if self.data.problem.fleet.may_idle else "==", 0)

    def _fleet(self, builder: Builder) -> Any:
        return builder.array(np.minimum(self.data.places.vans, self.data.nodes), "node")

    def _time_routes(
        self, builder: Builder, kind: str, legs: np.ndarray, radius: LinearExpression
    ) -> LinearExpression:
        """The radius is at least what arrives on each last arc, and n_k times it, their sum."""
        limit = builder.array(self.data.route_limit(legs), "scenario")
        at_hub = self._accumulate(builder, kind, "time", legs, limit, self.data.scaling)
        builder.require_time(f"{kind}longest_route", at_hub - at_destination(radius), "<=", 0)
        builder.require_time(
            f"{kind}mean_route", entering(at_hub) - self._fleet(builder) * radius, "<=", 0
        )
        return at_hub

    def _accumulate(
        self, builder: Builder, kind: str, what: str, legs: np.ndarray, limit: Any, scaling: float
    ) -> LinearExpression:
        """The sum so far at the end of an arc lies between its weight and `limit` if it is driven,
        and is 0 if not. What leaves a node is what entered it, plus the weight.
        """
        weight = builder.arcs(legs)
        add = builder.time if legs.ndim == 3 else builder.real

        def sum_at(end: str, driven: Any) -> LinearExpression:
            def value(design: DesignArrays) -> np.ndarray:
                return design.elapsed(legs)[..., None] * (
                    design.arcs & (design.is_hub == (end == "hub"))
                )

            so_far = add(f"{kind}{what}_at_{end}", ARCS, np.inf, value, scaling)
            for name, row in (
                ("earliest", weight * driven - so_far),
                ("latest", so_far - limit * driven),
            ):
                builder.require(f"{kind}{name}_at_{end}", row, "<=", 0, scaling=scaling)
            return so_far

        at_stop = sum_at("stop", self._arc - self._last_arc)
        at_hub = sum_at("hub", self._last_arc)
        balance = leaving(at_stop + at_hub - weight * self._arc) - entering(at_stop)
        builder.require(f"{kind}{what}_balance", balance, "==", 0, scaling=scaling)
        return at_hub

    def limit_routes(self, builder: Builder, row: LinearLimit) -> None:
        legs = self.data.arc_weights(row)
        (limit,) = eased(row.limit)
        scaling = scaling_for(row.limit)
        most = min(limit, legs.max(axis=-1).sum(axis=-1).max())
        at_hub = self._accumulate(builder, f"{row.name}_", "sum", legs, most, scaling)
        builder.require(row.name, at_hub, "<=", limit, scaling=scaling)

    def running(self, builder: Builder) -> Any:
        return total(self._last_arc)

    def time_by_hub(self, builder: Builder) -> Any:
        return entering(self._at_hub)

    def vans(self, builder: Builder) -> Any:
        return as_one_type(builder, entering(self._last_arc))

    def van_driving(self, builder: Builder, standing: Callable[[], Any]) -> Any:
        return as_one_type(builder, entering(self._at_hub + self._out_at_hub) - 2 * standing())

    def allocate(self, builder: Builder, frame: Frame) -> Any:
        belongs = super().allocate(builder, frame)
        builder.require("allocated_as_labelled", belongs - self._allocation, "==", 0)
        return belongs

    def start(self, design: DesignArrays) -> Start:
        return {"arc": design.arcs, "last_arc": design.arcs & design.is_hub}
