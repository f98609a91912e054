"""What a formulation must provide."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from hubroute.core.design.design import Design
from hubroute.core.problem.problem import Problem
from hubroute.core.rules.rule import LinearLimit
from hubroute.model.builder import ARCS, RADII, Builder, at_destination, at_origin, flipped, total
from hubroute.model.data import Data, transposed
from hubroute.model.design_arrays import DesignArrays
from hubroute.model.frame import Frame, label_stops

Start = dict[str, np.ndarray]


def only_by_vehicle(problem: Problem) -> list[str]:
    """What the problem has that only the vehicle formulation can state, in words."""
    has = {
        "closed tours": problem.route_kind.starts_at_hub,
        "`sites`": problem.sites,
        "`van_types`": problem.van_types,
        "`split_loads`": problem.split_loads,
    }
    return [name for name, is_used in has.items() if is_used]


class Formulation(ABC):
    """Making one is cheap and adds nothing to any model, so that its size can be checked first."""

    name: str
    routing_variable: ClassVar[str]  # The binaries that say what the routes are.
    has_rows: ClassVar[bool] = True

    def __init__(self, data: Data) -> None:
        self.data = data
        self.design: Design | None = None  # The search's, for a block that has no arcs to read.

    @abstractmethod
    def size(self) -> tuple[int, int]:
        """About how many variables, and how many terms in rows, it adds."""

    @abstractmethod
    def add(self, builder: Builder, frame: Frame) -> None:
        """Add the routes, and tie the frame's radii and drive time to them."""

    def expose(self, builder: Builder, name: str) -> Any:
        """The variable `arc`, `vehicle_arc` or `visit` as users know it; None if there is none."""
        return builder.variables.get(name)

    @abstractmethod
    def limit_routes(self, builder: Builder, row: LinearLimit) -> None:
        """Keep every route within the row's limit."""

    @abstractmethod
    def running(self, builder: Builder) -> Any:
        """By scenario, how many vans run."""

    @abstractmethod
    def time_by_hub(self, builder: Builder) -> Any:
        """Over (scenario, node): the driving of the hub's vans, and the stops of its routes."""

    @abstractmethod
    def vans(self, builder: Builder) -> Any:
        """Over (scenario, node, van_type): how many run from the hub."""

    @abstractmethod
    def van_driving(self, builder: Builder, standing: Callable[[], Any]) -> Any:
        """The same for their driving, in and out. `standing` gives the time at a hub's stops."""

    def van_km(self, builder: Builder) -> Any:
        """The same for their km, in and out. Only `van_types` put a price on those."""
        raise NotImplementedError

    def allocate(self, builder: Builder, frame: Frame) -> Any:
        """Over (scenario, origin, destination): exactly 1 where the stop belongs to the hub."""
        return label_stops(builder, self.data, frame, builder.variables["arc"].to_linexpr())

    def outbound_total(self, builder: Builder) -> Any:
        """By scenario, the driving out in reverse, and the stops of all routes."""
        assert self.data.backward is not None
        return total(builder.arcs(self.data.backward) * builder.variables["arc"])

    def hold_outbound(self, builder: Builder, frame: Frame, outbound: Any) -> None:
        """Keep `outbound`, by node, at or above the time of its whole route on the way out.

        served[b] >= served[a] + leg[a,b] along each leg out, and `outbound` passes back along them.
        """
        data = self.data
        arc = self.expose(builder, "arc").to_linexpr()
        if data.kind.starts_at_hub:
            onward = arc
        else:
            onward = flipped(arc)
        longest = builder.array(data.longest_route, "scenario")

        def value(design: DesignArrays) -> np.ndarray:
            served = np.zeros(design.successor.shape)
            out = design.known["route_outbound"]
            if not data.kind.starts_at_hub:
                legs = transposed(data.outward)
                return (out - design.elapsed(legs) + design.leaving(legs)) * design.is_stop
            first_leg = design.by_route(design.way_out(data.outward))
            served += design.elapsed(data.outward) - design.leaving(data.outward)
            return (served + np.take_along_axis(first_leg, design.last, axis=1)) * design.is_stop

        served = builder.time("served", RADII, longest, value)
        legs = builder.arcs(data.outward)
        step = (
            at_origin(served)
            - at_destination(served)
            + (longest + legs) * (onward - at_destination(frame.hub))
        )
        distinct = builder.distinct(*ARCS[1:])
        builder.require_time("served_later", step, "<=", longest, distinct)
        back = (
            at_destination(outbound)
            - at_origin(outbound)
            + longest * (onward - at_origin(frame.hub))
        )
        builder.require_time("same_outbound", back, "<=", longest, distinct)
        builder.require_time("served_within", served - outbound, "<=", 0)

    @abstractmethod
    def start(self, design: DesignArrays) -> Start:
        """The values that its binaries, by name, take in a design."""

    def design_from(self, used: np.ndarray) -> Design:
        """The design, from where the routing variable is 1."""
        if self.data.share_routes:
            days = 1
        else:
            days = self.data.days
        used = used.reshape(days, -1, *used.shape[-2:]).max(axis=1)
        successor = np.where(used.any(axis=2), used.argmax(axis=2), np.arange(self.data.nodes))
        return Design(np.broadcast_to(successor, (self.data.days, self.data.nodes)))

    def read_design(self, is_one: Callable[[str], np.ndarray]) -> Design:
        """The design in a solved model. `is_one` says where the binaries of a name are 1."""
        design = self.read_routes(is_one)
        if not (self.has_rows and self.data.problem.transfers and len(design.hubs)):
            return design
        origin, destination, hub = np.ix_(design.hubs, design.hubs, design.hubs)
        via = is_one("via")[..., origin, destination, hub]
        return design.with_via(np.where(via.any(axis=-1), via.argmax(axis=-1), design.full_via))

    def read_routes(self, is_one: Callable[[str], np.ndarray]) -> Design:
        """The same with no transfers."""
        return self.design_from(is_one(self.routing_variable))

    def nearest_design(self, design: Design) -> Design:
        """The design itself, or one at least as good, if the formulation cannot express it."""
        return design


def as_one_type(builder: Builder, by_hub: Any) -> Any:
    """A sum by hub, as that of the only type of van."""
    return builder.array([1], "van_type") * by_hub
