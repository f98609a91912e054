import linopy
import numpy as np
import pytest
import xarray as xr

import hubroute as hr


def charging(problems, is_whole=False):
    """Cheap power is short at every node, and the blocks' vans draw on it at their hubs."""
    model = linopy.Model()
    blocks = [hr.add_to_model(model, p, name=f"carrier{i}") for i, p in enumerate(problems)]
    network = problems[0].network
    coords = [network.scenarios, network.nodes]
    cheap = model.add_variables(0, 900, coords, name="cheap")
    dear = model.add_variables(0, coords=coords, name="dear", integer=is_whole)
    drawn = sum(block.hub_drive_time for block in blocks)
    model.add_constraints(cheap + 250 * dear - drawn >= 0, name="balance")
    price = xr.DataArray(np.linspace(0.1, 0.5, len(network.nodes)), [network.nodes])
    time = sum(block.objective for block in blocks)
    model.add_objective(time + (price * cheap + 300 * dear).sum())
    return model, blocks


@pytest.mark.slow
@pytest.mark.parametrize(
    ("carriers", "scenarios", "is_whole"),
    [(1, 1, False), (1, 1, True), (1, 2, False), (2, 1, False)],
)
def test_a_host_gets_the_optimum_of_the_milp(cab6, carriers, scenarios, is_whole, search_alone):
    network = cab6.select(cab6.nodes[:5]).with_delays(0.4, 0.5, scenarios)
    problems = [hr.Problem(network, hubs, 1, 0.8) for hubs in (2, 1)[:carriers]]
    expected = hr.solve_model(charging(problems, is_whole)[0], method="milp").objective
    model, blocks = charging(problems, is_whole)
    outcome = hr.solve_model(model, method="search")
    assert (outcome.method, outcome.objective) == ("search", pytest.approx(expected))
    assert outcome.bound <= expected + 1e-6
    assert model.objective.value == pytest.approx(expected)
    assert [len(block.solution().hubs) for block in blocks] == [2, 1][:carriers]


@pytest.mark.slow
def test_prices_are_those_of_the_design(cab6, solver, search_alone):
    model, (block,) = charging([hr.Problem(cab6, 2, 1, 0.8)])
    hr.solve_model(model, solver, method="search", duals=True)
    drawn, prices = block.hub_drive_time.solution.squeeze(), model.dual["balance"].squeeze()
    expected = np.where(drawn > 900, 300 / 250, np.linspace(0.1, 0.5, 6))
    assert prices[drawn > 0].values == pytest.approx(expected[drawn > 0])
    assert (drawn > 0).sum() == 2


def test_a_host_that_no_design_can_meet_is_infeasible(cab6, search_alone):
    model, _ = charging([hr.Problem(cab6, 1, 1, 0.8)])
    model.variables["dear"].update(upper=0)
    with pytest.raises(hr.InfeasibleError):
        hr.solve_model(model, method="search")
