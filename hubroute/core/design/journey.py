"""The slowest delivery by the timetable, in which a van does not wait for every truck."""

import numpy as np

from hubroute.core.design.timetable import Timetable
from hubroute.core.design.timing import Journey, TimedDesign
from hubroute.core.problem.problem import Problem


def slowest_by_timetable(
    problem: Problem, timed: TimedDesign, day: int, timetable: Timetable
) -> Journey:
    """The journey of the last parcel to arrive. It begins on the last van into its first hub."""
    delivered = timetable.delivered_by_visit()
    first, visit = map(int, np.unravel_index(delivered.argmax(), delivered.shape))
    last = timetable.home[visit]
    origin_hub, destination_hub = timetable.hubs[[first, last]].tolist()
    outbound_route = next((van.visits[0] for van in timetable.vans if visit in van.visits), visit)
    ways_in = [(0.0, origin_hub)]
    for van, arrival in zip(timetable.vans, timetable.arrival_at_hub, strict=True):
        may_pair = problem.route_kind.pairs_with_itself or van.visits[0] != outbound_route
        if van.path[-1] == origin_hub and may_pair:
            ways_in.append((float(arrival), van.visits[0]))
    collecting, inbound_route = max(ways_in)
    sorted_at = timetable.ready[first, last]
    if first == last:
        sorted_at = timetable.local[visit]
    delivering = float(timetable.outward[visit])
    return Journey(
        origin=int(problem.visits.place[inbound_route]),
        inbound_route=inbound_route,
        origin_hub=origin_hub,
        via=int(timetable.hubs[timed.design.full_via[day, first, last]]),
        destination_hub=destination_hub,
        outbound_route=outbound_route,
        destination=int(problem.visits.place[visit]),
        collecting=collecting,
        between_hubs=float(sorted_at - collecting),
        delivering=delivering,
        waiting=float(delivered[first, visit] - sorted_at - delivering),
    )
