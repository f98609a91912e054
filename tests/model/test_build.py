import warnings

import linopy
import numpy as np
import pytest

import hubroute as hr


@pytest.mark.slow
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
