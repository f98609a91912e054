import linopy
import numpy as np
import pytest
import xarray as xr

import hubroute as hr
from hubroute.backends.registry import BACKENDS, make_settings
from hubroute.backends.run import run_solver
from hubroute.core.util.clock import Clock
from hubroute.core.util.solve_params import SolveParams
from tests.backends.samples import knapsack, market_split
from tests.conftest import given_time_enough


def test_optimal_and_silent(solver, capfd):
    model = knapsack()
    outcome = hr.solve_model(model, solver)
    assert (outcome.status, outcome.objective, outcome.bound) == ("optimal", 11, pytest.approx(11))
    assert model.variables["x"].solution.values.tolist() == [1, 0, 1, 0]
    assert (model.status, model.objective.value) == ("ok", 11)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("total", [-1, 0.5], ids=["as an LP", "in integers only"])
def test_infeasible(solver, total, capfd):
    model = knapsack()
    model.add_constraints(model.variables["x"].sum() == total)
    with pytest.raises(hr.InfeasibleError):
        hr.solve_model(model, solver)
    assert capfd.readouterr() == ("", "")


@pytest.mark.slow
def test_stopped_with_a_design(solver):
    model = market_split(is_exact=False)
    outcome = given_time_enough(
        lambda seconds: hr.solve_model(model, solver, time_limit=seconds, threads=1), 1.5
    )
    assert outcome.status == "feasible"
    assert outcome.bound < 1 <= outcome.objective


def test_a_looser_gap_in_solver_options_is_no_proof():
    outcome = hr.solve_model(market_split(is_exact=False), solver_options={"mip_rel_gap": 2.0})
    assert outcome.status == "feasible"
    assert outcome.bound < 1 <= outcome.objective


def test_stopped_with_none(solver):
    with pytest.raises(hr.NoSolutionError):
        hr.solve_model(market_split(is_exact=True), solver, time_limit=0.5, threads=1)


def test_unbounded_is_not_called_infeasible(solver):
    model = knapsack()
    free = model.add_variables(0, name="free")
    model.add_objective(free + model.variables["x"].sum(), overwrite=True, sense="max")
    with pytest.raises(hr.InputError, match="unbounded"):
        hr.solve_model(model, solver)


def test_a_warm_start_is_used(solver):
    if not BACKENDS[solver].takes_start:
        with pytest.warns(hr.HubrouteWarning, match="no warm start"):
            hr.solve(hr.Problem(hr.Network(np.ones((3, 3))), 1), solver=solver, warm_start=True)
        return
    # No solver would find the planted answer by itself.
    model, rng = linopy.Model(), np.random.default_rng(0)
    weights, planted = rng.integers(0, 100, (7, 60)), rng.integers(0, 2, 60)
    x = model.add_variables(coords=[("item", range(60))], name="x", binary=True)
    rows = xr.DataArray(weights, [("row", range(7)), ("item", range(60))])
    model.add_constraints((rows * x).sum("item") == rows.dot(x.labels.copy(data=planted)))
    model.add_objective(x.sum())
    settings = make_settings(SolveParams(gap=0), solver)
    outcome = given_time_enough(
        lambda seconds: run_solver(model, settings, Clock(seconds), [(x, planted)]), 0.7
    )
    assert outcome.objective == planted.sum()


def test_an_unknown_option_is_refused(solver):
    with pytest.raises(hr.InputError, match="nonesuch"):
        hr.solve_model(knapsack(), solver, solver_options={"nonesuch": 1})


def test_a_solver_with_no_backend_runs_through_linopy(monkeypatch):
    monkeypatch.delitem(BACKENDS, "highs")
    assert hr.solve_model(knapsack(), "highs", solver_options={"time_limit": 9.0}).objective == 11
    with pytest.warns(hr.HubrouteWarning, match="no time limit"):
        hr.solve_model(knapsack(), "highs")


def test_a_quadratic_objective_runs_through_linopy():
    model = linopy.Model()
    x = model.add_variables(-5, 5, name="x")
    model.add_constraints(x >= -4)
    model.add_objective(x * x - 4 * x)
    assert hr.solve_model(model).objective == pytest.approx(-4)
