"""Hubs for short routes, where it matters most that each node has one near."""

import numpy as np

from hubroute.search.instance import Instance
from hubroute.search.kernels.local.hub_cover import HubCover, improve_cover
from hubroute.search.params import MULTISTART


def has_short_routes(instance: Instance) -> bool:
    """Whether time is minimised on routes of so few stops that the covering moves pay."""
    places = instance.places
    is_timed = instance.time_weight > 0
    is_short = places.stops <= MULTISTART.short_route * places.most_vans
    return is_timed and is_short and instance.hub_sets > 1


def covering_hubs(
    instance: Instance,
    hubs: np.ndarray | None,
    work: int,
    rng: np.random.Generator,
    stop: np.ndarray,
) -> np.ndarray | None:
    """Improve these hubs, or random ones, for about `work`. None if their vans do not fit."""
    if hubs is None:
        hubs = instance.random_hubs(rng)
    if hubs is None:
        return None
    nodes = instance.nodes
    cover = HubCover(
        need=_worst_times_if_direct(instance, hubs, rng),
        movable=instance.neighbourhood.movable,
        hubs=hubs.astype(np.int64),
        best=hubs.astype(np.int64),
        covers=np.zeros(nodes, np.int64),
        owner=np.zeros(nodes, np.int64),
        weight=np.ones(nodes, np.int64),
        loss=np.zeros(len(hubs), np.int64),
        saved=np.zeros(len(hubs), np.int64),
        resting=np.zeros(nodes, np.int64),
    )
    work_a_step = nodes * (2 + nodes // len(hubs))
    steps = 10 + work // work_a_step
    improve_cover(cover, int(steps), rng.integers(2**63, size=1, dtype=np.uint64), stop)
    if instance.fleet_surplus(cover.best):
        return None
    return cover.best


def _worst_times_if_direct(
    instance: Instance, hubs: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Over (site, node): about the slowest delivery from a node that rides straight to the site."""
    data = instance.data
    times = instance.typical
    standing = data.stop_time * (1 - np.eye(instance.nodes))
    inbound = times.T + standing
    outbound = inbound
    if not instance.problem.route_kind.is_mirrored:
        outbound = times + standing
    sorted_at_site = inbound + data.sort_time[:, None]
    worst = sorted_at_site + outbound
    if instance.problem.line_haul.takes_time:
        # A hub far from the others has less time left for its own nodes.
        to_hubs = np.minimum(instance.typical_links[:, hubs], data.no_link / 2)
        radius = inbound[hubs].min(axis=0).max()
        onward = to_hubs.max(axis=1, keepdims=True) + rng.random() * radius
        worst = np.maximum(worst, sorted_at_site + onward)
    return np.ascontiguousarray(worst * instance.places.is_town)  # A site needs no hub.
