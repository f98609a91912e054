"""The values that a design gives to the variables which all formulations have."""

import numpy as np

from hubroute.core.problem.risk import objective_risk
from hubroute.core.rules.cost import cost_terms
from hubroute.model.data import Data, transposed
from hubroute.model.design_arrays import DesignArrays
from hubroute.model.night import night_values
from hubroute.model.transfers import design_links


def frame_values(data: Data, design: DesignArrays, *, with_night: bool) -> dict[str, np.ndarray]:
    problem = data.problem
    times = data.problem.scenarios.times
    legs = design.leaving(data.driving)
    inbound = outbound = design.by_route(design.leaving(data.forward))
    if data.backward is not None:
        outbound = design.by_route(design.leaving(data.backward))
    if data.kind.starts_at_hub:
        is_last = design.is_hub[design.successor]
        outbound = inbound + design.by_route(design.way_out(times) - legs * is_last)
        legs = legs + design.way_out(times)
    full_vans = problem.visits.full_vans * design.is_stop
    radius = design.by_hub(
        np.maximum(inbound, design.to_hub(data.forward) * (full_vans > 0)), np.maximum
    )
    direct_out = design.to_hub(transposed(data.outward)) * (full_vans > 0)
    outbound_radius = design.by_hub(np.maximum(outbound, direct_out), np.maximum)
    serving = design.has_towns(data.places.is_town)
    worst = _worst_times(data, design, serving, (inbound, outbound), (radius, outbound_radius))
    prices = cost_terms(problem)
    by_hub = design.by_hub(legs + full_vans * design.to_hub(data.driving))
    drive = by_hub.sum(axis=1)
    first_legs = np.where(data.kind.starts_at_hub, design.way_out(times), 0.0)
    both_ways = data.driving + data.driving_out
    vans = _by_type(data, design, design.is_first, full_vans)
    van_time = _by_type(
        data,
        design,
        design.leaving(both_ways) + 2 * first_legs,
        full_vans * design.to_hub(both_ways),
    )
    cost = design.is_hub @ prices.hub + prices.run * vans.sum(axis=(1, 2)) + prices.drive * drive
    cost = cost + prices.delivery * (van_time.sum(axis=(1, 2)) - drive)
    if prices.van is not None:
        cost = cost + vans.sum(axis=1) @ prices.van
    if prices.van_time is not None:
        cost = cost + van_time.sum(axis=1) @ prices.van_time
    if prices.van_km is not None:
        km = design.leaving(data.km)
        km += data.kind.starts_at_hub * design.way_out(np.broadcast_to(data.km, times.shape))
        by_type = _by_type(data, design, km, full_vans * design.to_hub(data.km))
        cost = cost + by_type.sum(axis=1) @ prices.van_km
    if with_night:
        night = night_values(data, design, radius, outbound)
    else:
        night = {}
    if prices.truck_cost:
        cost = cost + night["truck_cost"]
    if prices.sorting:
        by_pair = data.places.parcel_cost_by_pair(np.arange(data.nodes))
        cost = cost + (by_pair * night["hub_flow"]).sum(axis=(1, 2))
        cost = cost + night["transferred"] @ data.places.parcel_cost
    minimised = worst
    if problem.minimize == "cost":
        minimised = cost
    elif problem.minimize == "late":
        minimised = 1 - night["on_time"]
    risk = objective_risk(problem)
    threshold = minimised[risk.shares(minimised) > 0].min()
    return {
        "hub": design.is_hub,
        "serving": serving,
        "radius": radius,
        "outbound_radius": outbound_radius,
        "worst_time": worst,
        "drive_time": drive,
        "hub_drive_time": by_hub,
        "vans": vans,
        "van_drive_time": van_time,
        "cost": cost,
        "objective": risk.combine(minimised),
        **night,
        "threshold": threshold,
        "excess": (minimised - threshold).clip(0),
    }


def _by_type(
    data: Data, design: DesignArrays, on_route: np.ndarray, full: np.ndarray
) -> np.ndarray:
    """Over (scenario, node, type): what the stops add to their routes and their full vans."""
    fleet = data.problem.fleet
    sums = np.zeros((*design.hub.shape, len(fleet.types)))
    days = np.arange(len(sums))[:, None]
    np.add.at(sums, (days, design.hub, design.van_type), on_route)
    if fleet.full_load is not None:
        np.add.at(sums[..., fleet.full_load.van_type], (days, design.hub), full)
    return sums


def _worst_times(
    data: Data,
    design: DesignArrays,
    serving: np.ndarray,
    routes: tuple[np.ndarray, ...],
    radii: tuple[np.ndarray, ...],
) -> np.ndarray:
    hubs = design.hubs
    links = design_links(data, design)[:, hubs[:, None], hubs]
    pairs = radii[0][:, hubs, None] + links + radii[1][:, None, hubs]
    pairs *= serving[:, hubs, None] & serving[:, None, hubs]
    if data.kind.pairs_with_itself:
        return pairs.max(axis=(1, 2))
    # At its own hub, a tour is paired with the others only.
    apart = (pairs * ~np.eye(len(hubs), dtype=bool)).max(axis=(1, 2))
    is_other = (design.hub[:, :, None] == design.hub[:, None, :]) & ~np.eye(data.nodes, dtype=bool)
    others = (routes[1][:, None, :] * is_other).max(axis=2)
    is_route = (design.last == np.arange(data.nodes)) & (design.is_stop | serving)
    together = (routes[0] + data.sort_time[design.hub] + others) * is_route
    return np.maximum(apart, together.max(axis=1))
