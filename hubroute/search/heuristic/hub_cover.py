"""Hubs for short routes, where it matters most that each node has one near."""

import numpy as np

from hubroute.search.instance import Instance, hubs_of
from hubroute.search.kernels.local.hub_cover import HubCover, improve_cover
from hubroute.search.params import MULTISTART


def has_short_routes(instance: Instance) -> bool:
    stops, vehicles = instance.places.stops, instance.places.most_vans
    is_timed = instance.scaling is None or instance.scaling.time_weight > 0
    return is_timed and instance.hub_sets > 1 and stops <= MULTISTART.short_route * vehicles


def covering_hubs(
    instance: Instance,
    parent: np.ndarray | None,
    work: int,
    rng: np.random.Generator,
    stop: np.ndarray,
) -> np.ndarray | None:
    """From the hubs of the routes `parent`, or from random ones."""
    if (hubs := instance.random_hubs(rng) if parent is None else hubs_of(parent)) is None:
        return None
    data, times, nodes = instance.data, instance.typical, instance.nodes
    standing = data.stop_time * (1 - np.eye(nodes))
    inbound = times.T + standing
    need = (
        inbound
        + data.sort_time[:, None]
        + (inbound if instance.problem.route_kind.is_mirrored else times + standing)
    )
    if data.line_haul.takes_time:  # A hub far from the others has less time left for its own nodes.
        links = data.line_haul.driving(
            np.minimum(times[:, hubs], data.no_link / 2).max(axis=1, keepdims=True)
        )
        onward = links + rng.random() * inbound[hubs].min(axis=0).max()
        need = np.maximum(need, inbound + data.sort_time[:, None] + onward)
    counters = np.zeros((2, nodes), np.int64)
    cover = HubCover(
        np.ascontiguousarray(need), instance.neighbourhood.movable,
        hubs.astype(np.int64), hubs.astype(np.int64),
        counters[0], counters[1], np.ones(nodes, np.int64), np.zeros(len(hubs), np.int64),
        np.zeros(len(hubs), np.int64), np.zeros(nodes, np.int64),
    )  # fmt: skip
    steps = 10 + work // (nodes * (2 + nodes // len(hubs)))
    improve_cover(cover, int(steps), rng.integers(2**63, size=1, dtype=np.uint64), stop)
    return None if instance.fleet_surplus(cover.best) else cover.best
