"""What inserting a stop adds through its parcels: volume and trucks between hubs, and lateness.

A feature is priced at its weight in the objective, plus its penalty in each row that the current
plan breaks or nearly breaks. Each function takes None for a model with no parcels.
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel
from hubroute.search.kernels.routes.constraints import (
    Constraints,
    Total,
    times_of,
    total_feature,
    unit_price,
)
from hubroute.search.kernels.routes.evaluation import Evaluation
from hubroute.search.kernels.routes.lanes import (
    Lanes,
    lane_cost,
    largest_trucks,
    load_lanes,
    trucks_feature,
)
from hubroute.search.kernels.routes.parcels import (
    Volumes,
    change_volumes,
    copy_volumes,
    count_node,
    follow_plan,
    gather,
    group_for,
    late_share,
    new_volumes,
    own_volume,
)
from hubroute.search.kernels.routes.state import Plan, ProblemData, hub_node
from hubroute.search.kernels.routes.timing import Timing, add_time, added_time, set_times
from hubroute.search.params import NIGHT

# The parts of `ParcelPrices.totals`.
LATE = 0
TRUCK_COST = 1
_PAIR = np.dtype([("origin", "i8"), ("destination", "i8"), ("via", "i8"), ("volume", "f8")])


class ParcelPrices(NamedTuple):
    """The annealer's memory for pricing parcels."""

    volumes: Volumes  # Those of the evaluation,
    lanes: Lanes  # and its lanes.
    saved: Volumes  # Those of the current plan,
    rows: np.ndarray  # and the values of its rows.
    by_pair: np.ndarray  # (hub, hub): of a unit of volume.
    by_lane: np.ndarray  # (wave, hub, hub): of one of the largest trucks, beyond its cost.
    totals: np.ndarray  # Of the whole share that is LATE, and of a unit of TRUCK_COST.
    hub_costs: np.ndarray  # By hub: of the present stop; or NaN.
    costs: np.ndarray  # By vehicle: of its cheapest position, lateness aside,
    entries: np.ndarray  # and that position.
    shared: np.ndarray  # (wave, hub): what the present stop adds to its hub's lanes with that one.
    pairs: np.ndarray  # For the moves on lanes: the pairs of hubs,
    last_out: np.ndarray  # and by hub, its longest way out.


def new_parcel_prices(data: ProblemData, state: Evaluation) -> ParcelPrices | None:
    """Room for it; None if there are no parcels."""
    volumes = state.volumes
    if volumes is None or state.lanes is None:
        return None
    saved = new_volumes(data, volumes.parcels)
    assert saved is not None
    vehicles = data.hubs * data.slots
    return ParcelPrices(
        volumes,
        state.lanes,
        saved,
        np.zeros(len(state.sums.limits)),
        np.zeros((data.hubs, data.hubs)),
        np.zeros((len(state.lanes.volume), data.hubs, data.hubs)),
        np.zeros(2),
        np.zeros(data.hubs),
        np.zeros(vehicles),
        np.zeros(vehicles, np.uint32),
        np.zeros((2, data.hubs)),
        np.zeros(volumes.via.size, _PAIR),
        np.zeros(data.hubs),
    )


@kernel
def price_parcels(
    data: ProblemData,
    constraints: Constraints,
    prices: ParcelPrices | None,
    plan: Plan,
    cut: int,
    rates: np.ndarray,
) -> None:
    """Set the prices of volume, trucks and lateness for the next repair.

    The totals and the volumes of all layers are priced as if they moved with the first.
    """
    if prices is None:
        return
    change_volumes(prices.volumes, constraints.multiples[0])
    follow_plan(data, plan, prices.volumes)
    layout = constraints.layout
    limits = constraints.limits
    weights = constraints.objective.weights[cut]
    prices.totals[LATE] = prices.totals[TRUCK_COST] = 0.0
    if layout.is_timed:
        for layer in range(len(constraints.deadlines)):
            for part, total in ((LATE, Total.LATE), (TRUCK_COST, Total.TRUCK_COST)):
                feature = total_feature(layout, layer, total)
                prices.totals[part] += unit_price(limits, weights, prices.rows, rates, feature)
    for hub in range(data.hubs):
        for other_hub in range(data.hubs):
            prices.by_pair[hub, other_hub] = 0.0
            for wave in range(len(prices.by_lane)):
                prices.by_lane[wave, hub, other_hub] = 0.0
    for layer in range(layout.volume_layers):
        _price_pairs(data, constraints, prices, plan, cut, rates, layer)


@inline
def _price_pairs(
    data: ProblemData,
    constraints: Constraints,
    prices: ParcelPrices,
    plan: Plan,
    cut: int,
    rates: np.ndarray,
    layer: int,
) -> None:
    """Add one layer's part to the prices by pair and by lane."""
    layout = constraints.layout
    limits = constraints.limits
    weights = constraints.objective.weights[cut]
    largest = prices.lanes.costs.trucks.types[0]["number"]
    for hub in range(data.hubs):
        origin = layer * data.nodes + index(hub_node(data, plan, hub))
        for other_hub in range(data.hubs):
            price = 0.0
            if layout.flow_at >= 0:
                feature = layout.flow_at + origin * data.nodes + hub_node(data, plan, other_hub)
                price = unit_price(limits, weights, prices.rows, rates, feature)
            if layout.transferred_at >= 0:
                via = prices.volumes.via[hub, other_hub]
                if via != hub and via != other_hub:
                    place = layer * data.nodes + index(hub_node(data, plan, via))
                    feature = layout.transferred_at + place
                    price += unit_price(limits, weights, prices.rows, rates, feature)
            prices.by_pair[hub, other_hub] += price
            if layout.trucks_at < 0 or hub == other_hub:
                continue
            for wave in range(len(prices.by_lane)):
                lane = wave, hub, other_hub
                feature = trucks_feature(data, layout, plan, prices.lanes, layer, lane) + largest
                prices.by_lane[lane] += unit_price(limits, weights, prices.rows, rates, feature)


@inline
def begin_stop(data: ProblemData, prices: ParcelPrices | None, node: int) -> bool:
    """Prepare to price one node's positions. Returns whether its lateness has a price."""
    if prices is None:
        return False
    gather(prices.volumes, node)
    if len(prices.lanes.via):
        load_lanes(data, prices.volumes, prices.lanes)
    for hub in range(len(prices.hub_costs)):
        prices.hub_costs[hub] = np.nan
    for vehicle in range(len(prices.costs)):
        prices.costs[vehicle] = np.inf
    return prices.totals[LATE] > 0


@inline
def added_trucks(prices: ParcelPrices, wave: int, hub: int, other_hub: int, more: float) -> float:
    """What the trucks for `more` volume on a lane cost."""
    if hub == other_hub or not more:
        return 0.0
    lanes = prices.lanes
    volume = lanes.volume[wave, hub, other_hub]
    cost = 0.0
    if prices.totals[TRUCK_COST]:
        cost = lane_cost(lanes, 0, hub, other_hub, volume + more)
        cost = prices.totals[TRUCK_COST] * (cost - lane_cost(lanes, 0, hub, other_hub, volume))
    if prices.by_lane[wave, hub, other_hub]:
        added = largest_trucks(lanes, volume + more) - largest_trucks(lanes, volume)
        cost += prices.by_lane[wave, hub, other_hub] * added
    return cost


@inline
def _trucks_for_stop(data: ProblemData, prices: ParcelPrices, hub: int) -> float:
    """What the trucks cost for the parcels of the stop last gathered, if it joins this hub."""
    volumes = prices.volumes
    shared = prices.shared
    cost = 0.0
    if not len(volumes.via):
        for other in range(data.hubs):
            cost += added_trucks(prices, 0, hub, other, volumes.to_hub[other])
            cost += added_trucks(prices, 0, other, hub, volumes.from_hub[other])
        return cost
    for other in range(data.hubs):
        shared[0, other] = shared[1, other] = 0.0
    for other in range(data.hubs):
        way_out = index(volumes.via[hub, other])
        way_in = index(volumes.via[other, hub])
        shared[0, way_out] += volumes.to_hub[other]
        shared[1, way_in] += volumes.from_hub[other]
        cost += added_trucks(prices, 1, way_out, other, volumes.to_hub[other])
        cost += added_trucks(prices, 0, other, way_in, volumes.from_hub[other])
    for other in range(data.hubs):
        cost += added_trucks(prices, 0, hub, other, shared[0, other])
        cost += added_trucks(prices, 1, other, hub, shared[1, other])
    return cost


@inline
def hub_cost(data: ProblemData, prices: ParcelPrices | None, node: int, vehicle: int) -> float:
    """What the volume and the trucks cost, if `node` joins this vehicle's hub."""
    if prices is None:
        return 0.0
    hub = index(vehicle) // data.slots
    volumes = prices.volumes
    if np.isnan(prices.hub_costs[hub]):
        cost = prices.by_pair[hub, hub] * own_volume(volumes, node)
        for other_hub in range(data.hubs):
            cost += prices.by_pair[hub, other_hub] * volumes.to_hub[other_hub]
            cost += prices.by_pair[other_hub, hub] * volumes.from_hub[other_hub]
        prices.hub_costs[hub] = cost + _trucks_for_stop(data, prices, hub)
    return prices.hub_costs[hub]


@inline
def note_position(prices: ParcelPrices | None, vehicle: int, behind: int, cost: float) -> None:
    """Remember this position if it is the vehicle's cheapest so far."""
    if prices is not None and cost < prices.costs[vehicle]:
        prices.costs[vehicle] = cost
        prices.entries[vehicle] = behind


@kernel
def best_with_lateness(
    data: ProblemData,
    prices: ParcelPrices | None,
    plan: Plan,
    timing: Timing,
    times: np.ndarray,
    node: int,
) -> np.uint32:
    """The best of the positions noted, once lateness is priced too.

    Within one route the quickest position is the least late, so each route has only one.
    """
    least = np.inf
    best = np.uint32(0)
    if prices is None:
        return best
    for _ in range(NIGHT.timed_routes):
        vehicle = 0
        for other in range(len(prices.costs)):
            if prices.costs[other] < prices.costs[vehicle]:
                vehicle = other
        if prices.costs[vehicle] == np.inf:
            break
        behind = prices.entries[vehicle]
        group = group_for(data, prices.volumes, vehicle)
        before = times_of(timing, 0, vehicle)
        add_time(
            timing, 0, vehicle, added_time(data, plan, times, behind, node, plan.after[behind]), 1.0
        )
        count_node(prices.volumes, node, group, 1.0)
        late = late_share(data, timing, 0, prices.volumes)
        cost = prices.costs[vehicle] + prices.totals[LATE] * late
        count_node(prices.volumes, node, group, -1.0)
        set_times(timing, 0, vehicle, before)
        if cost < least:
            least = cost
            best = behind
        prices.costs[vehicle] = np.inf
    return best


@inline
def count_parcels(data: ProblemData, prices: ParcelPrices | None, node: int, vehicle: int) -> None:
    """Count the parcels of a node that has just joined this vehicle."""
    if prices is not None:
        count_node(prices.volumes, node, group_for(data, prices.volumes, vehicle), 1.0)


@inline
def keep_or_restore(prices: ParcelPrices | None, rows: np.ndarray, is_accepted: bool) -> None:
    """Save the volumes and the `rows` of an accepted step, or else restore the volumes."""
    if prices is None:
        return
    if not is_accepted:
        copy_volumes(prices.saved, prices.volumes)
        return
    copy_volumes(prices.volumes, prices.saved)
    for row in range(len(rows)):
        prices.rows[row] = rows[row]


@inline
def set_blend(prices: ParcelPrices | None, blend: float) -> float:
    """Return the blend that now holds: 0, if there are no steps for a ramp to smooth."""
    if prices is None:
        return 0.0
    prices.volumes.blend[0] = blend * prices.volumes.parcels.has_steps
    return prices.volumes.blend[0]


@inline
def large_move_share(data: ProblemData, prices: ParcelPrices | None) -> float:
    """How much rarer moves of whole routes and hubs should be; 1 for no rarer."""
    if prices is None:
        return 1.0
    return min(1.0, NIGHT.nodes_for_large_moves / data.nodes)
