import linopy
import numpy as np
import pytest

import hubroute as hr
from tests import awkward, fleets

pytestmark = pytest.mark.filterwarnings("ignore:With no limit on time")


@pytest.mark.slow
def test_sites_types_and_full_vans_equal_brute_force_on_every_backend(solver):
    first = 10 * len(solver) + ord(solver[0])
    nodes = (3, 3) if solver in ("cplex", "gurobi") else (3, 4)  # Free editions take small models.
    for seed in range(first, first + 3):
        problem, optimum = fleets.solved(seed, nodes=nodes, days=1, night=seed % 3 == 0)
        options = {"method": "milp", "solver": solver, "warm_start": False, "time_limit": None}
        assert awkward.value_of(problem, **options) == pytest.approx(optimum, rel=2e-6, abs=1e-9)


@pytest.mark.slow
def test_so_they_do_in_every_mix():
    cases = [fleets.solved(seed, nodes=(3, 4), night=seed % 3 == 0) for seed in range(24)]
    for number, (problem, optimum) in enumerate(cases):
        method = "decompose" if number % 4 == 1 and problem.reroute else "milp"
        found = awkward.value_of(problem, method=method, warm_start=False, time_limit=None)
        assert found == pytest.approx(optimum, rel=2e-6, abs=1e-9)
    fleets.assert_they_cover([problem for problem, _ in cases], least=1)


@pytest.mark.parametrize("formulation", ["flow", "route"])
def test_the_other_formulations_refuse_by_name(formulation):
    with pytest.raises(hr.InputError, match=f"{formulation} formulation has no sites"):
        hr.add_to_model(linopy.Model(), fleets.line(), formulation=formulation)


@pytest.mark.slow
@pytest.mark.parametrize("sense", ["min", "max"])
def test_vans_and_their_driving_are_exact_whichever_way_they_are_pulled(sense):
    model = linopy.Model()
    problem = fleets.line(vehicles=4, idle_vehicles=True, hubs=2, candidates=["West", "East"])
    block = hr.add_to_model(model, problem.replace(outbound="reverse", stop_time=3))
    assert block.vans.dims == block.van_drive_time.dims == ("scenario", "node", "van_type")
    model.add_objective(block.van_drive_time.sum() + 9 * block.vans.sum(), True, sense)
    hr.solve_model(model, method="milp")
    by_type = block.solution().vans().groupby(["hub", "type"])["minutes"]
    for variable, expected in ((block.vans, by_type.size()), (block.van_drive_time, by_type.sum())):
        found = variable.solution.squeeze("scenario").to_series()
        np.testing.assert_allclose(found, expected.reindex(found.index, fill_value=0), atol=1e-5)


def test_any_number_of_vans_is_one_pool_for_all_hubs():
    block = hr.add_to_model(linopy.Model(), fleets.line())
    assert block.visit.sizes["vehicle"] == 4 + 3  # One for each town, and an idle one at each site.
