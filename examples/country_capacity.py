"""Turkey's 81 provinces under a carrier's rules. The volumes and the rents are made up."""

import numpy as np
import pandas as pd

import hubroute as hr

network = hr.datasets.load("turkey81")
rng = np.random.default_rng(0)
parcels = pd.Series(rng.integers(20, 200, 81), network.nodes)
parcels[["İstanbul", "Ankara", "İzmir"]] = 850, 500, 400
rent = 300 + parcels + rng.integers(0, 200, 81)
CAPACITY = 900


def heaviest_load(solution):
    return max(parcels[list(route[:-1])].sum() for route in solution.routes())


problem = hr.Problem(network, hubs=6, vehicles=2, alpha=0.9, stop_time=15, sort_time=60)
free = hr.solve(problem, time_limit=2)
cheapest = hr.solve(
    problem.replace(
        hubs=range(4, 10),
        vehicles=3,
        idle_vehicles=True,
        demand=parcels,
        capacity=CAPACITY,
        max_route_time=10 * 60,
        costs=hr.Costs(hub=rent, vehicle=80, minute=0.5),
        max_time=30 * 60,
        minimize="cost",
    ),
    time_limit=6,
)
print(cheapest)
assert heaviest_load(cheapest) <= CAPACITY < heaviest_load(free)
assert cheapest.worst_time.item() <= 30 * 60
