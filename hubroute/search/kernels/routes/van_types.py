"""The vans of a plan added up by hub and type. Each function takes None for a model with none."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel
from hubroute.search.kernels.routes.constraints import Sums, VanTypes, put_feature
from hubroute.search.kernels.routes.state import (
    REVERSE,
    Plan,
    ProblemData,
    hub_node,
    is_empty,
    is_open,
)
from hubroute.search.kernels.routes.timing import DRIVE, OUT, Timing, driven


class Mileage(NamedTuple):
    """What each van's type is paid for, beyond what `Timing` holds."""

    types: VanTypes
    km: np.ndarray  # By vehicle, in and out.
    standing: np.ndarray  # By vehicle: its time at stops, one way.


def new_mileage(data: ProblemData, types: VanTypes | None) -> Mileage | None:
    """Room for it."""
    if types is None:
        return None
    return Mileage(types, *np.zeros((2, data.hubs * data.slots)))


@inline
def type_place(data: ProblemData, site: int, van_type: int) -> int:
    """The place of a hub's type of van among the features of one kind."""
    return index(site) * data.types + van_type


@inline
def time_feature(data: ProblemData, types: VanTypes, layer: int, place: int) -> int:
    """The number of the feature for the driving at this `type_place`."""
    return types.time_at + layer * data.nodes * data.types + place


@kernel
def measure_routes(
    data: ProblemData, plan: Plan, mileage: Mileage | None, is_complete: bool
) -> None:
    """Fill `mileage`. While stops are unassigned, its km are lower bounds."""
    if mileage is None:
        return
    types = mileage.types
    if types.km_at < 0 and (types.time_at < 0 or data.kind != REVERSE):
        return
    legs = types.least_km
    if is_complete:
        legs = types.km
    for vehicle in range(len(plan.room)):
        home = behind = np.uint32(data.nodes + vehicle)
        km = 0.0
        standing = 0.0
        while plan.after[home] != home:
            ahead = plan.after[behind]
            if types.km_at >= 0:
                km += driven(data.kind, legs[plan.place[behind], plan.place[ahead]], behind == home)
            if ahead == home:
                break
            standing += data.stop_time[ahead]
            behind = ahead
        mileage.km[vehicle] = km
        mileage.standing[vehicle] = standing


@inline
def both_ways(kind: int, drive: float, outbound: float, standing: float) -> float:
    """A van's driving in and out, from its DRIVE, its OUT and its time at stops."""
    if kind == REVERSE:
        return drive + max(outbound - standing, 0.0)
    return 2 * drive


@inline
def driving_of(
    data: ProblemData, timing: Timing, mileage: Mileage, layer: int, vehicle: int
) -> float:
    """That of one vehicle, in one layer."""
    routes = timing.routes[layer]
    return both_ways(
        data.kind, routes[DRIVE, vehicle], routes[OUT, vehicle], mileage.standing[vehicle]
    )


@inline
def _is_of_type(data: ProblemData, plan: Plan, vehicle: int, van_type: int) -> bool:
    """Whether the vehicle has a stop, and this type."""
    return plan.van_type[vehicle] == van_type and not is_empty(data, plan, vehicle)


@kernel
def list_type_features(
    data: ProblemData,
    plan: Plan,
    timing: Timing,
    layers: np.ndarray,
    mileage: Mileage | None,
    sums: Sums,
) -> None:
    """Add the vans, their km and their driving to `sums`, after `measure_routes`."""
    if mileage is None:
        return
    types = mileage.types
    count = sums.listed[0]
    for hub in range(data.hubs):
        if not is_open(data, plan, hub):
            continue
        first = hub * data.slots
        for van_type in range(data.types):
            place = type_place(data, hub_node(data, plan, hub), van_type)
            vans = 0.0
            km = 0.0
            for vehicle in range(first, first + data.slots):
                if _is_of_type(data, plan, vehicle, van_type):
                    vans += 1
                    km += mileage.km[vehicle]
            if types.vans_at >= 0:
                count = put_feature(sums, count, types.vans_at + place, vans)
            if types.km_at >= 0:
                count = put_feature(sums, count, types.km_at + place, km)
            if types.time_at < 0 or not vans:
                continue
            for layer in layers:
                time = 0.0
                for vehicle in range(first, first + data.slots):
                    if _is_of_type(data, plan, vehicle, van_type):
                        time += driving_of(data, timing, mileage, layer, vehicle)
                count = put_feature(sums, count, time_feature(data, types, layer, place), time)
    sums.listed[0] = count
