"""Inputs on which solvers, taken at their word, are wrong."""

import linopy
import numpy as np
import pytest
import xarray as xr

import hubroute as hr
from hubroute.backends.backend import Report
from hubroute.backends.registry import BACKENDS
from tests import awkward
from tests.backends.samples import knapsack, market_split

CUTOFFS = {
    "highs": "objective_bound",
    "cbc": "cutoff",
    "gurobi": "Cutoff",
    "cplex": "mip.tolerances.lowercutoff",
}
BAD_OPTIONS = {
    "highs": [{"time_limit": "x"}, {"mip_rel_gap": -1}, {"threads": None}],
    "scip": [{"limits/time": "x"}, {"limits/gap": -1}, {"lp/threads": "x"}],
    "cbc": [{"seconds": "x"}, {"ratioGap": -1}, {"preprocess": "nonsense"}, {"randomCbcSeed": "x"}],
    "glpk": [{"tmlim": "x"}, {"mipgap": -1}, {"tmlim": -3}],
    "gurobi": [{"TimeLimit": "x"}, {"MIPGap": -1}, {"Threads": 1.5}],
    "cplex": [{"timelimit": "x"}, {"mip.tolerances.mipgap": -1}],
}


def diet():
    model, rng = linopy.Model(), np.random.default_rng(0)
    x = model.add_variables(0, coords=[("food", range(30))], name="x")
    table = xr.DataArray(rng.random((20, 30)), [("need", range(20)), ("food", range(30))])
    model.add_constraints((table * x).sum("food") >= 10 + table.sum("food"), name="need")
    model.add_objective((xr.DataArray(1 + rng.random(30), x.coords) * x).sum())
    return model


def test_a_quadratic_with_whole_numbers_is_solved_or_refused(solver):
    model = linopy.Model()
    x = model.add_variables(0, 9, name="x", integer=True)
    model.add_constraints(x >= 3)
    model.add_objective(x * x + 2 * x)
    if solver in ("highs", "cbc", "glpk"):
        with pytest.raises(hr.InputError, match="scip, gurobi or cplex"):
            hr.solve_model(model, solver)
    else:
        assert hr.solve_model(model, solver).objective == pytest.approx(15)


@pytest.mark.slow
def test_a_quadratic_through_extend_does_not_blame_the_time(cab6):
    def square(block):
        x = block.model.add_variables(3, 9, name="x", integer=True)
        block.model.add_objective(x * x + block.objective)

    with pytest.raises(hr.InputError, match="scip"), pytest.warns(hr.HubrouteWarning):
        hr.solve(hr.Problem(cab6, 2), extend=square)


@pytest.mark.parametrize("solver", ["highs", "scip", "gurobi", "cplex"], indirect=True)
def test_an_unbounded_quadratic_is_called_so(solver):
    model = linopy.Model()
    x, y = model.add_variables(name="x"), model.add_variables(0, name="y")
    model.add_constraints(x + y >= 1)
    model.add_objective(x * x - y)
    with pytest.raises(hr.InputError, match="unbounded"):
        hr.solve_model(model, solver)


@pytest.mark.parametrize(
    ("bounds", "integer"), [((0, -3), False), ((0, -3), True), ((0.2, 0.8), True)]
)
def test_crossed_bounds_name_the_variable(solver, bounds, integer):
    model = knapsack()
    model.add_variables(*bounds, coords=[("site", ["Van"])], name="stock", integer=integer)
    with pytest.raises(hr.InfeasibleError, match=r"stock\[Van\]"):
        hr.solve_model(model, solver)


@pytest.mark.parametrize("weight", [1e-9, 1e-13, 1e12])
def test_a_row_of_any_size_holds(solver, weight):
    model = linopy.Model()
    x = model.add_variables(0, 100 / weight, name="x")
    model.add_constraints(weight * x <= 2)
    model.add_objective(1 * x, sense="max")
    outcome = hr.solve_model(model, solver)
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(2 / weight, 1e-9, 0))


def test_no_whole_solution_is_not_unbounded(solver):
    model = linopy.Model()
    x, y = (model.add_variables(0, name=name, integer=True) for name in "xy")
    model.add_constraints(2 * x == 3)
    model.add_objective(1 * y, sense="max")
    with pytest.raises(hr.InfeasibleError):
        hr.solve_model(model, solver)


@pytest.mark.parametrize(
    ("solver", "make", "options"),
    [
        ("cbc", diet, {"maxIterations": 2}),
        ("glpk", knapsack, {"nomip": True}),
        ("highs", knapsack, {"solve_relaxation": True}),
        ("highs", lambda: market_split(True), {"mip_max_nodes": 1}),
    ],
    indirect=["solver"],
)
def test_what_is_no_solution_is_never_returned(solver, make, options):
    with pytest.raises(hr.NoSolutionError, match=next(iter(options))) as error:
        hr.solve_model(make(), solver, solver_options=options)
    assert "time limit" not in str(error.value)


@pytest.mark.parametrize("solver", ["glpk"], indirect=True)
def test_an_interior_solution_is_read_from_its_own_column(solver):
    outcome = hr.solve_model(diet(), solver, solver_options={"interior": True})
    assert outcome.objective == pytest.approx(hr.solve_model(diet()).objective)


@pytest.mark.parametrize("solver", list(CUTOFFS), indirect=True)
def test_a_cutoff_proves_no_infeasibility(solver):
    with pytest.raises(hr.NoSolutionError, match="none better than the cutoff"):
        hr.solve_model(knapsack(), solver, solver_options={CUTOFFS[solver]: 12})
    assert hr.solve_model(knapsack(), solver, solver_options={CUTOFFS[solver]: 9}).objective == 11


def test_options_of_the_wrong_type_or_range_are_named(solver):
    for options in BAD_OPTIONS[solver]:
        with pytest.raises(hr.InputError, match=f"option {next(iter(options))}="):
            hr.solve_model(knapsack(), solver, solver_options=options)


def test_a_failed_solve_leaves_no_stale_value(solver):
    hr.solve_model(model := knapsack(), solver)
    model.add_constraints(model["x"].sum() >= 5)
    with pytest.raises(hr.InfeasibleError):
        hr.solve_model(model, solver)
    assert (model.objective.value, model.termination_condition) == (None, "infeasible")
    assert "solution" not in model["x"].data


@pytest.mark.slow
@pytest.mark.parametrize("unit", [1e-3, 1e6])
def test_no_answer_depends_on_the_unit_of_time(solver, unit):
    network = hr.Network(np.array([[0, 1, 10], [1, 0, 10], [10, 10, 0]]) * unit)
    problem = hr.Problem(network, 1, 2, fixed_hubs=[2], idle_vehicles=True)

    def cap(block):
        block.model.add_constraints(block.drive_time <= 19.9995 * unit)

    assert awkward.value_of(problem, solver=solver, extend=cap) == pytest.approx(22 * unit)


@pytest.mark.slow
def test_times_that_dwarf_the_rest_do_not_make_it_infeasible(solver):
    times = [
        [0, 9, 21, 30, 5], [1e6, 0, 31, 23, 15], [31, 38, 0, 35, 1e6], [25, 37, 16, 0, 14],
        [1e6, 19, 26, 15, 0],
    ]  # fmt: skip
    problem = hr.Problem(hr.Network(np.array(times) * 1e-3), 2, 1, 0.5, idle_vehicles=True)
    value = awkward.value_of(problem, solver=solver, formulation="flow", warm_start=False)
    assert value == pytest.approx(0.059)


@pytest.mark.parametrize(
    "lie",
    [Report("infeasible"), Report("unbounded"), Report("optimal", np.ones(5), -24.0)],
    ids=lambda lie: lie.end,
)
@pytest.mark.parametrize("solver", ["scip"], indirect=True)
def test_a_backend_that_lies_is_overturned(solver, lie, monkeypatch):
    monkeypatch.setattr(BACKENDS[solver], "run", lambda job: lie)
    outcome = hr.solve_model(knapsack(), solver)
    assert (outcome.status, outcome.objective, outcome.solver) == ("optimal", 11, "highs")


@pytest.mark.parametrize("sense", ["min", "max"])
def test_duals_are_those_of_the_lp_with_integers_fixed(solver, sense):
    model, sign = linopy.Model(), 1 if sense == "min" else -1
    on = model.add_variables(name="on", binary=True)
    cheap, dear = (model.add_variables(0, name=name, scaling=8) for name in ("cheap", "dear"))
    model.add_constraints(cheap + dear == 10, name="demand", scaling=4)
    model.add_constraints(2 * cheap - 12 * on <= 0, name="size")
    model.add_constraints(dear <= 50, name="slack")
    model.add_objective(sign * (3 * on + 2 * cheap + 7 * dear), sense=sense)
    assert hr.solve_model(model, solver, duals=True).objective == pytest.approx(sign * 43)
    duals = [model.constraints[name].dual.item() for name in ("demand", "size", "slack")]
    assert duals == pytest.approx([sign * 7, sign * -2.5, 0])
    assert cheap.solution == pytest.approx(6)


def test_duals_of_an_lp_match_linopys_own(solver, monkeypatch):
    (reference := diet()).solve("highs", output_flag=False)
    monkeypatch.setattr("hubroute.backends.duals.referee", None)  # No second opinion may hide it.
    hr.solve_model(model := diet(), solver, duals=True)
    xr.testing.assert_allclose(model.constraints["need"].dual, reference.constraints["need"].dual)
