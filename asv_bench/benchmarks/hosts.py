"""Hosts with integers and tied blocks, each beside a simpler way to plan. Building is timed too."""

import itertools
import runpy
import time
from pathlib import Path

import linopy
import numpy as np
import xarray as xr

import hubroute as hr

from . import harness
from .embedding import _example as power_grid
from .harness import Suite

_TURKEY = hr.Problem(hr.datasets.load("turkey81"), 6, 2, 0.9)


def _solved(build, seconds):
    began = time.monotonic()
    model = build()
    outcome = hr.solve_model(
        model, method="search", time_limit=seconds - (time.monotonic() - began)
    )
    return {"objective": outcome.objective, "gap": outcome.gap, "seconds": time.monotonic() - began}


def regions(share):
    nodes, rng = _TURKEY.network.nodes, np.random.default_rng(0)
    region, fee = rng.permutation(81) % 8, rng.uniform(20, 80, 8)

    def build():
        model = linopy.Model()
        block = hr.add_to_model(model, _TURKEY)
        is_open = model.add_variables(coords=[("region", range(8))], binary=True)
        member = xr.DataArray(1.0 * (region[:, None] == range(8)), [nodes, ("region", range(8))])
        model.add_constraints(block.hub - (member * is_open).sum("region") <= 0)
        model.add_constraints(is_open.sum() <= 2)
        model.add_objective(block.objective + (is_open.lower.copy(data=fee) * is_open).sum())
        return model

    def with_pair(pair, seconds):
        problem = _TURKEY.replace(candidates=nodes[np.isin(region, pair)])
        return hr.solve(problem, time_limit=seconds * share).objective + fee[list(pair)].sum()

    pairs = sorted(itertools.combinations(range(8), 2), key=lambda pair: with_pair(pair, 1))
    return _solved(build, 40 * share), min(with_pair(pair, 5) for pair in pairs[:3])


def pinned_depots(share):
    """Vans of electric depots drive less. Binaries that equalities pin, beside plain rows."""
    x, y = np.random.default_rng(0).random((2, 48, 1)) * 1000
    problem = hr.Problem(hr.Network(np.hypot(x - x.T, y - y.T)), 4, 2)
    given = xr.DataArray(np.arange(48) % 3 > 0, [problem.network.nodes]).astype(float)

    def build(with_binaries):
        model = linopy.Model()
        block = hr.add_to_model(model, problem)
        electric = given
        if with_binaries:
            electric = model.add_variables(coords=given.coords, binary=True)
            model.add_constraints(electric == given)
        model.add_constraints(block.hub_drive_time + 9000 * electric <= 10_000)
        model.add_objective(block.objective)
        return model

    plain = _solved(lambda: build(with_binaries=False), 15 * share)
    return _solved(lambda: build(with_binaries=True), 15 * share), plain["objective"]


def equal_hubs(share):
    x, y = np.random.default_rng(0).random((2, 2, 50, 1)) * 1000
    times = np.hypot(x - x.transpose(0, 2, 1), y - y.transpose(0, 2, 1))

    def build():
        model = linopy.Model()
        a, b = (
            hr.add_to_model(model, hr.Problem(hr.Network(t), 4, 2), n)
            for t, n in zip(times, "ab", strict=True)
        )
        model.add_constraints(a.hub - b.hub == 0)
        model.add_objective(0.3 * a.objective + 0.7 * b.objective)
        return model

    both = hr.Problem(hr.Network(times, weights=[0.3, 0.7]), 4, 2, risk="mean")
    return _solved(build, 40 * share), hr.solve(both, time_limit=40 * share).objective


def home_hubs(share):
    problem = _TURKEY.replace(network=_TURKEY.network.with_delays(0.4, 0.5, 20, seed=1))

    def build():
        model = linopy.Model()
        block = hr.add_to_model(model, problem)
        home = model.add_variables(
            coords=[block.allocation.indexes[d] for d in ("node", "hub")], binary=True
        )
        model.add_constraints(block.allocation - home == 0)
        model.add_objective(block.objective)
        return model

    return _solved(build, 40 * share), hr.solve(
        problem.replace(reroute=False), time_limit=40 * share
    ).objective


def periods(share):
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples/growing_network.py"))
    return _solved(lambda: example["build"]()[0], 90 * share), example["total"](
        example["in_turn"](45 * share)
    )


def commitment(share):
    """Plants run at 40% or more, or are off; a charger gives 25 MW. Beside the better simple
    rule."""
    example = power_grid()

    def build(design=None):
        grid = example["make_grid"]()
        plants = grid.generators.index.str.endswith(" plant")
        grid.generators.loc[plants, ["committable", "p_min_pu", "stand_by_cost"]] = True, 0.4, 500.0
        if design is None:
            example["add_parcels"](grid)
        else:
            grid.generators.loc[example["CHARGERS"], ["p_nom", "p_min_pu"]] = np.c_[
                example["draw_of"](design), np.ones(81)
            ]
            grid.optimize.create_model(include_objective_constant=False)
        model, towns = grid.model, example["TOWNS"]
        units = model.add_variables(0, 20, [towns], name="chargers", integer=True)
        model.add_constraints(
            model["Generator-p"].sel(name=xr.DataArray(example["CHARGERS"], [towns])) - 25 * units
            <= 0
        )
        model.objective = model.objective.expression + 300 * units.sum()
        return model

    plants = example["make_grid"]().generators.filter(like=" plant", axis=0).bus
    rules = _TURKEY, _TURKEY.replace(candidates=list(plants))
    designs = [hr.solve(problem, time_limit=10 * share) for problem in rules]
    totals = [
        hr.solve_model(build(d)).objective + example["WORTH_OF_A_MINUTE"] * d.objective
        for d in designs
    ]
    return _solved(build, 90 * share), min(totals)


_CASES = {
    case.__name__: case
    for case in (regions, pinned_depots, equal_hubs, home_hubs, periods, commitment)
}


class IntegerHosts(Suite):
    params = (list(_CASES), ["objective", "peer", "percent_above_peer", "gap", "seconds"])
    track_figure = harness.look_up

    def setup_cache(self):
        return {name: self.measure(name) for name in _CASES}

    def measure(self, name, share=1.0):
        """`share` shortens every time limit."""
        figures, peer = _CASES[name](share)
        return {
            **figures,
            "peer": peer,
            "percent_above_peer": 100 * (figures["objective"] / peer - 1),
        }
