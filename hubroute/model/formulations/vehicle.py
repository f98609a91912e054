"""The `vehicle` formulation: the paper's Models 1 and 2. Numbers in brackets are its equations.

The paper's x, a, b, hz and xz are `vehicle_arc`, `ends`, `through`, `base` and `visit`.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from linopy import LinearExpression

from hubroute.core.design.design import Design
from hubroute.core.options import ANY
from hubroute.core.rules.rule import LinearLimit, eased
from hubroute.model.builder import (
    ARCS,
    Builder,
    Value,
    at_destination,
    at_origin,
    entering,
    flipped,
    leaving,
    total,
)
from hubroute.model.data import Data, transposed
from hubroute.model.design_arrays import DesignArrays
from hubroute.model.formulations.formulation import Formulation, Start
from hubroute.model.formulations.vehicle_types import VehicleTypes
from hubroute.model.frame import Frame, order_stops, tie_driving
from hubroute.model.full_vans import FullVans

_ROUTES = ("scenario", "vehicle")
VISITS = (*_ROUTES, "node")
VEHICLE_ARCS = (*_ROUTES, "origin", "destination")


def has_one_pool(data: Data) -> bool:
    """Whether hubs take what they need from one pool of vehicles, and have no fleet of their own.

    Each hub takes one more, which stays idle, so that closed tours are timed as with idle vans.
    """
    return data.problem.vehicles == ANY


def vehicle_count(data: Data) -> int:
    """How many vehicles the model numbers."""
    if has_one_pool(data):
        hubs = data.places.counts[-1]
        busy_hubs = min(data.days, hubs)  # Each scenario may run all its vans from another hub.
        if data.share_routes:
            busy_hubs = 1
        return busy_hubs * int(data.places.vans.max()) + hubs
    most = data.places.most_vans
    if data.problem.fleet.may_idle:
        return most
    return min(most, data.places.stops)


def all_have_a_hub(data: Data) -> bool:
    """Whether every vehicle has a hub, whichever are chosen."""
    return not has_one_pool(data) and data.places.fewest_vans >= vehicle_count(data)


def vehicle_values(data: Data, design: DesignArrays) -> Start:
    """A hub's routes take its vehicles in the order of their last stops."""
    nodes = np.arange(data.nodes)
    vehicles = vehicle_count(data)
    arcs = design.arcs
    is_hub = design.is_hub
    fleet = np.minimum(data.places.vans, data.nodes + 1) * is_hub
    if has_one_pool(data):
        fleet = (arcs.sum(axis=1).max(axis=0) + 1) * is_hub
    bases = np.full(vehicles, -1)
    bases[: fleet.sum()] = np.repeat(nodes, fleet)
    rank = (arcs & is_hub).cumsum(axis=1)[
        np.arange(len(arcs))[:, None], design.last, design.hub
    ] - 1
    vehicle = np.where(design.is_stop, (fleet.cumsum() - fleet)[design.hub] + rank, -1)
    serves = vehicle[:, None, :] == np.arange(vehicles)[:, None]
    is_first = design.is_first[:, None, :]
    base = bases[:, None] == nodes
    is_of_type = design.van_type[..., None] == np.arange(len(data.problem.fleet.types))
    return {
        "base": base,
        "typed": base[:, :, None] & (serves @ is_of_type)[:, :, None, :],
        "vehicle_arc": serves[..., None] & arcs[:, None],
        "ends": (serves & is_first)[..., None] & base[:, None, :],
        "through": serves & ~is_first,
        "visit": serves | base,
    }


def whole_tours(values: Start) -> np.ndarray:
    return values["vehicle_arc"] | values["ends"].swapaxes(-1, -2)


def _summed(design: DesignArrays, name: str, weights: np.ndarray) -> np.ndarray:
    return np.einsum("svij,sij->sv", design.known[name], weights)


class VehicleFormulation(Formulation):
    name = "vehicle"
    routing_variable = "vehicle_arc"

    def __init__(self, data: Data, symmetry_breaking: bool = True) -> None:
        super().__init__(data)
        self._symmetry_breaking = symmetry_breaking
        self._fleet = np.minimum(data.places.vans, data.nodes + 1)
        self._vehicles = vehicle_count(data)
        self._sums_by_type: dict[str, Any] = {}
        self._full_vans: FullVans | None = None

    def size(self) -> tuple[int, int]:
        arcs = self.data.forward.size
        closed = self.data.kind.starts_at_hub
        per_arc = (2 + closed) * self._vehicles + 1, (15 + 7 * closed) * self._vehicles + 10
        return per_arc[0] * arcs, per_arc[1] * arcs

    def add(self, builder: Builder, frame: Frame) -> None:
        data = self.data
        builder.add_dimension("vehicle", self._vehicles)
        usable = builder.array(data.usable, *ARCS)
        self._base = builder.binary("base", ("vehicle", "node"))
        self._vehicle_arc = builder.binary("vehicle_arc", VEHICLE_ARCS, usable)
        self._ends = builder.binary("ends", VEHICLE_ARCS, builder.array(data.may_start, *ARCS))
        self._through = builder.binary("through", VISITS)
        self._visit = builder.binary("visit", VISITS)
        arc = builder.real("arc", ARCS, usable, lambda design: design.arcs)
        builder.require("any_vehicle", self._vehicle_arc.sum("vehicle") - arc, "==", 0)
        self._base_vehicles(builder, frame)
        self._visit_nodes(builder, frame)
        self._link_stops(builder)
        order_stops(builder, data, arc)
        self._types = VehicleTypes(builder, data, entering(self._ends))
        if len(data.problem.visits.split_towns):
            self._full_vans = FullVans(builder, data, self.allocate(builder, frame))
            self._full_vans.tie(frame)
        self._time_routes(builder, frame)

    def _base_vehicles(self, builder: Builder, frame: Frame) -> None:
        """Each vehicle has one base (5), which is a hub (4), and hub k has n_k (6).

        Where fleets differ by node, some vehicles may have none. Bases rise with the vehicle's
        number (23).
        """
        base = self._base
        hub = frame.hub
        builder.require("base_at_hub", base - hub, "<=", 0)
        builder.require(
            "one_base", base.sum("node"), "==" if all_have_a_hub(self.data) else "<=", 1
        )
        if has_one_pool(self.data):
            routes = entering(self._ends).sum("vehicle")
            builder.require("fleet", routes + hub - base.sum("vehicle"), "<=", 0)
        else:
            fleets = builder.array(self._fleet, "node") * hub
            builder.require("fleet", base.sum("vehicle") - fleets, "==", 0)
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
        None visits a closed site.
        """
        base = self._base
        ends = self._ends
        visit = self._visit
        builder.require("role", leaving(ends) + self._through + base - visit, "==", 0)
        builder.require("visit_base", base - visit, "<=", 0)
        is_town = builder.array(self.data.places.is_town, "node")
        if has_one_pool(self.data):
            further_vehicles = base.sum("vehicle") - is_town * frame.hub
        else:
            further_vehicles = (builder.array(self._fleet, "node") - is_town) * frame.hub
        builder.require("visit_once", visit.sum("vehicle") - further_vehicles, "==", is_town)
        if self.data.places.may_do_nothing:
            builder.require("town_serves", is_town * frame.hub - frame.serving, "<=", 0)
            builder.require("site_serves", entering(ends) - frame.serving, "<=", 0)
        if self.data.problem.fleet.may_idle:
            builder.require("reach_base", entering(ends) - base, "<=", 0)
        else:
            builder.require("one_route", total(ends) - base.sum("node"), "==", 0)
            builder.require("reach_base", base - entering(self._vehicle_arc), "<=", 0)

    def _link_stops(self, builder: Builder) -> None:
        """Arcs leave (8) and enter (9) as the roles say, and join nodes of one vehicle (10, 11)."""
        arc = self._vehicle_arc
        ends = self._ends
        through = self._through
        visit = self._visit
        builder.require("leave", leaving(arc) - leaving(ends) - through, "==", 0)
        builder.require("enter", entering(arc) - entering(ends) - through, "==", 0)
        change = at_origin(visit) - at_destination(visit)
        distinct = builder.distinct(*ARCS[1:])
        builder.require("same_vehicle_ahead", arc + change, "<=", 1, distinct)
        builder.require("same_vehicle_behind", arc - change, "<=", 1, distinct)

    def _time_routes(self, builder: Builder, frame: Frame) -> None:
        data = self.data
        inbound = self._time_legs(builder, "", data.forward, frame.radius)
        self._on_route = inbound
        if data.backward is not None:
            self._time_legs(builder, "outbound_", data.backward, frame.outbound_radius)
        if data.kind.starts_at_hub:
            self._first_leg = self._close_tours(builder, frame, inbound)
            self._on_route = inbound + self._first_leg
        on_routes = self._on_route.sum("vehicle")
        tie_driving(builder, data, frame, self._with_full_vans(on_routes, data.driving))

    def _with_full_vans(self, of_routes: Any, each_van: np.ndarray) -> Any:
        """A sum over routes, with that of `each_van` over the full vans added.

        It is by hub and by type if `of_routes` is.
        """
        if self._full_vans is None:
            return of_routes
        return of_routes + self._full_vans.shaped_like(of_routes, each_van)

    def _time_legs(
        self, builder: Builder, kind: str, legs: np.ndarray, radius: LinearExpression
    ) -> LinearExpression:
        time = total(builder.arcs(legs) * self._vehicle_arc)
        limit = self.data.route_limit(legs)
        return self._bound_radius(
            builder, kind, time, limit, radius, lambda design: _summed(design, "vehicle_arc", legs)
        )

    def _bound_radius(
        self,
        builder: Builder,
        kind: str,
        time: Any,
        limit: np.ndarray,
        radius: LinearExpression,
        value: Value,
    ) -> LinearExpression:
        """radius[k] >= route_time[v] - M (1 - base[v,k]) (15), with M the longest that fits."""
        longest = builder.array(limit, "scenario")
        route_time = builder.time(f"{kind}route_time", _ROUTES, longest, value)
        builder.require_time(f"{kind}timing", time - route_time, "==", 0)
        builder.require_time(
            f"{kind}longest_route", route_time + longest * self._base - radius, "<=", longest
        )
        return route_time

    def _close_tours(self, builder: Builder, frame: Frame, collection: LinearExpression) -> Any:
        """distribution = first leg + collection - last leg; return the first leg, out of the hub.

        For distinct vehicles u and w, collection[u] + sorting[u] + distribution[w] <= worst_time.
        That is exact if they share a hub, and implied by the rows on the radii if not.
        """
        data = self.data
        way_out = self._way_out()
        first_leg = total(builder.array(way_out, *ARCS) * self._ends)
        last_arc = builder.real(
            "last_arc", VEHICLE_ARCS, 1, lambda design: design.known["vehicle_arc"] & design.is_hub
        )
        builder.require("last_arc_driven", last_arc - self._vehicle_arc, "<=", 0)
        builder.require("last_arc_into_base", entering(last_arc) - entering(self._ends), "==", 0)
        time = first_leg + collection - total(builder.arcs(data.driving) * last_arc)
        limit = data.route_limit(np.maximum(data.driving, transposed(way_out)))
        limit = np.minimum(limit + data.stop_time.sum(), data.ceiling)

        def value(design: DesignArrays) -> np.ndarray:
            ends = _summed(design, "ends", way_out) - _summed(design, "last_arc", data.driving)
            return design.known["route_time"] + ends

        radius = frame.outbound_radius
        distribution = self._bound_radius(builder, "outbound_", time, limit, radius, value)
        sorting = builder.array(data.sort_time, "node")
        if data.places.may_do_nothing:
            # An idle van may stand at an idle site, so each tour is paired with its hub by itself.
            for name, longest in (("collected", frame.radius), ("delivered", radius)):
                alone = longest + sorting * frame.serving - frame.worst_time
                builder.require_time(f"{name}_at_own_hub", alone, "<=", 0)
            collection = collection + (sorting * entering(self._ends)).sum("node")
        elif data.sort_time.any():
            collection = collection + (sorting * self._base).sum("node")
        builder.add_dimension("other_vehicle", self._vehicles)
        delivery = collection + distribution.rename(vehicle="other_vehicle") - frame.worst_time
        builder.require_time(
            "two_vehicles", delivery, "<=", 0, builder.distinct("vehicle", "other_vehicle")
        )
        return first_leg

    def expose(self, builder: Builder, name: str) -> Any:
        """A closed tour's arcs include the leg out of its hub."""
        if not self.data.kind.starts_at_hub or name == "visit":
            return builder.variables[name]
        own = f"tour_{name}"
        if own not in builder.variables:
            driven = self._vehicle_arc + flipped(self._ends)
            if name == "arc":
                arcs = builder.real(own, ARCS, 1, lambda design: design.arcs | design.tours_out)
                driven = driven.sum("vehicle")
            else:
                arcs = builder.real(own, VEHICLE_ARCS, 1, lambda design: whole_tours(design.known))
            builder.require(f"whole_{own}", arcs - driven, "==", 0)
        return builder.variables[own]

    def _way_out(self) -> np.ndarray:
        """Over (scenario, first stop, hub): the time of a tour's first leg; 0 for open routes."""
        is_driven = self.data.may_start & self.data.kind.starts_at_hub
        return np.where(is_driven, transposed(self.data.problem.scenarios.times), 0.0)

    def limit_routes(self, builder: Builder, row: LinearLimit) -> None:
        weights = self.data.arc_weights(row)
        load = total(builder.arcs(weights) * self._vehicle_arc)
        if self.data.kind.starts_at_hub and row.drive:
            load = load + row.drive * self._first_leg
        most = weights.max(axis=-1).sum(axis=-1).max() + row.drive * self._way_out().max()
        self._types.limit(row.name, load, eased(row.limit), eased(most))
        if self._full_vans is not None:
            self._full_vans.limit(row)

    def running(self, builder: Builder) -> Any:
        routes = total(self._ends).sum("vehicle")
        return self._with_full_vans(routes, np.ones(self.data.km.shape))

    def vans(self, builder: Builder) -> Any:
        return self._with_full_vans(self._types.typed.sum("vehicle"), np.ones(self.data.km.shape))

    def van_driving(self, builder: Builder, standing: Callable[[], Any]) -> Any:
        legs = self.data.driving + self.data.driving_out
        return self._by_type(builder, "driving", legs, 2 * self._way_out())

    def van_km(self, builder: Builder) -> Any:
        shape = self.data.forward.shape
        first_legs = self.data.km.T * self.data.kind.starts_at_hub
        legs = np.broadcast_to(self.data.km, shape)
        return self._by_type(builder, "km", legs, np.broadcast_to(first_legs, shape))

    def _by_type(
        self, builder: Builder, name: str, legs: np.ndarray, first_legs: np.ndarray
    ) -> Any:
        """By hub and type, the sum of `legs` over all arcs, and of `first_legs` from each hub."""
        if name in self._sums_by_type and f"typed_{name}" in builder.variables:
            return self._sums_by_type[name]

        def value(design: DesignArrays) -> np.ndarray:
            return _summed(design, "vehicle_arc", legs) + _summed(design, "ends", first_legs)

        amount = total(builder.arcs(legs) * self._vehicle_arc)
        if self.data.kind.starts_at_hub:
            amount = amount + total(builder.arcs(first_legs) * self._ends)
        longest = np.sort(legs.max(axis=2), axis=1)[:, -self.data.most_stops :].sum(axis=1)
        most = builder.array(longest + first_legs.max(axis=(1, 2)), "scenario")
        of_routes = self._types.by_hub_and_type(name, amount, most, value)
        self._sums_by_type[name] = self._with_full_vans(of_routes, legs)
        return self._sums_by_type[name]

    def allocate(self, builder: Builder, frame: Frame) -> Any:
        if "belongs" not in builder.variables:
            super().allocate(builder, frame)
        return builder.variables["belongs"].to_linexpr()

    def outbound_total(self, builder: Builder) -> Any:
        return self._with_full_vans(super().outbound_total(builder), self.data.driving_out)

    def time_by_hub(self, builder: Builder) -> Any:
        """Each vehicle's time goes wholly to its base."""
        data = self.data
        way_out = self._way_out()
        longest = builder.array(data.route_limit(data.forward) + way_out.max((1, 2)), "scenario")

        def value(design: DesignArrays) -> np.ndarray:
            whole = design.known["route_time"] + _summed(design, "ends", way_out)
            return whole[..., None] * design.known["base"]

        based = builder.time("based_time", VISITS, value=value)
        builder.require_time("time_at_base", based - longest * self._base, "<=", 0)
        builder.require_time("all_time_based", based.sum("node") - self._on_route, "==", 0)
        return self._with_full_vans(based.sum("vehicle"), data.driving)

    def start(self, design: DesignArrays) -> Start:
        return vehicle_values(self.data, design)

    def read_routes(self, is_one: Callable[[str], np.ndarray]) -> Design:
        routes = super().read_routes(is_one)
        is_closed = ~self.data.places.is_town & ~is_one("hub")
        van_type = 0
        if len(self.data.problem.fleet.types) > 1:
            of_vehicle = is_one("typed").any(axis=-2).argmax(axis=-1)
            van_type = (is_one("visit") * of_vehicle[..., None]).max(axis=-2)
        return Design(routes.successor, van_type).without_hubs(is_closed)
