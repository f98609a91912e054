"""A user's own rows, and whole host models. Every time limit includes building the model."""

import logging
import math
import runpy
import time
from functools import cache
from pathlib import Path

import numpy as np
import xarray as xr

import hubroute as hr

from . import harness
from .harness import Suite, in_fresh_process, needs_data, timed
from .rules import country

_EXAMPLE = Path(__file__).parents[2] / "examples" / "pypsa_charging.py"


def _as_rows(name):
    """The problem without its rule, and the rule as a user would write it."""
    problem = country(name)
    rent, volume = (
        xr.DataArray(np.asarray(x, float), [problem.network.nodes])
        for x in (problem.costs.hub, problem.demand)
    )

    def extend(block):
        add = block.model.add_constraints
        if name == "budget":
            add((rent * block.hub).sum() <= problem.max_cost)
        elif name == "capacity":
            add((volume * block.vehicle_arc.rename(origin="node")).sum(["node", "destination"])
                <= problem.capacity)  # fmt: skip
        elif name == "hub_capacity":
            add((volume * block.allocation).sum("node") <= problem.hub_capacity)
        else:
            add(block.worst_time <= problem.max_time)
            cost = (rent * block.hub).sum() + 0.5 * block.drive_time.sum()
            block.model.add_objective(cost, overwrite=True)

    return hr.Problem(problem.network, 6, 2, 0.9), extend


def _beside(own, built_in):
    value = own.objective if own.model_objective is None else own.model_objective
    above = 100 * (value / built_in.objective - 1)
    return {"objective": value, "percent_above_option": above, "seconds": own.seconds}


def _row_on_hubs(seconds):
    network = hr.datasets.load("turkey81").with_delays(0.4, 0.5, 50, seed=1)
    problem, banned = hr.Problem(network, 6, 2, 0.9), network.nodes[::3]

    def ban(block):
        block.model.add_constraints(block.hub.sel(node=banned).sum() <= 0)

    own = hr.solve(problem, extend=ban, time_limit=seconds)
    allowed = problem.replace(candidates=network.nodes.drop(banned))
    return _beside(own, hr.solve(allowed, time_limit=seconds))


def _budget_proof():
    network = hr.datasets.load("turkey16").with_delays(0.4, 0.5, 20, seed=1)
    rent = xr.DataArray(np.random.default_rng(0).integers(300, 800, 16), [network.nodes])
    problem = hr.Problem(network, 4, 2, 0.9)

    def budget(block):
        block.model.add_constraints((rent * block.hub).sum() <= 1700)

    built_in = hr.solve(problem.replace(costs=hr.Costs(rent.values), max_cost=1700))
    own = hr.solve(problem, extend=budget, time_limit=60)
    return {**_beside(own, built_in), "proven": int(own.status == "optimal")}


class OwnRows(Suite):
    params = (
        ["budget", "capacity", "hub_capacity", "cheapest", "50 scenarios", "16 cities"],
        ["objective", "percent_above_option", "seconds", "proven", "peak_gb"],
    )
    track_figure = harness.look_up

    def setup_cache(self):
        return needs_data(lambda: {name: self.measure(name) for name in self.params[0]})

    def measure(self, name, seconds=40):
        if name == "50 scenarios":
            return in_fresh_process(_row_on_hubs, 1.5 * seconds)
        if name == "16 cities":
            return _budget_proof()
        problem, extend = _as_rows(name)
        own = hr.solve(problem, extend=extend, time_limit=seconds)
        return _beside(own, hr.solve(country(name), time_limit=0.75 * seconds))


@cache
def _example():
    logging.disable(logging.WARNING)
    return runpy.run_path(str(_EXAMPLE))


def _total_on(grid):
    """A function that prices a design quickly, by re-solving one LP."""
    model = grid.optimize.create_model(include_objective_constant=False)
    labels = model["Generator-p"].labels.sel(name=_example()["CHARGERS"])
    columns = np.searchsorted(model.matrices.vlabels, labels.transpose(..., "name").values)
    highs = model.to_highspy()
    highs.setOptionValue("output_flag", False)

    def total(design):
        drawn = np.broadcast_to(_example()["draw_of"](design), columns.shape).ravel()
        highs.changeColsBounds(columns.size, columns.ravel().astype(np.int32), drawn, drawn)
        highs.run()
        return highs.getObjectiveValue() + _example()["WORTH_OF_A_MINUTE"] * design.objective

    return total


@cache
def _roads_first():
    return hr.solve(_example()["PROBLEM"], time_limit=15)


def _swapping(total, seconds):
    """Move one hub to one of its ten nearest towns, route again, and keep it if it is cheaper."""
    problem, rng, end = _example()["PROBLEM"], np.random.default_rng(0), time.monotonic() + seconds
    towns, near = problem.network.nodes, problem.network.values[0].argsort()[:, 1:11]
    best, least = _roads_first(), total(_roads_first())
    while time.monotonic() < end:
        hubs, moved = towns.get_indexer(best.hubs), rng.integers(6)
        hubs[moved] = rng.choice(np.setdiff1d(near[hubs[moved]], hubs))
        design = hr.solve(problem.replace(fixed_hubs=towns[hubs]), time_limit=0.25)
        if (cost := total(design)) < least:
            best, least = design, cost
    return least


def _whole_model(grid, method, seconds):
    built = timed(_example()["add_parcels"], grid)[1]
    try:
        return hr.solve_model(grid.model, method=method, time_limit=seconds - built).objective
    except hr.NoSolutionError:
        return math.nan


# The lines' MW, the seed, and the snapshots.
_GRIDS = {"loose": (160, 1, 1), "tight": (90, 0, 1), "congested": (60, 2, 1), "day": (90, 0, 24)}


class PowerGrids(Suite):
    """The total cost, by each way to plan. NaN means that it found no design."""

    params = (list(_GRIDS), ["search", "roads_first", "plants_only", "swapping", "highs"])
    track_figure = harness.look_up

    def setup_cache(self):
        return {name: self.measure(name) for name in _GRIDS}

    def measure(self, name, seconds=60, ways=params[1]):
        def grid():
            return _example()["make_grid"](*_GRIDS[name])

        def plants_only():
            plants = grid().generators.filter(like=" plant", axis=0).bus
            return hr.solve(_example()["PROBLEM"].replace(candidates=list(plants)), time_limit=5)

        total, seconds = _total_on(grid()), seconds * (1 + (name == "day"))
        planners = {
            "search": lambda: _whole_model(grid(), "search", seconds),
            "roads_first": lambda: total(_roads_first()),
            "plants_only": lambda: total(plants_only()),
            "swapping": lambda: _swapping(total, min(seconds, 60)),
            "highs": lambda: _whole_model(grid(), "milp", seconds),
        }
        return {way: planners[way]() for way in ways}
