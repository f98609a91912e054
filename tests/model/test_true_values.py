import linopy
import numpy as np
import pytest

import hubroute as hr
from tests.conftest import scattered

PROBLEM = hr.Problem(scattered(4), 2, due=1500)
QUIET = {"output_flag": False}


def new_block():
    return hr.add_to_model(linopy.Model(), PROBLEM)


def assert_true_figures(block):
    solution = block.solution()
    true = solution.to_dataset()
    np.testing.assert_allclose(block.radius.solution, true["radius"], atol=1e-2)
    np.testing.assert_allclose(block.worst_time.solution, true["worst_time"], atol=1e-2)
    assert block.objective.solution.item() == pytest.approx(solution.objective)
    return solution


def with_a_reward_for_long_routes():
    block = new_block()
    energy = block.model.add_variables(0, 3000, name="energy")
    block.model.add_constraints(energy - block.radius.sum() == 0, name="charging")
    block.model.add_objective(block.drive_time.sum() - 0.5 * energy)
    return block, energy


def test_values_that_no_row_presses_become_true():
    block = new_block()
    share = block.on_time
    block.model.add_objective(block.drive_time.sum())
    assert hr.solve_model(block.model, method="milp").status == "optimal"
    assert share.solution.item() == pytest.approx(assert_true_figures(block).on_time.item())


def test_an_objective_that_gains_from_false_times_is_corrected_and_not_optimal():
    block, energy = with_a_reward_for_long_routes()
    with pytest.warns(hr.HubrouteWarning, match="the objective is .* and not"):
        outcome = hr.solve_model(block.model, method="milp")
    solution = assert_true_figures(block)
    assert energy.solution.item() == pytest.approx(solution.to_dataset()["radius"].sum())
    true = solution.drive_time.item() - 0.5 * energy.solution.item()
    assert outcome.objective == block.model.objective.value == pytest.approx(true)
    assert (outcome.status, solution.status) == ("feasible", "feasible")


def at_least_a_long_route(block):
    block.model.add_constraints(block.radius.sum() >= 3000, name="long")


def test_a_row_that_only_false_times_keep_is_named():
    block = new_block()
    at_least_a_long_route(block)
    block.model.add_objective(block.objective)
    with pytest.warns(hr.HubrouteWarning, match="row long is broken"):
        outcome = hr.solve_model(block.model, method="milp")
    assert (outcome.status, assert_true_figures(block).status) == ("invalid", "feasible")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:With the true figures")
def test_solve_returns_no_design_that_breaks_such_a_row():
    with pytest.raises(hr.NoSolutionError, match="row long is broken"):
        hr.solve(PROBLEM, extend=at_least_a_long_route, method="milp")


def test_after_linopys_own_solve_the_solution_makes_the_check():
    block = new_block()
    block.model.add_constraints(block.worst_time <= 9000)
    block.model.add_objective(block.drive_time.sum() - block.radius.sum())
    block.model.solve("highs", **QUIET)
    with pytest.warns(hr.HubrouteWarning, match="the objective is .* and not"):
        block.solution()
    solution = assert_true_figures(block)
    assert solution.status == "feasible"
    assert solution.model_objective == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("method", ["milp", "search"])
def test_a_row_on_the_design_alone_has_no_dual(method, search_alone):
    block = new_block()
    model = block.model
    energy = model.add_variables(0, name="energy")
    model.add_constraints(energy - block.drive_time.sum() >= 0, name="supply")
    model.add_constraints(block.drive_time.sum() <= 2000, name="carbon")
    model.add_objective(block.objective + 3 * energy)
    outcome = hr.solve_model(model, method=method, duals=True)
    assert model.constraints["supply"].dual.item() == pytest.approx(3)
    assert np.isnan(model.constraints["carbon"].dual.item())
    (note,) = outcome.notes
    assert note.startswith("Rows of 'carbon' have no dual")
