"""The `vehicle` formulation: the paper's Models 1 and 2. Numbers in brackets are its equations.

The paper's x, a, b, hz and xz are `vehicle_arc`, `ends`, `through`, `base` and `visit`.
"""

from typing import Any

import numpy as np
from linopy import LinearExpression

from hubroute.model.builder import (
    ARCS,
    Builder,
    at_destination,
    at_origin,
    entering,
    flipped,
    leaving,
    total,
)
from hubroute.model.common import Frame, order_stops
from hubroute.model.data import Data, transposed
from hubroute.model.formulation import Formulation, Start, arcs_of, last_stops

_ROUTES = ("scenario", "vehicle")
_VISITS = (*_ROUTES, "node")
_VEHICLE_ARCS = (*_ROUTES, "origin", "destination")


class Vehicle(Formulation):
    name = "vehicle"
    routing_variable = "vehicle_arc"

    def __init__(self, data: Data, symmetry_breaking: bool = True) -> None:
        super().__init__(data)
        self._symmetry_breaking = symmetry_breaking
        self._fleet = np.minimum(data.sites.fleet, data.nodes + 1)
        most = data.sites.fleet_range()[1]
        self._vehicles = most if data.problem.idle_vehicles else min(most, data.sites.stops)

    def size(self) -> tuple[int, int]:
        arcs, closed = self.data.forward.size, self.data.is_closed
        per_arc = (2 + closed) * self._vehicles + 1, (15 + 7 * closed) * self._vehicles + 10
        return per_arc[0] * arcs, per_arc[1] * arcs

    def add(self, builder: Builder, frame: Frame) -> None:
        data = self.data
        builder.add_dimension("vehicle", self._vehicles)
        usable = builder.array(data.usable, *ARCS)
        self._base = builder.binary("base", ("vehicle", "node"))
        self._vehicle_arc = builder.binary("vehicle_arc", _VEHICLE_ARCS, usable)
        self._ends = builder.binary("ends", _VEHICLE_ARCS, builder.array(data.may_start, *ARCS))
        self._through = builder.binary("through", _VISITS)
        self._visit = builder.binary("visit", _VISITS)
        arc = builder.real("arc", ARCS, usable)
        builder.require("any_vehicle", self._vehicle_arc.sum("vehicle") - arc, "==", 0)
        self.exposed = {name: builder.variables[name] for name in ("arc", "vehicle_arc", "visit")}
        self._base_vehicles(builder, frame)
        self._visit_nodes(builder, frame)
        self._link_stops(builder)
        order_stops(builder, data, arc)
        self._time_routes(builder, frame)

    def _base_vehicles(self, builder: Builder, frame: Frame) -> None:
        """Each vehicle has one base (5), which is a hub (4), and hub k has n_k (6).

        Where fleets differ by node, some vehicles may have none. Bases rise with the vehicle's
        number (23).
        """
        base, hub = self._base, frame.hub
        builder.require("base_at_hub", base - hub, "<=", 0)
        is_fixed_fleet = self.data.sites.fleet_range()[0] == self._vehicles
        bases = base.sum("node")
        builder.require("one_base", bases, "==" if is_fixed_fleet else "<=", 1)
        builder.require(
            "fleet", base.sum("vehicle") - builder.array(self._fleet, "node") * hub, "==", 0
        )
        if self._symmetry_breaking and self._vehicles > 1:
            not_after = builder.array(np.tri(self.data.nodes), "node", "origin")
            later = base.isel(vehicle=slice(1, None))
            earlier = base.isel(vehicle=slice(None, -1)).assign_coords(
                vehicle=later.coords["vehicle"]
            )
            builder.require(
                "symmetry", later - (not_after * at_origin(earlier)).sum("origin"), "<=", 0
            )

    def _visit_nodes(self, builder: Builder, frame: Frame) -> None:
        """A vehicle starts at a node it visits, passes through it, or is based there (2, 13).

        One vehicle visits a stop, and n_k a hub (12). Each has one route (14), into its base (7).
        """
        base, ends, visit = self._base, self._ends, self._visit
        builder.require("role", leaving(ends) + self._through + base - visit, "==", 0)
        builder.require("visit_base", base - visit, "<=", 0)
        further_vehicles = builder.array(self._fleet - 1, "node")
        builder.require("visit_once", visit.sum("vehicle") - further_vehicles * frame.hub, "==", 1)
        if self.data.problem.idle_vehicles:
            builder.require("reach_base", entering(ends) - base, "<=", 0)
        else:
            builder.require("one_route", total(ends) - base.sum("node"), "==", 0)
            builder.require("reach_base", base - entering(self._vehicle_arc), "<=", 0)

    def _link_stops(self, builder: Builder) -> None:
        """Arcs leave (8) and enter (9) as the roles say, and join nodes of one vehicle (10, 11)."""
        arc, ends, through, visit = self._vehicle_arc, self._ends, self._through, self._visit
        builder.require("leave", leaving(arc) - leaving(ends) - through, "==", 0)
        builder.require("enter", entering(arc) - entering(ends) - through, "==", 0)
        change = at_origin(visit) - at_destination(visit)
        distinct = builder.distinct(*ARCS[1:])
        builder.require("same_vehicle_ahead", arc + change, "<=", 1, distinct)
        builder.require("same_vehicle_behind", arc - change, "<=", 1, distinct)

    def _time_routes(self, builder: Builder, frame: Frame) -> None:
        data = self.data
        forward = total(builder.array(data.forward, *ARCS) * self._vehicle_arc)
        inbound = self._bound_radius(
            builder, "", forward, data.route_limit(data.forward), frame.radius
        )
        drive = inbound.sum("vehicle")
        if data.backward is not None:
            backward = total(builder.array(data.backward, *ARCS) * self._vehicle_arc)
            limit = data.route_limit(data.backward)
            self._bound_radius(builder, "outbound_", backward, limit, frame.outbound_radius)
        if data.is_closed:
            drive = drive + self._close_tours(builder, frame, inbound).sum("vehicle")
        builder.require_time("driving", drive - frame.drive_time, "==", 0)

    def _bound_radius(
        self, builder: Builder, kind: str, time: Any, limit: np.ndarray, radius: LinearExpression
    ) -> LinearExpression:
        """radius[k] >= route_time[v] - M (1 - base[v,k]) (15), with M the longest that fits."""
        longest = builder.array(limit, "scenario")
        route_time = builder.time(f"{kind}route_time", _ROUTES, longest)
        builder.require_time(f"{kind}timing", time - route_time, "==", 0)
        builder.require_time(
            f"{kind}longest_route", route_time + longest * self._base - radius, "<=", longest
        )
        return route_time

    def _close_tours(self, builder: Builder, frame: Frame, collection: LinearExpression) -> Any:
        """distribution = first leg + collection - last leg; return the first leg, out of the hub.

        For distinct vehicles u and w, collection[u] + distribution[w] <= worst_time. That is exact
        if they share a hub, and implied by the rows on the radii if not.
        """
        data = self.data
        way_out = np.where(data.may_start, transposed(data.problem.network.values), 0.0)
        first_leg = total(builder.array(way_out, *ARCS) * self._ends)
        last_arc = builder.real("last_arc", _VEHICLE_ARCS, 1)
        builder.require("last_arc_driven", last_arc - self._vehicle_arc, "<=", 0)
        builder.require("last_arc_into_base", entering(last_arc) - entering(self._ends), "==", 0)
        time = first_leg + collection - total(builder.array(data.forward, *ARCS) * last_arc)
        limit = data.route_limit(np.maximum(data.forward, transposed(way_out)))
        distribution = self._bound_radius(builder, "outbound_", time, limit, frame.outbound_radius)
        builder.add_dimension("other_vehicle", self._vehicles)
        delivery = collection + distribution.rename(vehicle="other_vehicle") - frame.worst_time
        builder.require_time(
            "two_vehicles", delivery, "<=", 0, builder.distinct("vehicle", "other_vehicle")
        )
        self.exposed["vehicle_arc"] = self._vehicle_arc + flipped(self._ends)
        self.exposed["arc"] = self.exposed["arc"] + flipped(self._ends).sum("vehicle")
        return first_leg

    def start(self, successor: np.ndarray) -> Start:
        nodes = np.arange(self.data.nodes)
        is_hub, arcs, last = successor[0] == nodes, arcs_of(successor), last_stops(successor)
        hub = np.take_along_axis(successor, last, axis=1)
        fleet = self._fleet * is_hub
        bases = np.full(self._vehicles, -1)
        bases[: fleet.sum()] = np.repeat(nodes, fleet)
        # A hub's routes take its vehicles in the order of their last stops.
        rank = (arcs & is_hub).cumsum(axis=1)[np.arange(len(last))[:, None], last, hub] - 1
        vehicle = np.where(is_hub, -1, (fleet.cumsum() - fleet)[hub] + rank)
        serves = vehicle[:, None, :] == np.arange(self._vehicles)[:, None]
        is_first, base = ~arcs.max(axis=1)[:, None, :], bases[:, None] == nodes
        return {
            "base": base,
            "vehicle_arc": serves[..., None] & arcs[:, None],
            "ends": (serves & is_first)[..., None] & base[:, None, :],
            "through": serves & ~is_first,
            "visit": serves | base,
        }
