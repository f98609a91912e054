"""Transfers: the hub that each pair of hubs sends by, and the times that follow from that."""

from typing import Any

import numpy as np

from hubroute.core.util.machine import require_memory
from hubroute.model.builder import ARCS, Builder, at_destination, at_origin
from hubroute.model.data import Data
from hubroute.model.design_arrays import DesignArrays
from hubroute.model.frame import Frame

VIA = (*ARCS, "hub")
_BYTES_PER_WAY = 800


def _way_times(data: Data) -> np.ndarray:
    """Over `VIA`: from the last van's arrival until the parcels are sorted; inf with no link."""
    times = data.problem.scenarios.times
    node = np.arange(data.nodes)
    first = data.line_haul.between_hubs(times, (node[:, None], node))
    second = data.line_haul.onward(times, (node[:, None], node))
    return first[:, :, None, :] + second.mT[:, None, :, :]


def _may_go(data: Data, way_times: np.ndarray) -> np.ndarray:
    """Over `VIA`: whether a pair of hubs may send by that hub."""
    origin, destination, hub = np.ogrid[: data.nodes, : data.nodes, : data.nodes]
    eligible = data.places.eligible
    are_hubs = eligible[origin] & eligible[destination] & eligible[hub] & (origin != destination)
    is_allowed = data.line_haul.may_transfer[hub] | (hub == origin) | (hub == destination)
    return are_hubs & is_allowed & np.isfinite(way_times)


def add_transfers(builder: Builder, data: Data, frame: Frame) -> None:
    """via[k,l,m] = 1 if hub k sends to hub l by hub m. Two hubs with towns choose one:

        serving[k] + serving[l] - 1 <= sum_m via[k,l,m] <= hub[k], hub[l]
        radius[k] + sum_m way[k,l,m] via[k,l,m] + outbound_radius[l] <= worst_time

    Waiting in the second wave changes no worst time, since those waited for arrive as late.
    """
    require_memory(
        _BYTES_PER_WAY * data.days * data.nodes**3,
        "The rows on transfers",
        "Use the method search, which needs none.",
    )
    way_times = _way_times(data)
    may_go = _may_go(data, way_times)
    via = builder.binary("via", VIA, builder.array(may_go, *VIA), value=_via_value)
    chosen = via.sum("hub")
    distinct = builder.distinct(*ARCS[1:])
    both_serve = at_origin(frame.serving) + at_destination(frame.serving)
    builder.require("one_via", both_serve - chosen, "<=", 1, distinct)
    builder.require("via_from_hub", chosen - at_origin(frame.hub), "<=", 0)
    builder.require("via_to_hub", chosen - at_destination(frame.hub), "<=", 0)
    builder.require("via_at_hub", via - frame.hub.rename(node="hub"), "<=", 0)
    way = (builder.array(np.where(may_go, way_times, 0.0), *VIA) * via).sum("hub")
    delivery = at_origin(frame.radius) + way + at_destination(frame.outbound_radius)
    builder.require_time("delivery_via", delivery - frame.worst_time, "<=", 0, distinct)


def _via_value(design: DesignArrays) -> np.ndarray:
    """Over `VIA`."""
    serving = design.known["serving"]
    days, nodes = serving.shape
    via = np.zeros((days, nodes, nodes, nodes), bool)
    day = np.arange(days)[:, None, None]
    via[day, design.hubs[:, None], design.hubs, design.via] = True
    is_served = serving[:, :, None] & serving[:, None, :] & ~np.eye(nodes, dtype=bool)
    return via & is_served[..., None]


def add_trucks_in(builder: Builder, data: Data, radius: Any, allocation: Any) -> tuple[Any, Any]:
    """Over (origin, destination), at or above the time when a hub's parcels are sorted at a node's
    hub. Also returns, by scenario, the latest that this can be.

        ready[k,l] >= radius[k] + sum_m way[k,l,m] via[k,l,m]
        second_wave[m,l] >= radius[k] + way[k,l,m]     if via[k,l,m] = 1 and m is not l
        ready[k,l] >= second_wave[m,l]                 likewise
        trucks_in[k,j] >= ready[k,l]                   if allocation[j,l] = 1
    """
    via = builder.variables["via"].to_linexpr()
    way_times = _way_times(data)
    way_times = np.where(_may_go(data, way_times), way_times, 0.0)
    way = builder.array(way_times, *VIA)
    latest_by_day = data.longest_route + way_times.max(axis=(1, 2, 3))
    latest = builder.array(latest_by_day, "scenario")
    longest = builder.array(data.longest_route, "scenario")
    ready = builder.time("ready", ARCS, latest)
    second_wave = builder.time("second_wave", ARCS, latest).rename(origin="hub")
    trucks_in = builder.time("trucks_in", ARCS, latest)
    is_second = builder.distinct("destination", "hub")
    alone = at_origin(radius) + (way * via).sum("hub")
    builder.require_time("ready_via", alone - ready, "<=", 0)
    held_up = at_origin(radius) + (way + longest) * via - second_wave
    builder.require_time("second_wave_waits", held_up, "<=", longest, is_second)
    shares = second_wave + latest * via - ready
    builder.require_time("ready_with_wave", shares, "<=", latest, is_second)
    at_own_hub = ready.rename(destination="hub") + latest * allocation.rename(node="destination")
    builder.require_time("ready_at_own_hub", at_own_hub - trucks_in, "<=", latest)
    return trucks_in, latest_by_day


def design_links(data: Data, design: DesignArrays) -> np.ndarray:
    """As `data.hub_link`, but with the way that each pair of the design's hubs takes."""
    if data.line_haul.waves == 1:
        return data.hub_link
    times = data.problem.scenarios.times
    day = np.arange(data.days)[:, None, None]
    origin, destination = design.hubs[:, None], design.hubs
    via = design.via
    first = data.line_haul.between_hubs(times[day, origin, via], (origin, via))
    second = data.line_haul.onward(times[day, via, destination], (via, destination))
    links = np.zeros(times.shape)
    links[:, origin, destination] = np.nan_to_num(first + second, posinf=0.0)
    return links


def ready_values(data: Data, design: DesignArrays, radius: np.ndarray) -> dict[str, np.ndarray]:
    """What a design makes of the variables of `add_trucks_in`."""
    ready = radius[:, :, None] + design_links(data, design)
    second_wave = np.zeros(ready.shape)
    if data.line_haul.waves > 1:
        has_towns = design.has_towns(data.places.is_town)
        is_served = has_towns[:, :, None] & has_towns[:, None, :]
        ready = np.where(is_served, ready, radius[:, :, None])
        is_second = is_served[:, design.hubs[:, None], design.hubs] & (design.via != design.hubs)
        day, first, second = np.nonzero(is_second)
        pair = day, design.hubs[first], design.hubs[second]
        lane = day, design.via[is_second], design.hubs[second]
        np.maximum.at(second_wave, lane, ready[pair])
        ready[pair] = second_wave[lane]
    trucks_in = np.take_along_axis(ready, design.hub[:, None, :], axis=2)
    return {"ready": ready, "second_wave": second_wave, "trucks_in": trucks_in}
