"""The values that a design gives to the variables which all formulations have."""

import numpy as np

from hubroute.core.problem.risk import combine, shares
from hubroute.core.rules.cost import cost_terms
from hubroute.model.data import Data
from hubroute.model.design_arrays import DesignArrays
from hubroute.model.night import night_values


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
    radius, outbound_radius = (design.by_hub(x, np.maximum) for x in (inbound, outbound))
    serving = design.is_hub & (data.places.is_town | (design.by_hub(design.is_first) > 0))
    worst = _worst_times(data, design, serving, (inbound, outbound), (radius, outbound_radius))
    prices = cost_terms(problem)
    drive = legs.sum(axis=1)
    cost = (
        design.is_hub @ prices.hub + prices.run * design.is_first.sum(axis=1) + prices.drive * drive
    )
    if with_night:
        night = night_values(data, design, radius, outbound)
    else:
        night = {}
    cost = cost + prices.delivery * (outbound.sum(axis=1) - design.is_stop @ data.stop_time)
    if prices.truck or prices.truck_time:
        cost = cost + (
            night["trucks"] * (prices.truck + prices.truck_time * data.line_haul.driving())
        ).sum(axis=(1, 2))
    objective = combine(problem, worst)
    threshold = worst[shares(problem, worst) > 0].min()
    if problem.minimize != "time":
        objective = problem.scenarios.weights @ (
            cost if problem.minimize == "cost" else 1 - night["on_time"]
        )
    return {
        "hub": design.is_hub,
        "serving": serving,
        "radius": radius,
        "outbound_radius": outbound_radius,
        "worst_time": worst,
        "drive_time": drive,
        "hub_drive_time": design.by_hub(legs),
        "cost": cost,
        "objective": objective,
        **night,
        "threshold": threshold,
        "excess": (worst - threshold).clip(0),
    }


def _worst_times(
    data: Data,
    design: DesignArrays,
    serving: np.ndarray,
    routes: tuple[np.ndarray, ...],
    radii: tuple[np.ndarray, ...],
) -> np.ndarray:
    hubs = np.flatnonzero(design.is_hub)
    pairs = radii[0][:, hubs, None] + data.hub_link[:, hubs][:, :, hubs] + radii[1][:, None, hubs]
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
