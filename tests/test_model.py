import warnings

import linopy
import numpy as np
import pytest
from hypothesis import given, settings

import hubroute as hr
from asv_bench.benchmarks.reference import OPTIMA, TABLE_2
from hubroute.core.solution import design_of
from hubroute.model.block import start_from
from tests import awkward

FORMULATIONS = ["vehicle", "flow", "route"]


@pytest.mark.parametrize("formulation", FORMULATIONS)
@settings(max_examples=15)
@given(problem=awkward.problems(nodes=(3, 5), days=2, routes=["open"]))
def test_each_formulation_alone_equals_brute_force(formulation, problem):
    awkward.assert_matches_brute_force(problem, formulation=formulation, warm_start=False)


@pytest.mark.parametrize("warm_start", [False, None])
@settings(max_examples=8)
@given(problem=awkward.problems(nodes=(3, 5), days=2, routes=["closed"]))
def test_closed_tours_by_milp_equal_brute_force(warm_start, problem):
    awkward.assert_matches_brute_force(problem, method="milp", warm_start=warm_start)


@pytest.mark.parametrize("formulation", FORMULATIONS)
@settings(max_examples=8)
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
    for variable, values in start_from(block, design_of(design).successor):
        model.add_constraints(variable == variable.labels.copy(data=values.astype(float)))
    model.add_objective(block.objective)
    assert hr.solve_model(model).objective == pytest.approx(design.objective, abs=1e-5)


@pytest.mark.parametrize("case", [*TABLE_2[:12], TABLE_2[16]], ids=lambda case: case.name)
def test_table_2_by_milp(case, data):
    assert awkward.value_of(case.problem(), method="milp") == pytest.approx(case.value, abs=0.01)


@pytest.mark.parametrize("formulation", ["vehicle", "flow"])
def test_a_table_2_row_with_no_help_from_the_search(formulation, data):
    value = awkward.value_of(TABLE_2[10].problem(), formulation=formulation, warm_start=False)
    assert value == pytest.approx(995.81, abs=0.01)


@pytest.mark.parametrize("case", OPTIMA[:2], ids=lambda case: case.name)
def test_robust_rows_by_decomposition(case, data):
    assert awkward.value_of(case.problem(), method="decompose") == pytest.approx(
        case.value, abs=0.01
    )


@pytest.mark.parametrize("semantics", ["legacy", "v1"])
@pytest.mark.parametrize("other", ["vehicle", "route", "closed"])
def test_two_blocks_share_a_model_that_has_variables(semantics, other, cab10):
    times = cab10.with_delays(0.4, 0.5, 2).values[:, :4, :4].copy()
    times[:, 0, 1] = np.inf
    first = hr.Problem(hr.Network(times), 2, risk="cvar", tail=0.7, outbound="reverse", max_stops=1)
    routes, formulation = ("closed", None) if other == "closed" else ("open", other)
    second = hr.Problem(cab10.select(cab10.nodes[5:]), 2, max_time=3000, routes=routes)
    with linopy.options as options, warnings.catch_warnings():
        options["semantics"] = semantics
        warnings.simplefilter("error")
        model = linopy.Model()
        own = model.add_variables(3, 9, name="own")
        blocks = [
            hr.add_to_model(model, first, "a"),
            hr.add_to_model(model, second, "b", formulation),
        ]
        assert model.objective.expression.empty
        assert {name[:2] for name in [*model.variables, *model.constraints]} == {"ow", "a_", "b_"}
        model.add_objective(own + blocks[0].objective + blocks[1].objective)
        hr.solve_model(model)
    assert own.solution == 3
    for block in blocks:
        assert block.solution().objective == pytest.approx(hr.solve(block.problem).objective)


def test_a_sparse_model_takes_a_block(cab6):
    with linopy.options as options:
        options["semantics"] = "v1"
        block = hr.add_to_model(model := linopy.Model(sparse=True), hr.Problem(cab6, 3))
        model.add_objective(block.objective)
        hr.solve_model(model)
    assert block.solution().objective == pytest.approx(hr.solve(block.problem).objective)


def test_the_block_has_the_promised_dimensions(cab6):
    model = linopy.Model()
    block = hr.add_to_model(model, hr.Problem(cab6, 2), formulation="vehicle")
    assert block.hub.dims == ("node",)
    assert block.radius.dims == ("scenario", "node")
    assert block.worst_time.dims == block.drive_time.dims == ("scenario",)
    assert block.arc.dims == ("scenario", "origin", "destination")
    assert block.vehicle_arc.dims == ("scenario", "vehicle", "origin", "destination")
    assert block.visit.dims == ("scenario", "vehicle", "node")
    assert "hubroute_symmetry" in model.constraints
    with pytest.raises(hr.NoSolutionError, match="not solved yet"):
        block.solution()
    before = model.nvars
    with pytest.raises(hr.InputError, match="another name"):
        hr.add_to_model(model, block.problem)
    assert model.nvars == before
    hr.add_to_model(model, block.problem, "loose", "vehicle", symmetry_breaking=False)
    assert "loose_symmetry" not in model.constraints


def test_a_model_too_large_is_refused_before_it_is_built():
    network = hr.Network(np.ones((20, 600, 600)))
    model = linopy.Model()
    with pytest.raises(hr.InputError, match=r"variables.*GB.*search"):
        hr.add_to_model(model, hr.Problem(network, 100, 4), formulation="vehicle")
    assert model.nvars == 0


@pytest.mark.parametrize("formulation", ["flow", "route"])
def test_closed_tours_need_the_vehicle_formulation(formulation, cab6):
    with pytest.raises(hr.InputError, match="formulation vehicle"):
        hr.solve(hr.Problem(cab6, 2, routes="closed"), formulation=formulation)


def test_too_many_routes_fall_back_to_flow():
    problem = hr.Problem(hr.datasets.load("turkey81"), 3)
    with pytest.warns(hr.HubrouteWarning, match="too many routes"):
        assert hr.add_to_model(linopy.Model(), problem, formulation="route").formulation == "flow"


def test_binaries_that_are_nearly_whole_are_read_as_whole(cab6):
    model = linopy.Model()
    block = hr.add_to_model(model, hr.Problem(cab6, 3))
    model.add_objective(block.objective)
    hr.solve_model(model)
    exact = block.solution().routes()
    for variable in (block.hub, block.arc):
        variable.solution = variable.solution.clip(1e-9, 0.999999)
    assert block.solution().routes() == exact


@pytest.mark.parametrize("scale", [1e-7, 3600, 1e7])
def test_the_unit_of_time_does_not_matter(scale, cab6):
    expected = hr.solve(hr.Problem(cab6, 2, 2)).objective * scale
    problem = hr.Problem(hr.Network(cab6.times * scale), 2, 2)
    assert awkward.value_of(problem, formulation="flow", warm_start=False) == pytest.approx(
        expected, abs=0, rel=1e-6
    )
