import linopy
import numpy as np
import pytest
from hypothesis import given, settings

import hubroute as hr
from hubroute.core.audit.audited import design_of
from hubroute.model.block import values_of
from tests import awkward


def _solvable(seed, **limits):
    """Nearly half of all mixes of rules have no design, which is quickly shown and shows little."""
    for attempt in range(100):
        problem = awkward.make([seed, attempt], carrier=True, **limits)
        try:
            return problem, hr.solve(problem)
        except hr.InfeasibleError:
            continue


@pytest.mark.slow
@pytest.mark.parametrize("formulation", ["vehicle", "flow", "route", "closed"])
@settings(max_examples=3)
@given(data=awkward.st.data())
def test_any_mix_of_rules_by_milp_equals_brute_force(formulation, data):
    routes = ["closed" if formulation == "closed" else "open"]
    problem = data.draw(awkward.problems(20, nodes=(3, 5), days=2, routes=routes, carrier=True))
    if formulation == "route":
        problem = problem.replace(reroute=True)
    name = "vehicle" if formulation == "closed" else formulation
    awkward.assert_matches_brute_force(problem, formulation=name, warm_start=False)


@pytest.mark.parametrize("seed", range(5))
def test_any_mix_of_rules_by_decomposition_equals_brute_force(seed):
    problem, _ = _solvable(seed, nodes=(4, 4), days=4)
    awkward.assert_matches_brute_force(problem, method="decompose", warm_start=False)


@pytest.mark.slow
@pytest.mark.parametrize("formulation", ["vehicle", "flow", "route", "closed"])
@pytest.mark.parametrize("seed", range(4))
def test_a_design_meets_every_row_and_pins_the_totals(formulation, seed):
    is_closed = formulation == "closed"
    problem, _ = _solvable(seed, nodes=(5, 6), days=2, routes=["closed" if is_closed else "open"])
    problem = problem.replace(reroute=problem.reroute or formulation == "route")
    design, model = hr.solve(problem), linopy.Model()
    block = hr.add_to_model(model, problem, formulation="vehicle" if is_closed else formulation)
    totals = block.allocation, block.hub_drive_time, block.cost
    assert totals[0].dims == ("scenario", "node", "hub")
    successor = block._formulation.nearest_design(design_of(design))
    values = {variable.name: value for variable, value in values_of(block, successor)}
    matrices = model.matrices
    point = np.concatenate([np.ravel(value) for value in values.values()]) * matrices.var_scaling
    surplus = matrices.A @ point - matrices.b
    assert (surplus[matrices.sense != ">"] < 1e-7).all()
    assert (surplus[matrices.sense != "<"] > -1e-7).all()
    assert ((matrices.lb - 1e-7 <= point) & (point <= matrices.ub + 1e-7)).all()
    assert values["hubroute_cost"] == pytest.approx(design.cost.values)
    routing = model.variables[f"hubroute_{block._formulation.routing_variable}"]
    model.add_constraints(routing == routing.labels.copy(data=1.0 * values[routing.name]))
    model.add_constraints(block.hub == block.hub.labels.copy(data=1.0 * values["hubroute_hub"]))
    rng = np.random.default_rng(seed)
    pull = sum((x.labels.copy(data=rng.normal(size=x.shape)) * x).sum() for x in totals)
    for sense in ("min", "max"):
        model.add_objective(pull, overwrite=True, sense=sense)
        hr.solve_model(model, method="milp")
        for total in totals:
            np.testing.assert_allclose(total.solution, values[total.name], atol=1e-5)


def test_rules_have_named_rows_and_a_timetable_one_set_of_arcs(cab6):
    problem = hr.Problem(
        cab6.with_delays(0.4, 0.5, 3), 2, demand=1, capacity=3, hub_capacity=4, max_route_time=3000,
        costs=hr.Costs(1), max_cost=9, reroute=False,
    )  # fmt: skip
    block = hr.add_to_model(linopy.Model(), problem)
    names = ("capacity", "hub_capacity", "max_route_time", "max_cost")
    assert {f"hubroute_{name}" for name in names} <= set(block.model.constraints)
    assert block.arc.dims == ("origin", "destination")
    with pytest.raises(hr.InputError, match="route formulation cannot take reroute=False"):
        hr.solve(problem, formulation="route")
