"""How many hubs and vehicles one run of the annealer keeps room for.

A step costs something for each, running or not. With any number of hubs and vans, room for all that
the problem allows would be hundreds of times what a plan uses.
"""

import math

import numpy as np

from hubroute.core.design.design import UNROUTED, Design
from hubroute.search.instance import Instance
from hubroute.search.kernels.routes.state import ProblemData
from hubroute.search.params import SIZING


def sized_for(instance: Instance, design: Design, moves_hubs: bool) -> ProblemData:
    """The data for annealing this design, with room for it to grow a little. Later runs start from
    what this one reaches, so no design is out of reach.
    """
    data = instance.data
    hubs = design.hubs
    data = data._replace(hubs=min(data.hubs, len(hubs) + moves_hubs * SIZING.spare_hubs))
    if not data.idle or (instance.scaling and instance.scaling.binds_idle_vehicles):
        return data
    needed = max(_busiest(instance, design), 1)
    if moves_hubs:  # A hub may have to take over the routes of another.
        needed = max(needed, 2 * instance.routes_needed(instance.places.is_town) // len(hubs))
    if instance.problem.scenarios.volumes_vary:  # The start may be one for a smaller volume.
        needed = max(needed, 2 * instance.routes_needed(instance.places.is_town) // len(hubs))
    routes = math.ceil(needed * SIZING.growth) + SIZING.spare_vehicles
    slots = routes + bool(data.split_towns)
    fleet = np.minimum(data.fleet, routes)
    serves_all = fleet[hubs].sum() * data.max_stops >= instance.stops_with(hubs)
    if slots >= data.slots or not serves_all:
        return data
    return data._replace(slots=slots, fleet=fleet)


def _busiest(instance: Instance, design: Design) -> int:
    """The most routes that a hub has, or may need for the unrouted towns that are nearest to it."""
    hubs = design.hubs
    routes = design.arrivals()[:, hubs].max(axis=0)
    is_unrouted = (design.successor == UNROUTED).any(axis=0) & instance.places.is_town
    if not is_unrouted.any():
        return int(routes.max())
    nearest = instance.typical[:, hubs].argmin(axis=1)
    for place in range(len(hubs)):
        joining = is_unrouted & (nearest == place)
        if instance.time_weight or instance.problem.minimize != "cost":
            routes[place] += joining.sum()  # Where time counts, each may get a van of its own.
        else:
            routes[place] += instance.routes_needed(joining)
    return int(routes.max())
