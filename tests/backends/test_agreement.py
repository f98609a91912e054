"""Every backend against brute force. The profile `long` draws larger problems, for an hour."""

import itertools
import math
import time
import zlib

import linopy
import numpy as np
import pytest
import xarray as xr
from hypothesis import Phase, given, reject, settings
from hypothesis import strategies as st

import hubroute as hr
from tests import awkward
from tests.rows import Case

IS_LONG = not settings().derandomize
NODES = (3, 7) if IS_LONG else (3, 5)
# Shared out by time, or the slowest solvers would leave none for the others.
SECONDS_A_TEST = 80 if IS_LONG else math.inf


def for_some_seeds(count, name, check):
    end, begun = time.monotonic() + SECONDS_A_TEST, set()

    @settings(max_examples=count * settings().max_examples // 100, phases=[Phase.generate])
    @given(st.integers(0, 2**32))
    def run(seed):
        if time.monotonic() > end and seed not in begun:  # A failure is run twice.
            return
        begun.add(seed)
        try:
            check(seed + zlib.crc32(name.encode()))
        except hr.HubrouteError as error:
            if "full licence" not in str(error):
                raise
            reject()  # It does not count: Hypothesis draws another, and fails if none will do.

    run()
    print(f"{len(begun)} problems")


def in_another_unit(problem, factor):
    names = ("stop_time", "sort_time", "max_time", "max_route_time")
    times = {name: getattr(problem, name) for name in names}
    times = {name: np.multiply(x, factor) for name, x in times.items() if x is not None}
    if costs := problem.costs:
        times["costs"] = hr.Costs(costs.hub, costs.vehicle, costs.minute / factor)
    network = hr.Network(problem.network.values * factor, weights=problem.network.probabilities)
    return problem.replace(network=network, **times)


def check_a_design(seed, nodes, **options):
    routes = ["open", "open", "closed"] if options["formulation"] == "vehicle" else ["open"]
    problem = awkward.make(seed, nodes, 2, routes, carrier=seed % 2)
    problem = in_another_unit(problem, 10.0 ** (seed // 2 % 9 - 3))
    if options["method"] == "decompose" or options["formulation"] == "route":
        problem = problem.replace(reroute=True)
    # Without the search's help, which could hide a backend's fault.
    awkward.assert_matches_brute_force(problem, warm_start=False, time_limit=None, **options)


def check_added_rows(seed, solver):
    case = Case(seed, with_host=seed % 3 == 0)
    options = {"method": "milp", "solver": solver, "warm_start": False, "time_limit": None}
    assert case.solved(**options) == pytest.approx(case.optimum(), rel=2e-6, abs=2e-6)


def best_vertex(rows, sides, prices, most, is_whole):
    """Try every value of the whole variables, and every vertex of the others."""
    free, best = np.count_nonzero(~is_whole), math.inf
    faces = np.vstack([rows[:, ~is_whole], np.eye(free), -np.eye(free)])
    for whole in itertools.product(range(most + 1), repeat=is_whole.sum()):
        room = np.r_[sides - rows[:, is_whole] @ whole, np.full(free, most), np.zeros(free)]
        for active in map(list, itertools.combinations(range(len(faces)), free)):
            if abs(np.linalg.det(faces[active])) > 0.5:
                point = np.linalg.solve(faces[active], room[active])
                if (faces @ point <= room + 1e-9).all():
                    best = min(best, prices[is_whole] @ whole + prices[~is_whole] @ point)
    return best


def check_a_general_model(seed, solver):
    rng, most = np.random.default_rng(seed), 4
    rows, sides, prices = (
        rng.integers(-5, 6, (3, 3)),
        rng.integers(-6, 12, 3),
        rng.integers(-9, 0, 3),
    )
    is_whole, scale = rng.random(3) < rng.choice([0, 0.6]), 10.0 ** rng.integers(-6, 7, 3)
    model = linopy.Model()
    x = [model.add_variables(0, most, name=f"x{i}", integer=bool(is_whole[i])) for i in range(3)]
    weights = xr.DataArray(rows * scale[:, None], dims=["row", "column"])
    left = sum(x[i] * weights.isel(column=i) for i in range(3))
    model.add_constraints(left <= xr.DataArray(sides * scale, dims="row"))
    model.add_objective(
        sum(int(price) * variable for price, variable in zip(prices, x, strict=True))
    )
    try:
        found = hr.solve_model(model, solver, threads=1, time_limit=None).objective
    except hr.InfeasibleError:
        found = math.inf
    assert found == pytest.approx(best_vertex(rows, sides, prices, most, is_whole), abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["milp", "decompose"])
@pytest.mark.parametrize("formulation", ["vehicle", "flow", "route"])
def test_designs(solver, formulation, method):
    options = {"solver": solver, "formulation": formulation, "method": method}
    for_some_seeds(1, str(options), lambda seed: check_a_design(seed, NODES, **options))


@pytest.mark.slow
def test_added_rows(solver):
    for_some_seeds(1, solver, lambda seed: check_added_rows(seed, solver))


@pytest.mark.slow
def test_general_models(solver):
    for_some_seeds(12, solver, lambda seed: check_a_general_model(seed, solver))
