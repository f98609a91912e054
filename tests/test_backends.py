import _thread
import zlib

import linopy
import numpy as np
import pytest
import xarray as xr
from hypothesis import Phase, given, settings

import hubroute as hr
from hubroute.backends.registry import BACKENDS, make_settings
from hubroute.backends.run import run_solver
from hubroute.core.clock import Clock
from tests import awkward


@pytest.mark.parametrize("method", ["milp", "decompose"])
@pytest.mark.parametrize("formulation", ["vehicle", "flow", "route"])
def test_every_backend_formulation_and_method_equals_brute_force(solver, formulation, method):
    salt = zlib.crc32(f"{solver}{formulation}{method}".encode())

    # Without the search's help, which could hide a backend's fault.
    @settings(max_examples=2, phases=[Phase.generate])
    @given(awkward.problems(salt, nodes=(4, 4), days=3, routes=["open"]))
    def check(problem):
        options = {"solver": solver, "formulation": formulation, "method": method}
        awkward.assert_matches_brute_force(problem, warm_start=False, **options)

    check()


def market_split(is_exact):
    """Cornuejols and Dawande's problem: tiny, yet far beyond a second of any solver."""
    weights = xr.DataArray(
        np.random.default_rng(1).integers(0, 100, (7, 60)), [("row", range(7)), ("item", range(60))]
    )
    model = linopy.Model()
    chosen = model.add_variables(coords=[weights.indexes["item"]], name="chosen", binary=True)
    short = model.add_variables(
        0, 0 if is_exact else np.inf, [weights.indexes["row"]], name="short"
    )
    model.add_constraints((weights * chosen).sum("item") + short == weights.sum("item") // 2)
    model.add_objective(short.sum())
    return model


def knapsack(capacity=9):
    model = linopy.Model()
    x = model.add_variables(coords=[("item", range(4))], name="x", binary=True)
    model.add_variables(name="unused", binary=True)
    model.add_constraints((x * xr.DataArray([2, 4, 6, 8], x.coords)).sum() <= capacity)
    model.add_objective((x * xr.DataArray([3, 4, 8, 9], x.coords)).sum(), sense="max")
    return model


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


def test_stopped_with_a_design(solver):
    outcome = hr.solve_model(market_split(is_exact=False), solver, time_limit=1.5, threads=1)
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
    outcome = run_solver(
        model, make_settings(solver, 0, 1, 0, False, None), Clock(0.7), [(x, planted)]
    )
    assert outcome.objective == planted.sum()


def test_priorities_work_or_are_declined_aloud(solver, cab6):
    problem = hr.Problem(cab6.select(cab6.nodes[:4]), 2)
    options = {
        "solver": solver,
        "formulation": "vehicle",
        "priorities": "hubs",
        "warm_start": False,
    }
    if BACKENDS[solver].takes_priorities:
        awkward.assert_matches_brute_force(problem, **options)
    else:
        with pytest.warns(hr.HubrouteWarning, match="no branching priorities"):
            awkward.assert_matches_brute_force(problem, **options)


def test_the_log_goes_where_it_is_sent(solver, tmp_path, capfd):
    hr.solve_model(knapsack(), solver, log=tmp_path / "a log.txt")
    assert len((tmp_path / "a log.txt").read_text()) > 100
    hr.solve_model(knapsack(), solver, log=True)
    out, err = capfd.readouterr()
    assert not out
    assert len(err) > 100


def test_an_unknown_option_is_refused(solver):
    with pytest.raises(hr.InputError, match="nonesuch"):
        hr.solve_model(knapsack(), solver, solver_options={"nonesuch": 1})


def test_ctrl_c_keeps_the_incumbent():
    def interrupt_later(progress):
        if progress.seconds > 1 and not clock.interrupted:
            _thread.interrupt_main()

    clock = Clock(None, interrupt_later)
    outcome = run_solver(market_split(False), make_settings("highs", 0, 1, 0, False, None), clock)
    assert outcome.status == "feasible"


@pytest.mark.parametrize("max_time", [None, 900], ids=["optimal", "infeasible"])
def test_a_block_reads_a_solve_by_linopy_itself(solver, max_time, cab6):
    problem, model = hr.Problem(cab6.select(cab6.nodes[:4]), 2), linopy.Model()
    block = hr.add_to_model(model, problem)
    if max_time:
        model.add_constraints(block.objective <= max_time)
    model.add_objective(block.objective)
    model.solve(solver)
    if max_time:
        # Linopy keeps too little of how CBC and GLPK ended to tell a proof from a time-out.
        with pytest.raises(hr.HubrouteError if solver in ("cbc", "glpk") else hr.InfeasibleError):
            block.solution()
    else:
        solution = block.solution()
        assert (solution.status, solution.objective) == (
            "optimal",
            pytest.approx(hr.solve(problem).objective),
        )


@pytest.mark.parametrize("solver", ["gurobi", "cplex"], indirect=True)
def test_a_size_limited_licence_is_explained(solver):
    model = linopy.Model()
    x = model.add_variables(coords=[("item", range(3000))], binary=True)
    model.add_constraints(x.sum() >= 2)
    model.add_objective(x.sum())
    try:
        assert hr.solve_model(model, solver).objective == 2  # With a full licence.
    except hr.InputError as error:
        assert "full licence" in str(error)


def test_missing_and_unknown_solvers(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(hr.InputError, match="apt install coinor-cbc"):
        hr.solve_model(knapsack(), "cbc")
    with pytest.raises(hr.InputError, match="Did you mean 'highs'"):
        hr.solve_model(knapsack(), "hihgs")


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
