"""Volumes by scenario: building the model, and solving a country."""

import time

import linopy
import numpy as np
import xarray as xr

import hubroute as hr

from . import harness
from .carrier import spain
from .harness import Suite, in_fresh_process, needs_data
from .night import night

FACTORS = np.linspace(0.8, 1.35, 6)
SECONDS = 90


def seconds_to_build(problem):
    began = time.perf_counter()
    hr.add_to_model(linopy.Model(), problem)
    return time.perf_counter() - began


def build_ratio(scenarios=1000):
    """The time for scenarios of demand over that for delays: medians of three, interleaved."""
    network = hr.datasets.load("turkey16")
    demand = np.random.default_rng(0).uniform(5, 15, (scenarios, 16))
    by_demand = hr.Problem(network, 4, 2, demand=demand, capacity=40, hub_capacity=80)
    delayed = network.with_delays(0.4, 0.5, scenarios)
    by_delays = by_demand.replace(network=delayed, demand=demand[0])
    times = [[seconds_to_build(x) for x in (by_demand, by_delays)] for _ in range(3)]
    return np.divide(*np.median(times, axis=0))


def six_volumes(transfers=True):
    problem = spain(transfers)
    factors = xr.DataArray(FACTORS, {"scenario": FACTORS.round(2)})
    return problem.replace(flows=factors * xr.DataArray(problem.flows))


def hubs_for_the_peak(transfers=True, seed=0):
    """The mean cost of taking the peak's hubs, in 60 s, and planning each volume in 15 s more."""
    problem = spain(transfers)
    each = [problem.replace(flows=factor * problem.flows) for factor in FACTORS]
    peak = hr.solve(each[-1], time_limit=60, seed=seed)
    held = {"hubs": len(peak.hubs), "fixed_hubs": peak.hubs}
    others = [hr.solve(x.replace(**held), time_limit=15, seed=seed) for x in each[:-1]]
    return np.mean([found.objective for found in (*others, peak)])


def hundred_volumes():
    """81 provinces, each with its own swings about a level that is common to all."""
    problem = night("cheapest_loaded").replace(vehicles="any", max_time=None, max_route_time=900)
    rng = np.random.default_rng(0)
    swings = rng.uniform(0.8, 1.35, (100, 1)) * rng.uniform(0.9, 1.1, (100, 81))
    problem = problem.replace(flows=swings[:, :, None] * problem.flows, split_loads=True)
    return {"objective": hr.solve(problem, time_limit=SECONDS).objective}


class Volumes(Suite):
    """On two cores. Spain is in percent above the cost of the peak's hubs."""

    params = (["volumes"], ["build_ratio", "spain", "peak_gb"])
    track_figure = harness.look_up

    def setup_cache(self):
        return needs_data(lambda: {"volumes": self.measure()})

    def measure(self):
        memory = in_fresh_process(hundred_volumes)
        together = hr.solve(six_volumes(), time_limit=SECONDS).objective
        above = 100 * (together / hubs_for_the_peak() - 1)
        return {**memory, "spain": above, "build_ratio": build_ratio()}
