"""The `flow` formulation: no vehicle index; elapsed time flows along the arcs."""

from typing import Any

import numpy as np
from linopy import LinearExpression

from hubroute.model.builder import ARCS, Builder, at_destination, entering, leaving, total
from hubroute.model.common import Frame, add_allocation, order_stops
from hubroute.model.formulation import Formulation, Start, arcs_of

# A cycle of legs this short, beside the longest route, could hide in a solver's tolerances.
_NEARLY_ZERO = 1e-3


class Flow(Formulation):
    name = "flow"
    routing_variable = "arc"

    def size(self) -> tuple[int, int]:
        arcs, flows = self.data.forward.size, 2 if self.data.is_reverse else 1
        return (3 + 2 * flows) * arcs, (self.data.nodes + 26 + 18 * flows) * arcs

    def add(self, builder: Builder, frame: Frame) -> None:
        data = self.data
        self._arc = builder.binary("arc", ARCS, builder.array(data.usable, *ARCS))
        into_hub = builder.array(data.usable & data.sites.eligible, *ARCS)
        self._last_arc = builder.binary("last_arc", ARCS, into_hub)
        self.exposed = {"arc": builder.variables["arc"]}
        self._link_stops(builder, frame)
        allocation = add_allocation(builder, data, frame)
        builder.require("last_stop_allocated", self._last_arc - allocation, "<=", 0)
        self._time_routes(builder, "", data.forward, frame.radius)
        if data.backward is not None:
            self._time_routes(builder, "outbound_", data.backward, frame.outbound_radius)
        drive = total(builder.array(data.forward, *ARCS) * self._arc)
        builder.require_time("driving", drive - frame.drive_time, "==", 0)
        is_instant = data.forward <= _NEARLY_ZERO * data.route_limit(data.forward)[:, None, None]
        if data.problem.max_stops or (is_instant & data.usable).any():
            order_stops(builder, data, self._arc)

    def _link_stops(self, builder: Builder, frame: Frame) -> None:
        """A stop has one arc out and at most one in; hub k has n_k last arcs in, and no other."""
        arc, last_arc, hub = self._arc, self._last_arc, frame.hub
        builder.require("leave_once", leaving(arc) + hub, "==", 1)
        builder.require("enter_once", entering(arc) - entering(last_arc) + hub, "<=", 1)
        builder.require("last_arc_driven", last_arc - arc, "<=", 0)
        surplus = entering(last_arc) - self._fleet(builder) * hub
        builder.require("fleet", surplus, "<=" if self.data.problem.idle_vehicles else "==", 0)

    def _fleet(self, builder: Builder) -> Any:
        return builder.array(np.minimum(self.data.sites.fleet, self.data.nodes), "node")

    def _time_routes(
        self, builder: Builder, kind: str, legs: np.ndarray, radius: LinearExpression
    ) -> None:
        """The time elapsed at the end of an arc lies between t and U if it is driven, else 0.

        What leaves a node is what entered it plus t. The radius is at least what arrives on each
        last arc, and n_k times the radius is at least their sum.
        """
        time = builder.array(legs, *ARCS)
        limit = builder.array(self.data.route_limit(legs), "scenario")
        at_stop = builder.time(f"{kind}time_at_stop", ARCS)
        at_hub = builder.time(f"{kind}time_at_hub", ARCS)
        driven: dict[str, Any] = {"stop": self._arc - self._last_arc, "hub": self._last_arc}
        for end, elapsed in (("stop", at_stop), ("hub", at_hub)):
            builder.require_time(f"{kind}earliest_at_{end}", time * driven[end] - elapsed, "<=", 0)
            builder.require_time(f"{kind}latest_at_{end}", elapsed - limit * driven[end], "<=", 0)
        balance = leaving(at_stop + at_hub - time * self._arc) - entering(at_stop)
        builder.require_time(f"{kind}time_balance", balance, "==", 0)
        builder.require_time(f"{kind}longest_route", at_hub - at_destination(radius), "<=", 0)
        builder.require_time(
            f"{kind}mean_route", entering(at_hub) - self._fleet(builder) * radius, "<=", 0
        )

    def start(self, successor: np.ndarray) -> Start:
        arcs, is_hub = arcs_of(successor), successor[0] == np.arange(self.data.nodes)
        return {"arc": arcs, "last_arc": arcs & is_hub}
