"""The worst time of a plan, and what lies beyond each route, so that an insertion costs O(1)."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import inline, kernel
from hubroute.search.kernels.routes.state import CLOSED, Plan, ProblemData


class Outlook(NamedTuple):
    onward: np.ndarray  # By vehicle: the longest that its parcels travel on after it.
    earlier: np.ndarray  # By vehicle: the longest that parcels have travelled before it.
    own: np.ndarray  # By vehicle: the time spent at its hub.
    top: np.ndarray  # By hub: the two longest inbound times, then the two longest outbound.


def new_outlook(data: ProblemData) -> Outlook:
    onward, earlier, own = np.zeros((3, data.hubs * data.slots))
    return Outlook(onward, earlier, own, np.zeros((data.hubs, 4)))


@kernel
def pair_routes(data: ProblemData, plan: Plan, outlook: Outlook) -> float:
    """Fill the outlook from the other vehicles' times, and return the worst time."""
    top, hubs, slots = outlook.top, data.hubs, data.slots
    for k in range(hubs):
        first_in = second_in = first_out = second_out = 0.0
        for v in range(k * slots, (k + 1) * slots):
            second_in = max(second_in, min(first_in, plan.inbound[v]))
            first_in = max(first_in, plan.inbound[v])
            second_out = max(second_out, min(first_out, plan.outbound[v]))
            first_out = max(first_out, plan.outbound[v])
        top[k, 0], top[k, 1], top[k, 2], top[k, 3] = first_in, second_in, first_out, second_out
    worst = 0.0
    for k in range(hubs):
        onward, earlier, own = 0.0, 0.0, plan.link[k * hubs + k]
        for m in range(hubs):
            if m != k:
                onward = max(onward, plan.link[k * hubs + m] + top[m, 2])
                earlier = max(earlier, plan.link[m * hubs + k] + top[m, 0])
        for v in range(k * slots, (k + 1) * slots):
            inbound, outbound = plan.inbound[v], plan.outbound[v]
            other_out = top[k, 3] if outbound == top[k, 2] else top[k, 2]
            other_in = top[k, 1] if inbound == top[k, 0] else top[k, 0]
            outlook.onward[v] = max(onward, own + other_out)
            outlook.earlier[v] = max(earlier, own + other_in)
            outlook.own[v] = own
            worst = max(worst, slowest_journey(data.kind, outlook, v, inbound, outbound))
    return worst


@inline
def slowest_journey(
    kind: int, outlook: Outlook, vehicle: int, inbound: float, outbound: float
) -> float:
    """The slowest delivery that would use the vehicle if its route had these times."""
    slowest = max(inbound + outlook.onward[vehicle], outbound + outlook.earlier[vehicle])
    return slowest if kind == CLOSED else max(slowest, inbound + outlook.own[vehicle] + outbound)


@inline
def eighth_power(x: float) -> float:
    return ((x * x) * (x * x)) * ((x * x) * (x * x))


@inline
def smoothed_worst(data: ProblemData, plan: Plan, outlook: Outlook, worst: float) -> float:
    """The mean of the vehicles' strains, in the eighth power: a worst time with no flat parts."""
    total, scale = 0.0, 1 / max(worst, 1e-300)
    for v in range(len(plan.room)):
        total += eighth_power(
            scale * slowest_journey(data.kind, outlook, v, plan.inbound[v], plan.outbound[v])
        )
    return worst * np.sqrt(np.sqrt(np.sqrt(total / len(plan.room))))


@inline
def notify(data: ProblemData, plan: Plan, outlook: Outlook, grown: int) -> None:
    """Update the other vehicles' outlook after one route has grown."""
    m = grown // data.slots
    for k in range(data.hubs):
        onward = plan.link[k * data.hubs + m] + plan.outbound[grown]
        earlier = plan.link[m * data.hubs + k] + plan.inbound[grown]
        for v in range(k * data.slots, (k + 1) * data.slots):
            if v != grown:
                outlook.onward[v] = max(outlook.onward[v], onward)
                outlook.earlier[v] = max(outlook.earlier[v], earlier)
