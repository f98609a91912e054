"""The `route` formulation: one binary for each possible route, and a partition of the nodes."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from linopy import LinearExpression

from hubroute.core.design.design import Design
from hubroute.core.rules.rule import LinearLimit
from hubroute.model.builder import ARCS, RADII, Builder, at_destination, at_origin
from hubroute.model.data import Data
from hubroute.model.design_arrays import DesignArrays
from hubroute.model.formulations.columns import Columns
from hubroute.model.formulations.formulation import Formulation, Start, as_one_type
from hubroute.model.frame import Frame, add_allocation, tie_driving


class Route(Formulation):
    name = "route"
    routing_variable = "route"

    def __init__(self, data: Data, columns: Columns) -> None:
        super().__init__(data)
        self._columns = columns
        self._hub = columns.path[:, 0]
        # One entry for each stop of each route.
        self._route, place = np.nonzero(columns.path[:, 1:] >= 0)
        self._stop = columns.path[self._route, place + 1]
        self._next = columns.path[self._route, place]

    def size(self) -> tuple[int, int]:
        arcs = self.data.forward.size
        columns = self._columns
        through = columns.day[self._route] * self.data.nodes + self._stop
        busiest = int(np.bincount(through, minlength=1).max())
        return arcs + len(self._hub), (self.data.nodes + 16 + 2 * busiest) * arcs

    def add(self, builder: Builder, frame: Frame) -> None:
        """The chosen routes of hub k through node i sum to allocation[i,k], and, weighted by their
        times, to at most radius[k]. Hub k has n_k routes."""
        data = self.data
        columns = self._columns
        route = self._route
        builder.add_dimension("route", max(len(self._hub), 1))
        builder.binary("route", ("route",), int(len(self._hub) > 0))
        ones = np.ones(len(self._hub))
        visits = (columns.day[route], self._stop, self._hub[route])

        def by_visit(weights: np.ndarray) -> LinearExpression:
            return self._sum(builder, ARCS, visits, route, weights)

        by_hub = partial(self._by_hub, builder)
        self._allocation = add_allocation(builder, data, frame)
        builder.require("partition", by_visit(ones) - self._allocation, "==", 0)
        fleet = builder.array(np.minimum(data.places.vans, data.nodes), "node")
        surplus = by_hub(ones) - fleet * frame.hub
        builder.require("fleet", surplus, "<=" if data.problem.fleet.may_idle else "==", 0)
        directions = [("", columns.inbound, frame.radius)]
        if data.kind.drives_backward:
            directions.append(("outbound_", columns.outbound, frame.outbound_radius))
        for kind, times, radius in directions:
            builder.require_time(
                f"{kind}longest_route", by_visit(times) - at_destination(radius), "<=", 0
            )
            builder.require_time(f"{kind}mean_route", by_hub(times) - fleet * radius, "<=", 0)
        if math.isfinite(data.ceiling):
            self._exclude_far_hubs(builder, frame)
        tie_driving(builder, data, frame, self.time_by_hub(builder).sum("node"))

    def _by_hub(self, builder: Builder, weights: np.ndarray) -> LinearExpression:
        bases = self._columns.day, self._hub
        return self._sum(builder, RADII, bases, np.arange(len(self._hub)), weights)

    def limit_routes(self, builder: Builder, row: LinearLimit) -> None:
        """It needs no row: routes that break it are never listed."""

    def running(self, builder: Builder) -> Any:
        return self._by_hub(builder, np.ones(len(self._hub))).sum("node")

    def time_by_hub(self, builder: Builder) -> Any:
        return self._by_hub(builder, self._columns.inbound)

    def vans(self, builder: Builder) -> Any:
        return as_one_type(builder, self._by_hub(builder, np.ones(len(self._hub))))

    def van_driving(self, builder: Builder, standing: Callable[[], Any]) -> Any:
        both_ways = self._by_hub(builder, self._columns.inbound + self._columns.outbound)
        return as_one_type(builder, both_ways - 2 * standing())

    def allocate(self, builder: Builder, frame: Frame) -> Any:
        return self._allocation

    def outbound_total(self, builder: Builder) -> Any:
        return self._by_hub(builder, self._columns.outbound).sum("node")

    def hold_outbound(self, builder: Builder, frame: Frame, outbound: Any) -> None:
        stops = self._columns.day[self._route], self._stop
        times = self._sum(builder, RADII, stops, self._route, self._columns.outbound)
        builder.require_time("served_within", times - outbound, "<=", 0)

    def nearest_design(self, design: Design) -> Design:
        nearest = self.design_from(self.start(DesignArrays(design))["route"] > 0)
        if not np.array_equal(nearest.hubs, design.hubs):  # It lists none for some route.
            return nearest
        return nearest.with_via(design.via)

    def _exclude_far_hubs(self, builder: Builder, frame: Frame) -> None:
        """Node i cannot ride a route that is too slow for hub l, while l is a hub."""
        columns = self._columns
        clashes = self.data.too_slow_for(columns.day, self._hub, columns.inbound, columns.outbound)
        entry, other = np.nonzero(clashes[self._route])
        route = self._route[entry]
        cells = columns.day[route], self._stop[entry], other
        slow = self._sum(builder, ARCS, cells, route, np.ones(len(self._hub)))
        unlinked = builder.array(~self.data.hub_link_fits, *ARCS[1:]) * at_origin(frame.hub)
        builder.require("too_slow", slow + unlinked + at_destination(frame.hub), "<=", 1)

    def _sum(
        self,
        builder: Builder,
        dims: tuple[str, ...],
        cells: tuple[np.ndarray, ...],
        routes: np.ndarray,
        weights: np.ndarray,
    ) -> LinearExpression:
        """Over `dims`, where `cells[i]` has the term weights x chosen of `routes[i]`."""
        coords = builder.coords(dims)
        shape = tuple(map(len, coords))
        cell = np.ravel_multi_index(cells, shape)
        order = np.argsort(cell, kind="stable")
        counts = np.bincount(cell, minlength=math.prod(shape))
        cell = cell[order]
        routes = routes[order]
        term = np.arange(len(cell)) - (counts.cumsum() - counts)[cell]
        labels = builder.variables["route"].labels.to_numpy()
        variables = np.full((len(counts), max(counts.max(), 1)), -1, labels.dtype)
        coefficients = np.zeros(variables.shape)
        variables[cell, term] = labels[routes]
        coefficients[cell, term] = weights[routes]
        terms = {"vars": variables, "coeffs": coefficients}
        dataset = xr.Dataset(
            {name: ((*dims, "_term"), array.reshape(*shape, -1)) for name, array in terms.items()},
            dict(zip(dims, coords, strict=True)),
        )
        return LinearExpression(dataset, builder.model)

    def design_from(self, used: np.ndarray) -> Design:
        successor = np.tile(np.arange(self.data.nodes), (self.data.days, 1))
        on = used[self._route]
        successor[self._columns.day[self._route[on]], self._stop[on]] = self._next[on]
        return Design(successor)

    def start(self, design: DesignArrays) -> Start:
        """For each route of the design, a column with its stops that is at least as quick."""
        data = self.data
        columns = self._columns
        last = design.last
        successor = design.successor
        route = (columns.day, last[columns.day, columns.path[:, 1]])

        def by_route(values: np.ndarray | float) -> np.ndarray:
            return design.by_route(values)[route]

        shared = last[columns.day[self._route], self._stop] == route[1][self._route]
        stops = np.bincount(self._route, minlength=len(self._hub))
        matches = (np.bincount(self._route, shared, len(stops)) == stops) & (by_route(1) == stops)
        matches &= (successor[route] == self._hub) & (route[1] != self._hub)
        for legs, times in ((data.forward, columns.inbound), (data.backward, columns.outbound)):
            if legs is not None:
                driven = by_route(design.leaving(legs))
                matches &= times <= driven * (1 + 1e-9)
        rows = np.flatnonzero(matches)
        chosen = np.zeros(max(len(self._hub), 1))
        chosen[rows[np.unique((route[0] * data.nodes + route[1])[rows], return_index=True)[1]]] = 1
        return {"route": chosen}
