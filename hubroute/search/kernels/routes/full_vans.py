"""The times of the full vans of big towns. Their prices and counts are terms of the linear model.

Where there are any, each hub's last vehicle never gets a stop. It has the longest times of the
hub's full vans instead, and so they count wherever routes do: in radii, journeys and deadlines.
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import inline, kernel
from hubroute.search.kernels.routes.state import UNASSIGNED, Plan, ProblemData
from hubroute.search.kernels.routes.timing import IN, OUT, Times, Timing, detour, set_times


class FullVans(NamedTuple):
    """The towns that fill vans. The first two arrays are empty if there are none."""

    towns: np.ndarray
    share: np.ndarray  # (layer, town): the part of its volume that rides its full vans.
    size: np.ndarray  # Over (1, node): all that each sends and receives.


@inline
def stand_in(data: ProblemData, vehicle: int) -> int:
    """The vehicle that stands for the full vans of this vehicle's hub."""
    return (vehicle // data.slots + 1) * data.slots - 1


@inline
def direct_times(data: ProblemData, plan: Plan, times: np.ndarray, town: int) -> Times:
    """The times of a van straight from this stop to its hub."""
    hub = plan.place[data.nodes + plan.vehicle[town]]
    return detour(data, times, hub, town, hub, True, True)


@kernel
def time_full_vans(
    data: ProblemData, vans: FullVans, plan: Plan, timing: Timing, times: np.ndarray, layer: int
) -> None:
    """Time the full vans of the towns that have a route, on the matrix of one layer."""
    for hub in range(data.hubs):
        set_times(timing, layer, stand_in(data, hub * data.slots), (0.0, 0.0, 0.0))
    for number in range(len(vans.towns)):
        town = vans.towns[number]
        if plan.vehicle[town] < UNASSIGNED and vans.share[layer, number] > 0:
            direct = direct_times(data, plan, times, town)
            vehicle = stand_in(data, plan.vehicle[town])
            for part in (IN, OUT):
                known = timing.routes[layer, part, vehicle]
                timing.routes[layer, part, vehicle] = max(known, direct[part])
            timing.full_out[layer, number] = direct[OUT]
