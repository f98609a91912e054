import linopy
import pytest
from hypothesis import given, settings

import hubroute as hr
from asv_bench.benchmarks.reference import TABLE_2
from hubroute.core.audit.audited import design_of
from hubroute.model.block import start_from
from tests import awkward
from tests.conftest import known

FORMULATIONS = ["vehicle", "flow", "route"]


@pytest.mark.slow
@pytest.mark.parametrize("formulation", FORMULATIONS)
@settings(max_examples=4)
@given(problem=awkward.problems(nodes=(3, 5), days=2, routes=["open"]))
def test_each_formulation_alone_equals_brute_force(formulation, problem):
    awkward.assert_matches_brute_force(problem, formulation=formulation, warm_start=False)


@pytest.mark.slow
@pytest.mark.parametrize("warm_start", [False, None])
@settings(max_examples=3)
@given(problem=awkward.problems(nodes=(3, 5), days=2, routes=["closed"]))
def test_closed_tours_by_milp_equal_brute_force(warm_start, problem):
    awkward.assert_matches_brute_force(problem, method="milp", warm_start=warm_start)


@pytest.mark.slow
@pytest.mark.parametrize("formulation", FORMULATIONS)
@settings(max_examples=3)
@given(problem=awkward.problems(salt=1, days=2, routes=["open"]))
def test_the_search_design_fits_the_tightest_model(formulation, problem):
    """So neither the rows that use a ceiling, nor the warm start, cut off an optimum."""
    try:
        design = hr.solve(problem)
    except hr.InfeasibleError:
        return
    model = linopy.Model()
    tight = problem.replace(max_time=design.worst_time.max().item())
    block = hr.add_to_model(model, tight, formulation=formulation)
    for variable, values in start_from(block, design_of(design)):
        model.add_constraints(variable == variable.labels.copy(data=values.astype(float)))
    model.add_objective(block.objective)
    assert hr.solve_model(model, method="milp").objective == pytest.approx(
        design.objective, abs=1e-5
    )


@pytest.mark.parametrize("case", [*TABLE_2[:12], TABLE_2[16]], ids=lambda case: case.name)
def test_table_2_by_milp(case):
    assert awkward.value_of(known(case), method="milp") == pytest.approx(case.value, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("formulation", ["vehicle", "flow"])
def test_a_table_2_row_with_no_help_from_the_search(formulation):
    value = awkward.value_of(known(TABLE_2[10]), formulation=formulation, warm_start=False)
    assert value == pytest.approx(995.81, abs=0.01)


@pytest.mark.parametrize("scale", [1e-7, 3600, 1e7])
def test_the_unit_of_time_does_not_matter(scale, cab6):
    expected = hr.solve(hr.Problem(cab6, 2, 2)).objective * scale
    problem = hr.Problem(hr.Network(cab6.times * scale), 2, 2)
    assert awkward.value_of(problem, formulation="flow", warm_start=False) == pytest.approx(
        expected, abs=0, rel=1e-6
    )
