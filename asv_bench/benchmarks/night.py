"""Parcels, trucks between hubs, and a deadline."""

import numpy as np
import pandas as pd
import xarray as xr

import hubroute as hr
from hubroute.search.heuristic.annealing import cooling_for, improve
from hubroute.search.instance import Instance
from hubroute.search.workers import NEVER

from . import harness
from .harness import Suite, in_fresh_process, needs_data, timed
from .reference import DATA, Case
from .rules import against

_DRIVING = {"minute": 0.3, "delivery_minute": 0.3, "truck": 50, "truck_minute": 0.6}
_LOADED = {"stop_time": 15, "sort_time": 60, "capacity": 3.2e6}
_IN_TIME = {"stop_time": 10, "sort_time": 45, "due": 1260, "min_on_time": 0.75}
# Hubs, vans, how fast volume falls with distance, a van's cost (None: minimise lateness), options,
# and the best of nine short runs of an independent annealer.
NIGHTS = {
    "cheapest": (6, 2, 0, 0, {"truck_capacity": 2e6, "max_time": 1700}, 11286.4),
    "cheapest_loaded": (8, 3, 1, 80, {**_LOADED, "truck_capacity": 1e6, "max_time": 1800}, 23571.5),
    "on_time": (6, 2, 0, None, {"due": 1200, "max_time": 1800}, 0.30435),
    "on_time_loaded": (8, 3, 1, None, {**_LOADED, "due": 1200, "max_time": 1900}, 0.0888219),
    "cheapest_on_time": (
        7, 3, 0.5, 80, {**_IN_TIME, "truck_capacity": 1.5e6, "max_time": 1800}, 16134.9
    ),
}  # fmt: skip


def night(name):
    hubs, vans, decay, van_cost, options, value = NIGHTS[name]
    table = pd.read_csv(DATA / "tr81_nodes.csv")
    problem = Case("tr81", 81, hubs, vans, 0.9, value, ()).problem()
    volume, others = table["volume"].to_numpy(), 1 - np.eye(81)
    pull = others * volume / (problem.network.values[0] + np.eye(81)) ** decay
    options = {**options, "flows": volume[:, None] * pull / pull.sum(axis=1, keepdims=True)}
    if van_cost is None:
        return problem.replace(minimize="late", **options)
    costs = hr.Costs(table["hub_cost"].to_numpy(), van_cost, **_DRIVING)
    return problem.replace(minimize="cost", costs=costs, **options)


class CountryNights(Suite):
    params = (list(NIGHTS), ["objective", "percent_above_listed", "gap"])
    track_figure = harness.look_up

    def setup_cache(self):
        return needs_data(lambda: {name: self.measure(name) for name in NIGHTS})

    def measure(self, name, seconds=60, **options):
        return against(hr.solve(night(name), time_limit=seconds, **options), NIGHTS[name][-1])


# By nodes and hubs: optima of Ernst and Krishnamoorthy (1996), and of Zetina, Contreras and
# Jayaswal (2021).
MEDIANS = {
    "20 2": 172816.69, "20 3": 151533.08, "20 4": 135624.88, "20 5": 123130.09,
    "25 2": 175541.98, "25 3": 155256.32, "25 4": 139197.17, "25 5": 123574.29,
    "40 2": 177471.67, "40 3": 158830.54, "40 5": 134264.97,
    "50 2": 178484.29, "50 4": 143378.05, "50 5": 132366.95,
    "100 5": 136929.44, "100 10": 106469.57, "100 20": 80270.96,
    "200 5": 140062.65, "200 15": 94459.20, "200 20": 84955.37,
}  # fmt: skip


class HubMedians(Suite):
    """Single allocation on Australia Post, written as a user's objective."""

    params = (list(MEDIANS), ["objective", "percent_above_listed"])
    track_figure = harness.look_up

    def setup_cache(self):
        return needs_data(lambda: {case: self.measure(case) for case in MEDIANS})

    def measure(self, case, seconds=None, **options):
        nodes, hubs = map(int, case.split())
        path = next((DATA / "ap").glob(f"ap{nodes}.*"))
        network = hr.read_network(path)
        flows, km = hr.read_flows(path, network).to_numpy(), network.values[0] / 1000

        def by_pair(values, variable):
            return xr.DataArray(values, [network.nodes.rename(dim) for dim in variable.dims])

        def median(block):
            vans = (3 * flows.sum(axis=1) + 2 * flows.sum(axis=0))[:, None] * km
            allocation, between = block.allocation.isel(scenario=0), block.hub_flow.isel(scenario=0)
            cost = (by_pair(vans, allocation) * allocation).sum()
            trucks = by_pair(0.75 * km, between) * between
            block.model.add_objective(cost + trucks.sum())

        problem = hr.Problem(network, hubs, routes="direct", flows=flows)
        limit = seconds or (10 if nodes <= 100 else 30)
        value = hr.solve(problem, extend=median, time_limit=limit, **options).model_objective
        return {"objective": value, "percent_above_listed": 100 * (value / MEDIANS[case] - 1)}


def scattered_night(nodes, hubs, vans, seed=0, **options):
    """Towns in a square of ten hours, each of which sends to every other."""
    rng = np.random.default_rng(seed)
    points, size = 600 * rng.random((nodes, 2)), rng.lognormal(0, 0.7, nodes)
    flows = np.outer(size, size) * rng.random((nodes, nodes))
    return hr.Problem(
        hr.Network(np.hypot(*(points[:, None] - points).T)), hubs, vans, 0.9, flows=flows,
        truck_capacity=flows.sum() / hubs**2 / 1.5, minimize="cost",
        costs=hr.Costs(rng.integers(300, 800, nodes), 80, **_DRIVING), **options,
    )  # fmt: skip


def _large_night(nodes, seconds=60):
    problem = scattered_night(nodes, 10, 5, due=1800, min_on_time=0.8)
    solution = hr.solve(problem, time_limit=seconds)
    return {"objective": solution.objective, "seconds": solution.seconds}


class NightSizes(Suite):
    """Three proofs at 10 nodes, and a design at 500."""

    params = (["10 0", "10 1", "10 2", "500"], ["objective", "seconds", "proven", "peak_gb"])
    track_figure = harness.look_up

    def setup_cache(self):
        return {case: self.measure(case) for case in self.params[0]}

    def measure(self, case):
        if case == "500":
            return {"proven": 0, **in_fresh_process(_large_night, 500)}
        problem = scattered_night(10, 3, 2, int(case.split()[1]), due=900, min_on_time=0.6)
        solution = hr.solve(problem, time_limit=60)
        proven = int(solution.status == "optimal")
        figures = {"objective": solution.objective, "seconds": solution.seconds}
        return {**figures, "proven": proven, "peak_gb": np.nan}


class NightSteps(Suite):
    """One annealing step with dense flows, trucks and a deadline, by the number of nodes."""

    params = (["125", "250", "500"], ["microseconds"])
    track_figure = harness.look_up

    def setup_cache(self):
        return {case: self.measure(case) for case in self.params[0]}

    def measure(self, case, steps=10_000):
        instance = Instance(scattered_night(int(case), 10, 5, due=1800, min_on_time=0.8))
        routes, rng = instance.unrouted(np.arange(10)), np.random.default_rng(0)

        def run():
            improve(instance, cooling_for(instance, steps), np.arange(1), routes, rng, NEVER)

        run()  # This compiles, and makes the first routes.
        return {"microseconds": 1e6 * timed(run)[1] / steps}
