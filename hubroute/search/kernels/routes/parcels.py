"""The volume from each hub's nodes to each route, kept up to date at O(n) for each moved stop.

A group is what receives parcels together: a route, or a hub's own town. Where lateness does not
count, it is simply a hub with all its nodes. Each function takes None for a model with no parcels.
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel
from hubroute.search.kernels.routes.full_vans import FullVans
from hubroute.search.kernels.routes.state import UNASSIGNED, Plan, ProblemData, hub_node, is_open
from hubroute.search.kernels.routes.timing import IN, OUT, Timing

UNDECIDED = -1  # In place of the hub that a pair goes by.
# The volumes of one scenario are a factor times one of the matrices in `Parcels`.
MULTIPLE = np.dtype([("base", "i8"), ("factor", "f8")])


class Parcels(NamedTuple):
    """Who sends what to whom, and the rules for it."""

    sent: np.ndarray  # (base, origin, destination)
    received: np.ndarray  # The same, transposed.
    totals: np.ndarray  # By base.
    least: float  # A volume below this is what rounding has left of none.
    has_steps: bool  # Whether lateness counts, or trucks can be full.
    due: float  # Negative if lateness does not count.
    ramp: float
    has_transfers: bool


class Volumes(NamedTuple):
    """The volume between the groups of one plan. The last group, and the last hub, stand for the
    nodes that are not counted.
    """

    parcels: Parcels
    multiple: np.ndarray  # Its one element says which volumes are counted.
    hub_of: np.ndarray  # By group.
    group_of: np.ndarray  # By node: where it is counted now.
    members: np.ndarray  # By group: how many nodes that makes.
    via: np.ndarray  # (hub, hub): the hub that each pair goes by; empty with no transfers.
    volume: np.ndarray  # (hub, group)
    between: np.ndarray  # (hub, hub): the same, summed by hub.
    to_group: np.ndarray  # What the node last gathered sends to each group,
    to_hub: np.ndarray  # and to each hub;
    from_hub: np.ndarray  # and what it receives from each.
    last_in: np.ndarray  # By hub: when its last van is in.
    # (hub, hub): when the first can send its vans out with the second's parcels. The last row is
    # scratch.
    loadable: np.ndarray
    blend: np.ndarray  # Its one element is the share of the ramps, beside the true steps.


def new_volumes(data: ProblemData, parcels: Parcels | None) -> Volumes | None:
    """Room for them, with no node counted yet."""
    if parcels is None:
        return None
    hubs = np.arange(data.hubs + 1)
    hub_of = hubs
    if parcels.due >= 0:
        hub_of = np.r_[hubs[:-1].repeat(data.slots), hubs]
    return Volumes(
        parcels=parcels,
        multiple=np.zeros(1, MULTIPLE),
        hub_of=hub_of.astype(np.uint32),
        group_of=np.full(data.nodes, len(hub_of) - 1, np.uint32),
        members=np.zeros(len(hub_of), np.int32),
        via=np.zeros((data.hubs * parcels.has_transfers,) * 2, np.int32),
        volume=np.zeros((len(hubs), len(hub_of))),
        between=np.zeros((len(hubs), len(hubs))),
        to_group=np.zeros(len(hub_of)),
        to_hub=np.zeros(len(hubs)),
        from_hub=np.zeros(len(hubs)),
        last_in=np.zeros(len(hubs)),
        loadable=np.zeros((len(hubs), len(hubs))),
        blend=np.zeros(1),
    )


@inline
def group_for(data: ProblemData, volumes: Volumes, vehicle: int) -> int:
    """The group of this vehicle's stops."""
    if volumes.parcels.due >= 0:
        return index(vehicle)
    return index(vehicle) // data.slots


@inline
def own_volume(volumes: Volumes, node: int) -> float:
    """What a node sends to itself."""
    now = volumes.multiple[0]
    return now["factor"] * volumes.parcels.sent[now["base"], node, node]


@inline
def total_volume(volumes: Volumes) -> float:
    """That of all nodes; 1 if there is none."""
    now = volumes.multiple[0]
    return now["factor"] * volumes.parcels.totals[now["base"]] or 1.0


@kernel
def change_volumes(volumes: Volumes | None, wanted: np.void) -> None:
    """Go over to the volumes of another scenario. `follow_plan` must come next."""
    if volumes is None:
        return
    now = volumes.multiple[0]
    if now["base"] != wanted["base"] or not now["factor"]:
        forget_volumes(volumes)
    elif now["factor"] != wanted["factor"]:
        ratio = wanted["factor"] / now["factor"]
        for hub in range(len(volumes.between)):
            for group in range(len(volumes.hub_of)):
                volumes.volume[hub, group] *= ratio
            for other_hub in range(len(volumes.between)):
                volumes.between[hub, other_hub] *= ratio
    now["base"] = wanted["base"]
    now["factor"] = wanted["factor"]


@kernel
def gather(volumes: Volumes | None, node: int) -> None:
    """Sum the flows of a node that is not counted, by where the others are."""
    if volumes is None:
        return
    for group in range(len(volumes.to_group)):
        volumes.to_group[group] = 0.0
    for hub in range(len(volumes.to_hub)):
        volumes.to_hub[hub] = volumes.from_hub[hub] = 0.0
    now = volumes.multiple[0]
    sent = volumes.parcels.sent[now["base"], node]
    received = volumes.parcels.received[now["base"], node]
    for other in range(len(sent)):
        group = volumes.group_of[other]
        volumes.to_group[group] += sent[other]
        volumes.from_hub[volumes.hub_of[group]] += received[other]
    for hub in range(len(volumes.from_hub)):
        volumes.from_hub[hub] *= now["factor"]
    for group in range(len(volumes.to_group)):
        volumes.to_group[group] *= now["factor"]
        volumes.to_hub[volumes.hub_of[group]] += volumes.to_group[group]


@kernel
def count_node(volumes: Volumes, node: int, group: int, sign: float) -> None:
    """Add the node last gathered to a group, or with a sign of -1, take it out."""
    hub = volumes.hub_of[group]
    own = sign * own_volume(volumes, node)
    for other in range(len(volumes.to_group)):
        volumes.volume[hub, other] += sign * volumes.to_group[other]
    for k in range(len(volumes.to_hub)):
        volumes.volume[k, group] += sign * volumes.from_hub[k]
        volumes.between[k, hub] += sign * volumes.from_hub[k]
        volumes.between[hub, k] += sign * volumes.to_hub[k]
    volumes.volume[hub, group] += own
    volumes.between[hub, hub] += own
    volumes.members[group] += int(sign)
    if sign > 0:
        volumes.group_of[node] = group
    else:
        volumes.group_of[node] = len(volumes.hub_of) - 1


@kernel
def follow_plan(data: ProblemData, plan: Plan, volumes: Volumes | None) -> None:
    """Count each node that has moved where it is now."""
    if volumes is None:
        return
    nowhere = len(volumes.hub_of) - 1
    for node in range(data.nodes):
        old = index(volumes.group_of[node])
        new = nowhere
        vehicle = plan.vehicle[node]
        if vehicle < UNASSIGNED:
            new = group_for(data, volumes, vehicle)
        if vehicle > UNASSIGNED:
            for hub in range(data.hubs):
                if is_open(data, plan, hub) and hub_node(data, plan, hub) == node:
                    new = nowhere - data.hubs + hub
        if new != old:
            volumes.group_of[node] = nowhere
            gather(volumes, node)
            if old != nowhere:
                count_node(volumes, node, old, -1.0)
            if new != nowhere:
                count_node(volumes, node, new, 1.0)


@kernel
def forget_volumes(volumes: Volumes | None) -> None:
    """Count no node, so that `follow_plan` counts all afresh with no rounding errors left."""
    if volumes is None:
        return
    for node in range(len(volumes.group_of)):
        volumes.group_of[node] = len(volumes.hub_of) - 1
    for hub in range(len(volumes.between)):
        for group in range(len(volumes.hub_of)):
            volumes.volume[hub, group] = volumes.between[hub, volumes.hub_of[group]] = 0.0
            volumes.members[group] = 0


@kernel
def copy_volumes(source: Volumes | None, target: Volumes) -> None:
    """Make `target` count the nodes, and send between hubs, as `source` does."""
    if source is None:
        return
    for node in range(len(source.group_of)):
        target.group_of[node] = source.group_of[node]
    for group in range(len(source.members)):
        target.members[group] = source.members[group]
    for hub in range(len(source.via)):
        for other_hub in range(len(source.via)):
            target.via[hub, other_hub] = source.via[hub, other_hub]
    for hub in range(len(source.between)):
        for group in range(len(source.hub_of)):
            target.volume[hub, group] = source.volume[hub, group]
        for other_hub in range(len(source.between)):
            target.between[hub, other_hub] = source.between[hub, other_hub]


@inline
def _lateness(volumes: Volumes, loadable: float, outbound: float) -> float:
    """1 if parcels `loadable` then miss a van that takes `outbound`, blended with a ramp."""
    over = loadable - (volumes.parcels.due - outbound)
    ramp = min(max(0.5 + over * (1 / volumes.parcels.ramp), 0.0), 1.0)
    return volumes.blend[0] * ramp + (1 - volumes.blend[0]) * (over > 0)


@inline
def _time_arrivals(data: ProblemData, timing: Timing, layer: int, volumes: Volumes) -> None:
    """Fill `loadable` from `last_in`. The pairs on one lane of the second wave arrive together."""
    link = timing.link[layer]
    last_in = volumes.last_in
    second_wave = volumes.loadable[data.hubs]
    for own_hub in range(data.hubs):
        loadable = volumes.loadable[own_hub]
        own = last_in[own_hub] + link[own_hub, own_hub]
        for hub in range(data.hubs):
            loadable[hub] = max(last_in[hub] + link[hub, own_hub], own)
            second_wave[hub] = 0.0
        for hub in range(len(volumes.via)):
            via = volumes.via[hub, own_hub]
            if via != UNDECIDED and not timing.is_idle[hub]:
                second_wave[via] = max(second_wave[via], loadable[hub])
        for hub in range(len(volumes.via)):
            via = volumes.via[hub, own_hub]
            if via != UNDECIDED and via != own_hub:
                loadable[hub] = max(loadable[hub], second_wave[via])


@kernel
def late_volume(
    data: ProblemData, volumes: Volumes, routes: np.ndarray, hub: int, own_hub: int, loadable: float
) -> float:
    """How much of one hub's volume for the nodes of `own_hub` is late, if it is `loadable` then."""
    own_town = len(volumes.hub_of) - 1 - data.hubs + own_hub
    late = volumes.volume[hub, own_town] * _lateness(volumes, loadable, 0.0)
    for group in range(own_hub * data.slots, (own_hub + 1) * data.slots):
        late += volumes.volume[hub, group] * _lateness(volumes, loadable, routes[OUT, group])
    return late


@kernel
def late_share(data: ProblemData, timing: Timing, layer: int, volumes: Volumes) -> float:
    """Of all the volume, that of the counted nodes which is late in a layer."""
    routes = timing.routes[layer]
    last_in = volumes.last_in
    late = 0.0
    for hub in range(data.hubs):
        last_in[hub] = 0.0
        for vehicle in range(hub * data.slots, (hub + 1) * data.slots):
            last_in[hub] = max(last_in[hub], routes[IN, np.uint32(vehicle)])
    _time_arrivals(data, timing, layer, volumes)
    for group in range(len(volumes.hub_of) - 1):
        if not volumes.members[group]:
            continue
        loadable = volumes.loadable[volumes.hub_of[group]]
        outbound = 0.0
        if group < routes.shape[1]:  # The later groups are the hubs' own towns.
            outbound = routes[OUT, group]
        for hub in range(data.hubs):
            late += volumes.volume[hub, group] * _lateness(volumes, loadable[hub], outbound)
    return _as_share(volumes, late)


@inline
def with_full_vans(
    data: ProblemData,
    full_vans: FullVans,
    timing: Timing,
    layer: int,
    volumes: Volumes,
    share: float,
) -> float:
    """Correct the `share` just given by `late_share`, which puts all parcels on the routes."""
    if not data.split_towns:
        return share
    now = volumes.multiple[0]
    late = share * total_volume(volumes)
    for number in range(data.split_towns):
        town = full_vans.towns[number]
        group = volumes.group_of[town]
        if group >= data.hubs * data.slots:  # It is a hub, or has no route yet.
            continue
        loadable = volumes.loadable[volumes.hub_of[group]]
        for hub in range(len(volumes.from_hub)):
            volumes.from_hub[hub] = 0.0
        for other in range(data.nodes):
            hub = volumes.hub_of[volumes.group_of[other]]
            volumes.from_hub[hub] += (
                now["factor"] * volumes.parcels.received[now["base"], town, other]
            )
        for hub in range(data.hubs):
            direct = _lateness(volumes, loadable[hub], timing.full_out[layer, number])
            on_route = _lateness(volumes, loadable[hub], timing.routes[layer, OUT, group])
            late += full_vans.share[layer, number] * volumes.from_hub[hub] * (direct - on_route)
    return _as_share(volumes, late)


@inline
def _as_share(volumes: Volumes, volume: float) -> float:
    """A volume as a share of all; 0 if it is only what rounding has left."""
    if volume > volumes.parcels.least:
        return volume / total_volume(volumes)
    return 0.0
