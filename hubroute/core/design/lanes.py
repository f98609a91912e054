"""The lanes of one scenario. A lane is a wave and two hubs, and its trucks leave together."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hubroute.core.design.night import Night
from hubroute.core.problem.line_haul import TruckType
from hubroute.core.problem.problem import Problem


class Lane(NamedTuple):
    """One that trucks run on. Its ends are positions of nodes, and its waves count from 1."""

    wave: int
    origin: int
    destination: int
    volume: float
    trucks: dict[TruckType, int]  # The types that run, in the order of their table.
    leaves: float
    arrives: float
    km: float  # One way; NaN with no distances.
    cost: float

    @property
    def truck_count(self) -> int:
        """How many trucks run."""
        return sum(self.trucks.values())

    @property
    def fill(self) -> float:
        """The share of its trucks' capacity that is used; NaN if that has no limit."""
        capacity = sum(truck.capacity * count for truck, count in self.trucks.items())
        if capacity == math.inf:
            return math.nan
        return min(self.volume / capacity, 1.0)

    def loads(self) -> Iterator[float]:
        """What each truck carries. The largest are filled first, so only the last has room."""
        rest = self.volume
        for truck in sorted(self.trucks, key=lambda truck: -truck.capacity):
            for _ in range(self.trucks[truck]):
                load = min(truck.capacity, rest)
                rest -= load
                yield load


def lanes_of(problem: Problem, night: Night) -> list[Lane]:
    """Those of the night's first scenario, by wave, origin and destination."""
    line_haul = problem.line_haul
    trucks = night.lane_trucks[0]
    costs = night.lane_costs[0]
    lanes = []
    for wave, first, second in np.argwhere(trucks.any(axis=-1)).tolist():
        lane = wave, first, second
        origin, destination = night.hubs[[first, second]].tolist()
        counts = zip(line_haul.types, trucks[lane].tolist(), strict=True)
        leaves = float(night.leaves[0][lane])
        km = math.nan
        if problem.distances is not None:
            km = float(problem.distances[origin, destination])
        lanes.append(
            Lane(
                wave=wave + 1,
                origin=origin,
                destination=destination,
                volume=float(night.lane_volume[0][lane]),
                trucks={truck: count for truck, count in counts if count},
                leaves=leaves,
                arrives=leaves + float(night.links[0, first, second]),
                km=km,
                cost=float(costs[lane]),
            )
        )
    return lanes
