"""The lanes between a plan's hubs. Each function takes None for a model with no parcels."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel
from hubroute.search.kernels.routes.constraints import (
    Layout,
    Sums,
    Total,
    put_feature,
    total_feature,
)
from hubroute.search.kernels.routes.parcels import UNDECIDED, Volumes
from hubroute.search.kernels.routes.state import Plan, ProblemData, hub_node, is_open
from hubroute.search.kernels.routes.timing import Timing
from hubroute.search.kernels.routes.trucks import (
    TruckCosts,
    Trucks,
    cheapest_mix,
    new_truck_costs,
    price_link,
    truck_cost,
)


class Lanes(NamedTuple):
    """The volume on each lane of one plan, and what its trucks cost."""

    costs: TruckCosts
    via: np.ndarray  # That of the volumes.
    # (wave, hub, hub). The diagonal means nothing. With no transfers, it is `Volumes.between`.
    volume: np.ndarray
    transferred: np.ndarray  # By hub.
    least: float  # As in `Parcels`.
    blend: np.ndarray  # That of the volumes.


def new_lanes(
    data: ProblemData, trucks: Trucks | None, volumes: Volumes | None, layers: int
) -> Lanes | None:
    """Room for them."""
    if trucks is None or volumes is None:
        return None
    costs = new_truck_costs(trucks, layers, data.hubs)
    volume = volumes.between[None]
    if volumes.parcels.has_transfers:
        volume = np.zeros((2, data.hubs, data.hubs))
    transferred = np.zeros(data.hubs)
    return Lanes(costs, volumes.via, volume, transferred, volumes.parcels.least, volumes.blend)


@inline
def has_transfers(lanes: Lanes | None) -> bool:
    """Whether pairs of hubs choose their way."""
    if lanes is None:
        return False
    return len(lanes.via) > 0


@kernel
def load_via(data: ProblemData, lanes: Lanes | None, row: np.ndarray) -> None:
    """Take the ways from a plan's row. Its hubs must be numbered in the order of their nodes."""
    if lanes is None:
        return
    for hub in range(len(lanes.via)):
        for other_hub in range(len(lanes.via)):
            lanes.via[hub, other_hub] = row[2 * data.nodes + hub * data.hubs + other_hub]


@inline
def _place_of(data: ProblemData, plan: Plan, hub: int) -> int:
    """How many open hubs stand at lower nodes than this one."""
    place = 0
    for other_hub in range(data.hubs):
        is_lower = hub_node(data, plan, other_hub) < hub_node(data, plan, hub)
        place += is_lower and is_open(data, plan, other_hub)
    return place


@kernel
def store_via(data: ProblemData, plan: Plan, lanes: Lanes | None, row: np.ndarray) -> None:
    """Write the ways to a plan's row, with the hubs in the order of their nodes."""
    if lanes is None:
        return
    for hub in range(len(lanes.via)):
        first = 2 * data.nodes + _place_of(data, plan, hub) * data.hubs
        for other_hub in range(len(lanes.via)):
            if is_open(data, plan, hub) and is_open(data, plan, other_hub):
                via = _place_of(data, plan, index(lanes.via[hub, other_hub]))
                row[first + _place_of(data, plan, other_hub)] = via


@inline
def may_go(data: ProblemData, plan: Plan, lanes: Lanes, hub: int, via: int, other_hub: int) -> bool:
    """Whether one hub may send to another by `via`."""
    if via in (hub, other_hub):
        return True
    may_transfer = lanes.costs.trucks.may_transfer[hub_node(data, plan, via)]
    return may_transfer and is_open(data, plan, via)


@inline
def way_time(
    data: ProblemData, plan: Plan, lanes: Lanes, layer: int, hub: int, via: int, other_hub: int
) -> float:
    """From the last van's arrival at one hub until its parcels are sorted at another, by `via`."""
    links = lanes.costs.links[layer]
    time = data.sort_time[hub_node(data, plan, hub)]
    if via != hub:
        time += links[hub, via]["time"] + data.sort_time[hub_node(data, plan, via)]
    if via != other_hub:
        time += links[via, other_hub]["time"] + data.sort_time[hub_node(data, plan, other_hub)]
    return time


@kernel
def link_lanes(
    data: ProblemData,
    plan: Plan,
    lanes: Lanes | None,
    timing: Timing,
    times: np.ndarray,
    layer: int,
) -> None:
    """After `link_hubs`, price the links from the trucks' `times` in one layer, and time each pair
    on its own way. One that is undecided gets the quickest, and one that has lost its hub goes
    direct.
    """
    if lanes is None:
        return
    distances = lanes.costs.trucks.distances
    for hub in range(data.hubs):
        for other_hub in range(data.hubs):
            a = hub_node(data, plan, hub)
            b = hub_node(data, plan, other_hub)
            km = 0.0
            if len(distances) > 1:
                km = distances[a, b]
            price_link(lanes.costs, (index(layer), hub, other_hub), times[a, b], km)
    for hub in range(len(lanes.via)):
        for other_hub in range(len(lanes.via)):
            via = index(lanes.via[hub, other_hub])
            is_pair = is_open(data, plan, hub) and is_open(data, plan, other_hub)
            is_pair &= hub != other_hub
            is_sound = via == UNDECIDED or may_go(data, plan, lanes, hub, via, other_hub)
            if not (is_pair and is_sound):
                lanes.via[hub, other_hub] = via = other_hub
            if is_pair:
                time = _least_way_time(data, plan, lanes, layer, hub, via, other_hub)
                timing.link[layer, hub, other_hub] = time


@inline
def _least_way_time(
    data: ProblemData, plan: Plan, lanes: Lanes, layer: int, hub: int, via: int, other_hub: int
) -> float:
    """As `way_time`, but `via` may be undecided."""
    if via != UNDECIDED:
        return way_time(data, plan, lanes, layer, hub, via, other_hub)
    least = np.inf
    for way in range(data.hubs):
        if may_go(data, plan, lanes, hub, way, other_hub):
            least = min(least, way_time(data, plan, lanes, layer, hub, way, other_hub))
    return least


@inline
def carry(lanes: Lanes, hub: int, via: int, other_hub: int, volume: float) -> None:
    """Add a volume from one hub to another to the lanes by `via`."""
    lanes.volume[0, hub, via] += volume
    lanes.volume[1, via, other_hub] += volume
    if via != hub and via != other_hub:
        lanes.transferred[via] += volume


@kernel
def load_lanes(data: ProblemData, volumes: Volumes | None, lanes: Lanes | None) -> bool:
    """Put the volumes between hubs on their lanes. Returns whether every way is decided."""
    if volumes is None:
        return True
    if lanes is None:
        return True
    for hub in range(len(lanes.via)):
        lanes.transferred[hub] = 0.0
        for other_hub in range(len(lanes.via)):
            lanes.volume[0, hub, other_hub] = lanes.volume[1, hub, other_hub] = 0.0
    is_decided = True
    for hub in range(len(lanes.via)):
        for other_hub in range(len(lanes.via)):
            via = index(lanes.via[hub, other_hub])
            is_decided &= via != UNDECIDED
            if via != UNDECIDED:
                carry(lanes, hub, via, other_hub, volumes.between[hub, other_hub])
    return is_decided


@inline
def count_indirect(lanes: Lanes | None, is_idle: np.ndarray) -> int:
    """How many pairs of hubs with towns ride the second wave."""
    if lanes is None:
        return 0
    count = 0
    for hub in range(len(lanes.via)):
        for other_hub in range(len(lanes.via)):
            is_served = not (is_idle[hub] or is_idle[other_hub])
            count += is_served and lanes.via[hub, other_hub] != other_hub
    return count


@inline
def lane_cost(lanes: Lanes, layer: int, hub: int, other_hub: int, volume: float) -> float:
    """What the trucks for a volume cost from one hub to another."""
    if volume <= lanes.least or hub == other_hub:
        return 0.0
    cell = index(layer), index(hub), index(other_hub)
    return truck_cost(lanes.costs, cell, volume, lanes.blend[0])


@inline
def largest_trucks(lanes: Lanes, volume: float) -> float:
    """How many of the largest trucks a volume takes, blended with the ramp of `truck_cost`."""
    if volume <= lanes.least:
        return 0.0
    filled = volume / lanes.costs.trucks.types[0]["capacity"]
    return (1 - lanes.blend[0]) * np.ceil(filled) + lanes.blend[0] * max(filled + 0.5, 1.0)


@inline
def trucks_feature(
    data: ProblemData,
    layout: Layout,
    plan: Plan,
    lanes: Lanes,
    layer: int,
    lane: tuple[int, int, int],
) -> int:
    """The number of the feature for the first type of truck on a lane."""
    wave, hub, other_hub = lane
    origin = (layer * len(lanes.volume) + wave) * data.nodes + index(hub_node(data, plan, hub))
    pair = origin * data.nodes + index(hub_node(data, plan, other_hub))
    return layout.trucks_at + pair * len(lanes.costs.trucks.types)


@kernel
def list_lane_features(
    data: ProblemData,
    layout: Layout,
    plan: Plan,
    lanes: Lanes | None,
    sums: Sums,
    layers: tuple[int, int],
    is_final: bool,
) -> None:
    """Add the transfers, the trucks and their cost to `sums`, for the range of `layers` that has
    the present volumes. Unless the volumes are final, they are bounds.
    """
    if lanes is None:
        return
    count = sums.listed[0]
    first, end = layers
    if layout.transferred_at >= 0:
        for hub in range(data.hubs):
            if lanes.transferred[hub] > lanes.least:
                feature = (
                    layout.transferred_at + first * data.nodes + index(hub_node(data, plan, hub))
                )
                count = put_feature(sums, count, feature, lanes.transferred[hub])
    if layout.has_truck_cost:
        for layer in range(first, end):
            cost = 0.0
            for volume in lanes.volume:
                for hub in range(data.hubs):
                    for other_hub in range(data.hubs):
                        cost += lane_cost(lanes, layer, hub, other_hub, volume[hub, other_hub])
            count = put_feature(sums, count, total_feature(layout, layer, Total.TRUCK_COST), cost)
    sums.listed[0] = count
    # More volume can mean fewer trucks of one type, so a part of it bounds nothing.
    if layout.trucks_at < 0 or not (is_final or len(lanes.costs.trucks.types) == 1):
        return
    for wave in range(len(lanes.volume)):
        for hub in range(data.hubs):
            for other_hub in range(data.hubs):
                are_open = is_open(data, plan, hub) and is_open(data, plan, other_hub)
                if are_open and hub != other_hub:
                    _list_trucks(data, layout, plan, lanes, sums, layers, (wave, hub, other_hub))


@inline
def _list_trucks(
    data: ProblemData,
    layout: Layout,
    plan: Plan,
    lanes: Lanes,
    sums: Sums,
    layers: tuple[int, int],
    lane: tuple[int, int, int],
) -> None:
    """Add one lane's trucks by type. They are those of the last of these layers."""
    costs = lanes.costs
    types = costs.trucks.types
    volume = lanes.volume[lane]
    first = trucks_feature(data, layout, plan, lanes, layers[0], lane)
    if len(types) == 1:
        sums.listed[0] = put_feature(sums, sums.listed[0], first, largest_trucks(lanes, volume))
    elif volume > lanes.least:
        cheapest_mix(types, costs.prices[layers[1] - 1, lane[1], lane[2]], costs.counts, volume)
        for place in range(len(types)):
            count = float(costs.counts[place]["best"])
            feature = first + types[place]["number"]
            sums.listed[0] = put_feature(sums, sums.listed[0], feature, count)
