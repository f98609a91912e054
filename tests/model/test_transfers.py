import linopy
import numpy as np
import pytest

import hubroute as hr
from tests import awkward, hauls

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:With no limit on time")]
ALONE = {"method": "milp", "warm_start": False, "time_limit": None}


def test_the_line_haul_equals_brute_force_on_every_backend(solver):
    first = 10 * len(solver) + ord(solver[0])
    for seed in range(first, first + 2):
        problem, optimum = hauls.solved(seed, transfers=seed % 2 == 0, nodes=(3, 3), days=1)
        found = awkward.value_of(problem, solver=solver, **ALONE)
        assert found == pytest.approx(optimum, rel=2e-6, abs=1e-9)


def test_so_it_does_in_every_formulation_and_method():
    ways = [{"formulation": x} for x in ("vehicle", "flow", "route")]
    ways += [{"method": "decompose"}, {"warm_start": True}]
    cases = [hauls.solved(seed, transfers=seed % 3 > 0, nodes=(3, 4)) for seed in range(15)]
    for number, (problem, optimum) in enumerate(cases):
        way = ways[number % 5]
        if problem.sites or not problem.reroute:
            way = {}
        found = awkward.value_of(problem, **ALONE | way)
        assert found == pytest.approx(optimum, rel=2e-6, abs=1e-9)
    hauls.assert_they_cover([problem for problem, _ in cases], least=1)


@pytest.mark.parametrize("sense", ["min", "max"])
def test_lane_trucks_are_exact_whichever_way_they_are_pulled(sense):
    model = linopy.Model()
    block = hr.add_to_model(model, hauls.star())
    assert block.lane_trucks.dims == ("scenario", "wave", "origin", "destination", "truck_type")
    model.add_objective(block.lane_trucks.sum(), True, sense)
    outcome = hr.solve_model(model, method="milp")
    assert outcome.objective == pytest.approx({"min": 6, "max": 15}[sense])
    np.testing.assert_allclose(block.lane_trucks.solution, block.solution().lane_trucks, atol=1e-5)


def test_the_search_and_the_solver_agree_under_a_row_on_one_type(search_alone):
    def few_artics(block):
        block.model.add_constraints(block.lane_trucks.sel(truck_type="artic").sum() <= 4)

    searched = hr.solve(hauls.star(), extend=few_artics, method="search")
    assert searched.lane_trucks.sel(truck_type="artic").sum() <= 4
    assert (
        81
        < searched.objective
        == pytest.approx(hr.solve(hauls.star(), extend=few_artics, **ALONE).objective)
    )
