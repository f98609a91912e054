"""The variables on parcels: volumes and trucks between hubs, and the share on time."""

import math
from typing import Any, NamedTuple

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.problem.line_haul import total_over_types
from hubroute.core.rules.rule import eased
from hubroute.core.util.machine import require_memory
from hubroute.model.builder import ARCS, RADII, Builder, at_destination, at_origin
from hubroute.model.data import Data, scaling_for, transposed
from hubroute.model.design_arrays import DesignArrays
from hubroute.model.transfers import add_trucks_in, ready_values
from hubroute.model.truck_steps import smallest_fill

_BYTES_PER_SHIPMENT = 400


class _Waits(NamedTuple):
    """What must be sorted before a node's van can leave with a hub's parcels."""

    truck: Any  # Those parcels.
    van: Any  # The parcels of the node's own hub.
    latest: np.ndarray  # By scenario, no earlier than either.


class NightRows:
    """`allocation` is over (scenario, node, hub). In the rows below, w is the matrix of flows."""

    def __init__(self, builder: Builder, data: Data) -> None:
        self._builder = builder
        self._data = data
        self._volumes = data.volumes
        self.scaling = scaling_for(self._volumes.sum(axis=2))

    def require(self, name: str, option: str) -> None:
        if getattr(self._data.problem, option) is None:
            raise InputError(f"block.{name} needs {option}. Give it to the problem.")

    def tie_hub_flow(self, hub_flow: Any, allocation: Any) -> None:
        """shipped[i,k,l] is what node i sends from hub k to hub l (Ernst and Krishnamoorthy, 1996):

        sum_l shipped[i,k,l] = allocation[i,k] sum_j w[i,j]
        sum_k shipped[i,k,l] = sum_j w[i,j] allocation[j,l]
        """
        builder = self._builder
        volumes = self._volumes
        self._require_room_for_shipments("hub_flow")

        def value(design: DesignArrays) -> np.ndarray:
            return design.members[..., None] * (volumes @ design.members)[:, :, None, :]

        shipped = builder.time("shipped", (*RADII, *ARCS[1:]), np.inf, value, self.scaling)
        sent = builder.by_volume(volumes.sum(axis=2), "node") * allocation.rename(hub="origin")
        to_others = builder.by_volume(volumes, "node", "origin") * allocation.rename(
            node="origin", hub="destination"
        )
        for name, row in (
            ("shipped_from", shipped.sum("destination") - sent),
            ("shipped_to", shipped.sum("origin") - to_others.sum("origin")),
            ("hub_flows", shipped.sum("node") - hub_flow),
        ):
            builder.require(name, row, "==", 0, scaling=self.scaling)

    def tie_trucks(self, trucks: Any, hub: Any, allocation: Any, hub_flow: Any) -> None:
        """Hold `trucks` at the true count. `allocation` needs flows, and `hub_flow` a capacity."""
        self._require_trucks(trucks, hub, allocation, hub_flow)
        self._forbid_spare_trucks(trucks, hub, allocation, hub_flow)

    def _require_trucks(self, trucks: Any, hub: Any, allocation: Any, hub_flow: Any) -> None:
        """hub_flow <= truck_capacity x trucks; and a truck runs wherever any parcel must go."""
        builder = self._builder
        capacity = self._data.line_haul.largest_capacity
        distinct = builder.distinct(*ARCS[1:])
        if allocation is None:
            builder.require(
                "one_truck", at_origin(hub) + at_destination(hub) - trucks, "<=", 1, distinct
            )
            return
        if capacity < math.inf:
            builder.require(
                "truck_loads", hub_flow - eased(capacity) * trucks, "<=", 0, distinct, self.scaling
            )
        self.require_any_truck(trucks, allocation)

    def require_any_truck(self, trucks: Any, allocation: Any) -> None:
        """Keep `trucks` above 0 from each hub to each other that it has a parcel for."""
        builder = self._builder
        distinct = builder.distinct(*ARCS[1:])
        # Counted in pairs and not by volume, which tolerances could take for none.
        is_sent = builder.by_volume(self._volumes > 0, "node", "origin")
        share = is_sent / is_sent.sum("origin").clip(1)
        reaches = (share * allocation.rename(node="origin", hub="destination")).sum("origin")
        builder.require(
            "any_parcel", reaches + allocation.rename(hub="origin") - trucks, "<=", 1, distinct
        )

    def _forbid_spare_trucks(self, trucks: Any, hub: Any, allocation: Any, hub_flow: Any) -> None:
        """trucks <= lane_used; or with a capacity, the last truck must carry something:

        trucks <= hub_flow / truck_capacity + (1 - least fill) lane_used
        """
        builder = self._builder
        capacity = self._data.line_haul.largest_capacity
        lane_used = self._add_lane_used(hub, allocation)
        if capacity == math.inf:
            builder.require("no_spare_truck", trucks - lane_used, "<=", 0)
            return
        filled = builder.distinct(*ARCS[1:]) / capacity * hub_flow
        room = 1 - smallest_fill(self._volumes / capacity) / 2
        builder.require("no_spare_truck", trucks - filled - room * lane_used, "<=", 0)

    def _add_lane_used(self, hub: Any, allocation: Any) -> Any:
        """lane_used[k,l] is 0 unless k and l are two hubs, and a parcel goes from one to the other.

        Where some pairs have no volume, that takes a sender i of hub k with a receiver at hub l:

        lane_used[k,l] <= sum_i sends[i,k,l]
        sends[i,k,l] <= allocation[i,k]
        sum_k sends[i,k,l] <= sum of allocation[j,l] over the j with w[i,j] > 0
        """
        builder = self._builder
        distinct = builder.distinct(*ARCS[1:])
        lane_used = builder.time(
            "lane_used", ARCS, 1.0 * distinct, lambda design: design.known["trucks"] > 0, 1.0
        )
        builder.require("lane_from_hub", lane_used - at_origin(hub), "<=", 0)
        builder.require("lane_to_hub", lane_used - at_destination(hub), "<=", 0)
        is_sent = self._volumes > 0
        if (is_sent | np.eye(self._data.nodes, dtype=bool)).all():
            return lane_used

        def value(design: DesignArrays) -> np.ndarray:
            return design.members[..., None] & (is_sent @ design.members)[:, :, None, :]

        self._require_room_for_shipments("trucks")
        sends = builder.time("sends", (*RADII, *ARCS[1:]), 1, value, 1.0)
        receivers = builder.by_volume(is_sent, "node", "origin") * allocation.rename(
            node="origin", hub="destination"
        )
        builder.require("sender_at_hub", sends - allocation.rename(hub="origin"), "<=", 0)
        builder.require("receiver_at_hub", sends.sum("origin") - receivers.sum("origin"), "<=", 0)
        builder.require("lane_has_parcel", lane_used - sends.sum("node"), "<=", 0)
        return lane_used

    def _require_room_for_shipments(self, name: str) -> None:
        require_memory(
            _BYTES_PER_SHIPMENT * self._data.days * self._data.nodes**3,
            f"The rows on {name}",
            "Use solve with extend, which needs none.",
        )

    def tie_on_time(self, on_time: Any, radius: Any, allocation: Any, outbound: Any) -> None:
        """timely[k,j] = 1 only if hub k's parcels make node j's van, whose route takes outbound[j]:

        max(radius[k] + link[k, hub of j], sorted[j]) + outbound[j] <= due
        """
        builder = self._builder
        data = self._data
        volumes = self._volumes
        ready = builder.array(data.longest_route + data.sort_time.max(), "scenario")
        own = builder.time("sorted", RADII, ready)
        sorting = builder.array(data.sort_time, "hub")
        builder.require_time(
            "sorted_at_hub",
            radius.rename(node="hub") + (ready + sorting) * allocation - own,
            "<=",
            ready,
        )
        if data.line_haul.waves > 1:
            trucks_in, latest = add_trucks_in(builder, data, radius, allocation)
            latest = np.maximum(latest, data.longest_route + data.sort_time.max())
        else:
            links = builder.array(data.hub_link, "scenario", "origin", "hub")
            links = (links * allocation.rename(node="destination")).sum("hub")
            trucks_in = at_origin(radius) + links
            latest = data.longest_route + data.hub_link.max(axis=(1, 2))
        waits = _Waits(trucks_in, at_destination(own), latest)
        totals = volumes.sum(axis=(1, 2))
        shares = volumes / np.where(totals > 0, totals, 1)[:, None, None]
        on_routes = data.problem.visits.share[:, None, : data.nodes]
        timely = self._timely_share("", waits, outbound, shares * on_routes, allocation)
        if (on_routes < 1).any():
            way_out = builder.array(transposed(data.outward), "scenario", "node", "hub")
            direct = (way_out * allocation).sum("hub")
            in_full_vans = shares * (1 - on_routes)
            timely = timely + self._timely_share("full_", waits, direct, in_full_vans, allocation)
        is_empty = builder.by_volume(totals == 0)
        builder.require("on_time_share", on_time - timely, "<=", is_empty, scaling=256.0)

    def _timely_share(
        self, kind: str, waits: _Waits, outbound: Any, shares: np.ndarray, allocation: Any
    ) -> Any:
        """By scenario, at most the part of `shares` that is on time on vans of `outbound`."""
        builder = self._builder
        data = self._data
        due = eased(data.problem.due or 0.0)
        timely = builder.whole(f"{kind}timely", ARCS, 1)
        latest = waits.latest + data.longest_route
        spare = builder.array((latest - due).clip(0), "scenario")
        for name, leaves in (("truck", waits.truck), ("van", waits.van)):
            arrives = leaves + at_destination(outbound) + spare * timely
            builder.require_time(f"{kind}timely_{name}", arrives, "<=", due + spare)
        parts = builder.by_volume(shares, "node", "destination")
        share = builder.time(f"{kind}share_on_time", ARCS, 1, scaling=256.0)
        sent = (parts * allocation.rename(hub="origin")).sum("node")
        builder.require(f"{kind}share_sent", share - sent, "<=", 0, scaling=256.0)
        if_timely = share - parts.sum("node") * timely
        builder.require(f"{kind}share_timely", if_timely, "<=", 0, scaling=256.0)
        return share.sum(ARCS[1:])


def _lane_values(data: Data, design: DesignArrays, flow: np.ndarray) -> dict[str, np.ndarray]:
    """The volume and the trucks on each lane, what changes trucks, and what all trucks cost."""
    ends = origin, destination = design.hubs[:, None], design.hubs
    day = np.arange(data.days)[:, None, None]
    via = design.via
    sent = flow[:, *ends]
    volume = np.zeros((data.days, 2, data.nodes, data.nodes))
    np.add.at(volume[:, 0], (day, origin, via), sent * (via != origin))
    np.add.at(volume[:, 1], (day, via, destination), sent * (via != destination))
    transferred = np.zeros((data.days, data.nodes))
    np.add.at(transferred, (day, via), sent * (via != origin) * (via != destination))
    prices = data.line_haul.prices(data.problem.scenarios.times[:, *ends], ends)[:, None]
    mix = data.line_haul.mix(volume[:, :, *ends], prices)
    lane_trucks = np.zeros((*volume.shape, mix.shape[-1]))
    lane_trucks[:, :, *ends] = mix
    trucks = np.zeros(flow.shape)
    trucks[:, *ends] = mix.sum(axis=(1, 4))
    return {
        "lane_volume": volume,
        "transferred": transferred,
        "lane_trucks": lane_trucks,
        "trucks": trucks,
        "truck_cost": total_over_types(mix, prices).sum(axis=(1, 2, 3)),
    }


def night_values(
    data: Data, design: DesignArrays, radius: np.ndarray, outbound: np.ndarray
) -> dict[str, np.ndarray]:
    """What a design makes of those variables. `outbound` is by route, under its last stop."""
    problem = data.problem
    volumes = data.volumes
    members = design.members
    hubs = np.flatnonzero(design.is_hub)
    days = np.arange(len(radius))[:, None]
    to_node = np.zeros(members.shape)
    to_node[:, hubs] = members[:, :, hubs].transpose(0, 2, 1) @ volumes
    flow = np.zeros(members.shape)
    flow[:, hubs[:, None], hubs] = to_node[:, hubs] @ members[:, :, hubs]
    values = {"hub_flow": flow, **_lane_values(data, design, flow)}
    if problem.due is None:
        return values
    out = outbound[days, design.last]
    own = (radius + data.sort_time * design.is_hub)[days, design.hub]
    values.update(ready_values(data, design, radius), route_outbound=out, sorted=own)
    trucked = values["trucks_in"]
    on_routes = problem.visits.share[:, None, : data.nodes]
    totals = volumes.sum(axis=(1, 2))
    vans = {"": (out, on_routes), "full_": (design.to_hub(transposed(data.outward)), 1 - on_routes)}
    on_time = np.zeros(len(radius)) + (totals == 0)
    for kind, (way_out, part) in vans.items():
        timely = np.maximum(trucked, own[:, None]) + way_out[:, None] <= eased(problem.due)
        timely &= design.is_hub[:, None] & design.is_hub[design.hub][:, None]
        share = to_node * part * timely / np.where(totals > 0, totals, 1)[:, None, None]
        values.update({f"{kind}timely": timely, f"{kind}share_on_time": share})
        on_time += share.sum(axis=(1, 2))
    return {**values, "on_time": on_time.clip(max=1)}
