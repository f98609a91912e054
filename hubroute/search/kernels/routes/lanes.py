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
from hubroute.search.kernels.routes.parcels import Volumes
from hubroute.search.kernels.routes.state import Plan, ProblemData, hub_node, is_open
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
    volume: np.ndarray  # (wave, hub, hub). The diagonal means nothing.
    least: float  # As in `Parcels`.
    blend: np.ndarray  # That of the volumes.


def new_lanes(
    data: ProblemData, trucks: Trucks | None, volumes: Volumes | None, layers: int
) -> Lanes | None:
    """Room for them."""
    if trucks is None or volumes is None:
        return None
    costs = new_truck_costs(trucks, layers, data.hubs)
    return Lanes(costs, volumes.between[None], volumes.parcels.least, volumes.blend)


@kernel
def link_lanes(
    data: ProblemData, plan: Plan, lanes: Lanes | None, times: np.ndarray, layer: int
) -> None:
    """Price the links between the plan's hubs, from the trucks' `times` in one layer."""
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
    data: ProblemData, layout: Layout, plan: Plan, lanes: Lanes, lane: tuple[int, int, int]
) -> int:
    """The number of the feature for the first type of truck on a lane."""
    wave, hub, other_hub = lane
    origin = wave * data.nodes + index(hub_node(data, plan, hub))
    pair = origin * data.nodes + index(hub_node(data, plan, other_hub))
    return layout.trucks_at + pair * len(lanes.costs.trucks.types)


@kernel
def list_lane_features(
    data: ProblemData, layout: Layout, plan: Plan, lanes: Lanes | None, sums: Sums, is_final: bool
) -> None:
    """Add the trucks and their cost to `sums`. Unless the volumes are final, they are bounds."""
    if lanes is None:
        return
    count = sums.listed[0]
    if layout.has_truck_cost:
        for layer in range(len(lanes.costs.links)):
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
                    _list_trucks(data, layout, plan, lanes, sums, (wave, hub, other_hub))


@inline
def _list_trucks(
    data: ProblemData,
    layout: Layout,
    plan: Plan,
    lanes: Lanes,
    sums: Sums,
    lane: tuple[int, int, int],
) -> None:
    """Add one lane's trucks by type. They are those of the last layer."""
    costs = lanes.costs
    types = costs.trucks.types
    volume = lanes.volume[lane]
    first = trucks_feature(data, layout, plan, lanes, lane)
    if len(types) == 1:
        sums.listed[0] = put_feature(sums, sums.listed[0], first, largest_trucks(lanes, volume))
    elif volume > lanes.least:
        cheapest_mix(types, costs.prices[-1, lane[1], lane[2]], costs.counts, volume)
        for place in range(len(types)):
            count = float(costs.counts[place]["best"])
            feature = first + types[place]["number"]
            sums.listed[0] = put_feature(sums, sums.listed[0], feature, count)
