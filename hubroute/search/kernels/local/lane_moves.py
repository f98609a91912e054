"""Destroy and repair for lanes: take some pairs of hubs off their trucks, and send each anew.

One changed pair seldom frees a truck, and no pair alone pays for a new one. So a move takes off all
that ride one lane, or many that could ride another, and may close the first or favour the second.
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel
from hubroute.search.kernels.local.parcel_prices import LATE, TRUCK_COST, ParcelPrices, added_trucks
from hubroute.search.kernels.rng import below, uniform
from hubroute.search.kernels.routes.constraints import (
    DEADLINES,
    Constraints,
    add_feature,
    added_penalty,
)
from hubroute.search.kernels.routes.lanes import carry, load_lanes, may_go, way_time
from hubroute.search.kernels.routes.parcels import UNDECIDED, late_volume, total_volume
from hubroute.search.kernels.routes.state import Plan, ProblemData, hub_node, is_open
from hubroute.search.kernels.routes.timing import IN, OUT, Timing
from hubroute.search.params import LANES

Lane = tuple[int, int, int]  # A wave and two hubs.


class LaneMove(NamedTuple):
    """What one move goes by. A wave of -1 stands for no lane."""

    emptied: Lane  # All its pairs are taken off,
    is_closed: bool  # and then they may not go back.
    offered: Lane  # Some pairs that could ride it are taken off,
    is_favoured: bool  # and then it is priced as if its trucks were full.
    worst: float  # The slowest journey of the pairs that stay.


class Penalised(NamedTuple):
    """The annealer's rows, as a move on lanes prices them."""

    values: np.ndarray  # Scratch for their values.
    rates: np.ndarray
    cut: int


@kernel
def change_lanes(
    data: ProblemData,
    constraints: Constraints,
    prices: ParcelPrices | None,
    plan: Plan,
    before: Plan,
    timing: Timing,
    rows: Penalised,
    rng: np.ndarray,
) -> bool:
    """Send some pairs anew, and return whether any now goes another way.

    Those at hubs that differ from the plan `before` are among them. Times are the first layer's.
    """
    if prices is None:
        return False
    count = _list_pairs(data, prices, plan, timing)
    if count == 0:
        return False
    load_lanes(data, prices.volumes, prices.lanes)
    for row in range(len(rows.values)):
        rows.values[row] = prices.rows[row]
    for _ in range(LANES.tries):
        move = _draw_move(data, prices, plan, count, rng)
        taken, worst = _take_off(data, constraints, prices, plan, before, rows, move, count, rng)
        move = LaneMove(move.emptied, move.is_closed, move.offered, move.is_favoured, worst)
        _order_pairs(prices, taken, rng)
        has_changed = False
        for pair in prices.pairs[:taken]:
            via = _best_way(data, constraints, prices, plan, timing, rows, move, pair, rng)
            has_changed |= via != pair["via"]
            pair["via"] = via
            _count_pair(data, constraints, prices, plan, rows, pair, 1.0)
        if has_changed:
            return True
    return False


@inline
def _list_pairs(data: ProblemData, prices: ParcelPrices, plan: Plan, timing: Timing) -> int:
    """List the pairs of hubs with towns, note each hub's longest routes, and count the pairs."""
    volumes = prices.volumes
    count = 0
    for hub in range(data.hubs):
        volumes.last_in[hub] = prices.last_out[hub] = 0.0
        for vehicle in range(hub * data.slots, (hub + 1) * data.slots):
            volumes.last_in[hub] = max(volumes.last_in[hub], timing.routes[0, IN, vehicle])
            prices.last_out[hub] = max(prices.last_out[hub], timing.routes[0, OUT, vehicle])
        for other_hub in range(data.hubs):
            if hub != other_hub and _serves(data, plan, timing, hub, other_hub):
                pair = prices.pairs[count]
                pair["origin"] = hub
                pair["destination"] = other_hub
                pair["via"] = volumes.via[hub, other_hub]
                pair["volume"] = volumes.between[hub, other_hub]
                count += 1
    return count


@inline
def _serves(data: ProblemData, plan: Plan, timing: Timing, hub: int, other_hub: int) -> bool:
    """Whether both are open, and have towns."""
    are_open = is_open(data, plan, hub) and is_open(data, plan, other_hub)
    return are_open and not (timing.is_idle[hub] or timing.is_idle[other_hub])


@inline
def _lane_of(pair: np.void, via: int, wave: int) -> Lane:
    """The lane that a pair rides in one wave, if it goes by `via`. Its ends may be one hub."""
    if wave == 0:
        return index(0), index(pair["origin"]), index(via)
    return index(1), index(via), index(pair["destination"])


@inline
def _any_lane(pair: np.void, via: int, rng: np.ndarray) -> Lane:
    """One of the lanes that a pair rides, if it goes by `via`."""
    wave = below(rng, 2)
    if via == pair["destination"]:
        wave = 0
    if via == pair["origin"]:
        wave = 1
    return _lane_of(pair, via, wave)


@inline
def _draw_move(
    data: ProblemData, prices: ParcelPrices, plan: Plan, count: int, rng: np.ndarray
) -> LaneMove:
    """Draw the lanes of a move. Both may come from one pair, which then changes its way."""
    emptied = offered = (index(-1), index(0), index(0))
    pair = prices.pairs[below(rng, count)]
    if uniform(rng) < LANES.empty_rate:
        emptied = _any_lane(pair, index(pair["via"]), rng)
    if emptied[0] < 0 or uniform(rng) < LANES.offer_rate:
        via = below(rng, data.hubs)
        if uniform(rng) < LANES.busy_hub_rate:
            via = index(prices.pairs[below(rng, count)]["via"])
        if not may_go(data, plan, prices.lanes, pair["origin"], via, pair["destination"]):
            via = index(pair["destination"])
        offered = _any_lane(pair, via, rng)
    is_closed = uniform(rng) < LANES.close_rate
    return LaneMove(emptied, is_closed, offered, uniform(rng) < LANES.favour_rate, 0.0)


@inline
def _has_moved(data: ProblemData, plan: Plan, before: Plan, hub: int) -> bool:
    """Whether the hub of this number is new, or at another node."""
    was_elsewhere = hub_node(data, before, hub) != hub_node(data, plan, hub)
    return was_elsewhere or not is_open(data, before, hub)


@inline
def _take_off(
    data: ProblemData,
    constraints: Constraints,
    prices: ParcelPrices,
    plan: Plan,
    before: Plan,
    rows: Penalised,
    move: LaneMove,
    count: int,
    rng: np.ndarray,
) -> tuple[int, float]:
    """Take the move's pairs off, and put them first in the list. Returns how many there are, and
    the slowest journey of the others.
    """
    pairs = prices.pairs
    share = uniform(rng)
    taken = 0
    worst = 0.0
    for place in range(count):
        pair = pairs[place]
        origin = index(pair["origin"])
        destination = index(pair["destination"])
        via = index(pair["via"])
        is_taken = move.emptied == _lane_of(pair, via, 0) or move.emptied == _lane_of(pair, via, 1)
        if move.offered[0] == 0 and move.offered[1] == origin:
            is_taken |= move.offered[2] == destination or uniform(rng) < share
        if move.offered[0] == 1 and move.offered[2] == destination:
            is_taken |= move.offered[1] == origin or uniform(rng) < share
        for hub in (origin, destination):
            is_taken |= _has_moved(data, plan, before, hub)
        if is_taken or uniform(rng) * count < LANES.other_pairs:
            _count_pair(data, constraints, prices, plan, rows, pair, -1.0)
            _exchange(pairs, place, taken)
            taken += 1
        elif constraints.service.time_weight:
            way = way_time(data, plan, prices.lanes, 0, origin, via, destination)
            worst = max(worst, prices.volumes.last_in[origin] + way + prices.last_out[destination])
    return taken, worst


@inline
def _exchange(pairs: np.ndarray, first: int, second: int) -> None:
    """Let two pairs change places in the list."""
    a = pairs[first]
    b = pairs[second]
    a["origin"], b["origin"] = b["origin"], a["origin"]
    a["destination"], b["destination"] = b["destination"], a["destination"]
    a["via"], b["via"] = b["via"], a["via"]
    a["volume"], b["volume"] = b["volume"], a["volume"]


@inline
def _order_pairs(prices: ParcelPrices, taken: int, rng: np.ndarray) -> None:
    """Put the first so many pairs in random order; or the largest first, so that the small ones
    fill the room that those leave.
    """
    pairs = prices.pairs
    is_by_size = uniform(rng) < LANES.largest_first_rate
    for place in range(1, taken):
        if not is_by_size:
            _exchange(pairs, place, below(rng, place + 1))
            continue
        for later in range(place, 0, -1):
            if pairs[later]["volume"] <= pairs[later - 1]["volume"]:
                break
            _exchange(pairs, later, later - 1)


@kernel
def _count_pair(
    data: ProblemData,
    constraints: Constraints,
    prices: ParcelPrices,
    plan: Plan,
    rows: Penalised,
    pair: np.void,
    sign: float,
) -> None:
    """Put a pair on the lanes of its `via`, or with a sign of -1, take it off them."""
    origin = index(pair["origin"])
    destination = index(pair["destination"])
    via = index(pair["via"])
    carry(prices.lanes, origin, via, destination, sign * pair["volume"])
    prices.volumes.via[origin, destination] = via
    if sign < 0:
        prices.volumes.via[origin, destination] = UNDECIDED
    first = constraints.layout.transferred_at
    if first >= 0 and via != origin and via != destination:
        for layer in range(constraints.layout.volume_layers):
            feature = first + layer * data.nodes + index(hub_node(data, plan, via))
            add_feature(constraints.limits, rows.values, feature, sign * pair["volume"])


@inline
def _best_way(
    data: ProblemData,
    constraints: Constraints,
    prices: ParcelPrices,
    plan: Plan,
    timing: Timing,
    rows: Penalised,
    move: LaneMove,
    pair: np.void,
    rng: np.ndarray,
) -> int:
    """The hub by which a pair adds least. Of equals, it takes the first wave's direct truck."""
    origin = index(pair["origin"])
    destination = index(pair["destination"])
    volume = pair["volume"]
    least = np.inf
    best = destination
    for turn in range(data.hubs):
        via = (destination + turn) % data.hubs
        if not may_go(data, plan, prices.lanes, origin, via, destination):
            continue
        cost = 0.0
        for wave in range(2):
            cost += _truck_price(prices, move, _lane_of(pair, via, wave), volume)
        first = constraints.layout.transferred_at
        if first >= 0 and via != origin and via != destination:
            for layer in range(constraints.layout.volume_layers):
                feature = first + layer * data.nodes + index(hub_node(data, plan, via))
                cost += constraints.objective.weights[rows.cut, feature] * volume
                cost += added_penalty(constraints.limits, rows.values, rows.rates, feature, volume)
        if cost >= least:
            continue
        ready = prices.volumes.last_in[origin]
        ready += way_time(data, plan, prices.lanes, 0, origin, via, destination)
        slowest = ready + prices.last_out[destination]
        cost += constraints.service.time_weight * max(slowest - move.worst, 0.0)
        cost += rows.rates[DEADLINES] * max(slowest - constraints.deadlines[0], 0.0)
        if prices.totals[LATE] and cost < least:
            late = _added_lateness(data, prices, plan, timing, origin, via, destination, ready)
            cost += prices.totals[LATE] * late
        if cost < least and uniform(rng) > LANES.blink_rate:
            least = cost
            best = via
    return best


@inline
def _truck_price(prices: ParcelPrices, move: LaneMove, lane: Lane, volume: float) -> float:
    """What a volume costs on one lane, as the move sees it."""
    wave, hub, other_hub = lane
    if hub == other_hub:
        return 0.0
    if move.is_closed and lane == move.emptied:
        return np.inf
    cost = added_trucks(prices, wave, hub, other_hub, volume)
    if move.is_favoured and lane == move.offered:
        rate = prices.lanes.costs.links[0, hub, other_hub]["rate"]
        return min(cost, prices.totals[TRUCK_COST] * rate * volume)
    return cost


@inline
def _added_lateness(
    data: ProblemData,
    prices: ParcelPrices,
    plan: Plan,
    timing: Timing,
    origin: int,
    via: int,
    destination: int,
    ready: float,
) -> float:
    """The share that a pair makes late, if it alone would be sorted at its end when `ready`.

    In the second wave it waits for the others on its lane, or they wait for it.
    """
    volumes = prices.volumes
    link = timing.link[0]
    own = volumes.last_in[destination] + link[destination, destination]
    others = own
    if via != destination:
        for hub in range(data.hubs):
            if volumes.via[hub, destination] == via and not timing.is_idle[hub]:
                way = way_time(data, plan, prices.lanes, 0, hub, via, destination)
                others = max(others, volumes.last_in[hub] + way)
    routes = timing.routes[0]
    late = late_volume(data, volumes, routes, origin, destination, max(ready, others))
    if via != destination and ready > others:
        for hub in range(data.hubs):
            if volumes.via[hub, destination] == via:
                late += late_volume(data, volumes, routes, hub, destination, ready)
                late -= late_volume(data, volumes, routes, hub, destination, others)
    return late / total_volume(volumes)
