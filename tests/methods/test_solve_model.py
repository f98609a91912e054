import linopy
import pytest
import xarray as xr

import hubroute as hr
from hubroute.methods.embedded.split import Split
from tests import fleets
from tests.conftest import given_time_enough, scattered


def modelled(problem, **options):
    model = linopy.Model()
    block = hr.add_to_model(model, problem, **options)
    model.add_objective(block.objective)
    return model, block


@pytest.fixture
def poor(cab6):
    a, b, c, d, e, f = cab6.nodes
    return hr.audit(hr.Problem(cab6, 2), [[a, b, c], [d, e, f]])


def test_it_takes_linopys_name_for_the_solver_and_tells_of_progress(poor):
    model, _ = modelled(poor.problem)
    told = []
    outcome = hr.solve_model(model, solver_name="scip", method="milp", progress=told.append)
    assert outcome.solver == "scip"
    assert told[-1].best == pytest.approx(outcome.objective)
    with pytest.raises(hr.InputError, match="Give one"):
        hr.solve_model(model, "highs", solver_name="scip")


def test_with_no_time_the_result_is_the_start():
    problem = hr.Problem(scattered(30), 3, 2)
    plan = hr.solve(problem, time_limit=None, gap=0.9)
    model = linopy.Model()
    blocks = [hr.add_to_model(model, problem, name) for name in "ab"]
    model.add_objective(blocks[0].objective + blocks[1].objective)
    outcome = hr.solve_model(model, start={"a": plan, "b": plan}, time_limit=1e-6)
    assert outcome.objective == pytest.approx(2 * plan.objective)
    with pytest.raises(hr.InputError, match="map their names"):
        hr.solve_model(model, start=plan)
    with pytest.raises(hr.InputError, match="no block 'c'"):
        hr.solve_model(model, start={"c": plan})


def test_a_start_that_breaks_a_rule_is_named(poor):
    model, _ = modelled(poor.problem.replace(max_time=poor.objective - 1))
    with pytest.warns(hr.HubrouteWarning, match="start of the block 'hubroute' is not used"):
        hr.solve_model(model, start=poor)


@pytest.mark.parametrize("formulation", ["flow", "vehicle"])
def test_a_fixed_block_keeps_its_plan_in_every_method_until_it_is_freed(poor, formulation):
    model, block = modelled(poor.problem, formulation=formulation)
    block.fix(poor)
    for method in ("milp", "search"):
        outcome = hr.solve_model(model, method=method)
        assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(poor.objective))
        assert block.solution().routes() == poor.routes()
    assert Split(model.copy()).blocks == []
    block.fix(None)
    best = hr.solve(poor.problem).objective
    assert hr.solve_model(model, method="search").objective == pytest.approx(best)


def test_one_block_is_searched_beside_one_that_is_fixed(poor, search_alone):
    model, today = modelled(poor.problem)
    later = hr.add_to_model(model, poor.problem, "later")
    model.add_constraints(later.hub - today.hub >= 0, name="hubs_stay")
    model.add_objective(today.objective + later.objective, overwrite=True)
    today.fix(poor)
    outcome = hr.solve_model(model, method="search")
    rerouted = hr.solve(poor.problem.replace(fixed_hubs=poor.hubs)).objective
    assert (outcome.status, outcome.objective) == (
        "optimal",
        pytest.approx(poor.objective + rerouted),
    )


def test_fix_keeps_types_and_refuses_a_plan_that_breaks_a_rule():
    plan = hr.audit(fleets.line(), fleets.ROUTES, types=["lorry"] * 3)
    model, block = modelled(plan.problem)
    block.fix(plan)
    assert hr.solve_model(model).objective == pytest.approx(plan.objective)
    with pytest.raises(hr.AuditError, match="max_cost"):
        modelled(plan.problem.replace(max_cost=plan.objective - 1))[1].fix(plan)


@pytest.mark.parametrize("how", ["rows", "bounds", "chain"])
def test_pinned_binaries_leave_the_search_plain_rows(cab6, how):
    model, block = modelled(hr.Problem(cab6, 2))
    given = xr.DataArray([1, 0, 1, 1, 0, 1], [cab6.nodes])
    electric = model.add_variables(coords=[cab6.nodes], binary=True)
    if how == "bounds":
        electric.update(lower=given, upper=given)
    elif how == "rows":
        model.add_constraints(electric == given)
    else:
        model.add_constraints((given * electric).sum() >= 4)
        model.add_constraints(electric.sum() <= 4)
    model.add_constraints(block.hub_drive_time + 9000 * electric <= 9700)
    model.add_objective(block.objective + 5 * electric.sum(), overwrite=True)
    assert not Split(model).in_host.any()
    searched = hr.solve_model(model, method="search").objective
    assert electric.solution.equals(1.0 * given)
    assert searched == pytest.approx(hr.solve_model(model, method="milp").objective)


@pytest.mark.parametrize(("nodes", "method"), [(6, "milp"), (6, "search"), (30, "auto")])
def test_the_rows_that_cannot_hold_together_are_named(nodes, method):
    model, block = modelled(hr.Problem(scattered(nodes), 2))
    model.add_constraints(block.hub.sel(node=[0, 1, 2]).sum() <= 2, name="harmless")
    model.add_constraints(block.hub.sel(node=[0, 1]).sum() >= 2, name="west")
    model.add_constraints(block.hub.sel(node=[3, 4]).sum() >= 1, name="east")
    with pytest.raises(hr.InfeasibleError, match="the rows west and east together") as raised:
        hr.solve_model(model, method=method)
    assert "max_" not in str(raised.value)


def test_a_row_that_no_routes_can_keep_is_named_also_from_extend():
    def extend(block):
        block.model.add_constraints(block.hub.sum() <= 5, name="harmless")
        block.model.add_constraints(block.worst_time <= 10, name="promise")

    with pytest.raises(hr.InfeasibleError, match=r"the row promise\[nominal\]"):
        hr.solve(hr.Problem(scattered(20), 3), extend=extend)


def test_the_gap_is_also_given_net_of_the_host_alone():
    model, block = modelled(hr.Problem(scattered(40), 4, 2))
    power = model.add_variables(0, name="power")
    model.add_constraints(power - 0.1 * block.drive_time.sum() >= 50_000)
    model.add_objective(block.objective + power, overwrite=True)
    outcome = given_time_enough(lambda seconds: hr.solve_model(model, time_limit=seconds), 0.5)
    assert outcome.host_alone == pytest.approx(50_000)
    own = outcome.objective - 50_000
    assert outcome.net_gap == pytest.approx((outcome.objective - outcome.bound) / own)
    assert outcome.net_gap > 10 * outcome.gap
    assert "Net of the host alone" in str(block.solution())
